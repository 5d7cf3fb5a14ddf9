"""Loads the fastest engine that this machine can run."""

import importlib
from pathlib import Path
from typing import cast

from ._engine_types import Engine
from ._processor import instruction_sets


def _best_instructions() -> str:
    for name in instruction_sets():
        if any((Path(__file__).parent / f"_{name}").glob("_engine.*")):
            return name
    raise ImportError("telm was built for a newer processor than this one: install it from source on this machine")


instructions = _best_instructions()
engine = cast(Engine, importlib.import_module(f"{__package__}._{instructions}._engine"))


def checked_seed(seed: int) -> int:
    if not 0 <= seed < 2**64:
        raise ValueError(f"seed is {seed}, but must be from 0 to 2**64 - 1")
    return seed

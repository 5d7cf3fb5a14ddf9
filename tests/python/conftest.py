"""What the tests of the package share. CTest sets TELM_ANALYZE to the compiled command, and PYTHONPATH."""

import os
import subprocess
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pytest

os.environ.setdefault("MPLBACKEND", "Agg")


@pytest.fixture(scope="session")
def root() -> Path:
    return Path(__file__).resolve().parents[2]


@pytest.fixture
def command() -> Callable[..., subprocess.CompletedProcess[str]]:
    """Runs the compiled telm-analyze."""
    return lambda *words: subprocess.run([os.environ["TELM_ANALYZE"], *words], capture_output=True, text=True)


@pytest.fixture
def spring() -> dict[str, Any]:
    """A linear oscillator with a period of 1 s and 10% damping, under 3 s of white noise."""
    return {
        "structure": {"mass": [1], "damping": 1.2566, "stiffness": 39.478},
        "time": {"step": 0.05, "duration": 3},
        "excitation": [{"ground": [1], "spectrum": {"type": "white", "level": 1}}],
        "response": {"displacement": [1]},
        "thresholds": [1.0],
    }

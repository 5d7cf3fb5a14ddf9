"""The loads of the analysis "failing_histories", as arrays."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import count, takewhile
from typing import Any, Literal

import numpy as np

from ._engine_types import Array


@dataclass(frozen=True, eq=False)
class FailingLoad:
    """A load under which the structure fails, or the mean of such loads."""

    name: str
    """The name of its files."""
    time: float
    """The time of failure."""
    response: int
    """The number of the response that fails."""
    side: Literal["upper", "lower"]
    """The side to which it fails."""
    collapsed: bool
    """Whether the structure collapses before it passes the threshold."""
    parameters: dict[str, float]
    """The values of the random parameters, by their names. The mean load has none."""
    step: float
    """The time step of the load, which may be finer than the problem's."""
    times: Array = field(repr=False)
    """The time of each row of the load. They are negative during a lead-in."""
    load: Array = field(repr=False)
    """The load as it acts, with a row for each time point and a column for each component."""


def _read_load(name: str, files: Mapping[str, str]) -> Array:
    components = takewhile(files.__contains__, (f"{name}-component-{number}.txt" for number in count()))
    names = [f"{name}.txt"] if f"{name}.txt" in files else list(components)
    if not names:
        raise ValueError("the failing loads were not kept, since the problem was analyzed with plots=False")
    # A load file ends with one more line than the load has.
    return np.column_stack([np.array(files[one].split()[:-1], dtype=np.float64) for one in names])


def failing_load_of(entry: Mapping[str, Any], owner: Mapping[str, Any], files: Mapping[str, str]) -> FailingLoad:
    """Returns the load that an entry of a threshold's "failing_histories", the `owner`, describes."""
    load = _read_load(entry["name"], files)
    step = owner["step"]
    return FailingLoad(
        name=entry["name"],
        time=entry["time"],
        response=entry["response"],
        side=entry["side"],
        collapsed=entry.get("collapsed", False),
        parameters={one["name"]: one["value"] for one in entry.get("parameters", [])},
        step=step,
        times=step * (np.arange(len(load), dtype=np.float64) - round(owner["lead_in"] / step)),
        load=load,
    )

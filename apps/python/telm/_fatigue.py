"""Rainflow counting of one history."""

from numpy.typing import ArrayLike

from ._document import real_array
from ._engine_types import Array
from ._native import engine


def rainflow(history: ArrayLike) -> Array:
    """Returns the cycles of a history, as ASTM E1049 counts them, in the order in which they close.

    Each row has a cycle's range, its mean, and its count, which is 1 or 0.5. For the damage, give the history to
    `analyze` as the `measured` of an `SnCurve`.

    Raises:
        ValueError: Unless the history is one row or one column of finite numbers.
    """
    values = real_array(history, "history")
    if values.ndim == 0 or (values.size > 0 and values.size not in values.shape):
        raise ValueError(f"history: must be one row or one column of numbers, but its shape is {values.shape}")
    return engine.rainflow(values.ravel())

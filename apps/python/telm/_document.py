"""Turns the Python objects that describe a problem into the JSON text of a problem file."""

import json
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any, ClassVar, Generic, TypeAlias, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._engine_types import Array, Source
from ._tracing import traced_law

FilePath: TypeAlias = str | os.PathLike[str]
#: A dict with the keys of the problem file. It may stand in place of any part.
Keys: TypeAlias = Mapping[str, Any]


def _traced(keys: Keys) -> dict[str, Any]:
    """Returns the keys of an object. If it is a law of formulas, its functions are turned into text."""
    if callable(keys.get("law")):
        keys = {**keys, "law": "formula", "force": keys["law"]}
    return traced_law(keys) if isinstance(keys.get("law"), str) and keys["law"] == "formula" else dict(keys)


@dataclass(frozen=True)
class Part:
    """A part of a problem. Its fields are keys of the problem file, and None leaves one at its default."""

    #: The key and value that choose this kind of part, such as {"law": "bouc_wen"}.
    _tag: ClassVar[Mapping[str, str]] = {}
    #: The fields that hold a part whose keys stand among this part's own in the file, as a storey's law does.
    _merged: ClassVar[Sequence[str]] = ()
    #: The keys that are no Python identifiers, by the names of their fields.
    _renamed: ClassVar[Mapping[str, str]] = {}

    def _entries(self) -> dict[str, Any]:
        """Returns the keys of the file with their values, which may still be parts or arrays."""
        given = ((self._renamed.get(field.name, field.name), getattr(self, field.name)) for field in fields(self))
        entries = {**self._tag, **{key: value for key, value in given if value is not None}}
        for key in self._merged:
            merged = entries.pop(key)
            entries.update(plain({key: merged} if callable(merged) else merged))
        return _traced(entries)

    def to_dict(self) -> dict[str, Any]:
        """Returns the part as it stands in a problem file, in values that `json` can write."""
        return {key: plain(value, key) for key, value in self._entries().items()}


P = TypeVar("P", bound=Part)


class Shorthand(Part, Generic[P]):
    """A more convenient way to write the part P, which is accepted wherever P is."""


def refuse_masked(value: Any, name: str) -> None:
    """Raises ValueError if an array has masked entries, or a list holds such an array. NumPy would drop the mask."""
    if np.ma.is_masked(value):
        raise ValueError(f"{name}: has masked entries, which hold no data. Fill them, or leave them out")
    if isinstance(value, list | tuple) or (isinstance(value, np.ndarray) and value.dtype == object and value.ndim):
        for item in value:
            if not isinstance(item, float):
                refuse_masked(item, name)


def real_array(value: ArrayLike, name: str) -> Array:
    """Returns a copy of the numbers as an array. Raises ValueError if some are masked or complex."""
    refuse_masked(value, name)
    if np.iscomplexobj(value):
        raise ValueError(f"{name}: has complex numbers, but must be real")
    return np.array(value, dtype=np.float64)


def matrix_entries(size: int, rows: NDArray[Any], columns: NDArray[Any], values: NDArray[Any]) -> dict[str, Any]:
    """Returns the keys of a matrix that is a list of its entries."""
    entries = zip(rows.tolist(), columns.tolist(), values.tolist(), strict=True)
    return {"size": size, "entries": [list(entry) for entry in entries]}


#: The keys that take a matrix as a list of entries.
_MATRIX_KEYS = ("mass", "damping", "stiffness")
#: The keys that take one vector, which SciPy hands over as a matrix of one column.
_VECTOR_KEYS = ("ground", "load", "static_load", "initial_displacement", "initial_velocity")


def plain(value: Any, key: str = "an argument") -> Any:
    """Returns a value with its parts, paths and arrays turned into dicts, strings and lists. It stands under `key`."""
    if isinstance(value, Part):
        return value.to_dict()
    if isinstance(value, Mapping):
        return {str(inner): plain(item, str(inner)) for inner, item in _traced(value).items()}
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, list | tuple | range):
        return [plain(item, key) for item in value]
    if key in _MATRIX_KEYS and hasattr(value, "tocoo") and value.shape == (value.shape[0],) * 2:
        listed = value.tocoo()
        return matrix_entries(int(value.shape[0]), listed.row, listed.col, real_array(listed.data, key))
    if hasattr(value, "toarray"):
        return plain(value.toarray(), key)
    if hasattr(value, "__array__"):
        refuse_masked(value, key)
        array = np.asarray(value)
        return plain((array.ravel() if key in _VECTOR_KEYS and array.shape[1:] == (1,) else array).tolist(), key)
    return value


def _check_finite(value: Any, path: str) -> None:
    if isinstance(value, float) and not np.isfinite(value):
        raise ValueError(f"{path.lstrip('.')}: is {value}, but must be finite")
    if isinstance(value, dict):
        for key, item in value.items():
            _check_finite(item, f"{path}.{key}")
    if isinstance(value, list):
        for index, item in enumerate(value):
            _check_finite(item, f"{path}[{index}]")


def _laid_out(value: Any, indent: str = "") -> str:
    """Returns JSON with a line for each key and for each list of numbers, as the report shows it."""
    inner = indent + "  "
    if isinstance(value, dict) and value:
        lines = (f"{inner}{json.dumps(key)}: {_laid_out(item, inner)}" for key, item in value.items())
        return "{\n" + ",\n".join(lines) + f"\n{indent}}}"
    if isinstance(value, list) and value and isinstance(value[0], dict | list):
        return "[\n" + ",\n".join(inner + _laid_out(item, inner) for item in value) + f"\n{indent}]"
    return json.dumps(value, ensure_ascii=False, allow_nan=False)


def source_of(problem: Part | Keys | FilePath) -> Source:
    """Returns a problem as the engine takes it. Files that one in memory names are relative to the working folder."""
    if isinstance(problem, str | os.PathLike):
        return None, os.fspath(problem)
    document = plain(problem)
    try:
        return _laid_out(document), ""
    except ValueError:
        _check_finite(document, "")
        raise


def model_source_of(problem: Part | Keys | FilePath) -> Source:
    """Returns a problem of which only the structure and the load are used.

    It asks for the analysis "history", so that the engine does not demand the thresholds that others need.
    """
    if isinstance(problem, Part | Mapping):
        return source_of({**plain(problem), "analyses": ["history"]})
    return source_of(problem)

"""From Python values to the JSON of a problem file."""

import json
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any, ClassVar, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ._engine_types import Source

FilePath: TypeAlias = str | os.PathLike[str]


@dataclass(frozen=True)
class Part:
    """A part of a problem. Its fields are keys of the problem file, and None leaves one at its default."""

    _tag: ClassVar[Mapping[str, str]] = {}

    def _keys(self) -> dict[str, Any]:
        given = ((field.name, getattr(self, field.name)) for field in fields(self))
        return {**self._tag, **{key: value for key, value in given if value is not None}}

    def to_dict(self) -> dict[str, Any]:
        """As it stands in a problem file, in values that `json` can write."""
        return {key: plain(value) for key, value in self._keys().items()}


@dataclass(frozen=True)
class Random(Part):
    """A number of the structure or the load: `value` times the random variable that `times` names."""

    value: float
    times: str


#: Keys of the problem file as they stand, for what has no class here.
Keys: TypeAlias = Mapping[str, Any]
Number: TypeAlias = float | Random
#: A weight for each degree of freedom, or a dict of those that are not 0.
Vector: TypeAlias = ArrayLike | Sequence[Number] | Mapping[int, Number] | Keys
#: A number (that multiple of the identity), a diagonal, rows, a SciPy sparse matrix, or {"file": path}.
Matrix: TypeAlias = ArrayLike | Number | Sequence[Number] | Keys


def plain(value: Any) -> Any:
    if isinstance(value, Part):
        return value.to_dict()
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, list | tuple | range):
        return [plain(item) for item in value]
    if hasattr(value, "toarray"):
        return plain(value.toarray())
    if hasattr(value, "__array__"):
        return plain(np.asarray(value).tolist())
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
    """With a line for each key, and for each list of numbers."""
    inner = indent + "  "
    if isinstance(value, dict) and value:
        lines = (f"{inner}{json.dumps(key)}: {_laid_out(item, inner)}" for key, item in value.items())
        return "{\n" + ",\n".join(lines) + f"\n{indent}}}"
    if isinstance(value, list) and value and isinstance(value[0], dict | list):
        return "[\n" + ",\n".join(inner + _laid_out(item, inner) for item in value) + f"\n{indent}]"
    return json.dumps(value, ensure_ascii=False, allow_nan=False)


def source_of(problem: Part | Keys | FilePath) -> Source:
    """Files that a problem in memory names are relative to the working directory."""
    if isinstance(problem, str | os.PathLike):
        return None, os.fspath(problem)
    document = plain(problem)
    try:
        return _laid_out(document), ""
    except ValueError:
        _check_finite(document, "")
        raise


def model_source_of(problem: Part | Keys | FilePath) -> Source:
    """For its structure and its load alone. The analysis "history" is one that needs nothing more."""
    if isinstance(problem, Part | Mapping):
        return source_of({**plain(problem), "analyses": ["history"]})
    return source_of(problem)

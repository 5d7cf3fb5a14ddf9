"""A whole problem, with the defaults that Python adds to those of the problem file."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, TypeAlias

from . import _keys
from ._document import FilePath, Keys, Part, plain
from ._loads import Loading


def _degrees_of_freedom(structure: Keys) -> int:
    for key in ("storeys", "mass", "stiffness", "damping"):
        given = structure.get(key)
        if isinstance(given, list):
            return len(given)
        if isinstance(given, dict) and "size" in given:
            return int(given["size"])
    raise ValueError("the structure does not show its size: give the load's influence or pattern")


class Problem(_keys.Problem):
    __doc__ = _keys.Problem.__doc__

    def _entries(self) -> dict[str, Any]:
        """Returns the keys of the file. A single threshold becomes a list, and each `Loading` gets a pattern."""
        entries = super()._entries()
        if self.excitation is not None:
            loads = self.excitation if isinstance(self.excitation, Sequence) else [self.excitation]
            entries["excitation"] = [self._with_pattern(load) for load in loads]
        if isinstance(plain(self.thresholds, "thresholds"), int | float | str):
            entries["thresholds"] = [self.thresholds]
        return entries

    def _with_pattern(self, load: Part | Keys) -> Part | Keys:
        if not isinstance(load, Loading) or load.pattern is not None:
            return load
        if self.structure is None:
            raise ValueError("a ground motion or a force needs a structure: give a system its load by system_input")
        return replace(load, pattern=[1] * _degrees_of_freedom(plain(self.structure)))


#: A problem, the dict of a problem file, or the path of one.
AnyProblem: TypeAlias = Problem | Keys | FilePath

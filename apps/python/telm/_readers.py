"""Reads records, tables, matrices and vectors as the command does."""

import os
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import DTypeLike, NDArray

from ._document import FilePath, Part, matrix_entries
from ._engine_types import Array, Fields
from ._keys import Record
from ._native import engine


class InputWarning(UserWarning):
    """A reader completed or left out a part of a file, or doubts that it is fit for use."""


def warn_of(path: FilePath, sentences: Sequence[str]) -> None:
    for sentence in sentences:
        warnings.warn(f"{os.fspath(path)}: {sentence}", InputWarning, stacklevel=3)


def _read_only(array: Array) -> Array:
    copy = array.copy()
    copy.flags.writeable = False
    return copy


def _version_of(path: FilePath) -> tuple[int, int]:
    status = os.stat(path)
    return status.st_size, status.st_mtime_ns


class RecordedMotion(Record):
    """A record that `read_record` has read. It is also the `Record` of its file, and so serves as a load."""

    quantity: Literal["acceleration", "velocity", "displacement"]
    """What the samples measure."""
    values: Array
    """The samples, in m/s^2, m/s or m. The first is at time 0."""
    step: float
    """The time between samples, in seconds."""
    peak: float
    """The largest absolute value of the samples."""
    warnings: tuple[str, ...]
    """A sentence for each thing that may make the record unfit as a load."""
    _source: Record
    _version: tuple[int, int]

    def __init__(self, source: Record, fields: Fields) -> None:
        values = _read_only(fields["values"])
        vars(self).update(
            vars(source),
            quantity=fields["quantity"],
            values=values,
            step=fields["step"],
            peak=float(np.abs(values).max()),
            warnings=tuple(fields["warnings"]),
            _source=source,
            _version=_version_of(source.file),
        )

    @property
    def times(self) -> Array:
        """The time of each sample."""
        return self.step * np.arange(len(self.values), dtype=np.float64)

    @property
    def duration(self) -> float:
        """The time from the first sample to the last."""
        return self.step * (len(self.values) - 1)

    def __repr__(self) -> str:
        return f"<{self.quantity} record: {len(self.values)} samples at {self.step:g} s, peak {self.peak:g}>"

    def _entries(self) -> dict[str, Any]:
        if not os.path.exists(self.file) or _version_of(self.file) != self._version:
            raise ValueError(f"{self.file}: the file was changed or removed after read_record; read it again")
        return self._source._entries()


def read_record(
    path: FilePath, *, units: str | None = None, step: float | None = None, channel: int | None = None
) -> RecordedMotion:
    """Reads a ground motion in the format of an agency or from plain columns, and converts it to SI units.

    Args:
        path: The file.
        units: The units of its values, such as "g", if it does not state them.
        step: Its time step in seconds, if it does not state one.
        channel: The channel or column, counted from 0, if it has several.

    Raises:
        ValueError: If the file cannot be read, is damaged, or contradicts an argument.

    Warns:
        InputWarning: For each of the record's `warnings`.
    """
    fields = engine.read_record(os.fspath(path), units or "", step, channel)
    warn_of(path, fields["warnings"])
    return RecordedMotion(Record(os.path.abspath(path), units, step, channel), fields)


@dataclass(frozen=True, eq=False)
class NumberTable:
    """The numbers of a text table. `table[heading]` and `table[position]` return one column."""

    headings: tuple[str, ...]
    """One for each column, with any unit; none if the file has no headings."""
    values: Array
    """A row for each row of the file. The numbers are as it has them, in the units of their headings."""

    def __getitem__(self, column: str | int) -> Array:
        if not isinstance(column, str):
            return self.values[:, column]
        if self.headings.count(column) != 1:
            raise KeyError(f"{column!r} must be exactly one of the headings {self.headings}")
        return self.values[:, self.headings.index(column)]

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        return np.array(self.values, dtype=dtype)


def read_table(path: FilePath) -> NumberTable:
    """Reads a table of numbers, whatever its separator and decimal mark. Raises ValueError if it is damaged."""
    headings, values, notes = engine.read_table(os.fspath(path))
    warn_of(path, notes)
    return NumberTable(tuple(headings), np.ascontiguousarray(values))


@dataclass(frozen=True, eq=False, repr=False)
class SparseMatrix(Part):
    """A square matrix that was read from a file. It serves as the mass, damping or stiffness of a `Structure`."""

    shape: tuple[int, int]
    rows: NDArray[np.intp]
    """The row of each entry, counted from 0."""
    columns: NDArray[np.intp]
    values: Array
    digits: int | None
    """The significant digits that the entries were printed with; None if they are round numbers."""
    labels: tuple[tuple[int, int], ...]
    """The node and the direction of each row, if the file names them."""
    notes: tuple[str, ...]
    """What was completed, assumed or left out."""

    def toarray(self) -> Array:
        """Returns the matrix in full."""
        dense = np.zeros(self.shape)
        dense[self.rows, self.columns] = self.values
        return dense

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        return np.asarray(self.toarray(), dtype=dtype)

    def to_scipy(self) -> Any:
        """Returns a `scipy.sparse.csr_array`. It needs SciPy."""
        from scipy import sparse

        return sparse.csr_array((self.values, (self.rows, self.columns)), shape=self.shape)

    def __repr__(self) -> str:
        return f"<matrix of {self.shape[0]} rows with {len(self.values)} entries>"

    def _entries(self) -> dict[str, Any]:
        entries = matrix_entries(self.shape[0], self.rows, self.columns, self.values)
        return entries if self.digits is None else {**entries, "digits": self.digits}


def _matrix_of(fields: Fields) -> SparseMatrix:
    rows, columns, values = fields["entries"].T
    return SparseMatrix(
        (fields["size"], fields["size"]),
        rows.astype(np.intp),
        columns.astype(np.intp),
        values.copy(),
        fields["digits"],
        tuple(fields["labels"]),
        tuple(fields["notes"]),
    )


def read_matrices(
    *paths: FilePath,
    first_index: int | None = None,
    unsymmetric: bool = False,
    units: str | None = None,
    keeps_units: bool = False,
) -> tuple[SparseMatrix, ...]:
    """Reads the matrices of one structure as `read_matrix` does, and gives them the same rows.

    A list of entries leaves out the rows that are 0, so a mass that is read alone may lack some.
    """
    found = engine.read_matrices(
        [os.fspath(path) for path in paths], first_index, unsymmetric, units or "", keeps_units
    )
    for path, fields in zip(paths, found, strict=True):
        warn_of(path, fields["notes"])
    return tuple(_matrix_of(fields) for fields in found)


def read_matrix(
    path: FilePath,
    *,
    first_index: int | None = None,
    unsymmetric: bool = False,
    units: str | None = None,
    keeps_units: bool = False,
) -> SparseMatrix:
    """Reads a mass, damping or stiffness: Matrix Market, Harwell-Boeing, Abaqus' columns, a list of entries or a table.

    Args:
        path: The file.
        first_index: 0 or 1, the number of the first row in a list of entries, if the list does not show it.
        unsymmetric: Whether a triangle is meant as it stands. Otherwise it is completed.
        units: The units of force and length to convert to, such as "kN, m". Without them, a file that names other
            units than SI is refused.
        keeps_units: Whether to leave the numbers as they are, whatever units the file names.

    Raises:
        ValueError: If the file cannot be read, or is damaged or ambiguous.

    Warns:
        InputWarning: For each of the matrix's `notes`.
    """
    (fields,) = engine.read_matrices([os.fspath(path)], first_index, unsymmetric, units or "", keeps_units)
    warn_of(path, fields["notes"])
    return _matrix_of(fields)


def read_vector(path: FilePath, *, units: str | None = None, keeps_units: bool = False) -> Array:
    """Reads a load pattern or an influence vector from Matrix Market, one column or one row.

    The other arguments, the errors and the warnings are those of `read_matrix`.
    """
    values, notes = engine.read_vector(os.fspath(path), units or "", keeps_units)
    warn_of(path, notes)
    return values

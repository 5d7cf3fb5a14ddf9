"""A problem file in telm: the functions of problem_bridge.cpp, through ctypes."""

import ctypes
import json
import os
import pathlib
import time
from ctypes import byref, c_double, c_ssize_t, c_uint64, c_void_p
from typing import Any, NamedTuple

import numpy as np
import numpy.typing as npt

Array = npt.NDArray[np.float64]

_library = ctypes.CDLL(os.environ["TELM_PEERS_LIBRARY"])


class Run(NamedTuple):
    """One estimate of a probability, by any sampler."""

    probability: float
    claimed_cov: float
    histories: float
    seconds: float  # Of a peer: only its own, without those of the limit state.


class _Shape(ctypes.Structure):
    _fields_ = [("variables", c_ssize_t), ("points", c_ssize_t), ("responses", c_ssize_t), ("threshold", c_double)]


class _Analysed(ctypes.Structure):
    _fields_ = [("probability", c_double), ("cov", c_double), ("cost", c_double), ("converged", c_ssize_t)]


def _call(name: str, *arguments: object) -> None:
    function = getattr(_library, "telm_problem_" + name)
    function.restype = ctypes.c_char_p
    if error := function(*(c_void_p(a.ctypes.data) if isinstance(a, np.ndarray) else a for a in arguments)):
        raise RuntimeError(error.decode())


class ProblemFile:
    def __init__(self, path: pathlib.Path) -> None:
        self._handle, self._shape = c_void_p(), _Shape()
        _call("open", os.fsencode(path), byref(self._handle), byref(self._shape))
        self.name = path.stem
        self.content: dict[str, Any] = json.loads(path.read_text())
        self.variables: int = self._shape.variables
        self.threshold: float = self._shape.threshold

    def __del__(self) -> None:
        _call("close", self._handle)

    def margins(self, samples: npt.ArrayLike) -> Array:
        """The threshold less the peak response, for each row of standard normals."""
        rows = self._rows(samples)
        margins = np.empty(len(rows))
        _call("margins", self._handle, c_ssize_t(len(rows)), rows, margins)
        return margins

    def history(self, u: Array) -> tuple[Array, Array]:
        """The load, and a row for each response."""
        load, responses = np.empty(self._shape.points), np.empty((self._shape.responses, self._shape.points))
        _call("history", self._handle, self._rows([u]), load, responses)
        return load, responses

    def first_passage(self, seed: int) -> tuple[Run, bool]:
        """Our default analysis, and whether it converged."""
        found, start = _Analysed(), time.process_time()
        _call("first_passage", self._handle, c_uint64(seed), byref(found))
        return Run(found.probability, found.cov, found.cost, time.process_time() - start), bool(found.converged)

    def _rows(self, samples: npt.ArrayLike) -> Array:
        rows = np.ascontiguousarray(samples, dtype=np.float64)
        if rows.shape[1:] != (self.variables,):
            raise ValueError(f"the samples have the shape {rows.shape}, and a row needs {self.variables} values")
        return rows

"""The types of the compiled engine, whose source is in apps/python/engine."""

from collections.abc import Callable, Sequence
from typing import Any, Protocol, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[np.float64]
Fields: TypeAlias = dict[str, Any]
#: A problem's JSON text and the folder of the files that it names, or else None and the path of its file.
Source: TypeAlias = tuple[str | None, str]
#: A function that takes a line of progress. It may raise an exception to stop the work.
Report: TypeAlias = Callable[[str], None]
#: A function that takes and returns an array with a row for each point.
OfRows: TypeAlias = Callable[[Array], Array]
#: One run of an outside model. It takes the step, the load and a function that says when to give up. It returns a
#: history, or a text that says why there is none.
Run: TypeAlias = Callable[[float, Array, Callable[[], bool]], Array | str]
#: What an outside model is made of: texts by their names, and the paths of its files.
Definition: TypeAlias = tuple[dict[str, str], list[str]]


class Guard(Protocol):
    """Ends a process and its descendants when told to, or when this process ends. Windows has none."""

    def watch(self, leader: int, /) -> None: ...
    def end(self) -> None: ...


T = TypeVar("T")


class Stopper(Protocol):
    def run(self, work: Callable[[], T], /) -> T: ...
    def request(self) -> None: ...
    def must_stop(self) -> bool: ...
    def abandon(self) -> bool: ...


class Engine(Protocol):
    version: str
    ProcessGuard: Callable[[], Guard]
    Stopper: Callable[[], Stopper]

    def analyze(self, source: Source, threads: int, plots: bool, report: Report, /) -> Fields: ...
    def command(self, words: list[bytes], /) -> int: ...
    def write_files(self, folder: bytes, files: list[tuple[str, str]], inputs: Sequence[bytes], /) -> list[str]: ...
    def sample_loads(self, source: Source, count: int, seed: int, /) -> tuple[Array, int]: ...
    def history(self, source: Source, load: Array, /) -> Array: ...
    def rainflow(self, history: Array, /) -> Array: ...
    def read_record(self, path: str, units: str, step: float | None, channel: int | None, /) -> Fields: ...
    def read_table(self, path: str, /) -> tuple[list[str], Array, list[str]]: ...
    def read_hazard_table(
        self, path: str, intensity: int, period: float | None, years: float | None, column: str, site: str, /
    ) -> Fields: ...
    def read_design_spectrum_table(self, path: str, damping: float | None, column: str, site: str, /) -> Fields: ...
    def read_spectrum_table(
        self, path: str, convention: int | None, interpolation: int | None, column: str, row: int, /
    ) -> Fields: ...
    def read_states(self, path: str, period: str, column: str, /) -> Fields: ...
    def read_matrices(
        self, paths: list[str], first_index: int | None, unsymmetric: bool, units: str, keeps_units: bool, /
    ) -> list[Fields]: ...
    def read_vector(self, path: str, units: str, keeps_units: bool, /) -> tuple[Array, list[str]]: ...
    def usual_periods(self) -> Array: ...
    def spectral_accelerations(self, acceleration: Array, step: float, periods: Array, damping: float, /) -> Array: ...
    def rotd50_spectrum(self, x: Array, y: Array, step: float, periods: Array, damping: float, /) -> Array: ...
    def intensity_measures(self, acceleration: Array, step: float, gravity: float, /) -> tuple[float, ...]: ...
    def design_point(
        self,
        margins: OfRows,
        dimension: int,
        quantiles: OfRows,
        correlation: Array | None,
        tolerance: float,
        max_iterations: int,
        seed: int,
        /,
    ) -> Fields: ...
    def failure_probability(
        self,
        margins: OfRows,
        dimension: int,
        quantiles: OfRows,
        correlation: Array | None,
        cov: float,
        seed: int,
        max_samples: int,
        method: str,
        report: Report,
        /,
    ) -> Fields: ...
    def outside_first_passage(
        self,
        model: Run | list[str],
        source: Source,
        threshold: float | None,
        fit: list[str] | None,
        cov: float,
        max_runs: int,
        seed: int,
        workers: int,
        timeout: float | None,
        folder: str,
        definition: Definition,
        same_model: bool,
        report: Report,
        /,
    ) -> Fields: ...
    def parse_response(self, text: str, /) -> Array: ...

"""The analyses of a problem, on the engine of telm-analyze."""

import html
import json
import os
import warnings
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._document import FilePath, model_source_of, real_array, source_of
from ._engine_types import Array, Fields
from ._failing import FailingLoad, failing_load_of
from ._figures import Axis, Plot, Series, Table
from ._native import checked_seed, engine
from ._problem import AnyProblem
from ._progress import watched


class IncompleteWarning(UserWarning):
    """An analysis did not converge or reach its c.o.v. The result has the other figures."""


def _plot_of(fields: Fields, files: Mapping[str, str]) -> Plot:
    parts = {"x": Axis(**fields["x"]), "y": Axis(**fields["y"]), "series": [Series(**one) for one in fields["series"]]}
    return Plot(**{**fields, **parts}, svg=files[f"plot-{fields['name']}.svg"])


class Result(Mapping[str, Any]):
    """A mapping with the keys of telm-analyze's result. It prints its tables, and a notebook shows its report."""

    tables: dict[str, Table]
    """The report's tables, by the names of their files."""
    plots: dict[str, Plot]
    """The report's plots by their names. Their series hold the histories, design loads, IRF and FRF as arrays."""
    _inputs: Sequence[bytes] = ()

    def __init__(self, fields: Fields) -> None:
        self._text: str = fields["text"]
        self._files: dict[str, str] = fields["files"]
        self._inputs = fields["inputs"]
        self._figures: dict[str, Any] = json.loads(self.to_json())
        self.tables = {table["name"]: Table(**table) for table in fields["tables"]}
        self.plots = {plot["name"]: _plot_of(plot, self._files) for plot in fields["plots"]}

    def __getitem__(self, key: str) -> Any:
        return self._figures[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self._figures)

    def __len__(self) -> int:
        return len(self._figures)

    def __repr__(self) -> str:
        return self._text.rstrip()

    def _repr_html_(self) -> str:
        # The page goes in a frame, so that the report's style leaves the notebook alone.
        page = html.escape(self._files["report.html"])
        return f'<iframe srcdoc="{page}" style="width: 100%; height: 720px; border: 0; resize: vertical"></iframe>'

    def curve(self, path: str) -> Array:
        """Returns a figure, such as "first_passage.probability", for every threshold. It is NaN where absent."""
        values = list(self["thresholds"])
        for key in path.split("."):
            values = [value.get(key) if isinstance(value, dict) else None for value in values]
        if all(value is None for value in values):
            raise KeyError(path)
        missing = np.full_like(next(value for value in values if value is not None), np.nan, dtype=float)
        return np.array([missing if value is None else value for value in values], dtype=float)

    def failing_histories(self, threshold: int = 0) -> list[FailingLoad]:
        """Returns the typical failing histories at the threshold of this number, each with its load.

        Raises:
            ValueError: If the analysis "failing_histories" found none there, or was run with `plots=False`.
        """
        found = self._failing(threshold)
        return [failing_load_of(one, found, self._files) for one in found["typical"]]

    def mean_failing_load(self, threshold: int = 0) -> FailingLoad:
        """Returns the mean load of the failures at the threshold of this number. It raises as `failing_histories`."""
        found = self._failing(threshold)
        return failing_load_of(found["mean_load"], found, self._files)

    def _failing(self, threshold: int) -> Any:
        found = self["thresholds"][threshold].get("failing_histories")
        if found is None:
            raise ValueError(
                f'threshold {threshold} has no failing histories: ask for the analysis "failing_histories", '
                "and see the result's notes and failures"
            )
        return found

    def to_json(self) -> str:
        """Returns what `telm-analyze --json` prints."""
        return self._files["result.json"]

    def save(self, folder: FilePath) -> None:
        """Writes what `telm-analyze --out` does: result.json, report.html, and the tables and plots.

        It never changes a file of your own, or one that the problem read. A new file of the same name is written
        beside it, with a warning.

        Raises:
            ValueError: If the folder cannot be written to, or holds a result.json that no run left as it is.
        """
        files = list(self._files.items())
        for note in watched(lambda _: engine.write_files(os.fsencode(folder), files, self._inputs), False):
            warnings.warn(note, stacklevel=2)


def analyze(problem: AnyProblem, *, threads: int = 0, plots: bool = True, progress: bool | None = None) -> Result:
    """Runs a problem's analyses, as telm-analyze does.

    Args:
        problem: A `Problem`, the dict of a problem file, or the path of one.
        threads: The number of threads. 0 takes every core. The result is the same for any number.
        plots: False saves time by leaving out what is computed only for plots, such as sample histories.
        progress: Whether to show progress on standard error. By default it shows on a terminal and in a notebook.

    Raises:
        ValueError: For bad input, with the command's message.

    Warns:
        IncompleteWarning: Where the command would exit with 1.
    """
    source = source_of(problem)
    fields = watched(lambda report: engine.analyze(source, threads, plots, report), progress)
    result = Result(fields)
    for failure in result.get("failures", []):
        warnings.warn(failure, IncompleteWarning, stacklevel=2)
    return result


def sample_loads(problem: AnyProblem, count: int, *, seed: int = 0) -> Array:
    """Returns random histories of the load that acts on the structure, as (count, time points, components).

    If the problem starts stationary, each begins with a lead-in, and its last rows are those of the duration.
    """
    source = model_source_of(problem)
    loads, points = watched(lambda _: engine.sample_loads(source, count, checked_seed(seed)), False)
    return np.ascontiguousarray(loads).reshape(count, points, -1)


def as_columns(values: ArrayLike) -> Array:
    array = real_array(values, "a history")
    if array.ndim not in (1, 2):
        raise ValueError(f"a history must have a row for each time point, but its shape is {array.shape}")
    return array if array.ndim == 2 else array[:, np.newaxis]


def history(problem: AnyProblem, load: ArrayLike) -> Array:
    """Returns the problem's responses under the given load, which takes the place of its own.

    Both have a row for each time point. The load has a column for each component, and the result for each response.
    The load acts as it is, whatever the problem's `marginal`. If the problem starts stationary, the load may begin with
    a lead-in, which the result leaves out.
    """
    source, columns = model_source_of(problem), as_columns(load)
    return watched(lambda _: engine.history(source, columns), False)

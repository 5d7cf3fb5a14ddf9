"""A whole problem, with the options of its analyses."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from typing import Any, Literal, TypeAlias

from numpy.typing import ArrayLike

from ._document import FilePath, Keys, Part, plain
from ._loads import Loading
from ._structures import Quantity, Structure

Analysis: TypeAlias = Literal[
    "telm",
    "design_points",
    "sensitivity",
    "exceedance",
    "first_passage",
    "statistics",
    "sorm",
    "fragility",
    "linear",
    "linearization",
    "averaging",
    "density_evolution",
    "history",
    "risk",
    "long_term",
    "fatigue",
    "design",
    "spectra",
    "motions",
]


@dataclass(frozen=True, kw_only=True)
class TimeGrid(Part):
    """A `step` is the coarsest that may be used, unless `refine` is false. Under records the duration is theirs."""

    step: float | Literal["automatic"] | None = None
    duration: float | None = None
    scheme: Literal["smooth", "backward_euler"] | None = None
    refine: bool | None = None
    start: Literal["rest", "stationary"] | None = None


@dataclass(frozen=True)
class RandomVariable(Part):
    """By its `mean`, and its `cov` or `deviation`. `Random` puts it into the structure or the load."""

    distribution: Literal["normal", "lognormal", "uniform", "gumbel", "weibull"]
    _: KW_ONLY
    mean: float
    cov: float | None = None
    deviation: float | None = None
    truncate: float | None = None
    field: Keys | None = None


@dataclass(frozen=True, kw_only=True)
class SamplingOptions(Part):
    """Of `exceedance` and `first_passage`."""

    cov: float | None = None
    seed: int | None = None
    max_samples: int | None = None
    method: Literal["automatic", "monte_carlo", "splitting", "importance", "subset"] | None = None
    telm_check: Literal["rough", "none"] | None = None


@dataclass(frozen=True, kw_only=True)
class SearchOptions(Part):
    """Of the searches for design points."""

    tolerance: float | None = None
    max_iterations: int | None = None
    seed: int | None = None
    solver: Literal["quasi_newton", "hl_rf", "improved_hl_rf"] | None = None


@dataclass(frozen=True, kw_only=True)
class MonteCarloOptions(Part):
    """Of `statistics`."""

    samples: int | None = None
    settling_time: float | None = None


@dataclass(frozen=True, kw_only=True)
class HazardCurve(Part):
    """Of `risk`: `levels` of an intensity with their annual `rates` or `return_periods`, or a `file` of them."""

    intensity: Literal["scale", "sa", "pga", "pgv"]
    period: float | None = None
    damping: float | None = None
    component: int | None = None
    levels: ArrayLike | None = None
    rates: ArrayLike | None = None
    return_periods: ArrayLike | None = None
    file: FilePath | None = None
    unit: float | None = None
    years: float | None = None


@dataclass(frozen=True, kw_only=True)
class SnCurve(Part):
    """Of `fatigue`: the cycles to failure are `constant` over the stress range to the power `exponent`."""

    exponent: float
    constant: float
    knee_cycles: float | None = None
    exponent_after_knee: float | None = None
    stress: float | None = None
    settling_time: float | None = None


def _degrees_of_freedom(structure: Keys) -> int:
    for key in ("storeys", "mass", "stiffness", "damping"):
        if isinstance(structure.get(key), list):
            return len(structure[key])
    raise ValueError("the structure does not show its size: give the load's influence or pattern")


@dataclass(frozen=True)
class Problem(Part):
    """What `analyze` takes. Each field is a key of the problem file, and any may be given as a dict."""

    structure: Structure | Keys
    excitation: Loading | Keys | Sequence[Loading | Keys]
    response: Quantity | Keys | Sequence[Quantity | Keys]
    time: TimeGrid | Keys | None = None
    _: KW_ONLY
    thresholds: ArrayLike | None = None
    barrier: Literal["single", "double"] | None = None
    analyses: Sequence[Analysis] | None = None
    instant: float | None = None
    title: str | None = None
    unit_labels: Mapping[str, str] | None = None
    coherence: Keys | None = None
    random: Mapping[str, RandomVariable | Keys] | None = None
    correlation: Sequence[Keys] | None = None
    sampling: SamplingOptions | Keys | None = None
    search: SearchOptions | Keys | None = None
    statistics: MonteCarloOptions | Keys | None = None
    linearization: Keys | None = None
    density_evolution: Keys | None = None
    fragility: Keys | None = None
    sensitivity: Keys | None = None
    hazard: HazardCurve | Keys | None = None
    states: Sequence[Keys] | Keys | None = None
    long_term: Keys | None = None
    fatigue: SnCurve | Keys | None = None
    design: Keys | None = None
    spectra: Keys | None = None
    motions: Keys | None = None

    def _keys(self) -> dict[str, Any]:
        keys = super()._keys()
        loads = self.excitation if isinstance(self.excitation, Sequence) else [self.excitation]
        keys["excitation"] = [self._with_pattern(load) for load in loads]
        if isinstance(plain(self.thresholds), int | float):
            keys["thresholds"] = [self.thresholds]
        return keys

    def _with_pattern(self, load: Loading | Keys) -> Loading | Keys:
        if not isinstance(load, Loading) or load.pattern is not None:
            return load
        return replace(load, pattern=[1] * _degrees_of_freedom(plain(self.structure)))


#: A problem, the dict of a problem file, or the path of one.
AnyProblem: TypeAlias = Problem | Keys | FilePath

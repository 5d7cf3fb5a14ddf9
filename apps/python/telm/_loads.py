"""Loads: random processes, their envelopes, known histories, and how they act on a structure."""

from dataclasses import dataclass, field
from typing import Any, Literal, TypeAlias

from numpy.typing import ArrayLike

from ._document import FilePath, Keys, Number, Part, Vector

Convention: TypeAlias = Literal[
    "two_sided_per_radian", "one_sided_per_radian", "two_sided_per_hertz", "one_sided_per_hertz"
]


class Spectrum(Part):
    """A Gaussian process. A `level` is two-sided and per rad/s, unless a `convention` says otherwise."""


@dataclass(frozen=True, kw_only=True)
class WhiteNoise(Spectrum):
    """A pulse at each time step."""

    _tag = {"type": "white"}
    level: Number
    convention: Convention | None = None


@dataclass(frozen=True, kw_only=True)
class KanaiTajimi(Spectrum):
    """White noise through a layer of soil."""

    _tag = {"type": "kanai_tajimi"}
    level: Number
    omega: Number
    zeta: Number
    convention: Convention | None = None


@dataclass(frozen=True, kw_only=True)
class CloughPenzien(Spectrum):
    """The same, without the lowest frequencies."""

    _tag = {"type": "clough_penzien"}
    level: Number
    omega: Number
    zeta: Number
    omega_high_pass: Number
    zeta_high_pass: Number
    convention: Convention | None = None


@dataclass(frozen=True, kw_only=True)
class RezaeianDerKiureghian(Spectrum):
    """A ground motion whose strength and frequency change in time."""

    _tag = {"type": "rezaeian_der_kiureghian"}
    arias_intensity: Number
    significant_duration: Number
    mid_time: Number
    omega_mid: Number
    omega_rate: Number
    zeta: Number
    omega_least: Number | None = None
    omega_high_pass: Number | None = None
    gravity: Number | None = None


@dataclass(frozen=True, kw_only=True)
class Jonswap(Spectrum):
    """The elevation of a growing sea."""

    _tag = {"type": "jonswap"}
    significant_height: Number
    peak_period: Number
    peak_enhancement: Number | None = None


@dataclass(frozen=True, kw_only=True)
class PiersonMoskowitz(Spectrum):
    """The elevation of a fully developed sea."""

    _tag = {"type": "pierson_moskowitz"}
    significant_height: Number
    peak_period: Number


@dataclass(frozen=True, kw_only=True)
class Davenport(Spectrum):
    """Gusts of wind."""

    _tag = {"type": "davenport"}
    mean_speed: Number
    deviation: Number
    length: Number


@dataclass(frozen=True, kw_only=True)
class Kaimal(Spectrum):
    """Gusts of wind."""

    _tag = {"type": "kaimal"}
    mean_speed: Number
    deviation: Number
    length: Number


@dataclass(frozen=True, kw_only=True)
class TabulatedSpectrum(Spectrum):
    """Densities at frequencies, or a file of them."""

    _tag = {"type": "table"}
    convention: Convention | None = None
    frequencies: ArrayLike | None = None
    densities: ArrayLike | None = None
    file: FilePath | None = None
    row: int | None = None


@dataclass(frozen=True, kw_only=True)
class Eurocode8(Spectrum):
    """A ground motion that is fitted to the elastic response spectrum of Eurocode 8."""

    _tag = {"type": "eurocode_8"}
    shape: Literal[1, 2]
    ground: Literal["A", "B", "C", "D", "E"]
    acceleration: float
    damping: float | None = None
    shortest_period: float | None = None
    longest_period: float | None = None


@dataclass(frozen=True, kw_only=True)
class Asce7(Spectrum):
    """The same for the design spectrum of ASCE 7."""

    _tag = {"type": "asce_7"}
    sds: float
    sd1: float
    long_period: float | None = None
    shortest_period: float | None = None
    longest_period: float | None = None


@dataclass(frozen=True, kw_only=True)
class DesignSpectrum(Spectrum):
    """The same for `accelerations` at `periods`, or a `file` of them."""

    _tag = {"type": "response_spectrum"}
    periods: ArrayLike | None = None
    accelerations: ArrayLike | None = None
    file: FilePath | None = None
    unit: float | None = None
    damping: float | None = None
    shortest_period: float | None = None
    longest_period: float | None = None


class Envelope(Part):
    """A factor on a load that changes in time."""


@dataclass(frozen=True, kw_only=True)
class AminAng(Envelope):
    """It rises, holds, and decays exponentially."""

    _tag = {"type": "amin_ang"}
    rise_end: Number
    hold_end: Number
    decay: Number


@dataclass(frozen=True, kw_only=True)
class GammaEnvelope(Envelope):
    """A power of time that decays exponentially."""

    _tag = {"type": "gamma"}
    power: Number
    decay: Number
    scale: Number | None = None
    delay: Number | None = None


@dataclass(frozen=True, kw_only=True)
class TabulatedEnvelope(Envelope):
    """Linear between the given times."""

    _tag = {"type": "table"}
    times: ArrayLike
    values: ArrayLike


@dataclass(frozen=True)
class Harmonics(Part):
    """The process as a sum of `count` sines and cosines up to the frequency `cutoff`. Both are least values."""

    spectrum: Spectrum | Keys
    count: int = field(kw_only=True)
    cutoff: float = field(kw_only=True)


@dataclass(frozen=True)
class Deterministic(Part):
    """A known load, linear between the given times and 0 outside them."""

    times: ArrayLike
    values: ArrayLike


@dataclass(frozen=True)
class Record(Part):
    """A ground-motion file, in m/s^2. It may be scaled to a `peak`."""

    file: FilePath
    units: str | None = None
    step: float | None = None
    channel: int | None = None
    peak: Number | None = None


Excitation: TypeAlias = Spectrum | Harmonics | Deterministic | Record


@dataclass(frozen=True)
class Loading(Part):
    """One component of the load, scale x envelope x excitation + mean, and how it acts."""

    excitation: Excitation
    action: Literal["ground", "load"]
    pattern: Vector | None = None
    envelope: Envelope | Keys | None = None
    scale: Number | None = None
    mean: Number | None = None

    def _keys(self) -> dict[str, Any]:
        keys = super()._keys()
        source = keys.pop("excitation")
        keys[keys.pop("action")] = keys.pop("pattern", None)
        if isinstance(source, Harmonics):
            return {**keys, "spectrum": source.spectrum, "harmonics": {"count": source.count, "cutoff": source.cutoff}}
        if isinstance(source, Deterministic):
            return {**keys, "history": source}
        return {**keys, "record" if isinstance(source, Record) else "spectrum": source}


def ground_motion(
    excitation: Excitation,
    influence: Vector | None = None,
    *,
    envelope: Envelope | Keys | None = None,
    scale: Number | None = None,
    mean: Number | None = None,
) -> Loading:
    """The excitation as the ground's acceleration. By default it moves every degree of freedom alike."""
    return Loading(excitation, "ground", influence, envelope, scale, mean)


def applied_load(
    excitation: Excitation,
    pattern: Vector | None = None,
    *,
    envelope: Envelope | Keys | None = None,
    scale: Number | None = None,
    mean: Number | None = None,
) -> Loading:
    """The excitation as a force. By default it acts on every degree of freedom alike."""
    return Loading(excitation, "load", pattern, envelope, scale, mean)

"""Force laws. docs/telm-analyze.md gives the force of each."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from ._document import Keys, Number, Part


class Law(Part):
    """The force of an element, from its deformation d and its rate v."""


@dataclass(frozen=True, kw_only=True)
class BoucWen(Law):
    """Smooth hysteresis, by `yield_deformation` or else by `gamma` and `eta`."""

    _tag = {"law": "bouc_wen"}
    stiffness: Number
    alpha: Number
    exponent: Number
    yield_deformation: Number | None = None
    gamma_share: Number | None = None
    gamma: Number | None = None
    eta: Number | None = None
    amplitude: Number | None = None


@dataclass(frozen=True, kw_only=True)
class BaberNoori(Law):
    """Bouc-Wen hysteresis that degrades with dissipated energy, and pinches."""

    _tag = {"law": "baber_noori"}
    stiffness: Number
    alpha: Number
    exponent: Number
    yield_deformation: Number | None = None
    gamma_share: Number | None = None
    gamma: Number | None = None
    eta: Number | None = None
    amplitude: Number | None = None
    amplitude_loss: Number | None = None
    strength_loss: Number | None = None
    stiffness_loss: Number | None = None
    pinching: Keys | None = None


@dataclass(frozen=True, kw_only=True)
class GeneralizedBoucWen(Law):
    """Song and Der Kiureghian's asymmetric hysteresis. A `connector` gives defaults for all, in N and m."""

    _tag = {"law": "generalized_bouc_wen"}
    connector: Literal["30-2021", "30-2022", "30-2023"] | None = None
    stiffness: Number | None = None
    alpha: Number | None = None
    exponent: Number | None = None
    beta: Sequence[Number] | None = None
    smoothing_length: Number | None = None
    beta0: Number | None = None
    amplitude: Number | None = None


@dataclass(frozen=True, kw_only=True)
class Bilinear(Law):
    """Kinematic hardening, with `alpha` times the stiffness after yield."""

    _tag = {"law": "bilinear"}
    stiffness: Number
    alpha: Number
    yield_deformation: Number


@dataclass(frozen=True, kw_only=True)
class FlagShaped(Law):
    """Self-centring; the flag is `beta` yield forces high."""

    _tag = {"law": "flag_shaped"}
    stiffness: Number
    alpha: Number
    yield_deformation: Number
    beta: Number


@dataclass(frozen=True, kw_only=True)
class BiaxialBoucWen(Law):
    """Hysteresis in a plane. Its element deforms by two vectors."""

    _tag = {"law": "biaxial_bouc_wen"}
    stiffness: Number
    alpha: Number
    yield_deformation: Number
    exponent: Number | None = None
    gamma_share: Number | None = None
    form: Literal["isotropic", "park_wen_ang"] | None = None


@dataclass(frozen=True, kw_only=True)
class FrictionPendulum(Law):
    """A sliding bearing in a plane. Its element deforms by two vectors."""

    _tag = {"law": "friction_pendulum"}
    weight: Number
    yield_deformation: Number
    friction: Number
    radius: Number | None = None
    slow_friction: Number | None = None
    friction_rate: Number | None = None
    form: Literal["isotropic", "park_wen_ang"] | None = None


@dataclass(frozen=True, kw_only=True)
class LinearSpring(Law):
    """stiffness d + damping v."""

    _tag = {"law": "linear"}
    stiffness: Number | None = None
    damping: Number | None = None


@dataclass(frozen=True, kw_only=True)
class CubicSpring(Law):
    """stiffness d + cubic d^3."""

    _tag = {"law": "cubic_spring"}
    stiffness: Number
    cubic: Number


@dataclass(frozen=True, kw_only=True)
class GapSpring(Law):
    """The stiffness times the overlap beyond `lower` or `upper`."""

    _tag = {"law": "gap"}
    stiffness: Number
    lower: Number | None = None
    upper: Number | None = None


@dataclass(frozen=True, kw_only=True)
class PowerLawDamper(Law):
    """coefficient sgn(v) |v|^exponent."""

    _tag = {"law": "viscous_damper"}
    coefficient: Number
    exponent: Number


@dataclass(frozen=True, kw_only=True)
class MaxwellDamper(Law):
    """A power-law damper in series with a spring."""

    _tag = {"law": "maxwell_damper"}
    stiffness: Number
    coefficient: Number
    exponent: Number | None = None


@dataclass(frozen=True, kw_only=True)
class PolynomialDamper(Law):
    """c1 v + c2 v |v| + c3 v^3 + ..."""

    _tag = {"law": "polynomial_damper"}
    coefficients: Sequence[Number]

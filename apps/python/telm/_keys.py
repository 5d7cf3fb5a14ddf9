"""A class for each part of the problem file. Its fields are the part's keys, and None leaves a key out.

scripts/write-keys makes this file from `telm-analyze --schema`. Do not edit it: change the key in apps/problem.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Literal, TypeAlias

from numpy.typing import ArrayLike

from ._document import FilePath, Keys, Part, Shorthand


@dataclass(frozen=True)
class Problem(Part):
    """A structure or a system, its load, the response that is watched, and what is asked of it.

    Args:
        structure: The structure. It is needed unless there is a `system`.
        excitation: The components of the load. They are independent unless there is a `coherence`. Only a `system` can
            do without.
        response: The quantity that is watched. If there are several, the structure fails when any of them does. Only a
            given fragility needs no response, structure or load.
        time: The duration and its steps. Under records it may be left out.
        system: First-order equations of your own, in place of `structure`.
        thresholds: Levels x of the response X, in any order. A positive x or 0 means the event X >= x, and a negative
            one X <= x. Where the responses have their own `threshold`, these are multiples of it. Unit: that of the
            response.
        barrier: With `double`, first passage and reliability count a crossing on either side: abs(X) >= abs(x).
            Default: `double` under a suite of motions if no threshold is negative, and else `single`.
        analyses: The analyses to run. Default: those that `hazard`, `states` and their own options call for, or else
            `telm`.
        instant: The time of `beta` and of the exceedance of `telm`, `sorm` and `exceedance`, rounded to a step. It does
            not go with `linear`, `linearization`, `averaging` or `statistics`. Unit: s. Default: the duration.
        title: The title of the report.
        units: The units of length and force, into which files and numbers are converted.
        unit_labels: In place of `units`: names for the units, which convert nothing.
        coherence: Correlates the components of the load.
        random: Random variables, by their names.
        correlation: Correlates the random variables.
        hazard: How often the site has events of each intensity.
        states: Sea or wind states. Each has its `share` of the time, and new values for numbers of `excitation` and
            `coherence`. A key such as `mean_speed` sets every number of that name, and a path such as
            `excitation[1].mean` sets one. Unit: that of the number that is set.
        sampling: The options of sampling.
        search: The options of the search for design points.
        linearization: The options of the analysis `linearization`.
        density_evolution: The options of the analysis `density_evolution`.
        motions: The options of the analysis `motions`.
        spectra: The options of the analysis `spectra`.
        floor_spectra: The options of the analysis `floor_spectra`.
        fatigue: The options of the analysis `fatigue`.
        stripes: The options of the analysis `stripes`.
        fragility: The options of the analysis `fragility`.
        matched: The options of the matched system.
        sensitivity: The options of the analysis `sensitivity`.
        failing_histories: The options of the analysis `failing_histories`.
        statistics: The options of the analysis `statistics`.
        maximum: The options of the analysis `maximum`.
        shaker: The options of the analysis `shaker`.
        long_term: The options of the analysis `long_term`.
        design: The options of the analysis `design`.
        version: The version of the file's format. Default: 1.
        schema: Where an editor finds the schema. The program ignores it.
    """

    _renamed = {"schema": "$schema"}
    structure: Structure | Keys | None = None
    excitation: Component | Shorthand[Component] | Keys | Sequence[Component | Shorthand[Component] | Keys] | None = (
        None
    )
    response: Response | Shorthand[Response] | Keys | Sequence[Response | Shorthand[Response] | Keys] | None = None
    time: TimeGrid | Keys | None = None
    _: KW_ONLY
    system: System | Keys | None = None
    thresholds: ArrayLike | Sequence[float | str] | None = None
    barrier: Literal["single", "double"] | None = None
    analyses: Analysis | Sequence[Analysis] | None = None
    instant: float | str | None = None
    title: str | None = None
    units: Units | Keys | None = None
    unit_labels: UnitLabels | Keys | None = None
    coherence: Coherence | Keys | None = None
    random: Mapping[str, RandomVariable | Keys] | None = None
    correlation: Sequence[Correlation | Keys] | None = None
    hazard: HazardCurve | Keys | None = None
    states: Sequence[Mapping[str, float | str]] | StatesFile | Keys | None = None
    sampling: SamplingOptions | Keys | None = None
    search: SearchOptions | Keys | None = None
    linearization: LinearizationOptions | Keys | None = None
    density_evolution: DensityOptions | Keys | None = None
    motions: MotionsOptions | Keys | None = None
    spectra: SpectraOptions | Keys | None = None
    floor_spectra: FloorSpectraOptions | Keys | None = None
    fatigue: SnCurve | Keys | None = None
    stripes: StripesOptions | Keys | None = None
    fragility: FragilityOptions | Keys | None = None
    matched: MatchedOptions | Keys | None = None
    sensitivity: SensitivityOptions | Keys | None = None
    failing_histories: FailingHistoriesOptions | Keys | None = None
    statistics: MonteCarloOptions | Keys | None = None
    maximum: MaximumOptions | Keys | None = None
    shaker: ShakerOptions | Keys | None = None
    long_term: LongTermOptions | Keys | None = None
    design: DesignOptions | Keys | None = None
    version: int | None = None
    schema: str | None = None


@dataclass(frozen=True, kw_only=True)
class Structure(Part):
    """The equation is M a + C v + K y + the sum of b R = static load + P f(t). An element deforms by d = b . y and has
    the force R. Give `mass` or `storeys`. If all matrices are numbers, the vectors of the excitation and the response,
    or else of the first element, give the size.

    Args:
        mass: The matrix M. Unit: mass.
        damping: The matrix C. Unit: force s/length. Default: 0.
        stiffness: The matrix K, without the elements. Unit: force/length. Default: 0.
        unsymmetric: The matrices that are meant as they stand, though they look like one triangle.
        fixed: The degrees of freedom that are fixed to the ground. They keep their numbers. Default: the supports that
            the matrices mark.
        storeys: In place of `mass` and `damping`: a shear building from the ground up. Storey i is element i.
        elements: Springs, dampers and other parts with a force law. They are numbered after the storeys.
        hydrodynamics: Makes the structure a floating body.
        tangent_damping: Adds this factor times the elements' tangent stiffness to the damping. Unit: s. Default: 0.
        rayleigh: Adds Rayleigh damping.
        modal_damping: Adds a damping ratio to all vibration modes. A list starts at the lowest mode, and its last ratio
            also serves for the higher ones.
        reduction: Reduces a large model to its lowest vibration modes.
        static_load: A constant load. The structure starts at rest under it. Unit: force.
        initial_displacement: The displacements at the start. Unit: length.
        initial_velocity: The velocities at the start. Unit: length/s.
    """

    mass: Matrix | None = None
    damping: Matrix | None = None
    stiffness: Matrix | None = None
    unsymmetric: Literal["damping", "stiffness"] | Sequence[Literal["damping", "stiffness"]] | None = None
    fixed: Sequence[int] | None = None
    storeys: Sequence[Storey | Keys] | None = None
    elements: Sequence[Element | Keys] | None = None
    hydrodynamics: Hydrodynamics | Keys | None = None
    tangent_damping: Number | str | None = None
    rayleigh: RayleighDamping | Keys | None = None
    modal_damping: Number | ArrayLike | Sequence[Number] | None = None
    reduction: Reduction | Keys | None = None
    static_load: LoadVector | None = None
    initial_displacement: Vector | None = None
    initial_velocity: Vector | None = None


@dataclass(frozen=True)
class Random(Part):
    """A number of the structure or the load that is a multiple of a random variable.

    Args:
        value: The number that the variable multiplies.
        times: The name of a variable under `random`.
    """

    value: float | str
    times: str


@dataclass(frozen=True)
class MatrixEntries(Part):
    """A matrix as a list of its entries.

    Args:
        size: The number of rows.
        entries: For each entry its row, its column and its value. They count from 0, and add up where they repeat.
        digits: The significant digits that they were rounded to. Default: they are exact.
    """

    size: int
    entries: ArrayLike
    _: KW_ONLY
    digits: int | None = None


@dataclass(frozen=True)
class MatrixFile(Part):
    """A matrix in a file.

    Args:
        file: A file in Matrix Market, CSV or another format.
        scale: A factor on every entry. Default: 1.
        first_index: The number of the first row in a list of entries. Default: what the structure's lists show.
    """

    file: FilePath
    _: KW_ONLY
    scale: Number | None = None
    first_index: int | None = None


@dataclass(frozen=True)
class Storey(Part):
    """A storey of a shear building. The keys of its law stand beside its own. With a `height` and a `weight` on each
    storey, the building has P-delta.

    Args:
        mass: The mass of the floor above the storey. Unit: mass.
        law: The force R of an element, from its deformation d and its rate v.
        dashpot: A linear damper across the storey. Unit: force s/length. Default: 0.
        height: The height of the storey. Unit: length.
        weight: The weight of the floor above the storey. Unit: force.
    """

    _merged = ["law"]
    mass: Number | str
    law: Law | Keys | Callable[..., object]
    dashpot: Number | str | None = None
    height: Number | str | None = None
    weight: Number | str | None = None


class Law(Part):
    """The force R of an element, from its deformation d and its rate v."""


@dataclass(frozen=True, kw_only=True)
class BaberNoori(Law):
    """The law `bouc_wen`, which degrades and pinches as it dissipates energy. A note says if an ordinary history wears
    it out.

    Args:
        stiffness: The initial stiffness k. Unit: force/length.
        alpha: The stiffness after yield, as a share of the initial one.
        exponent: The exponent n. A larger one makes the yield sharper.
        yield_deformation: The largest value that z can reach. Unit: length.
        gamma_share: With `yield_deformation`: gamma / (gamma + eta). Default: 0.5.
        gamma: The coefficient that makes the loop wide. OpenSees calls it beta. Unit: 1/length^n.
        eta: The coefficient that makes the spring soften without a loop. OpenSees calls it gamma. Unit: 1/length^n.
        amplitude: With `gamma` and `eta`: the factor A. Default: 1.
        amplitude_loss: How quickly the factor A falls. Unit: 1/energy. Default: 0.
        strength_loss: How quickly the strength falls. Unit: 1/energy. Default: 0.
        stiffness_loss: How quickly the stiffness falls. Unit: 1/energy. Default: 0.
        pinching: Makes the loops pinch.
    """

    _tag = {"law": "baber_noori"}
    stiffness: Number | str
    alpha: Number
    exponent: Number
    yield_deformation: Number | str | None = None
    gamma_share: Number | None = None
    gamma: Number | None = None
    eta: Number | None = None
    amplitude: Number | None = None
    amplitude_loss: Number | None = None
    strength_loss: Number | None = None
    stiffness_loss: Number | None = None
    pinching: Pinching | Keys | None = None


@dataclass(frozen=True, kw_only=True)
class Pinching(Part):
    """The pinching of a loop, which grows with dissipated energy.

    Args:
        slip: The share of the stiffness that is lost in the pinch once much energy has been dissipated. It is below 1.
        level: The z at which the pinch is centred, as a share of the largest z.
        rate: How quickly the loss grows towards `slip`. Unit: 1/energy.
        spread: The scale of the pinch's width, before any energy is dissipated. Unit: length.
        spread_rate: How quickly the spread grows. Unit: length/energy. Default: 0.
        coupling: The width of the pinch is the spread times (`coupling` + the share lost so far).
    """

    slip: Number
    level: Number
    rate: Number
    spread: Number | str
    spread_rate: Number | None = None
    coupling: Number


@dataclass(frozen=True, kw_only=True)
class BiaxialBoucWen(Law):
    """Smooth hysteresis in a plane. Its `deformation` is a list of two vectors, and it counts as two elements.

    Args:
        stiffness: The initial stiffness k. Unit: force/length.
        alpha: The stiffness after yield, as a share of the initial one.
        yield_deformation: The deformation at yield. Unit: length.
        exponent: The exponent n. A larger one makes the yield sharper. Default: 2.
        gamma_share: gamma / (gamma + eta), as in `bouc_wen`. Default: 0.5.
        form: How the two directions are coupled. Default: `isotropic`.
    """

    _tag = {"law": "biaxial_bouc_wen"}
    stiffness: Number | str
    alpha: Number
    yield_deformation: Number | str
    exponent: Number | None = None
    gamma_share: Number | None = None
    form: Literal["isotropic", "park_wen_ang"] | None = None


@dataclass(frozen=True, kw_only=True)
class Bilinear(Law):
    """Bilinear hysteresis with kinematic hardening.

    Args:
        stiffness: The initial stiffness k. Unit: force/length.
        alpha: The stiffness after yield, as a share of the initial one.
        yield_deformation: The deformation at first yield. Unit: length.
    """

    _tag = {"law": "bilinear"}
    stiffness: Number | str
    alpha: Number
    yield_deformation: Number | str


@dataclass(frozen=True, kw_only=True)
class BoucWen(Law):
    """Smooth hysteresis: R = alpha k d + (1 - alpha) k z, with z' = A v - abs(z)^n (gamma abs(v) sgn(z) + eta v). Give
    `yield_deformation`, or else `gamma` and `eta`.

    Args:
        stiffness: The initial stiffness k. Unit: force/length.
        alpha: The stiffness after yield, as a share of the initial one.
        exponent: The exponent n. A larger one makes the yield sharper.
        yield_deformation: The largest value that z can reach. Unit: length.
        gamma_share: With `yield_deformation`: gamma / (gamma + eta). Default: 0.5.
        gamma: The coefficient that makes the loop wide. OpenSees calls it beta. Unit: 1/length^n.
        eta: The coefficient that makes the spring soften without a loop. OpenSees calls it gamma. Unit: 1/length^n.
        amplitude: With `gamma` and `eta`: the factor A. Default: 1.
    """

    _tag = {"law": "bouc_wen"}
    stiffness: Number | str
    alpha: Number
    exponent: Number
    yield_deformation: Number | str | None = None
    gamma_share: Number | None = None
    gamma: Number | None = None
    eta: Number | None = None
    amplitude: Number | None = None


@dataclass(frozen=True, kw_only=True)
class CubicSpring(Law):
    """Duffing's spring: R = stiffness d + cubic d^3.

    Args:
        stiffness: The stiffness at rest. Unit: force/length.
        cubic: Positive for a spring that hardens. Unit: force/length^3.
    """

    _tag = {"law": "cubic_spring"}
    stiffness: Number | str
    cubic: Number | str


@dataclass(frozen=True, kw_only=True)
class FlagShaped(Law):
    """A self-centring spring, whose loops have the shape of a flag.

    Args:
        stiffness: The initial stiffness k. Unit: force/length.
        alpha: The stiffness after yield, as a share of the initial one.
        yield_deformation: The deformation at first yield. Unit: length.
        beta: The height of the flag, as a share of the yield force.
    """

    _tag = {"law": "flag_shaped"}
    stiffness: Number | str
    alpha: Number
    yield_deformation: Number | str
    beta: Number


@dataclass(frozen=True)
class FormulaLaw(Law):
    """A law of your own formulas, in the deformation `d`, its rate `v`, the time `t` and the names below.

    Args:
        force: The force R.
        states: From the name of each state to its rate. States start at 0.
        parameters: From names to numbers. Unit: that of its use in the formulas.
        definitions: From names to formulas, which the others may use.
    """

    _tag = {"law": "formula"}
    force: Formula | Callable[..., object]
    _: KW_ONLY
    states: Mapping[str, Formula | Callable[..., object]] | None = None
    parameters: Mapping[int, Number | str] | Keys | None = None
    definitions: Mapping[str, Formula | Callable[..., object]] | None = None


@dataclass(frozen=True, kw_only=True)
class FrictionPendulum(Law):
    """A sliding bearing in a plane. Its `deformation` is a list of two vectors, and it counts as two elements.

    Args:
        weight: The weight that the bearing carries. Unit: force.
        yield_deformation: The deformation at which it starts to slide. Unit: length.
        friction: The coefficient of friction in fast sliding.
        radius: The radius of the sliding surface. Unit: length. Default: a flat surface.
        slow_friction: The coefficient of friction in slow sliding. Default: `friction`.
        friction_rate: How quickly the friction changes with speed. `slow_friction` needs it. Unit: s/length.
        form: How the two directions are coupled. Default: `isotropic`.
    """

    _tag = {"law": "friction_pendulum"}
    weight: Number | str
    yield_deformation: Number | str
    friction: Number
    radius: Number | str | None = None
    slow_friction: Number | None = None
    friction_rate: Number | str | None = None
    form: Literal["isotropic", "park_wen_ang"] | None = None


@dataclass(frozen=True, kw_only=True)
class GapSpring(Law):
    """A stop or a snubber, on one side or both: R is the stiffness times the overlap, plus damping v up to the same
    size.

    Args:
        stiffness: The stiffness in contact. Unit: force/length.
        lower: The deformation below which there is contact. Unit: length. Default: none.
        upper: The deformation above which there is contact. Unit: length. Default: none.
        damping: That of a dashpot which acts only in contact. Unit: force s/length. Default: 0.
    """

    _tag = {"law": "gap"}
    stiffness: Number | str
    lower: Number | str | None = None
    upper: Number | str | None = None
    damping: Number | str | None = None


@dataclass(frozen=True, kw_only=True)
class GeneralizedBoucWen(Law):
    """Song and Der Kiureghian's asymmetric form of `bouc_wen`, smoothed. Without a `connector`, the five keys after it
    are needed.

    Args:
        connector: A flexible strap connector, which gives defaults in N and m.
        stiffness: The initial stiffness k. Unit: force/length.
        alpha: The stiffness after yield, as a share of the initial one.
        exponent: The exponent n.
        beta: The six coefficients b1 to b6 that shape the loop. Unit: 1/length^n.
        smoothing_length: The deformation over which the signs of z and d are smoothed. Unit: length.
        beta0: A constant term beside b1 to b6. Unit: 1/length^n. Default: 0.
        amplitude: The factor A. Default: 1.
    """

    _tag = {"law": "generalized_bouc_wen"}
    connector: Literal["30-2021", "30-2022", "30-2023"] | None = None
    stiffness: Number | str | None = None
    alpha: Number | None = None
    exponent: Number | None = None
    beta: ArrayLike | Sequence[Number] | None = None
    smoothing_length: Number | str | None = None
    beta0: Number | None = None
    amplitude: Number | None = None


@dataclass(frozen=True, kw_only=True)
class Imk(Law):
    """Ibarra, Medina and Krawinkler's law, which loses strength past a cap and with each cycle, until it collapses.

    Args:
        hysteresis: How it reloads, as IMKBilin, IMKPeakOriented and IMKPinching do in OpenSees.
        stiffness: The initial stiffness k. Unit: force/length.
        yield_force: The force at first yield. Unit: force.
        cap_ratio: The largest force over the yield force, at least 1.
        plastic_deformation: From yield to the cap. Unit: length.
        post_cap_deformation: From the cap to where the falling line reaches zero force. Unit: length.
        residual_ratio: The residual strength over the yield force, below 1. Default: 0.
        ultimate_deformation: Where all strength is lost. Unit: length. Default: where the falling line reaches zero
            force.
        energy_capacity: The energy that it can dissipate, over the yield force. It is often written Lambda. Unit:
            length. Default: no cyclic deterioration.
        pinch_force: If `pinched`: the force at the pinch, as a share of that on the direct line to the target.
        pinch_deformation: If `pinched`: how far the pinch lies back from the target's plastic deformation, as a share.
        negative: Gives the negative side a backbone of its own.
    """

    _tag = {"law": "imk"}
    hysteresis: Literal["bilinear", "peak_oriented", "pinched"]
    stiffness: Number | str
    yield_force: Number | str
    cap_ratio: Number
    plastic_deformation: Number | str
    post_cap_deformation: Number | str
    residual_ratio: Number | None = None
    ultimate_deformation: Number | str | None = None
    energy_capacity: Number | str | None = None
    pinch_force: Number | None = None
    pinch_deformation: Number | None = None
    negative: NegativeSide | Keys | None = None


@dataclass(frozen=True, kw_only=True)
class NegativeSide(Part):
    """The backbone of an `imk` law for negative forces, in positive numbers. A key that is left out has the value of
    the positive side.

    Args:
        yield_force: The force at first yield. Unit: force.
        cap_ratio: The largest force over the yield force.
        plastic_deformation: From yield to the cap. Unit: length.
        post_cap_deformation: From the cap to zero force. Unit: length.
        residual_ratio: The residual strength over the yield force.
        ultimate_deformation: Where all strength is lost. Unit: length.
    """

    yield_force: Number | str | None = None
    cap_ratio: Number | None = None
    plastic_deformation: Number | str | None = None
    post_cap_deformation: Number | str | None = None
    residual_ratio: Number | None = None
    ultimate_deformation: Number | str | None = None


@dataclass(frozen=True, kw_only=True)
class LinearSpring(Law):
    """A spring, a dashpot or both: R = stiffness d + damping v.

    Args:
        stiffness: That of the spring. Unit: force/length. Default: 0.
        damping: That of the dashpot. Unit: force s/length. Default: 0.
    """

    _tag = {"law": "linear"}
    stiffness: Number | str | None = None
    damping: Number | str | None = None


@dataclass(frozen=True, kw_only=True)
class MaxwellDamper(Law):
    """A `viscous_damper` in series with a spring.

    Args:
        stiffness: That of the spring. Unit: force/length.
        coefficient: The damper's force at a rate of 1. Unit: force (s/length)^exponent.
        exponent: The power of the damper's rate. Default: 1.
    """

    _tag = {"law": "maxwell_damper"}
    stiffness: Number | str
    coefficient: Number
    exponent: Number | None = None


@dataclass(frozen=True, kw_only=True)
class PolynomialDamper(Law):
    """A damper with R = c1 v + c2 v abs(v) + c3 v^3 and so on.

    Args:
        coefficients: c1, c2 and so on. Unit: force (s/length)^i.
    """

    _tag = {"law": "polynomial_damper"}
    coefficients: ArrayLike | Sequence[Number]


@dataclass(frozen=True, kw_only=True)
class TableLaw(Law):
    """A curve of force against deformation or velocity, from lists or a `file`. It is straight between its points and
    beyond its ends.

    Args:
        deformations: The points of a spring. Unit: length.
        velocities: The points of a damper. Unit: length/s.
        forces: The force at each point. Unit: force.
        file: A table of both, whose headings may name their units.
        against: What the file's forces depend on. Default: as its headings say, or else `deformation`.
        column: The heading of one of the file's curves, a part of it, or its number from 0. Default: the only one, or
            the mean.
        symmetric: Whether each point (x, R) also stands for (-x, -R). Default: `false`.
        scale: A factor on all forces, which may be random or designed. Default: 1.
    """

    _tag = {"law": "table"}
    deformations: ArrayLike | Sequence[Number | str] | None = None
    velocities: ArrayLike | Sequence[Number | str] | None = None
    forces: ArrayLike | Sequence[Number | str] | None = None
    file: FilePath | None = None
    against: Literal["deformation", "velocity"] | None = None
    column: str | float | None = None
    symmetric: bool | None = None
    scale: Number | None = None


@dataclass(frozen=True, kw_only=True)
class PowerLawDamper(Law):
    """A fluid damper: R = coefficient sgn(v) abs(v)^exponent.

    Args:
        coefficient: The force at a rate of 1. Unit: force (s/length)^exponent.
        exponent: The power of the rate.
    """

    _tag = {"law": "viscous_damper"}
    coefficient: Number
    exponent: Number


@dataclass(frozen=True)
class Element(Part):
    """A law that acts between degrees of freedom. The keys of the law stand beside its own.

    Args:
        law: The force R of an element, from its deformation d and its rate v.
        deformation: The vector b of d = b . y. A law in a plane takes a list of two vectors.
    """

    _merged = ["law"]
    law: Law | Keys | Callable[..., object]
    deformation: Vector | Sequence[Vector]


@dataclass(frozen=True)
class Hydrodynamics(Part):
    """Makes the structure a floating body. Its added mass, radiation and hydrostatic stiffness are added to the
    structure's own matrices. Give `wamit` with `density` and `gravity`, or `coefficients`.

    Args:
        wamit: The name that WAMIT's .1, .3 and .hst files share, without its ending.
        density: The density of the water. Unit: mass/length^3.
        gravity: The acceleration of gravity. Unit: length/s^2.
        length: The length scale of the files, WAMIT's ULEN. Unit: length. Default: 1.
        modes: For each degree of freedom, its mode: 1 to 6 are surge, sway, heave, roll, pitch and yaw, and 0 is no
            mode of the body. Angles are in radians.
        coefficients: In place of `wamit`: the coefficients themselves.
    """

    wamit: FilePath | None = None
    _: KW_ONLY
    density: float | str | None = None
    gravity: float | str | None = None
    length: float | str | None = None
    modes: Sequence[int]
    coefficients: HydrodynamicCoefficients | Keys | None = None


@dataclass(frozen=True, kw_only=True)
class HydrodynamicCoefficients(Part):
    """The coefficients of a floating body as lists. They are in kg, m and s, and are converted to any `units`. Each
    matrix is 6 by 6.

    Args:
        omega: The frequencies, in rising order. Unit: rad/s.
        added_mass: The matrix A at each frequency.
        radiation_damping: The matrix B at each frequency.
        infinite_added_mass: A at an infinite frequency. Default: fitted.
        hydrostatic: The hydrostatic stiffness.
        forces: The forces of waves, for each heading.
    """

    omega: ArrayLike | Sequence[float | str]
    added_mass: ArrayLike
    radiation_damping: ArrayLike
    infinite_added_mass: ArrayLike | None = None
    hydrostatic: ArrayLike
    forces: Sequence[HeadingForces | Keys] | None = None


@dataclass(frozen=True, kw_only=True)
class HeadingForces(Part):
    """The forces X of waves from one direction. The elevation a cos wt at the origin gives the force Re(X a exp(iwt)).

    Args:
        heading: The direction in which the waves travel, in degrees from +x towards +y.
        real: The real parts of X, with a row for each frequency and a column for each of the six modes.
        imaginary: The imaginary parts, in the same layout.
    """

    heading: float
    real: ArrayLike
    imaginary: ArrayLike


@dataclass(frozen=True, kw_only=True)
class RayleighDamping(Part):
    """Damping in proportion to the mass and to the initial stiffness, elements included. Give both factors, or `ratio`
    and `omega`.

    Args:
        mass_factor: The factor on the mass. Unit: 1/s.
        stiffness_factor: The factor on the stiffness. Unit: s.
        ratio: The damping ratio at the frequencies in `omega`.
        omega: The two frequencies that have that ratio. Unit: rad/s.
    """

    mass_factor: Number | None = None
    stiffness_factor: Number | str | None = None
    ratio: Number | None = None
    omega: ArrayLike | Sequence[Number | str] | None = None


@dataclass(frozen=True)
class Reduction(Part):
    """Runs the structure on its lowest modes, with a static correction. Everything else in the file keeps its meaning,
    and the mass may be 0 in places.

    Args:
        modes: The number of vibration modes.
    """

    modes: int


@dataclass(frozen=True)
class VectorFile(Part):
    """A vector in a file.

    Args:
        file: A number for each degree of freedom, in one column or in Matrix Market.
        scale: A factor on every entry. Default: 1.
    """

    file: FilePath
    _: KW_ONLY
    scale: float | None = None


@dataclass(frozen=True, kw_only=True)
class Component(Part):
    """One component f(t) of the load, which is scale x envelope x source + mean. It acts through one of `ground`,
    `load`, `support`, `morison`, `transfer` and `waves`; `drag` and `stiffness` may stand alone or beside the first
    three. On a `system` it acts through `input`. Its source is one of `spectrum`, `terms`, `record`, `records` and
    `history`.

    Args:
        ground: The influence vector i: the load is -M i f(t), and displacements are relative to the ground.
        load: The vector p: the load is p f(t).
        support: A degree of freedom whose acceleration is f(t). Its mass plays no part, and displacements are absolute.
        drag: Makes f the speed of a flow, which drags on the structure.
        stiffness: A matrix Kp: the stiffness is K + f(t) Kp.
        morison: Makes f the elevation of a sea, whose waves act on a pile.
        transfer: Loads the structure through a complex transfer function of f.
        waves: Makes f the elevation of a sea, whose waves act on a floating body.
        drift: Beside `transfer` or `waves`: the slow drift of the same sea, in one or more directions.
        input: For a `system`: the name by which its formulas know f.
        spectrum: A random process. Without `harmonics` it is made from a pulse at each step if it has that form, and
            its filter starts as the structure does; otherwise its harmonics are chosen.
        harmonics: Makes the `spectrum` from harmonics.
        terms: A sum of random processes.
        record: A recorded ground motion.
        records: A suite of recorded ground motions. Beside a `spectrum`, they give the answers, and those of the
            simulated motions are shown next to them.
        variability: How simulated motions differ in a suite.
        history: A known load.
        envelope: A factor that changes in time.
        scale: A constant factor. Default: 1.
        mean: A constant that is added. A structure starts in equilibrium under it. Unit: that of f. Default: 0.
        marginal: A distribution that is not Gaussian.
    """

    ground: LoadVector | None = None
    load: LoadVector | None = None
    support: int | None = None
    drag: Drag | Keys | Sequence[Drag | Keys] | None = None
    stiffness: Matrix | None = None
    morison: Morison | Keys | None = None
    transfer: Transfer | Keys | None = None
    waves: Waves | Keys | None = None
    drift: Drift | Keys | Sequence[Drift | Keys] | None = None
    input: str | None = None
    spectrum: Spectrum | Keys | None = None
    harmonics: FrequencyBands | Keys | None = None
    terms: Sequence[Term | Keys] | None = None
    record: Record | Keys | None = None
    records: Records | Keys | None = None
    variability: Variability | Keys | None = None
    history: Deterministic | Keys | None = None
    envelope: Envelope | Keys | None = None
    scale: Number | None = None
    mean: Number | str | None = None
    marginal: Marginal | Keys | None = None


@dataclass(frozen=True)
class Drag(Part):
    """The load b c (f - v) abs(f - v) of a flow with the speed f, its `mean` included, on a body with the speed v = b .
    y'.

    Args:
        on: The vector b.
        coefficient: The coefficient c. Unit: force (s/length)^2.
    """

    on: Vector
    coefficient: Number | str


@dataclass(frozen=True, kw_only=True)
class Morison(Part):
    """Waves on a pile, where f is the sea's elevation. The added mass is put in for you. It makes two components for
    each segment, or three with stretching.

    Args:
        depth: The depth of the water. Unit: length.
        density: The density of the water. Unit: mass/length^3.
        gravity: The acceleration of gravity. Unit: length/s^2.
        drag_coefficient: The drag coefficient Cd.
        added_mass_coefficient: The added-mass coefficient Ca, which is the inertia coefficient less 1.
        current: A steady current in the direction of the waves. Unit: length/s. Default: 0.
        segments: The stretches of the pile.
        stretching: With `wheeler`, the waves load the pile up to their surface, and not to the still water level.
            Default: `none`.
    """

    depth: Number | str
    density: Number | str
    gravity: Number | str
    drag_coefficient: Number
    added_mass_coefficient: Number
    current: Number | str | None = None
    segments: Sequence[PileSegment | Keys]
    stretching: Literal["none", "wheeler"] | None = None


@dataclass(frozen=True, kw_only=True)
class PileSegment(Part):
    """A stretch of a pile in waves.

    Args:
        on: The weights that give its displacement from those of the structure.
        height: The height of its middle: 0 at the surface, and negative below. Unit: length.
        length: Its length. Unit: length.
        diameter: Its diameter. Unit: length.
        position: Its position along the direction of the waves. Unit: length. Default: 0.
        current: The current at this segment. Unit: length/s. Default: that of the pile.
        slope: For stretching: the rate at which `on` changes with the height. Default: from the segments before and
            after it, where they touch it.
    """

    on: Vector
    height: Number | str
    length: Number | str
    diameter: Number | str
    position: Number | str | None = None
    current: Number | str | None = None
    slope: Vector | None = None


@dataclass(frozen=True)
class Transfer(Part):
    """Loads through a transfer function H. Where f is a cos wt, the load is Re(H a exp(iwt)). H is straight between the
    frequencies, and 0 outside them. It makes a component for each degree of freedom.

    Args:
        omega: The frequencies. Unit: rad/s.
        real: The real parts of H, with a row for each frequency and a column for each degree of freedom.
        imaginary: The imaginary parts, in the same layout.
    """

    omega: ArrayLike | Sequence[float | str]
    real: ArrayLike
    imaginary: ArrayLike


@dataclass(frozen=True)
class Waves(Part):
    """The forces of waves on the structure's `hydrodynamics`, where f is the sea's elevation at the origin. It makes a
    component for each mode of the body.

    Args:
        heading: The direction in which the waves travel, in degrees from +x towards +y. The body must have forces for
            it.
    """

    heading: Number


@dataclass(frozen=True)
class Drift(Part):
    """Slow drift by Newman's approximation. A wave of amplitude a gives the mean load b T a^2. T is straight between
    the frequencies, and 0 outside them. It makes two components for each sign that T has.

    Args:
        on: The vector b.
        omega: The frequencies. Unit: rad/s.
        coefficients: The mean drift coefficient T at each frequency. Unit: force/length^2.
    """

    on: Vector
    omega: ArrayLike | Sequence[float | str]
    coefficients: ArrayLike | Sequence[float | str]


class Spectrum(Part):
    """The spectrum of a Gaussian process."""


@dataclass(frozen=True, kw_only=True)
class Asce7(Spectrum):
    """A ground motion that is fitted to the design spectrum of ASCE 7.

    Args:
        sds: The spectral acceleration at short periods, such as `"1.0 g"`. Unit: length/s^2.
        sd1: The spectral acceleration at 1 s. Unit: length/s^2.
        long_period: The long-period transition period TL. Unit: s. Default: 8.
        shortest_period: The shortest period that is fitted. Unit: s. Default: chosen.
        longest_period: The longest period that is fitted. Unit: s. Default: chosen.
    """

    _tag = {"type": "asce_7"}
    sds: Number | str
    sd1: Number | str
    long_period: Number | str | None = None
    shortest_period: Number | str | None = None
    longest_period: Number | str | None = None


@dataclass(frozen=True, kw_only=True)
class CloughPenzien(Spectrum):
    """The spectrum `kanai_tajimi` without its lowest frequencies. It is made from pulses or harmonics.

    Args:
        level: The spectral density of the white noise. Unit: f^2 s/rad.
        omega: The natural frequency of the soil. Unit: rad/s.
        zeta: The damping ratio of the soil.
        omega_high_pass: The corner frequency of the high-pass filter. Unit: rad/s.
        zeta_high_pass: The damping ratio of the high-pass filter.
        convention: Whether densities are one- or two-sided, and per rad/s or per Hz. Default: `two_sided_per_radian`.
    """

    _tag = {"type": "clough_penzien"}
    level: Number
    omega: Number | str
    zeta: Number
    omega_high_pass: Number | str
    zeta_high_pass: Number
    convention: Convention | None = None


@dataclass(frozen=True, kw_only=True)
class Davenport(Spectrum):
    """Davenport's spectrum of gusts. It is made from harmonics.

    Args:
        mean_speed: The mean wind speed. It shapes the gusts, and is not added to them. Unit: length/s.
        deviation: The standard deviation of the gusts. Unit: length/s.
        length: The length scale of the turbulence. Unit: length.
    """

    _tag = {"type": "davenport"}
    mean_speed: Number | str
    deviation: Number | str
    length: Number | str


@dataclass(frozen=True, kw_only=True)
class Eurocode8(Spectrum):
    """A ground motion that is fitted to the elastic response spectrum of Eurocode 8.

    Args:
        shape: Whether it is the code's spectrum of type 1 or of type 2.
        ground: The ground type, from `A` to `E`.
        acceleration: The design ground acceleration ag, such as `"0.3 g"`. Unit: length/s^2.
        damping: The damping ratio of the response spectrum. Default: 0.05.
        shortest_period: The shortest period that is fitted. Unit: s. Default: chosen.
        longest_period: The longest period that is fitted. Unit: s. Default: chosen.
    """

    _tag = {"type": "eurocode_8"}
    shape: int
    ground: str
    acceleration: Number | str
    damping: Number | None = None
    shortest_period: Number | str | None = None
    longest_period: Number | str | None = None


@dataclass(frozen=True, kw_only=True)
class ImpulseResponseFilter(Spectrum):
    """White noise through a filter that is given by its impulse response. It is made from pulses.

    Args:
        level: The spectral density of the white noise. Unit: f^2 s/rad.
        values: The impulse response, with one value for each time step. Unit: 1/s.
        convention: Whether densities are one- or two-sided, and per rad/s or per Hz. Default: `two_sided_per_radian`.
    """

    _tag = {"type": "impulse_response"}
    level: Number
    values: ArrayLike | Sequence[Number]
    convention: Convention | None = None


@dataclass(frozen=True, kw_only=True)
class Jonswap(Spectrum):
    """The elevation of a growing sea. It is made from harmonics.

    Args:
        significant_height: Four times the elevation's deviation. Unit: length.
        peak_period: The period at which the spectrum peaks. Unit: s.
        peak_enhancement: The factor gamma that sharpens the peak. Default: 3.3.
    """

    _tag = {"type": "jonswap"}
    significant_height: Number | str
    peak_period: Number | str
    peak_enhancement: Number | None = None


@dataclass(frozen=True, kw_only=True)
class Kaimal(Spectrum):
    """Kaimal's spectrum of gusts. It is made from harmonics.

    Args:
        mean_speed: The mean wind speed. It shapes the gusts, and is not added to them. Unit: length/s.
        deviation: The standard deviation of the gusts. Unit: length/s.
        length: The length scale of the turbulence. Unit: length.
    """

    _tag = {"type": "kaimal"}
    mean_speed: Number | str
    deviation: Number | str
    length: Number | str


@dataclass(frozen=True, kw_only=True)
class KanaiTajimi(Spectrum):
    """White noise through a layer of soil. It is made from pulses or harmonics.

    Args:
        level: The spectral density of the white noise. Unit: f^2 s/rad.
        omega: The natural frequency of the soil. Unit: rad/s.
        zeta: The damping ratio of the soil.
        convention: Whether densities are one- or two-sided, and per rad/s or per Hz. Default: `two_sided_per_radian`.
    """

    _tag = {"type": "kanai_tajimi"}
    level: Number
    omega: Number | str
    zeta: Number
    convention: Convention | None = None


@dataclass(frozen=True, kw_only=True)
class OchiHubble(Spectrum):
    """The elevation of a swell and a wind sea. Give the height and the period of each, or `significant_height` alone.
    It is made from harmonics.

    Args:
        significant_height: That of the whole sea, for the most probable spectrum of the North Atlantic. Unit: length.
        swell_height: The significant height of the swell. Unit: length.
        swell_period: The peak period of the swell. Unit: s.
        swell_shape: The swell's lambda, which sharpens its peak. Default: 3.
        wind_sea_height: The significant height of the wind sea. Unit: length.
        wind_sea_period: The peak period of the wind sea. Unit: s.
        wind_sea_shape: The wind sea's lambda. With 1 it is Pierson and Moskowitz's. Default: 1.
    """

    _tag = {"type": "ochi_hubble"}
    significant_height: Number | str | None = None
    swell_height: Number | str | None = None
    swell_period: Number | str | None = None
    swell_shape: Number | None = None
    wind_sea_height: Number | str | None = None
    wind_sea_period: Number | str | None = None
    wind_sea_shape: Number | None = None


@dataclass(frozen=True, kw_only=True)
class PiersonMoskowitz(Spectrum):
    """The elevation of a fully developed sea. It is made from harmonics.

    Args:
        significant_height: Four times the elevation's deviation. Unit: length.
        peak_period: The period at which the spectrum peaks. Unit: s.
    """

    _tag = {"type": "pierson_moskowitz"}
    significant_height: Number | str
    peak_period: Number | str


@dataclass(frozen=True, kw_only=True)
class RationalFilter(Spectrum):
    """White noise through a ratio of polynomials in s. It is made from pulses or harmonics.

    Args:
        level: The spectral density of the white noise. Unit: f^2 s/rad.
        numerator: Its coefficients, from the highest power down.
        denominator: Its coefficients, from the highest power down.
        convention: Whether densities are one- or two-sided, and per rad/s or per Hz. Default: `two_sided_per_radian`.
    """

    _tag = {"type": "rational"}
    level: Number
    numerator: ArrayLike | Sequence[Number]
    denominator: ArrayLike | Sequence[Number]
    convention: Convention | None = None


@dataclass(frozen=True, kw_only=True)
class DesignSpectrum(Spectrum):
    """A ground motion that is fitted to `accelerations` at `periods`, or to a `file` of them.

    Args:
        periods: Rising periods. Unit: s.
        accelerations: The spectral acceleration at each period. Unit: length/s^2.
        file: A table of both lists, or a uniform hazard spectrum.
        column: The heading of one of the file's curves, a part of it, or its number from 0. Default: the only one, or
            the mean.
        site: The name of one of the file's rows, its `lon, lat`, or its number from 0. Default: the only one.
        unit: The unit of the accelerations, such as `g`, where the file names none; or a factor on them.
        damping: The damping ratio of the response spectrum. Default: that which the file states, or else 0.05.
        shortest_period: The shortest period that is fitted. Unit: s. Default: chosen.
        longest_period: The longest period that is fitted. Unit: s. Default: chosen.
    """

    _tag = {"type": "response_spectrum"}
    periods: ArrayLike | Sequence[Number | str] | None = None
    accelerations: ArrayLike | Sequence[Number | str] | None = None
    file: FilePath | None = None
    column: str | float | None = None
    site: str | float | None = None
    unit: str | Number | None = None
    damping: Number | None = None
    shortest_period: Number | str | None = None
    longest_period: Number | str | None = None


@dataclass(frozen=True, kw_only=True)
class RezaeianDerKiureghian(Spectrum):
    """A ground motion whose strength and frequency change in time. The first six keys are needed, unless there is a
    `record`: those that are not given are then fitted to it, and a filter gives the motion the record's response
    spectrum. It is made from pulses.

    Args:
        arias_intensity: The expected Arias intensity. With a `record`, the intensity to which that is scaled. Unit:
            length/s.
        significant_duration: The time from 5% of the Arias intensity to 95%. Unit: s.
        mid_time: The time at which 45% of it is reached. Unit: s.
        omega_mid: The filter's frequency at that time. Unit: rad/s.
        omega_rate: The rate at which that frequency changes. Unit: rad/s^2.
        zeta: The filter's damping ratio.
        omega_least: The filter's frequency never falls below this. Unit: rad/s. Default: 1.88496.
        omega_high_pass: The corner frequency of the high-pass filter. 0 leaves the filter out. Unit: rad/s. Default:
            0.942478.
        gravity: The acceleration of gravity, in the Arias intensity. Unit: length/s^2. Default: g in the problem's
            `units`, or else 9.80665.
        record: The record to fit.
    """

    _tag = {"type": "rezaeian_der_kiureghian"}
    arias_intensity: Number | str | None = None
    significant_duration: Number | str | None = None
    mid_time: Number | str | None = None
    omega_mid: Number | str | None = None
    omega_rate: Number | str | None = None
    zeta: Number | None = None
    omega_least: Number | str | None = None
    omega_high_pass: Number | str | None = None
    gravity: Number | str | None = None
    record: Record | Keys | None = None


@dataclass(frozen=True)
class Record(Part):
    """A ground-motion file. It must hold an acceleration, which is converted to the problem's `units`, or else to
    m/s^2, and is 0 after its end.

    Args:
        file: The name of the file.
        units: The units of its values, such as `g`, if it does not state them.
        step: Its time step, if it does not state one. Unit: s.
        channel: The channel or column, if it has several.
        peak: The peak to scale it to; in m/s^2 if the problem has no `units`. Unit: length/s^2.
    """

    file: FilePath
    units: str | None = None
    step: Number | str | None = None
    channel: int | None = None
    peak: Number | str | None = None


@dataclass(frozen=True, kw_only=True)
class StateSpaceFilter(Spectrum):
    """White noise w through the filter x' = a x + b w, f = c . x + d w. It is made from pulses or harmonics.

    Args:
        level: The spectral density of the white noise. Unit: f^2 s/rad.
        a: The rows of the state matrix. Unit: 1/s.
        b: How the noise enters each state.
        c: The weight of each state in the load.
        d: The weight of the noise itself in the load. Default: 0.
        convention: Whether densities are one- or two-sided, and per rad/s or per Hz. Default: `two_sided_per_radian`.
    """

    _tag = {"type": "state_space"}
    level: Number
    a: ArrayLike | Sequence[Sequence[Number]]
    b: ArrayLike | Sequence[Number]
    c: ArrayLike | Sequence[Number]
    d: Number | None = None
    convention: Convention | None = None


@dataclass(frozen=True, kw_only=True)
class TabulatedSpectrum(Spectrum):
    """A power spectrum from `frequencies` and `densities`, or from a `file`. Its `convention` also sets the unit of
    frequency, so it is never assumed. It is made from harmonics.

    Args:
        convention: Whether densities are one- or two-sided, and per rad/s or per Hz. Default: that which the file
            states.
        frequencies: Rising frequencies. Unit: rad/s or Hz.
        densities: The density at each frequency. Unit: f^2 per unit of frequency.
        file: A table of both, a test specification, or a buoy's file.
        interpolation: The axes on which the entries are joined by straight lines. Default: as the file says, or else
            `linear` where that changes no response by over 5%.
        unit: The unit of the densities, such as `g^2/Hz`, where the file names none.
        column: The heading of one of the file's columns, a part of it, or its number from 0. Default: the only one, or
            the mean.
        row: The number of the spectrum to take from a buoy's file. Default: 0.
    """

    _tag = {"type": "table"}
    convention: Convention | None = None
    frequencies: ArrayLike | Sequence[Number | str] | None = None
    densities: ArrayLike | Sequence[Number] | None = None
    file: FilePath | None = None
    interpolation: Literal["linear", "log_log"] | None = None
    unit: str | None = None
    column: str | float | None = None
    row: int | None = None


@dataclass(frozen=True, kw_only=True)
class Torsethaugen(Spectrum):
    """The elevation of a swell and a wind sea in the North Sea. It is made from harmonics.

    Args:
        significant_height: Four times the elevation's deviation. Unit: length.
        peak_period: The period at which the spectrum peaks. Unit: s.
    """

    _tag = {"type": "torsethaugen"}
    significant_height: Number | str
    peak_period: Number | str


@dataclass(frozen=True, kw_only=True)
class WhiteNoise(Spectrum):
    """White noise. It is made from pulses or harmonics.

    Args:
        level: The spectral density of the white noise. Unit: f^2 s/rad.
        convention: Whether densities are one- or two-sided, and per rad/s or per Hz. Default: `two_sided_per_radian`.
    """

    _tag = {"type": "white"}
    level: Number
    convention: Convention | None = None


@dataclass(frozen=True, kw_only=True)
class FrequencyBands(Part):
    """Makes a process a sum of sines and cosines. Both keys are least values, unless `refine` is false.

    Args:
        count: The number of frequencies.
        cutoff: The highest frequency. Unit: rad/s.
    """

    count: int
    cutoff: Number | str


@dataclass(frozen=True)
class Term(Part):
    """One term of a sum of processes that are made from the same pulses.

    Args:
        spectrum: A spectrum that can be made from pulses.
        envelope: The envelope of this term.
    """

    spectrum: Spectrum | Keys
    envelope: Envelope | Keys | None = None


class Envelope(Part):
    """A factor on a load that changes in time."""


@dataclass(frozen=True, kw_only=True)
class AminAng(Envelope):
    """Amin and Ang's envelope, which rises as the square of time, holds at 1, and decays exponentially.

    Args:
        rise_end: The time at which it reaches 1. Unit: s.
        hold_end: The time at which it starts to decay. Unit: s.
        decay: The rate of the decay. Unit: 1/s.
    """

    _tag = {"type": "amin_ang"}
    rise_end: Number | str
    hold_end: Number | str
    decay: Number


@dataclass(frozen=True, kw_only=True)
class GammaEnvelope(Envelope):
    """The envelope scale s^power exp(-decay s), where s is the time since the delay.

    Args:
        power: The power of time.
        decay: The rate of the decay. Unit: 1/s.
        scale: A constant factor. Default: 1.
        delay: The time until which it is 0. Unit: s. Default: 0.
    """

    _tag = {"type": "gamma"}
    power: Number
    decay: Number
    scale: Number | None = None
    delay: Number | str | None = None


@dataclass(frozen=True, kw_only=True)
class GammaEnergyEnvelope(Envelope):
    """The envelope `gamma`, given by how the integral of its square builds up.

    Args:
        total: The whole integral. Unit: s.
        significant_duration: The time from 5% of it to 95%. Unit: s.
        mid_time: The time at which 45% of it is reached. Unit: s.
    """

    _tag = {"type": "gamma_energy"}
    total: Number | str
    significant_duration: Number | str
    mid_time: Number | str


@dataclass(frozen=True, kw_only=True)
class TabulatedEnvelope(Envelope):
    """An envelope that is straight between the given times, and 0 outside them.

    Args:
        times: Two or more times, each later than the one before. Unit: s.
        values: The value at each time.
    """

    _tag = {"type": "table"}
    times: ArrayLike | Sequence[Number | str]
    values: ArrayLike | Sequence[Number]


@dataclass(frozen=True)
class Records(Part):
    """A suite of recorded motions. Each is converted as a `record` is, and is run to its end. The records of several
    components are paired in their order.

    Args:
        files: The names of the files. In a name, `*` stands for any characters.
        motions: In place of `files`: the records themselves.
        units: The units of the files' values, such as `g`, if they do not state them.
        step: Their time step, if they do not state one. A file that states another is refused. Unit: s.
        channel: The channel or column, if they have several.
    """

    files: FilePath | Sequence[FilePath] | None = None
    _: KW_ONLY
    motions: Sequence[GroundMotion | Keys] | None = None
    units: str | None = None
    step: float | str | None = None
    channel: int | None = None


@dataclass(frozen=True)
class GroundMotion(Part):
    """A record that stands in the problem itself.

    Args:
        accelerations: The samples, from t = 0. Unit: length/s^2.
        step: The time between them. Unit: s.
        name: A name for tables. Default: its number.
    """

    accelerations: ArrayLike | Sequence[float | str]
    step: float | str
    name: str | None = None


@dataclass(frozen=True, kw_only=True)
class Variability(Part):
    """How the simulated motions of a fragility, a risk or stripes differ from each other, as standard deviations of
    logarithms.

    Args:
        spectrum: That of Sa at any period. 0 gives all motions one spectrum. Default: 0.6.
        duration: That of the duration. Default: 0.5.
    """

    spectrum: float | None = None
    duration: float | None = None


@dataclass(frozen=True)
class Deterministic(Part):
    """A known load, which is straight between the given times and 0 outside them.

    Args:
        times: Two or more times, each later than the one before. Unit: s.
        values: The value at each time. Unit: that of f.
    """

    times: ArrayLike | Sequence[Number | str]
    values: ArrayLike | Sequence[Number | str]


@dataclass(frozen=True, kw_only=True)
class Marginal(Part):
    """Makes a stationary load non-Gaussian. Give `kurtosis`, or a `distribution`, which then also sets the load's mean
    and deviation. The spectrum is that of the Gaussian load underneath.

    Args:
        skewness: The skewness of the load. Default: 0.
        kurtosis: The kurtosis of the load, which is 3 for a Gaussian one.
        distribution: The family of the distribution.
        mean: Its mean.
        cov: Its coefficient of variation. Give this or `deviation`.
        deviation: Its standard deviation.
        truncate: Cuts the distribution off at this distance from its mean. Unit: deviations.
    """

    skewness: Number | None = None
    kurtosis: Number | None = None
    distribution: Literal["normal", "lognormal", "uniform", "gumbel", "weibull"] | None = None
    mean: Number | None = None
    cov: Number | None = None
    deviation: Number | None = None
    truncate: Number | None = None


@dataclass(frozen=True, kw_only=True)
class Response(Part):
    """The quantity X that is watched. It is the sum of whichever of these terms it has.

    Args:
        displacement: The weights w of X = w . y.
        velocity: Weights of the velocities.
        absolute_acceleration: Weights of the accelerations, the ground's included.
        element_deformation: The number of an element, for its deformation.
        element_force: The number of an element, for its force.
        residual_deformation: The number of an element, for the deformation that it would keep if it were unloaded.
        dissipated_energy: The numbers of elements, for the sum of the energy that they have dissipated.
        park_ang: A damage index.
        length: Two responses x and y, for sqrt(x^2 + y^2).
        formula: For a `system`, and then alone: a formula of its states and the time.
        collapse: Alone: `true` for the collapse of any element that can collapse, or a list of the numbers of such
            elements. It needs no threshold.
        threshold: Its own threshold. If one response has one, all need one, and each is analysed as X / threshold.
            Unit: that of the response.
        demand: Its type, floor and direction in the tables for pelicun, such as `PID-2-1`. Default: found for a
            storey's drift and a floor's acceleration.
        name: A name for answers, tables and plots.
    """

    displacement: Vector | None = None
    velocity: Vector | None = None
    absolute_acceleration: Vector | None = None
    element_deformation: int | None = None
    element_force: int | None = None
    residual_deformation: int | None = None
    dissipated_energy: int | Sequence[int] | None = None
    park_ang: ParkAng | Keys | None = None
    length: Sequence[Response | Shorthand[Response] | Keys] | None = None
    formula: str | None = None
    collapse: bool | Sequence[int] | None = None
    threshold: float | str | None = None
    demand: str | None = None
    name: str | None = None


@dataclass(frozen=True, kw_only=True)
class ParkAng(Part):
    """Park and Ang's damage index of an element.

    Args:
        element: The number of the element.
        ultimate_deformation: The deformation at which it fails when pushed one way. Unit: length.
        yield_force: Its yield force. Unit: force.
        beta: The weight of the dissipated energy.
    """

    element: int
    ultimate_deformation: float | str
    yield_force: float | str
    beta: float


@dataclass(frozen=True, kw_only=True)
class TimeGrid(Part):
    """The duration and its steps. Numerics says how the step, the harmonics and the lead-in are chosen.

    Args:
        step: The coarsest step that may be used, and that of the histories which are written out. Unit: s. Default:
            `automatic`.
        duration: The length of a history. If it cuts a `record` short, each answer says so. `records` are run to their
            ends. Unit: s. Default: that of the longest record.
        scheme: The rule of time stepping. Default: `smooth`.
        refine: `false` takes the step and the `harmonics` as given, with a note if the step is too coarse. The duration
            must then be a whole number of steps. An `impulse_response` implies it. Default: `true`.
        start: Whether the load begins at time 0 or has long been acting. `history`, `averaging` and `linearization` do
            not follow it. Default: `stationary` for seas and wind with no envelope, and for `fatigue` and `long_term`
            under any steady load.
    """

    step: float | str | Literal["automatic"] | None = None
    duration: float | str | None = None
    scheme: Literal["smooth", "backward_euler"] | None = None
    refine: bool | None = None
    start: Literal["rest", "stationary"] | None = None


@dataclass(frozen=True)
class System(Part):
    """A first-order system x' = f(x, t, load). Its formulas may use the states, the time `t`, the `input` of each load,
    the parameters and the definitions. Noise is physical, that is Stratonovich's.

    Args:
        rates: From the name of each state to the formula of its rate of change.
        initial: From the names of states to their values at the start. Default: 0 for each.
        parameters: From names to numbers.
        definitions: From names to formulas, which other formulas may use.
    """

    rates: Mapping[str, str | float]
    initial: Mapping[int, Number] | Keys | None = None
    parameters: Mapping[int, Number] | Keys | None = None
    _: KW_ONLY
    definitions: Mapping[str, str] | None = None


@dataclass(frozen=True)
class Units(Part):
    """The units of the problem. Time is in seconds, and mass in force s^2/length. Every file and number that names a
    unit is converted to these, and a bare number is in them.

    Args:
        length: The unit of length, such as `m`, `mm` or `in`.
        force: The unit of force, such as `N`, `kN` or `kip`.
    """

    length: str
    force: str | None = None


@dataclass(frozen=True, kw_only=True)
class UnitLabels(Part):
    """Names of units for answers and plots. They change no number.

    Args:
        length: The name of the unit of length, such as `m`.
        force: The name of the unit of force, such as `kN`.
    """

    length: str | None = None
    force: str | None = None


class Coherence(Part):
    """Joins all the components of the load. They must have spectra, and the same `harmonics` or none."""


@dataclass(frozen=True, kw_only=True)
class ConstantCoherence(Coherence):
    """A coherence that is the same at every frequency.

    Args:
        matrix: The rows of a symmetric matrix with 1 on its diagonal.
    """

    _tag = {"type": "constant"}
    matrix: ArrayLike | Sequence[Sequence[Number]]


@dataclass(frozen=True, kw_only=True)
class DavenportCoherence(Coherence):
    """Davenport's coherence of gusts.

    Args:
        positions: The position of each component along a line. Unit: length.
        mean_speed: The mean wind speed. Unit: length/s.
        decay: How quickly the coherence falls with frequency and distance.
    """

    _tag = {"type": "davenport"}
    positions: ArrayLike | Sequence[Number | str]
    mean_speed: Number | str
    decay: Number


@dataclass(frozen=True, kw_only=True)
class LucoWongCoherence(Coherence):
    """Luco and Wong's coherence of ground motions, with wave passage.

    Args:
        positions: The position of each component along a line. Unit: length.
        incoherence: How quickly the coherence falls with frequency and distance. Unit: s/length.
        apparent_velocity: The speed of the waves along the line. It is negative if they run towards lower positions.
            Unit: length/s. Default: infinite.
    """

    _tag = {"type": "luco_wong"}
    positions: ArrayLike | Sequence[Number | str]
    incoherence: Number | str
    apparent_velocity: Number | str | None = None


@dataclass(frozen=True)
class RandomVariable(Part):
    """A random variable, by its mean and its spread.

    Args:
        distribution: The family of the distribution.
        mean: Its mean.
        cov: Its coefficient of variation. Give this or `deviation`.
        deviation: Its standard deviation.
        truncate: Cuts the distribution off at this distance from its mean. Unit: deviations.
        field: Makes the variable vary in space.
    """

    distribution: Literal["normal", "lognormal", "uniform", "gumbel", "weibull"]
    _: KW_ONLY
    mean: Number
    cov: Number | None = None
    deviation: Number | None = None
    truncate: Number | None = None
    field: RandomField | Keys | None = None


@dataclass(frozen=True, kw_only=True)
class RandomField(Part):
    """Makes a variable a random field of that distribution. `"times": "name[3]"` is its value at position 3. Each term
    of its expansion counts as a random parameter. Analyses that fix the parameters take a field at its median.

    Args:
        positions: The points of the field: numbers, or lists of coordinates. Unit: length.
        correlation_length: The distance over which values are alike. Unit: length.
        kernel: How the correlation falls with distance. Default: `exponential`.
        variance: The share of the variance that the expansion keeps. Default: 0.95.
        terms: In place of `variance`: the number of terms.
    """

    positions: ArrayLike | Sequence[float | str | Sequence[float | str]]
    correlation_length: float | str
    kernel: Literal["exponential", "squared_exponential"] | None = None
    variance: float | None = None
    terms: int | None = None


@dataclass(frozen=True)
class Correlation(Part):
    """The correlation of two random variables.

    Args:
        between: The names of the two variables.
        coefficient: Their coefficient of correlation.
    """

    between: Sequence[str]
    coefficient: float


@dataclass(frozen=True, kw_only=True)
class HazardCurve(Part):
    """The annual rate of events beyond each intensity, for the analysis `risk`. Give `levels` with `rates` or
    `return_periods`, or a `file`.

    Args:
        intensity: `scale` is the factor on the load. The others are measures of each motion of a suite. `rotd50` is Sa
            of two components.
        period: The period of `sa` or `rotd50`. `average_sa` reads ten from 0.2 to 3 times it. Unit: s.
        periods: In place of `period`: the periods of `average_sa`. Unit: s.
        damping: The damping ratio of the response spectrum. Default: 0.05.
        component: The component of the load that is measured; or two horizontal ones, whose RotD50 is then taken.
            Default: the first ground motion, and for `rotd50` the next in another direction too.
        levels: Rising intensities. Unit: that of the intensity.
        rates: The rate at which each level is exceeded. Unit: 1/year.
        return_periods: The inverse of each rate. Unit: years.
        file: A table of levels and rates, or an export of OpenQuake or the USGS.
        column: The heading of one of the file's curves, a part of it, or its number from 0. Default: the only one, or
            the mean.
        site: The name of one of the file's rows, its `lon, lat`, or its number from 0. Default: the only one.
        unit: The unit of the levels, such as `g`, where the file names none; or a factor on them.
        investigation_time: The time in which the file's probabilities hold, if it does not say. Unit: years.
        years: The lifetime for which the chance of failure is stated. Unit: years. Default: 50.
    """

    intensity: Literal["scale", "pga", "pgv", "sa", "rotd50", "average_sa", "cav"]
    period: float | str | None = None
    periods: ArrayLike | Sequence[float | str] | None = None
    damping: float | None = None
    component: int | Sequence[int] | None = None
    levels: ArrayLike | Sequence[float | str] | None = None
    rates: ArrayLike | None = None
    return_periods: ArrayLike | Sequence[float | str] | None = None
    file: FilePath | None = None
    column: str | float | None = None
    site: str | float | None = None
    unit: str | Number | None = None
    investigation_time: float | str | None = None
    years: float | str | None = None


@dataclass(frozen=True)
class StatesFile(Part):
    """A list of states, or a scatter diagram.

    Args:
        file: The name of the file.
        period: The period that a scatter diagram is by, if it does not say.
        column: The heading of the occurrences, or its number from 0, if a list has several.
    """

    file: FilePath
    _: KW_ONLY
    period: Literal["Tp", "Tz", "Te", "Tm01"] | None = None
    column: str | float | None = None


@dataclass(frozen=True, kw_only=True)
class SamplingOptions(Part):
    """The options of every analysis that samples.

    Args:
        cov: Sampling stops when the standard error is this share of the probability. Default: 0.05.
        seed: The seed of the random numbers. Default: 0.
        max_samples: The most histories that one run of sampling may compute. Unit: histories. Default: 5000000.
        method: The method of sampling. Default: `automatic`.
        telm_check: Whether a rough sample checks `telm` where nothing else does. Default: `rough`.
    """

    cov: float | None = None
    seed: int | None = None
    max_samples: int | None = None
    method: Literal["automatic", "monte_carlo", "importance", "subset", "splitting"] | None = None
    telm_check: Literal["rough", "none"] | None = None


@dataclass(frozen=True, kw_only=True)
class SearchOptions(Part):
    """The options of the search for design points.

    Args:
        tolerance: The relative error at which a search has converged. Default: 1e-06.
        max_iterations: The most steps that a search takes from each start. Default: 500.
        seed: The seed of the random starts. Default: 0.
        solver: The method of descent. Default: `quasi_newton`.
    """

    tolerance: float | None = None
    max_iterations: int | None = None
    seed: int | None = None
    solver: Literal["quasi_newton", "hl_rf", "improved_hl_rf"] | None = None


@dataclass(frozen=True, kw_only=True)
class LinearizationOptions(Part):
    """The options of `linearization`.

    Args:
        form: `evolving` follows the start under a stationary load too. It also serves where there is no stationary
            response. Default: `automatic`.
    """

    form: Literal["automatic", "evolving"] | None = None


@dataclass(frozen=True, kw_only=True)
class DensityOptions(Part):
    """The options of `density_evolution`.

    Args:
        points: The number of representative structures. Default: 200 for one variable, and 1,024 for more.
    """

    points: int | None = None


@dataclass(frozen=True, kw_only=True)
class MotionsOptions(Part):
    """The options of `motions`.

    Args:
        count: The number of samples. Default: 7.
    """

    count: int | None = None


@dataclass(frozen=True, kw_only=True)
class SpectraOptions(Part):
    """The options of `spectra`.

    Args:
        periods: The periods of the response spectrum. Unit: s. Default: 21 from 0.01 to 10.
        damping: Its damping ratio. Default: 0.05.
    """

    periods: float | str | ArrayLike | Sequence[float | str] | None = None
    damping: float | None = None


@dataclass(frozen=True, kw_only=True)
class FloorSpectraOptions(Part):
    """The options of `floor_spectra`.

    Args:
        periods: The periods of the equipment. Unit: s. Default: 40 from 0.04 to 5, and those of the structure's modes.
        damping: Its damping ratio. Default: 0.05.
    """

    periods: float | str | ArrayLike | Sequence[float | str] | None = None
    damping: float | None = None


@dataclass(frozen=True, kw_only=True)
class SnCurve(Part):
    """The options of `fatigue`. The cycles to failure are `constant` over the stress range to the power `exponent`, or
    those of a named `curve`.

    Args:
        exponent: The slope m of the S-N curve.
        constant: The cycles to failure at a stress range of 1. With `equivalent_cycles` it may be left out. Unit:
            stress^m.
        knee_cycles: The number of cycles at which the slope changes. Unit: cycles.
        exponent_after_knee: The slope beyond the knee.
        curve: In place of those four: a detail class of DNV-RP-C203, for stresses in MPa.
        environment: That of a named `curve`, which needs it.
        thickness_mm: That of the plate in mm, for a named `curve`. A thicker one than 25 is weaker. Default: 25.
        stress: The stress that one unit of a response causes. A named `curve` needs it, in MPa. Unit: stress. Default:
            1.
        mean_stress: Corrects each cycle for its mean.
        exposure: The time whose damage is wanted, such as a test or a design life. Unit: s. Default: the duration, or a
            year of `states`.
        equivalent_cycles: The cycles of the damage-equivalent load within the `exposure`. Unit: cycles. Default: one a
            second.
        settling_time: The time at the start of each history that is not counted. Unit: s.
        measured: A history to count, in place of a structure's response.
    """

    exponent: float | None = None
    constant: float | None = None
    knee_cycles: float | None = None
    exponent_after_knee: float | None = None
    curve: Curve | None = None
    environment: Literal["air", "cathodic_protection", "free_corrosion"] | None = None
    thickness_mm: float | None = None
    stress: float | None = None
    mean_stress: MeanStress | Keys | None = None
    exposure: float | str | None = None
    equivalent_cycles: float | None = None
    settling_time: float | str | None = None
    measured: MeasuredHistory | Keys | None = None


@dataclass(frozen=True)
class MeanStress(Part):
    """A correction for mean stress, for a curve that was measured about a mean of 0.

    Args:
        correction: The formula.
        strength: The tensile strength, which `goodman` and `gerber` need. Unit: stress. Default: none.
        static_stress: A stress that is added to every mean, such as a preload. Unit: stress. Default: 0.
    """

    correction: Literal["none", "goodman", "gerber", "smith_watson_topper"]
    strength: float | None = None
    _: KW_ONLY
    static_stress: float | None = None


@dataclass(frozen=True)
class MeasuredHistory(Part):
    """A measured history, in a `file` or as `values`. The problem then has no other key than `fatigue` and `title`.

    Args:
        file: A table with a column for each channel, and perhaps one of times.
        column: The heading of the channel, or its number from 0, if there are several.
        values: The samples themselves.
        step: The time between samples, if there is no column of times. Unit: s.
    """

    file: FilePath | None = None
    _: KW_ONLY
    column: str | float | None = None
    values: ArrayLike | None = None
    step: float | str | None = None


@dataclass(frozen=True, kw_only=True)
class StripesOptions(Part):
    """The options of `stripes`. The intensity is measured as `hazard` says, or else `fragility`. With neither that nor
    `levels`, there is one stripe of the motions as they are.

    Args:
        levels: The intensities of the stripes. Unit: that of the intensity.
        return_periods: In place of `levels`: their return periods under the `hazard`. Unit: years. Default: those of
            43, 72, 225, 475, 975, 2,475, 4,975 and 9,975 years that the hazard table holds.
        count: The number of simulated motions in a stripe. Default: 400.
    """

    levels: float | str | ArrayLike | Sequence[float | str] | None = None
    return_periods: float | str | ArrayLike | Sequence[float | str] | None = None
    count: int | None = None


@dataclass(frozen=True, kw_only=True)
class FragilityOptions(Part):
    """The options of `fragility`, which `risk`, `stripes` and `design` follow too. Where there is a `hazard`, the
    intensity is measured as it says.

    Args:
        intensity: `scale` is the factor on the load. The others are measures of each motion of a suite. `rotd50` is Sa
            of two components. Default: `scale`.
        period: The period of `sa` or `rotd50`. `average_sa` reads ten from 0.2 to 3 times it. Unit: s. Default: that of
            the first vibration mode.
        periods: In place of `period`: the periods of `average_sa`. Unit: s.
        damping: The damping ratio of the response spectrum. Default: 0.05.
        component: The component of the load that is measured; or two horizontal ones, whose RotD50 is then taken.
            Default: the first ground motion, and for `rotd50` the next in another direction too.
        levels: The intensities to sample. Unit: that of the intensity. Default: chosen.
        scales: In place of `levels`: factors on the load.
        modelling_dispersion: A further deviation of ln capacity under a suite, for the uncertainty of the model.
            Default: 0.
        median: In place of a structure: the median of a lognormal fragility, or of one for each damage state. Unit:
            that of the intensity.
        dispersion: The dispersion of each of those, or one for all.
    """

    intensity: Literal["scale", "pga", "pgv", "sa", "rotd50", "average_sa", "cav"] | None = None
    period: float | str | None = None
    periods: ArrayLike | Sequence[float | str] | None = None
    damping: float | None = None
    component: int | Sequence[int] | None = None
    levels: float | str | ArrayLike | Sequence[float | str] | None = None
    scales: float | ArrayLike | None = None
    modelling_dispersion: float | None = None
    median: float | str | ArrayLike | Sequence[float | str] | None = None
    dispersion: float | ArrayLike | None = None


@dataclass(frozen=True, kw_only=True)
class MatchedOptions(Part):
    """The other loads under which the matched system gives first passage. There is one where `telm` is asked for, and
    `first_passage` or `fragility`.

    Args:
        scales: Factors on the random part of the load. Default: 0.85, 1.15 and 1.3.
        durations: Other durations of the same load. An envelope is not stretched. Unit: s.
    """

    scales: float | ArrayLike | None = None
    durations: float | str | ArrayLike | Sequence[float | str] | None = None


@dataclass(frozen=True, kw_only=True)
class SensitivityOptions(Part):
    """The options of `sensitivity`.

    Args:
        parameters: Paths such as `structure.storeys[0].stiffness` and `random.strength.mean`. Default: all, up to 500,
            except zeros other than a system's parameters, the weights of a deformation and the entries of a full
            matrix.
    """

    parameters: str | Sequence[str] | None = None


@dataclass(frozen=True, kw_only=True)
class FailingHistoriesOptions(Part):
    """The options of `failing_histories`.

    Args:
        count: The number of typical histories at each threshold. Default: 7.
    """

    count: int | None = None


@dataclass(frozen=True, kw_only=True)
class MonteCarloOptions(Part):
    """The options of `statistics`. The seed is that of `sampling`.

    Args:
        samples: The number of samples. Unit: histories. Default: 10000.
        settling_time: After this time the response counts as stationary and has a spectrum, as it does after a
            stationary start. Unit: s.
    """

    samples: int | None = None
    settling_time: float | str | None = None


@dataclass(frozen=True, kw_only=True)
class MaximumOptions(Part):
    """The options of `maximum`. It is that of the absolute value under a `double` barrier, unless `minimum` is true.

    Args:
        fractiles: The probabilities of not passing the values that are wanted. Default: 0.9.
        tolerance: How far each value's 95% interval may reach from it, as a share of it. Default: 0.01.
        minimum: Whether the least value is wanted instead. Default: true if every threshold is negative and the barrier
            is `single`.
    """

    fractiles: float | ArrayLike | None = None
    tolerance: float | None = None
    minimum: bool | None = None


@dataclass(frozen=True, kw_only=True)
class ShakerOptions(Part):
    """The options of `shaker`, for the peak of each response's absolute value.

    Args:
        fractiles: The probabilities of not passing the values that are wanted. Default: 0.9.
        tolerance: How far each value's 95% interval may reach from it, as a share of it. Default: 0.02.
    """

    fractiles: float | ArrayLike | None = None
    tolerance: float | None = None


@dataclass(frozen=True, kw_only=True)
class LongTermOptions(Part):
    """The options of `long_term`. With one barrier, return values are of the maximum, or of the minimum if every
    threshold is negative.

    Args:
        return_periods: The periods whose return values are wanted. Unit: years. Default: 100.
        settling_time: The time at the start of each history that is not counted. Unit: s. Default: 0, or from rest a
            fifth of the duration.
        method: By default a linear system takes Rice's formula, and any other is sampled. Default: `automatic`.
    """

    return_periods: float | str | ArrayLike | Sequence[float | str] | None = None
    settling_time: float | str | None = None
    method: Literal["automatic", "rice", "sampling"] | None = None


@dataclass(frozen=True, kw_only=True)
class DesignOptions(Part):
    """The options of `design`. Give `probability` or `annual_rate` as the target.

    Args:
        probability: The probability of first passage to design for.
        annual_rate: The rate under the `hazard` to design for. Unit: 1/year.
        parameter: The path of a number in `structure`, `system`, `random` or `excitation`. Its value in the file is the
            first guess. Default: the threshold is designed.
        range: The least and the greatest value to try.
    """

    probability: float | None = None
    annual_rate: float | None = None
    parameter: str | None = None
    range: ArrayLike | None = None


Number: TypeAlias = float | Random
Analysis: TypeAlias = Literal[
    "averaging",
    "density_evolution",
    "design",
    "design_points",
    "exceedance",
    "failing_histories",
    "fatigue",
    "first_passage",
    "floor_spectra",
    "fragility",
    "history",
    "linear",
    "linearization",
    "long_term",
    "maximum",
    "motions",
    "path_integration",
    "risk",
    "sensitivity",
    "shaker",
    "sorm",
    "spectra",
    "statistics",
    "stripes",
    "telm",
]
Convention: TypeAlias = Literal[
    "two_sided_per_radian",
    "one_sided_per_radian",
    "two_sided_per_hertz",
    "one_sided_per_hertz",
]
Curve: TypeAlias = Literal[
    "B1",
    "B2",
    "C",
    "C1",
    "C2",
    "D",
    "E",
    "F",
    "F1",
    "F3",
    "G",
    "W1",
    "W2",
    "W3",
]
#: A number (that multiple of the identity), a list (the diagonal), a list of rows, a list of entries, or a file. One
#: triangle is completed.
Matrix: TypeAlias = (
    Number
    | str
    | MatrixEntries
    | Keys
    | MatrixFile
    | ArrayLike
    | Sequence[Number | str]
    | Sequence[Sequence[Number | str]]
)
#: The text of a formula, or a number.
Formula: TypeAlias = str | float
#: A list with a number for each degree of freedom, or an object of the entries that are not 0, such as `{"3": -1, "4":
#: 1}`.
Vector: TypeAlias = ArrayLike | Sequence[Number | str] | Mapping[int, Number | str] | Keys
#: A vector, or a file that holds one.
LoadVector: TypeAlias = ArrayLike | Sequence[Number | str] | VectorFile | Keys | Mapping[int, Number | str]

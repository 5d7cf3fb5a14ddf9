"""Structures, and the quantities that are watched on them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ._document import Keys, Matrix, Number, Part, Vector, plain
from ._laws import Law


@dataclass(frozen=True)
class _WithLaw(Part):
    """In the file, a law's keys stand among those of its owner."""

    def _keys(self) -> dict[str, Any]:
        keys = super()._keys()
        law = plain(keys.pop("law"))
        return {**keys, **law}


@dataclass(frozen=True)
class Element(_WithLaw):
    """A law that deforms by `deformation` . y. A law in a plane takes a list of two vectors."""

    law: Law | Keys
    deformation: Vector | Sequence[Vector]


def element_to_ground(law: Law | Keys, dof: int) -> Element:
    """It deforms by the displacement of one degree of freedom."""
    return Element(law, {dof: 1})


def element_between(law: Law | Keys, first: int, second: int) -> Element:
    """It deforms by the displacement of `second` less that of `first`."""
    if first == second:
        raise ValueError(f"element_between: both ends are {first}")
    return Element(law, {first: -1, second: 1})


@dataclass(frozen=True)
class Storey(_WithLaw):
    """With the `mass` of the floor above it. A `height` and that floor's `weight` on each storey give P-delta."""

    mass: Number
    law: Law | Keys
    dashpot: Number | None = None
    height: Number | None = None
    weight: Number | None = None


@dataclass(frozen=True, kw_only=True)
class RayleighDamping(Part):
    """By its two factors, or by a `ratio` at the two frequencies in `omega`."""

    mass_factor: Number | None = None
    stiffness_factor: Number | None = None
    ratio: Number | None = None
    omega: tuple[float, float] | None = None

    def _keys(self) -> dict[str, Any]:
        keys = super()._keys()
        return keys if self.ratio is not None else {"mass_factor": 0, "stiffness_factor": 0, **keys}


@dataclass(frozen=True, kw_only=True)
class Structure(Part):
    """M a + C v + K y + the forces of the elements = the load. Storeys stand in place of `mass` and `damping`."""

    mass: Matrix | None = None
    damping: Matrix | None = None
    stiffness: Matrix | None = None
    storeys: Sequence[Storey] | None = None
    elements: Sequence[Element] | None = None
    tangent_damping: Number | None = None
    rayleigh: RayleighDamping | None = None
    modal_damping: Number | Sequence[Number] | None = None
    reduction: Keys | None = None
    static_load: Vector | None = None
    initial_displacement: Vector | None = None
    initial_velocity: Vector | None = None


def oscillator(law: Law | Keys, *, mass: Number, damping: Number | None = None) -> Structure:
    """One mass on one element."""
    return Structure(mass=[mass], damping=damping, elements=[element_to_ground(law, 0)])


def shear_building(storeys: Sequence[Storey], *, rayleigh: RayleighDamping | None = None) -> Structure:
    """From the ground up. Degree of freedom i is the floor above storey i, and element i is that storey."""
    return Structure(storeys=storeys, rayleigh=rayleigh)


@dataclass(frozen=True)
class Quantity(Part):
    """What is watched: the keys of one `response` of the problem file."""

    terms: Keys

    def _keys(self) -> dict[str, Any]:
        return dict(self.terms)

    def named(self, name: str) -> "Quantity":
        """With a name for tables and plots."""
        return replace(self, terms={**self.terms, "name": name})


def _weights(at: int | Vector) -> Vector:
    return {int(at): 1} if isinstance(at, int | np.integer) else at


def displacement(at: int | Vector) -> Quantity:
    """Of one degree of freedom, or a weighted sum. Under ground motion it is relative to the ground."""
    return Quantity({"displacement": _weights(at)})


def velocity(at: int | Vector) -> Quantity:
    """In the same sense as `displacement`."""
    return Quantity({"velocity": _weights(at)})


def absolute_acceleration(at: int | Vector) -> Quantity:
    """Of one degree of freedom, or a weighted sum, with the ground's included."""
    return Quantity({"absolute_acceleration": _weights(at)})


def storey_drift(storey: int) -> Quantity:
    """Of a shear building, whose lowest storey is 0."""
    return displacement({storey - 1: -1, storey: 1} if storey else 0)


def element_force(element: int) -> Quantity:
    """Of an element, by its number."""
    return Quantity({"element_force": element})


def residual_deformation(element: int) -> Quantity:
    """What an element would keep if it were unloaded."""
    return Quantity({"residual_deformation": element})


def dissipated_energy(elements: int | Sequence[int]) -> Quantity:
    """Of an element, or the sum over several."""
    return Quantity({"dissipated_energy": elements})

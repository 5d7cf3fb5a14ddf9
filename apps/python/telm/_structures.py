"""Short ways to write common structures, and the quantities that are watched on them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from . import _keys
from ._document import Keys, Shorthand
from ._keys import Element, Law, Number, Response, Storey, Structure, Vector


def element_to_ground(law: Law | Keys | Callable[..., object], dof: int) -> Element:
    """Returns an element that deforms by the displacement of one degree of freedom."""
    return Element(law, {dof: 1})


def element_between(law: Law | Keys | Callable[..., object], first: int, second: int) -> Element:
    """Returns an element that deforms by the displacement of `second` less that of `first`."""
    if first == second:
        raise ValueError(f"element_between: both ends are {first}")
    return Element(law, {first: -1, second: 1})


class RayleighDamping(_keys.RayleighDamping):
    __doc__ = f"{_keys.RayleighDamping.__doc__}\n    In Python, a factor that is left out is 0.\n"

    def _entries(self) -> dict[str, Any]:
        entries = super()._entries()
        return entries if self.ratio is not None else {"mass_factor": 0, "stiffness_factor": 0, **entries}


def oscillator(law: Law | Keys | Callable[..., object], *, mass: Number, damping: Number | None = None) -> Structure:
    """Returns a structure of one mass on one element, with a linear dashpot beside it."""
    return Structure(mass=[mass], damping=damping, elements=[element_to_ground(law, 0)])


def shear_building(storeys: Sequence[Storey | Keys], *, rayleigh: RayleighDamping | Keys | None = None) -> Structure:
    """Returns a building of these storeys, from the ground up.

    Element i is storey i, and degree of freedom i is the floor above it.
    """
    return Structure(storeys=storeys, rayleigh=rayleigh)


@dataclass(frozen=True)
class Quantity(Shorthand[Response]):
    """A quantity that is watched. `terms` holds the keys of one `Response`."""

    terms: Keys

    def _entries(self) -> dict[str, Any]:
        return dict(self.terms)

    def named(self, name: str) -> "Quantity":
        """Returns a copy with a name for answers, tables and plots."""
        return replace(self, terms={**self.terms, "name": name})


def _quantity(response: Response) -> Quantity:
    return Quantity(response._entries())


def _weights(at: int | Vector) -> Vector:
    return {int(at): 1} if isinstance(at, int | np.integer) else at


def displacement(at: int | Vector) -> Quantity:
    """The displacement of one degree of freedom, or a weighted sum. It is relative to a ground that moves."""
    return _quantity(Response(displacement=_weights(at)))


def velocity(at: int | Vector) -> Quantity:
    """The velocity of one degree of freedom, or a weighted sum. It is relative to a ground that moves."""
    return _quantity(Response(velocity=_weights(at)))


def absolute_acceleration(at: int | Vector) -> Quantity:
    """The acceleration of one degree of freedom, or a weighted sum. It includes that of the ground."""
    return _quantity(Response(absolute_acceleration=_weights(at)))


def storey_drift(storey: int) -> Quantity:
    """The drift of one storey of a shear building. The lowest storey is 0."""
    return displacement({storey - 1: -1, storey: 1} if storey else 0)


def element_force(element: int) -> Quantity:
    """The force in the element of this number."""
    return _quantity(Response(element_force=element))


def residual_deformation(element: int) -> Quantity:
    """The deformation that the element of this number would keep if it were unloaded."""
    return _quantity(Response(residual_deformation=element))


def dissipated_energy(elements: int | Sequence[int]) -> Quantity:
    """The energy that one element has dissipated, or the sum over several."""
    return _quantity(Response(dissipated_energy=elements))

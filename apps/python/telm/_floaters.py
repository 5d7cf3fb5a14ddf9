"""Floating bodies and the loads of waves, from Capytaine's data sets and from complex arrays."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _keys
from ._document import real_array, refuse_masked

_MODES = ("Surge", "Sway", "Heave", "Roll", "Pitch", "Yaw")
_FREQUENCIES = ("omega", "freq", "period", "wavenumber", "wavelength")


def transfer_function(omega: ArrayLike, values: ArrayLike) -> _keys.Transfer:
    """Returns the `transfer` of a component from complex values, with a row for each frequency in rad/s.

    A flat list is for one degree of freedom. An input a cos(omega t) gives the load Re(value a exp(i omega t)).
    """
    refuse_masked(values, "values")
    table = np.asarray(values, dtype=np.complex128)
    table = table[:, np.newaxis] if table.ndim == 1 else table
    return _keys.Transfer(real_array(omega, "omega").tolist(), table.real.tolist(), table.imag.tolist())


def _values(array: Any, *dimensions: str) -> Any:
    """Returns the numbers of a variable of the data set, with these axes and no others."""
    if "complex" in array.dims:  # As Capytaine saves a complex variable to NetCDF.
        array = (array.sel(complex="re") + 1j * array.sel(complex="im")).rename(array.name)
    for other in [dimension for dimension in array.dims if dimension not in dimensions]:
        if array.sizes[other] > 1:
            raise ValueError(f"from_capytaine: the data set has several values of {other}. Choose one with its sel()")
        array = array.squeeze(other)
    for dimension in [dimension for dimension in dimensions if dimension not in array.dims]:
        array = array.expand_dims(dimension)
    return array.transpose(*dimensions).values


def _mode_rows(dataset: Any, axis: str) -> list[int]:
    """Returns the position among the six modes of each degree of freedom along an axis."""
    names = [str(name) for name in np.atleast_1d(dataset[axis].values)]
    for name in names:
        if name.capitalize() not in _MODES:
            raise ValueError(f"from_capytaine: {name!r} is none of the modes of one rigid body, {', '.join(_MODES)}")
    return [_MODES.index(name.capitalize()) for name in names]


def from_capytaine(dataset: Any, modes: Sequence[int] | None = None) -> _keys.Hydrodynamics:
    """Returns the `hydrodynamics` of a structure from the xarray data set that Capytaine's solver fills.

    `modes` has WAMIT's number, from 1 for surge to 6 for yaw, for each degree of freedom of the structure. By default
    they are the data set's radiating degrees of freedom, in its order. The data set must be of one rigid body with no
    forward speed, and have a `hydrostatic_stiffness`. Its `inertia_matrix` is not used: give that as the structure's
    mass. Frequencies at which the solver failed are left out.
    """
    for name in ("added_mass", "radiation_damping", "hydrostatic_stiffness"):
        if name not in dataset:
            raise ValueError(f"from_capytaine: the data set has no {name}")
    if "forward_speed" in dataset.coords and np.any(dataset["forward_speed"].values != 0):
        raise ValueError("from_capytaine: the body must have no forward speed")
    axis = next((name for name in _FREQUENCIES if name in dataset["added_mass"].dims), None)
    if axis is None:
        raise ValueError("from_capytaine: the data set must have several frequencies")
    influenced, radiating = _mode_rows(dataset, "influenced_dof"), _mode_rows(dataset, "radiating_dof")
    both = [mode for mode in radiating if mode in influenced]

    def matrices(name: str, *leading: str) -> Any:
        given = _values(dataset[name], *leading, "influenced_dof", "radiating_dof")
        whole = np.zeros((*given.shape[:-2], 6, 6))
        for i in both:
            for j in both:
                whole[..., i, j] = given[..., influenced.index(i), radiating.index(j)]
        return whole

    omega = _values(dataset["omega"], axis)
    added_mass, damping = matrices("added_mass", axis), matrices("radiation_damping", axis)
    headings = np.degrees(np.atleast_1d(dataset["wave_direction"].values)) if "excitation_force" in dataset else []
    forces = np.zeros((len(headings), len(omega), 6), dtype=np.complex128)
    if len(headings):
        # Capytaine's waves turn as exp(-i omega t), and WAMIT's the other way.
        forces[:, :, influenced] = _values(dataset["excitation_force"], "wave_direction", axis, "influenced_dof").conj()
    is_solved = np.isfinite(added_mass + damping).all(axis=(1, 2)) & np.isfinite(forces).all(axis=(0, 2))
    rows = [row for row in np.argsort(omega) if is_solved[row] and 0 < omega[row] < np.inf]
    if not rows:
        raise ValueError("from_capytaine: the data set has no frequency at which every problem was solved")
    infinite = [matrix.tolist() for matrix in added_mass[np.isinf(omega)] if np.isfinite(matrix).all()]
    coefficients = _keys.HydrodynamicCoefficients(
        omega=omega[rows].tolist(),
        added_mass=added_mass[rows].tolist(),
        radiation_damping=damping[rows].tolist(),
        infinite_added_mass=infinite[0] if infinite else None,
        hydrostatic=matrices("hydrostatic_stiffness").tolist(),
        forces=[
            _keys.HeadingForces(
                heading=float(heading), real=table[rows].real.tolist(), imaginary=table[rows].imag.tolist()
            )
            for heading, table in zip(headings, forces, strict=True)
        ]
        or None,
    )
    return _keys.Hydrodynamics(modes=[mode + 1 for mode in both] if modes is None else modes, coefficients=coefficients)

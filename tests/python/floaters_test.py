"""Floating bodies from data sets that are laid out as Capytaine's, against the same body from WAMIT's files."""

from pathlib import Path

import numpy as np
import pytest
import xarray as xr

import telm

STEM = Path(__file__).parents[2] / "examples" / "problems" / "floater" / "cylinder"
NAMES = ["Surge", "Sway", "Heave", "Roll", "Pitch", "Yaw"]
AXES = ("influenced_dof", "radiating_dof")


def dataset():
    radiation = np.loadtxt(STEM.with_suffix(".1")).reshape(-1, 6, 6, 5)
    forces = np.loadtxt(STEM.with_suffix(".3")).reshape(-1, 6, 7)
    forces = forces[np.argsort(forces[:, 0, 0])]
    period = radiation[:, 0, 0, 0]
    omega = 2 * np.pi / period
    excitation = 1025 * 9.81 * (forces[:, np.newaxis, :, 5] - 1j * forces[:, np.newaxis, :, 6])
    return xr.Dataset(
        {
            "added_mass": (("period", *AXES), 1025 * radiation[..., 3]),
            "radiation_damping": (("period", *AXES), 1025 * omega[:, np.newaxis, np.newaxis] * radiation[..., 4]),
            "excitation_force": (("period", "wave_direction", AXES[0]), excitation),
            "hydrostatic_stiffness": (AXES, 1025 * 9.81 * np.loadtxt(STEM.with_suffix(".hst"))[:, 2].reshape(6, 6)),
        },
        {"period": period, "omega": ("period", omega), "wave_direction": [0.0], AXES[0]: NAMES, AXES[1]: NAMES},
    )


def deviation(hydrodynamics, force=1.0, **keys):
    """Of a sum of heave and pitch, which depends on their phases. `force` is the size of a newton."""
    structure = telm.Structure(
        mass=force * np.array([4.6e6, 3e8]), damping=force * np.array([5e5, 3e7]), hydrodynamics=hydrodynamics
    )
    sea = telm.Component(waves=telm.Waves(0), spectrum=telm.Jonswap(significant_height=4, peak_period=9))
    problem = {"structure": structure, "excitation": [sea], "response": {"displacement": [1, 12]}}
    return telm.analyze({**problem, "time": {"duration": 200}, "analyses": ["linear"], **keys})["linear"]["deviation"]


def test_a_data_set_gives_the_body_of_its_files():
    expected = deviation(telm.Hydrodynamics(STEM, density=1025, gravity=9.81, modes=[3, 5]))
    assert deviation(telm.from_capytaine(dataset(), [3, 5])) == pytest.approx(expected, rel=1e-3)
    two = telm.from_capytaine(dataset().sel(radiating_dof=["Heave", "Pitch"], wave_direction=0))
    assert deviation(two, 1e-3, units={"length": "m", "force": "kN"}) == pytest.approx(expected, rel=1e-3)


def test_a_data_set_that_is_not_of_one_rigid_body_is_refused():
    for other, words in (
        (dataset().drop_vars("hydrostatic_stiffness"), "hydrostatic_stiffness"),
        (dataset().expand_dims(water_depth=[20, 30]), "water_depth"),
        (dataset().assign_coords(forward_speed=2.0), "forward speed"),
        (dataset().assign_coords(radiating_dof=[f"buoy__{name}" for name in NAMES]), "buoy__Surge"),
    ):
        with pytest.raises(ValueError, match=words):
            telm.from_capytaine(other)


def test_a_complex_array_becomes_a_transfer_function():
    keys = telm.transfer_function(np.array([0.2, 1.0]), [1 + 2j, 3 - 4j]).to_dict()
    assert keys == {"omega": [0.2, 1.0], "real": [[1], [3]], "imaginary": [[2], [-4]]}

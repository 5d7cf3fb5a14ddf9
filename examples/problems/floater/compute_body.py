"""Computes the floater of moored_floater.json, and writes its hydrodynamics as WAMIT's files beside this script.

The body is an upright cylinder in deep water. Its mesh is coarse and has no lid, so the files hold irregular
frequencies, as many real ones do. The script needs Capytaine 3, and also prints the mass matrix and the mean drift
coefficients that the problem file lists.
"""

from pathlib import Path

import capytaine as cpt
import numpy as np
import xarray as xr
from capytaine.io.wamit import export_to_wamit
from capytaine.post_pro.mean_drift_force import far_field_mean_drift_force

RADIUS, DRAFT = 12.0, 10.0  # m
CENTRE_OF_MASS, RADIUS_OF_GYRATION = -6.5, 9.0  # m
DENSITY, GRAVITY = 1025.0, 9.81
MASS = 4.6e6  # kg


def mass_matrix() -> np.ndarray:
    """About the point of the axis that lies in the still water level."""
    tilting = RADIUS_OF_GYRATION**2 + CENTRE_OF_MASS**2
    matrix = np.diag([1, 1, 1, tilting, tilting, RADIUS_OF_GYRATION**2])
    matrix[0, 4] = matrix[4, 0] = CENTRE_OF_MASS
    matrix[1, 3] = matrix[3, 1] = -CENTRE_OF_MASS
    return MASS * matrix


def solve() -> xr.Dataset:
    mesh = cpt.mesh_vertical_cylinder(length=2 * DRAFT, radius=RADIUS, resolution=(4, 28, 12)).immersed_part()
    dofs = cpt.rigid_body_dofs(rotation_center=(0, 0, 0))
    body = cpt.FloatingBody(mesh, dofs, center_of_mass=(0, 0, CENTRE_OF_MASS))
    cases = {
        "omega": np.arange(2, 49) * 0.05,
        "wave_direction": [0.0],
        "radiating_dof": list(body.dofs),
        "theta": np.arange(-1, 74) * np.pi / 36,
        "rho": DENSITY,
        "g": GRAVITY,
    }
    return cpt.BEMSolver().fill_dataset(xr.Dataset(coords=cases), body, progress_bar=False)


if __name__ == "__main__":
    data = solve()
    export_to_wamit(data, str(Path(__file__).with_name("cylinder")), exports=("1", "3", "hst"))
    data["inertia_matrix"] = (("influenced_dof", "radiating_dof"), mass_matrix())
    damping = xr.zeros_like(data["inertia_matrix"]) + np.diag([1e5, 1e5, 5e5, 3e7, 3e7, 2e6])
    motions = cpt.post_pro.rao(data, dissipation=damping)
    drift = far_field_mean_drift_force(motions, data)["drift_force_surge"].real.squeeze()
    print("mass", mass_matrix().tolist())
    print("drift", [(round(float(w), 2), float(f"{t:.3g}")) for w, t in zip(drift.omega, drift.values, strict=True)])

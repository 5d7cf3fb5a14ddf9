"""The probability that a steel frame in OpenSees drifts too far, with a shear building in telm beside it.

The frame has one bay and two storeys. Its columns are fibre sections of Steel02, under gravity and P-delta.
It needs OpenSeesPy. Finished runs are kept in the folder `frame-runs`, so an interrupted job resumes.
"""

import numpy as np
import openseespy.opensees as ops
from numpy.typing import NDArray

import telm

# In N, m and s.
STOREYS, HEIGHT, BAY, FLOOR_MASS = 2, 3.5, 6.0, 30e3
MODULUS, YIELD_STRESS, HARDENING = 200e9, 345e6, 0.05
DEPTH, FLANGE_WIDTH, FLANGE, WEB = 0.31, 0.305, 0.017, 0.011
BEAM_AREA, BEAM_INERTIA = 0.016, 1.2e-3
MASS_DAMPING = 1.2
DRIFT_LIMIT = 0.025 * HEIGHT


def node(floor: int, side: int = 0) -> int:
    return 10 * floor + side + 1


def choose_solver() -> None:
    ops.constraints("Plain")
    ops.numberer("RCM")
    ops.system("BandGeneral")
    ops.test("NormDispIncr", 1e-7, 30)
    ops.algorithm("Newton")


def build_frame() -> None:
    """At rest under its own weight."""
    ops.wipe()
    ops.model("basic", "-ndm", 2, "-ndf", 3)
    ops.uniaxialMaterial("Steel02", 1, YIELD_STRESS, MODULUS, HARDENING, 18, 0.925, 0.15)
    ops.section("WFSection2d", 1, 1, DEPTH, WEB, FLANGE_WIDTH, FLANGE, 4, 1)
    ops.beamIntegration("Lobatto", 1, 1, 4)
    ops.geomTransf("PDelta", 1)
    ops.geomTransf("Linear", 2)
    ops.timeSeries("Constant", 1)
    ops.pattern("Plain", 1, 1)
    for side in (0, 1):
        ops.node(node(0, side), side * BAY, 0.0)
        ops.fix(node(0, side), 1, 1, 1)
    for floor in range(1, STOREYS + 1):
        for side in (0, 1):
            top = node(floor, side)
            ops.node(top, side * BAY, floor * HEIGHT, "-mass", FLOOR_MASS / 2, 0.0, 0.0)
            ops.element("forceBeamColumn", top, node(floor - 1, side), top, 1, 1)
            ops.load(top, 0.0, -9.81 * FLOOR_MASS / 2, 0.0)
        ops.element("elasticBeamColumn", 10 * floor, node(floor), node(floor, 1), BEAM_AREA, MODULUS, BEAM_INERTIA, 2)
    choose_solver()
    ops.integrator("LoadControl", 0.0)
    ops.analysis("Static")
    ops.analyze(1)


def drifts(step: float, load: NDArray[np.float64]) -> NDArray[np.float64]:
    """The outside model: from the ground's acceleration to the drift of each storey, at every time point."""
    build_frame()
    # A path is 0 from its last point on, so it gets one more.
    ops.timeSeries("Path", 2, "-dt", step, "-values", *load[:, 0], 0.0)
    ops.pattern("UniformExcitation", 2, 1, "-accel", 2)
    ops.rayleigh(MASS_DAMPING, 0.0, 0.0, 0.0)
    ops.wipeAnalysis()
    choose_solver()
    ops.integrator("Newmark", 0.5, 0.25)
    ops.analysis("Transient")
    floors = np.zeros((len(load), STOREYS + 1))
    for point in range(1, len(load)):
        if ops.analyze(1, step) != 0:
            raise RuntimeError(f"no convergence at t = {point * step:g}")
        floors[point, 1:] = [ops.nodeDisp(node(floor), 1) for floor in range(1, STOREYS + 1)]
    return np.diff(floors)


# Hand estimates, which the fit improves: two columns that are fixed at both ends, less a fifth for the beams.
storey = telm.Storey(FLOOR_MASS, telm.BoucWen(stiffness=2e7, alpha=0.1, exponent=2, yield_deformation=0.03))
shaking = telm.CloughPenzien(level=0.03, omega=15, zeta=0.6, omega_high_pass=1.5, zeta_high_pass=0.6)
shear_building = telm.Problem(
    telm.shear_building([storey] * STOREYS, rayleigh=telm.RayleighDamping(mass_factor=MASS_DAMPING)),
    telm.ground_motion(shaking, envelope=telm.AminAng(rise_end=1, hold_end=5, decay=0.8)),
    [telm.storey_drift(i) for i in range(STOREYS)],
    telm.TimeGrid(step=0.02, duration=8),
    barrier="double",
)

if __name__ == "__main__":
    result = telm.outside_first_passage(drifts, shear_building, DRIFT_LIMIT, folder="frame-runs")
    print(result)
    for name, value in result.parameters.items():
        print(f"{name} = {value:.4g}")

"""The probability that a four-storey frame in OpenSees collapses, under motions that fit the spectrum of ASCE 7.

Each storey is a spring of Ibarra, Medina and Krawinkler, which loses strength, beside one for P-delta. The cheap model
has the same law, or with `--bilinear` one that only yields. It needs OpenSeesPy. Finished runs are kept in the folder
`imk-runs`, so an interrupted job resumes.
"""

import sys
from collections.abc import Sequence

import numpy as np
import openseespy.opensees as ops
from numpy.typing import NDArray

import telm

# In N, m and s. The first period is 0.7 s.
G, HEIGHT, FLOOR_MASS, MASS_DAMPING = 9.81, 3.6, 250e3, 0.7
STOREYS = [(2.2e8, 3.2e6), (2.0e8, 2.9e6), (1.6e8, 2.3e6), (1.1e8, 1.5e6)]  # The stiffness and the yield force.
PLASTIC, POST_CAP, ULTIMATE = 0.02 * HEIGHT, 0.08 * HEIGHT, 0.15 * HEIGHT
CAP_RATIO, RESIDUAL_RATIO, ENERGY_CAPACITY = 1.15, 0.2, 1.0
COLLAPSE = 0.1 * HEIGHT  # No storey comes back from this drift.


def build_frame() -> None:
    ops.wipe()
    ops.model("basic", "-ndm", 1, "-ndf", 1)
    ops.node(0, 0.0)
    ops.fix(0, 1)
    for floor, (stiffness, strength) in enumerate(STOREYS, start=1):
        ops.node(floor, 0.0, "-mass", FLOOR_MASS)
        side = [PLASTIC, POST_CAP, ULTIMATE, strength, CAP_RATIO, RESIDUAL_RATIO]
        ops.uniaxialMaterial("IMKPeakOriented", floor, stiffness, *side, *side, *[ENERGY_CAPACITY] * 4, *[1.0] * 6)
        weight_above = G * FLOOR_MASS * (len(STOREYS) - floor + 1)
        ops.uniaxialMaterial("Elastic", 10 + floor, -weight_above / HEIGHT)
        ops.element("zeroLength", floor, floor - 1, floor, "-mat", floor, 10 + floor, "-dir", 1, 1)
    ops.rayleigh(MASS_DAMPING, 0.0, 0.0, 0.0)


def drifts(step: float, load: NDArray[np.float64]) -> NDArray[np.float64]:
    """The outside model: from the ground's acceleration to the drift of each storey, until it ends or falls."""
    build_frame()
    # A path is 0 from its last point on, so it gets one more.
    ops.timeSeries("Path", 1, "-dt", step, "-values", *load[:, 0], 0.0)
    ops.pattern("UniformExcitation", 1, 1, "-accel", 1)
    ops.constraints("Plain")
    ops.numberer("Plain")
    ops.system("BandGeneral")
    ops.test("NormDispIncr", 1e-8, 25)
    ops.algorithm("Newton")
    ops.integrator("Newmark", 0.5, 0.25)
    ops.analysis("Transient")
    floors = np.zeros((len(load), len(STOREYS) + 1))
    for point in range(1, len(load)):
        if ops.analyze(1, step) != 0:
            return np.diff(floors[:point])  # What it has so far shows whether it had collapsed.
        floors[point] = [ops.nodeDisp(floor, 1) for floor in range(len(STOREYS) + 1)]
    return np.diff(floors)


IMK = [
    telm.Imk(
        hysteresis="peak_oriented",
        stiffness=stiffness,
        yield_force=strength,
        cap_ratio=CAP_RATIO,
        plastic_deformation=PLASTIC,
        post_cap_deformation=POST_CAP,
        residual_ratio=RESIDUAL_RATIO,
        ultimate_deformation=ULTIMATE,
        energy_capacity=ENERGY_CAPACITY,
    )
    for stiffness, strength in STOREYS
]
BILINEAR = [telm.Bilinear(stiffness=k, alpha=0.03, yield_deformation=strength / k) for k, strength in STOREYS]


def shear_building(laws: Sequence[telm.Law], sds: float = 1.0 * G) -> telm.Problem:
    """The cheap model, with the load on both models."""
    storeys = [telm.Storey(FLOOR_MASS, law, height=HEIGHT, weight=G * FLOOR_MASS) for law in laws]
    return telm.Problem(
        telm.shear_building(storeys, rayleigh=telm.RayleighDamping(mass_factor=MASS_DAMPING)),
        telm.ground_motion(
            telm.Asce7(sds=sds, sd1=0.6 * sds), envelope=telm.AminAng(rise_end=2, hold_end=10, decay=0.5)
        ),
        [telm.storey_drift(i) for i in range(len(STOREYS))],
        telm.TimeGrid(step=0.02, duration=15),
        barrier="double",
    )


if __name__ == "__main__":
    cheap = shear_building(BILINEAR if "--bilinear" in sys.argv else IMK)
    print(telm.outside_first_passage(drifts, cheap, COLLAPSE, folder="imk-runs"))

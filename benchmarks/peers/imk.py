"""The law `imk` beside IMKBilin, IMKPeakOriented and IMKPinching in OpenSeesPy.

Usage: imk.py TELM_ANALYZE [FOLDER]. It fails if a force under a cyclic protocol differs by more than 2% of the yield
force. FOLDER holds records as *.txt, with a time and an acceleration in each row. With it, oscillators are compared
too, and it fails if a peak differs by more than 3%.
"""

import pathlib
import sys
from typing import Any

import numpy as np
import numpy.typing as npt
import openseespy.opensees as ops

from materials import response_history

Array = npt.NDArray[np.float64]
Law = dict[str, Any]

FORCE_TOLERANCE, PEAK_TOLERANCE = 0.02, 0.03
MATERIALS = {"bilinear": "IMKBilin", "peak_oriented": "IMKPeakOriented", "pinched": "IMKPinching"}
BACKBONE = [
    "plastic_deformation",
    "post_cap_deformation",
    "ultimate_deformation",
    "yield_force",
    "cap_ratio",
    "residual_ratio",
]

# It yields at (1, 1), and reaches its cap at 4 and its residual strength near 10.
HINGE: Law = {"stiffness": 1.0, **dict(zip(BACKBONE, (3.0, 8.0, 16.0, 1.0, 1.15, 0.3), strict=True))}
WEAKER = dict(zip(BACKBONE, (2.0, 6.0, 14.0, 0.7, 1.1, 0.2), strict=True))
HINGES: dict[str, Law] = {
    "no deterioration": HINGE,
    "slow": {**HINGE, "energy_capacity": 400.0},
    "until its energy is used up": {**HINGE, "energy_capacity": 45.0},
    "no residual strength": {**HINGE, "energy_capacity": 400.0, "residual_ratio": 0.0},
    "two backbones": {**HINGE, "energy_capacity": 400.0, "negative": WEAKER},
}
# The corners of each protocol. All pass the ultimate deformation on both sides.
PROTOCOLS = [
    [side * size for size in (0.75, 1.5, 2, 3, 4.5, 6, 8, 11, 14.5, 18) for side in (1, -1, 1, -1)],
    [-2, 6, 1, 5, 2, 4, 3.5, 7, 5, 12, 8, 11, 10.5, 13, -3, 2, -12, -9, -18, 0, 18, -5],
    [-1.4, 0.6, -3.1, 2.2, 1.7, 4.9, -0.8, 3.3, -6.4, -4.6, -7.7, 8.3, -2.4, 5.8, -11.6, 12.7, 6.1, 17, -18, 4],
]
STEPS_A_LEG = 1500
STEEPEST = 10  # A force that changes faster than this many times the initial stiffness has jumped.
OSCILLATORS = 132


def with_form(hysteresis: str, law: Law) -> Law:
    pinch = {"pinch_force": 0.4, "pinch_deformation": 0.5} if hysteresis == "pinched" else {}
    return {"law": "imk", "hysteresis": hysteresis, **pinch, **law}


def define_material(law: Law) -> None:
    modes = 3 if law["hysteresis"] == "bilinear" else 4
    sides = [side[key] for side in (law, law.get("negative", law)) for key in BACKBONE]
    deterioration = [law.get("energy_capacity", 1e12)] * modes + [1.0] * (modes + 2)
    pinch = [law[key] for key in ("pinch_force", "pinch_deformation") if key in law]
    ops.uniaxialMaterial(MATERIALS[law["hysteresis"]], 1, law["stiffness"], *sides, *deterioration, *pinch)


def history_of(program: str, structure: Law, action: Law, load: Array, step: float, response: Law) -> Array:
    """Rows of a time and the response."""
    times = step * np.arange(len(load))
    problem = {
        "structure": structure,
        "time": {"step": step, "duration": times[-1], "refine": False},
        "excitation": [{**action, "history": {"times": times.tolist(), "values": load.tolist()}}],
        "response": response,
        "analyses": ["history"],
    }
    return response_history(program, problem)


def integral(rate: Array, step: float) -> Array:
    """The trapezoidal rule, which is how a time step integrates."""
    return np.concatenate([[0.0], np.cumsum(rate[1:] + rate[:-1]) * step / 2])


def force_difference(program: str, law: Law, corners: list[float]) -> float:
    """The largest difference of the forces, but for a yield deformation of travel after each jump of OpenSees to 0.

    After any other jump, the rest of that leg is left out.
    It ends where the work passes the energy capacity. OpenSees overlooks that if it happens within one excursion.
    """
    step = 1 / STEPS_A_LEG
    leg = 2 * np.pi * np.sin(2 * np.pi * step * np.arange(STEPS_A_LEG))
    acceleration = np.outer(np.diff([0, *corners]), leg).ravel()
    deformation = integral(integral(acceleration, step), step)
    structure = {"mass": 1, "elements": [{**law, "deformation": [1]}]}
    times, found = history_of(program, structure, {"support": 0}, acceleration, step, {"element_force": 0}).T
    ops.wipe()
    define_material(law)
    ops.testUniaxialMaterial(1)
    expected = np.zeros_like(deformation)
    for i, strain in enumerate(deformation):
        ops.setStrain(strain)
        expected[i] = ops.getStress()
    way = np.abs(np.diff(deformation, prepend=0))
    jumps = (expected == 0) & (np.abs(np.diff(expected, prepend=0)) > way + 1e-9)
    travel = np.cumsum(way)
    counts = travel - np.maximum.accumulate(np.where(jumps, travel, -np.inf)) > 1
    for k in np.flatnonzero((expected != 0) & (np.abs(np.diff(expected, prepend=0)) > STEEPEST * way + 1e-9)):
        print(
            f"OpenSees jumps from {expected[k - 1]:.3f} to {expected[k]:.3f} at {deformation[k]:.2f}", file=sys.stderr
        )
        counts[k : (k // STEPS_A_LEG + 1) * STEPS_A_LEG] = False
    work = np.cumsum(expected * np.diff(deformation, prepend=0))
    counts &= np.maximum.accumulate(work) < law.get("energy_capacity", np.inf) * law["yield_force"]
    points = np.rint(times / step).astype(int)
    return float((np.abs(found - expected[points]) * counts[points]).max())


def their_peak(law: Law, damping: float, p_delta: float, ground: Array, step: float) -> float:
    """The peak displacement of a unit mass, or the ultimate deformation if it gets there."""
    ops.wipe()
    ops.model("basic", "-ndm", 1, "-ndf", 1)
    for node in (0, 1):
        ops.node(node, 0.0)
    ops.fix(0, 1)
    ops.mass(1, 1.0)
    define_material(law)
    ops.uniaxialMaterial("Elastic", 2, p_delta)
    ops.element("zeroLength", 1, 0, 1, "-mat", 1, 2, "-dir", 1, 1)
    ops.timeSeries("Path", 1, "-dt", step, "-values", *ground.tolist())
    ops.pattern("UniformExcitation", 1, 1, "-accel", 1)
    ops.rayleigh(damping, 0.0, 0.0, 0.0)
    ops.constraints("Plain")
    ops.numberer("Plain")
    ops.system("FullGeneral")
    ops.test("NormDispIncr", 1e-10, 50)
    ops.algorithm("Newton")
    ops.integrator("Newmark", 0.5, 0.25)
    ops.analysis("Transient")
    peak = 0.0
    for _ in ground[1:]:
        if ops.analyze(1, step) != 0:
            raise RuntimeError("a time step of OpenSees did not converge")
        peak = max(peak, abs(ops.nodeDisp(1, 1)))
        if peak > law["ultimate_deformation"]:
            return float(law["ultimate_deformation"])
    return peak


def peaks(program: str, hysteresis: str, record: pathlib.Path, random: np.random.Generator) -> tuple[float, ...]:
    """For a random oscillator: our peak, theirs, and the deformations at the cap and at the ultimate."""
    step, omega, strength = 0.004, 2 * np.pi / random.uniform(0.4, 1.5), random.uniform(1.5, 4)
    first_yield = strength / omega**2
    plastic, post_cap = first_yield * random.uniform(0.8, 4), first_yield * random.uniform(4, 14)
    ultimate = (first_yield + plastic + post_cap) * random.uniform(1, 1.8)
    backbone = (plastic, post_cap, ultimate, strength, random.uniform(1.05, 1.25), random.choice([0, 0.2, 0.3, 0.4]))
    hinge = {"stiffness": omega**2, **dict(zip(BACKBONE, map(float, backbone), strict=True))}
    law = with_form(hysteresis, {**hinge, "energy_capacity": first_yield * random.uniform(30, 150)})
    damping, p_delta = 2 * 0.04 * omega, -float(random.choice([0, 0.02])) * omega**2
    times, values = np.loadtxt(record).T
    ground = np.interp(np.arange(0, min(times[-1], 40), step), times, values)
    ground *= strength * omega**-0.5 * random.uniform(4, 8) / np.abs(ground).max()
    structure = {"mass": 1, "damping": damping, "stiffness": p_delta, "elements": [{**law, "deformation": [1]}]}
    ours = np.abs(history_of(program, structure, {"ground": [1]}, ground, step, {"displacement": [1]})[:, 1]).max()
    return min(ours, ultimate), their_peak(law, damping, p_delta, ground, step), first_yield + plastic, ultimate


def compare_protocols(program: str) -> bool:
    print(f"{'largest difference over the yield force':<42}" + "".join(f"{form:>15}" for form in MATERIALS))
    worst = 0.0
    for name, hinge in HINGES.items():
        row = [max(force_difference(program, with_form(form, hinge), one) for one in PROTOCOLS) for form in MATERIALS]
        print(f"{name:<42}" + "".join(f"{value:>15.1e}" for value in row))
        worst = max(worst, *row)
    return worst <= FORCE_TOLERANCE


def compare_records(program: str, folder: pathlib.Path) -> bool:
    records = sorted(folder.glob("*.txt"))
    if not records:
        raise FileNotFoundError(f"{folder} holds no *.txt")
    print(f"{'peaks':<15}{'oscillators':>12}{'past the cap':>14}{'ultimate':>10}{'median':>10}{'largest':>10}")
    random, worst = np.random.default_rng(0), 0.0
    for form in MATERIALS:
        found = [peaks(program, form, records[k % len(records)], random) for k in range(OSCILLATORS // len(MATERIALS))]
        ours, theirs, cap, ultimate = np.array(found).T
        errors = np.abs(ours / theirs - 1)
        counts = f"{len(found):>12}{np.sum(theirs > cap):>14}{np.sum(theirs >= ultimate):>10}"
        print(f"{form:<15}{counts}{np.median(errors[theirs < ultimate]):>10.1e}{errors.max():>10.1e}")
        worst = max(worst, errors.max())
    return worst <= PEAK_TOLERANCE


def main() -> int:
    program, *folders = sys.argv[1:]
    agree = [compare_protocols(program), *(compare_records(program, pathlib.Path(name)) for name in folders)]
    return int(not all(agree))


if __name__ == "__main__":
    sys.exit(main())

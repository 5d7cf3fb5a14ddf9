"""Histories of telm's laws beside those of the same materials in OpenSeesPy, as the step shrinks.

Usage: materials.py TELM_ANALYZE. It fails if one differs by more than 0.5% of the peak at the finest step.
"""

import csv
import dataclasses
import json
import pathlib
import subprocess
import sys
import tempfile

import numpy as np
import numpy.typing as npt
import openseespy.opensees as ops

Array = npt.NDArray[np.float64]

DURATION, STEPS, TOLERANCE = 6.0, (0.01, 0.001, 0.0001), 0.005
MASS, DAMPING, STIFFNESS, ALPHA, YIELD = 1.0, 0.2, 40.0, 0.1, 0.05
TIMES = np.linspace(0, DURATION, 121)
FORCES = [3 * np.sin(5 * TIMES) + 1.5 * np.sin(11.3 * TIMES), 2.5 * np.sin(3.7 * TIMES)]
GAMMA, ETA = 0.7 / YIELD**2, 0.3 / YIELD**2
SPRING = {"stiffness": STIFFNESS, "alpha": ALPHA, "yield_deformation": YIELD}
SMOOTH = {**SPRING, "exponent": 2, "gamma_share": 0.7}


@dataclasses.dataclass
class Case:
    material: str
    arguments: tuple[float, ...]
    law: dict[str, object]
    directions: int = 1
    beside: float = 0.0  # A linear spring in parallel.


# OpenSees calls our eta "gamma" and our gamma "beta". In the bearing they are the other way round.
CASES = [
    Case(
        "BWBN",
        (ALPHA, STIFFNESS, 2.0, ETA, GAMMA, 1.0, 0.1, 0.8, 1.0, 0.015, 0.002, 0.5, 1e-12, 200),
        {
            "law": "baber_noori",
            **SMOOTH,
            "pinching": {"slip": 0.8, "level": 0.1, "rate": 1, "spread": 0.015, "spread_rate": 0.002, "coupling": 0.5},
        },
    ),
    Case(
        "BoucWen",
        (ALPHA, STIFFNESS, 2.0, ETA, GAMMA, 1.0, 0.01, 0.03, 0.05, 1e-12),
        {"law": "baber_noori", **SMOOTH, "amplitude_loss": 0.01, "strength_loss": 0.03, "stiffness_loss": 0.05},
    ),
    Case(
        "SelfCentering",
        (STIFFNESS, ALPHA * STIFFNESS, STIFFNESS * YIELD, 0.6),
        {"law": "flag_shaped", **SPRING, "beta": 0.6},
    ),
    Case(
        "ViscousDamper",
        (200.0, 1.5, 0.4),
        {"law": "maxwell_damper", "stiffness": 200, "coefficient": 1.5, "exponent": 0.4},
        beside=STIFFNESS,
    ),
    Case(
        "elastomericBearingBoucWen",
        (STIFFNESS, (1 - ALPHA) * STIFFNESS * YIELD, ALPHA, 0.0, 2.0, 2.0, 0.7, 0.3),
        {"law": "biaxial_bouc_wen", **SMOOTH},
        directions=2,
    ),
]


def theirs(case: Case, step: float) -> Array:
    """The first direction's displacement at every time point."""
    ops.wipe()
    ops.model("basic", "-ndm", 3, "-ndf", 6)
    for node in (0, 1):
        ops.node(node, 0.0, 0.0, 0.0)
    ops.fix(0, *[1] * 6)
    ops.fix(1, *[int(dof >= case.directions) for dof in range(6)])
    ops.mass(1, MASS, MASS, 0.0, 0.0, 0.0, 0.0)
    ops.uniaxialMaterial("Elastic", 2, case.beside)
    if case.directions == 1:
        ops.uniaxialMaterial(case.material, 1, *case.arguments)
        ops.element("zeroLength", 1, 0, 1, "-mat", 1, 2, "-dir", 1, 1)
    else:
        others = [word for flag in ("-P", "-T", "-My", "-Mz") for word in (flag, 2)]
        ops.element(case.material, 1, 0, 1, *case.arguments, *others, "-orient", 0.0, 0.0, 1.0, 1.0, 0.0, 0.0)
    for k in range(case.directions):
        ops.timeSeries("Path", k + 1, "-dt", TIMES[1], "-values", *FORCES[k].tolist(), FORCES[k][-1])
        ops.pattern("Plain", k + 1, k + 1)
        ops.load(1, *[float(dof == k) for dof in range(6)])
    ops.rayleigh(DAMPING / MASS, 0.0, 0.0, 0.0)
    ops.constraints("Plain")
    ops.numberer("Plain")
    ops.system("FullGeneral")
    ops.test("NormDispIncr", 1e-12, 200)
    ops.algorithm("Newton")
    ops.integrator("Newmark", 0.5, 0.25)
    ops.analysis("Transient")
    history = [0.0]
    for _ in range(round(DURATION / step)):
        if ops.analyze(1, step) != 0:
            raise RuntimeError(f"a time step of OpenSees did not converge on {case.material}")
        history.append(ops.nodeDisp(1, 1))
    return np.array(history)


def response_history(program: str, problem: object) -> Array:
    """Runs the command on a problem, and returns rows of a time and the response."""
    with tempfile.TemporaryDirectory() as name:
        folder = pathlib.Path(name)
        (folder / "problem.json").write_text(json.dumps(problem))
        subprocess.run([program, folder / "problem.json", "--out", folder / "out"], check=True, capture_output=True)
        rows = list(csv.reader((folder / "out/plot-history-response.csv").read_text().splitlines()))
    return np.array([[float(cell) for cell in row[-2:]] for row in rows[1:]])


def ours(program: str, case: Case, step: float) -> Array:
    """Rows of a time and the same displacement."""
    axes = np.eye(case.directions).tolist()
    element = {**case.law, "deformation": axes if case.directions > 1 else axes[0]}
    structure = {"mass": [MASS] * case.directions, "damping": DAMPING, "stiffness": case.beside, "elements": [element]}
    loads = [{"times": TIMES.tolist(), "values": force.tolist()} for force in FORCES]
    problem = {
        "structure": structure,
        "time": {"step": step, "duration": DURATION},
        "excitation": [{"load": axis, "history": load} for axis, load in zip(axes, loads, strict=False)],
        "response": {"displacement": axes[0]},
        "analyses": ["history"],
    }
    return response_history(program, problem)


def difference(program: str, case: Case, step: float) -> float:
    times, found = ours(program, case, step).T
    expected = theirs(case, step)[np.rint(times / step).astype(int)]
    return float(np.abs(found - expected).max() / np.abs(expected).max())


def main() -> int:
    print(f"{'largest difference over the peak, at step':<42}" + "".join(f"{step:>10}" for step in STEPS))
    worst = 0.0
    for case in CASES:
        differences = [difference(sys.argv[1], case, step) for step in STEPS]
        print(f"{case.material:<42}" + "".join(f"{value:>10.1e}" for value in differences))
        worst = max(worst, differences[-1])
    return int(worst > TOLERANCE)


if __name__ == "__main__":
    sys.exit(main())

"""The incremental dynamic analysis of a four-storey IMK frame to collapse, by telm-analyze and by OpenSeesPy.

    ida_race.py PROGRAM FOLDER

FOLDER holds the records as *.txt, each with a column of times and a column of accelerations in g.
"""

import json
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from opensees_problem import Array, Entry, OpenSeesProblem

G = 9.80665
WEIGHT = 2940.0
#: A drift of 10%, from which no storey of this frame comes back.
COLLAPSE = 0.35
#: OpenSeesPy's search goes up from this Sa by this factor, and then halves its bracket to this width.
FIRST_LEVEL, FACTOR, WIDTH = 0.5 * G, 1.5, 1.015
STOREYS: list[Entry] = [
    {
        "mass": 300,
        "height": 3.5,
        "weight": WEIGHT,
        "dashpot": 0.01 * stiffness,
        "law": "imk",
        "hysteresis": "peak_oriented",
        "stiffness": stiffness,
        "yield_force": strength,
        "cap_ratio": 1.15,
        "plastic_deformation": 0.09,
        "post_cap_deformation": 0.3,
        "ultimate_deformation": 0.4,
        "residual_ratio": 0.2,
        "energy_capacity": 4,
    }
    for stiffness, strength in [(140_000, 3000), (130_000, 2700), (105_000, 2150), (70_000, 1300)]
]


def by_telm(program: str, folder: Path) -> tuple[Entry, float]:
    """Returns the result, and the CPU time of the whole command on one thread."""
    problem = {
        "structure": {"storeys": STOREYS},
        "excitation": {"ground": [1] * 4, "records": {"files": f"{folder.resolve()}/*.txt", "units": "g"}},
        "response": [{"element_deformation": storey} for storey in range(4)],
        "thresholds": [COLLAPSE],
        "barrier": "double",
        "fragility": {"intensity": "sa", "period": 0.9},
    }
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch, "frame.json")
        path.write_text(json.dumps(problem))
        done = subprocess.run([program, path, "--json", "--threads", "1"], capture_output=True, check=True)
    used = resource.getrusage(resource.RUSAGE_CHILDREN)
    return json.loads(done.stdout), used.ru_utime + used.ru_stime


def capacity_in_opensees(record: Array, own_sa: float) -> tuple[float, int]:
    """Returns the Sa at which the frame collapses, and the number of histories. They are at the record's step."""
    storeys = [{**storey, "carries": WEIGHT * (4 - below)} for below, storey in enumerate(STOREYS)]
    frame = OpenSeesProblem(
        {"structure": {"storeys": storeys}, "excitation": [{"ground": [1] * 4}], "time": {"step": record[1, 0]}}
    )
    safe, failed, histories = 0.0, np.inf, 0
    while failed > WIDTH * safe:
        level = failed / FACTOR if failed < np.inf else max(FACTOR * safe, FIRST_LEVEL)
        if safe > 0 and failed < np.inf:
            level = np.sqrt(safe * failed)
        collapses = frame.reaches(level / own_sa * G * record[:, 1], COLLAPSE)
        safe, failed = (safe, level) if collapses else (level, failed)
        histories += 1
    return float(np.sqrt(safe * failed)), histories


def main(program: str, folder: Path) -> None:
    result, our_time = by_telm(program, folder)
    records = [np.loadtxt(folder / name) for name in result["suite"]["names"]]
    start = time.process_time()
    found = [capacity_in_opensees(*pair) for pair in zip(records, result["suite"]["intensities"], strict=True)]
    their_time = time.process_time() - start
    ours, theirs = np.log(result["thresholds"][0]["capacities"]), np.log([capacity for capacity, _ in found])
    for name, logarithms, histories, seconds in [
        ("telm", ours, result["suite"]["cost"], our_time),
        ("OpenSeesPy", theirs, sum(count for _, count in found), their_time),
    ]:
        print(
            f"{name:<11} median {np.exp(logarithms.mean()) / G:.3f} g, dispersion {logarithms.std(ddof=1):.3f}, "
            f"{histories} histories, {seconds:.2f} s of CPU"
        )
    print(f"{np.sum(np.abs(ours - theirs) < 0.03)} of {len(found)} capacities agree within 3%")
    print(f"telm is {their_time / our_time:.0f} times as fast (target: 100)")


if __name__ == "__main__":
    main(sys.argv[1], Path(sys.argv[2]))

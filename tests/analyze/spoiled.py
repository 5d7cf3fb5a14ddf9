"""Ordinary problems whose numerics are spoiled or left out, against runs with far finer numerics.

    python3 spoiled.py PROGRAM run FIRST END    runs those seeds, and says how many intervals cover
    python3 spoiled.py PROGRAM refer [NAME...]  computes spoiled_references.json anew

A reference takes its numerics as given, so it owes nothing to the choice of a step or to the extrapolation.
"""

import json
import math
import random
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

from support import HERE, call, changed, without

REFERENCES = HERE / "spoiled_references.json"
# The period at which each response mostly moves.
PERIODS = {
    "bilinear_pier": 0.8,
    "damped_frame": 0.75,
    "double_well": 4.4,
    "elastoplastic_pier": 0.5,
    "hardening_spring": 4.0,
    "isolated_bearing": 2.5,
    "isolated_roof": 0.8,
    "moored_three_hours": 13,
    "nine_storey_bilinear": 1.2,
    "p_delta_column": 1.0,
    "ship_roll": 10.5,
    "sliding_bearing": 2.5,
    "tower_with_absorber": 5.0,
    "uncertain_pier": 0.7,
}
STEADY = ["hardening_spring", "moored_three_hours", "ship_roll", "tower_with_absorber"]
NAMES = [*PERIODS, *(f"{name}/fatigue" for name in STEADY)]


def ordinary(name):
    stem, _, fatigue = name.partition("/")
    problem = json.loads((HERE / "ordinary" / f"{stem}.json").read_text())
    if stem == "moored_three_hours":  # Its reference would take an hour.
        problem = changed(problem, {"time.duration": 1200, "excitation.0.harmonics.count": 400})
    if not fatigue:
        return {**problem, "analyses": ["first_passage"]}
    first = {"displacement": {"0": 1}}
    curve = {"exponent": 3, "constant": 1e8}
    return {**without(problem, "thresholds"), "response": first, "analyses": ["fatigue"], "fatigue": curve}


def answer(problem):
    """The figure, with its interval and its status."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "problem.json")
        path.write_text(json.dumps(problem))
        done = call(path, "--json", "--threads", 1)
    if not done.stdout:
        raise RuntimeError(done.stderr)
    result = json.loads(done.stdout)
    found = result["fatigue"] if "fatigue" in result else result["thresholds"][0]["first_passage"]
    return found.get("damage", found.get("probability")), found


def finely(name):
    problem = ordinary(name)
    time, load = problem["time"], problem["excitation"][0]
    time.update(step=time["step"] / (16 if name.startswith("moored") else 4), refine=False)
    if "fatigue" in problem:
        time.update(start="rest", duration=500 * PERIODS[name.partition("/")[0]])
        time["duration"] = time["step"] * round(time["duration"] / time["step"])
        problem["fatigue"]["settling_time"] = time["duration"] / 4
    if "harmonics" in load:
        cutoff = load["harmonics"]["cutoff"] * (1 if name == "tower_with_absorber" else 2)
        load["harmonics"] = {"count": math.ceil(3 * cutoff * time["duration"] / (2 * math.pi)), "cutoff": cutoff}
    return {**problem, "sampling": {"cov": 0.005 if "fatigue" in problem else 0.018, "seed": 1000}}


def spoiled(seed):
    """The name of a problem, and the problem with poor numerics."""
    draw = random.Random(seed)
    name = NAMES[seed % len(NAMES)]
    problem = ordinary(name)
    time, load = problem["time"], problem["excitation"][0]
    period = PERIODS[name.partition("/")[0]]
    if "fatigue" in problem:
        time["duration"] = round(period * draw.uniform(3, 30))
    time["step"] = float(f"{period * math.exp(draw.uniform(math.log(0.04), math.log(0.5))):.2g}")
    if draw.random() < 0.2:
        del time["step"]
    # The tower's acceleration follows the wind directly, so its cut-off is part of the model.
    if name == "tower_with_absorber":
        load["harmonics"]["count"] = draw.randint(10, 200)
    elif load["spectrum"]["type"] != "white":
        load["harmonics"] = {"count": draw.randint(10, 200), "cutoff": draw.uniform(0.4, 2) * 2 * math.pi / period}
        if draw.random() < 0.4:
            del load["harmonics"]
    return name, {**problem, "sampling": {"seed": seed}}


@dataclass
class Outcome:
    covers: bool
    ratio: float
    converged: bool

    def misleads(self):
        return self.converged and abs(self.ratio - 1) > 0.3


def outcome(seed):
    name, problem = spoiled(seed)
    value, found = answer(problem)
    truth = json.loads(REFERENCES.read_text())[name]["value"]
    low, high = found["interval"]
    bands = problem["excitation"][0].get("harmonics")
    print(seed, name, problem["time"], bands, f"{value / truth:.3f}", found["status"], low <= truth <= high, flush=True)
    return Outcome(low <= truth <= high, value / truth, found["converged"])


def refer(names):
    for name in names:
        value, found = answer(finely(name))
        known = json.loads(REFERENCES.read_text()) if REFERENCES.exists() else {}
        known[name] = {"value": float(f"{value:.4g}"), "cov": round(found["cov"], 4)}
        REFERENCES.write_text(json.dumps(known, indent=2, sort_keys=True) + "\n")
        print(name, known[name], found["status"], flush=True)


def run(first, end):
    outcomes = [outcome(seed) for seed in range(first, end)]
    covered = sum(one.covers for one in outcomes)
    misleading = sum(one.misleads() for one in outcomes)
    print(f"{covered} of {len(outcomes)} cover; {misleading} converged and are off by over 30%")
    return covered >= 0.9 * len(outcomes) and misleading == 0


if __name__ == "__main__":
    if sys.argv[1] == "refer":
        refer(sys.argv[2:] or NAMES)
    else:
        sys.exit(not run(int(sys.argv[2]), int(sys.argv[3])))

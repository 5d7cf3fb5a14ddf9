"""Races telm-analyze on typed first-order systems against a Numba loop, Diffrax and pyTAMS, on one core.

README.md gives the method. Usage: systems_race.py PROGRAM [samples] [tipping]
"""

from __future__ import annotations

import contextlib
import functools
import io
import json
import math
import os
import resource
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

import system_peers
from system_peers import HARVESTER, TIPPING

#: Gives the share of so many histories, of so many steps each, that fail.
Sampler = Callable[[int, int], float]

#: The error of the step that is allowed in the probability. SAMPLES know the probability to a third of that.
ALLOWED_ERROR = 0.015
SAMPLES = 200_000
STEPS = (168, 200, 238, 283, 336, 400, 476, 566, 673, 800)
TARGET_COV = 0.05
#: From the backward Kolmogorov equation, as tests/sampling/system_coverage_test.cpp solves it.
TIPPING_PROBABILITY = 1.257e-5


def cpu_seconds() -> float:
    """Returns the CPU time of this process and of its children that have ended."""
    return sum(sum(resource.getrusage(who)[:2]) for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))


def timed(work: Callable[[], Any]) -> tuple[Any, float]:
    before = cpu_seconds()
    result = work()
    return result, cpu_seconds() - before


def our_passage(program: str, problem: dict[str, Any]) -> dict[str, Any]:
    """Runs the whole command. A run that stops at its most samples has the status 1."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "problem.json")
        path.write_text(json.dumps({**problem, "analyses": ["first_passage"]}), encoding="utf-8")
        done = subprocess.run([program, path, "--json", "--threads", "1"], capture_output=True, text=True, check=False)
    if done.returncode > 1:
        sys.exit(done.stderr)
    passage: dict[str, Any] = json.loads(done.stdout)["thresholds"][0]["first_passage"]
    return passage


def our_samples(program: str, samples: int, steps: int) -> float:
    duration = HARVESTER["time"]["duration"]
    time = {"duration": duration, "step": duration / steps, "refine": False}
    sampling = {"method": "monte_carlo", "max_samples": samples, "cov": 1e-6}
    passage = our_passage(program, {**HARVESTER, "time": time, "sampling": sampling})
    if passage["samples"] < samples:
        sys.exit(f"telm ran only {passage['samples']} of {samples} samples")
    return float(passage["probability"])


def fewest_steps(name: str, sampler: Sampler, truth: float) -> int:
    """Returns the fewest steps whose error is allowed, if that of the next number is too."""
    passed = None
    for steps in STEPS:
        if abs(sampler(SAMPLES, steps) / truth - 1) > ALLOWED_ERROR:
            passed = None
        elif passed is None:
            passed = steps
        else:
            return passed
    sys.exit(f"{name} does not agree with the probability {truth:.4f}")


def least_seconds(name: str, sampler: Sampler, steps: int, truth: float) -> float:
    """Returns the least of three times. A peer compiles in the first."""
    runs = [timed(functools.partial(sampler, SAMPLES, steps)) for _ in range(3)]
    error, seconds = runs[0][0] / truth - 1, min(seconds for _, seconds in runs)
    print(f"{name}: {steps} steps, error {error:+.1%}, {seconds:.3f} s", flush=True)
    if abs(error) > 2 * ALLOWED_ERROR:
        sys.exit(f"{name} does not agree with the probability {truth:.4f}")
    return seconds


def race_samples(program: str) -> None:
    sampler = functools.partial(our_samples, program)
    truth = sampler(8 * SAMPLES, STEPS[-1])
    print(f"The harvester leaves its well with the probability {truth:.4f}")
    our_steps = fewest_steps("telm", lambda samples, steps: sampler(8 * samples, steps), truth)
    ours = least_seconds("telm", sampler, our_steps, truth)
    for peer, samplers in system_peers.samplers().items():
        times = []
        for rule, one in samplers.items():
            # RK4 is telm's own rule, so it has the same error at the same step.
            steps = our_steps if rule == "RK4" else fewest_steps(peer, one, truth)
            times.append(least_seconds(f"{peer}, {rule}", one, steps, truth))
        print(f"{peer} / telm: {min(times) / ours:.1f}", flush=True)


def race_tipping(program: str) -> None:
    """An ideal run of TAMS has the squared c.o.v. -ln(p) / trajectories, and a cost in proportion to them."""
    runs = [timed(functools.partial(our_passage, program, {**TIPPING, "sampling": {"seed": k}})) for k in range(8)]
    ours = float(np.mean([seconds * max(found["cov"] / TARGET_COV, 1) ** 2 for found, seconds in runs]))
    mean = float(np.mean([found["probability"] for found, _ in runs]))
    print(f"telm: {mean:.3g} against {TIPPING_PROBABILITY:.3g}, {ours:.2f} s a run", flush=True)
    if abs(mean / TIPPING_PROBABILITY - 1) > 2 * TARGET_COV:
        sys.exit("telm does not agree with the Kolmogorov equation")
    trajectories = 20
    with contextlib.redirect_stdout(io.StringIO()):
        probability, seconds = timed(functools.partial(system_peers.by_tams, trajectories))
    needed = -math.log(TIPPING_PROBABILITY) / TARGET_COV**2
    scaled = seconds * needed / trajectories
    print(f"pyTAMS: {probability:.3g} in {seconds:.1f} s with {trajectories} trajectories")
    print(f"scaled to the {needed:.0f} that it needs: {scaled:.0f} s\npyTAMS / telm: {scaled / ours:.0f}")


if __name__ == "__main__":
    os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    races = {"samples": race_samples, "tipping": race_tipping}
    for race in sys.argv[2:] or races:
        races[race](os.path.abspath(sys.argv[1]))

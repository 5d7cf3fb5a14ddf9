"""Each analysis of telm-analyze at ten times the steps, storeys, responses and thresholds.

Prints the ratios of CPU time and of peak memory beside what the job needs. A run that fails gives status 1; a ratio
never does. The building keeps its first period and its strength whatever its storeys, more steps are shorter ones, and
more responses and thresholds fill the same range, so a sampled probability stays about as rare.
"""

from __future__ import annotations

import argparse
import json
import math
import os
import subprocess
import sys
import tempfile
from dataclasses import dataclass, field, replace
from pathlib import Path

DIMENSIONS = ("steps", "storeys", "responses", "thresholds")
DURATION = 8.0
# For the logarithm of an FFT, for caches, and for the luck of a search or a sampler.
ALLOWANCE = 1.5

Json = dict[str, object]

SOIL: Json = {"type": "kanai_tajimi", "level": 0.01, "omega": 15, "zeta": 0.6}
ENVELOPE: Json = {"type": "amin_ang", "rise_end": 1, "hold_end": 7, "decay": 0.5}
BANDS: Json = {"count": 200, "cutoff": 60}
SWEEP: Json = {"arias_intensity": 0.5, "significant_duration": 4, "mid_time": 3, "omega_mid": 12, "omega_rate": -0.5}
LOADS: dict[str, Json] = {
    "white": {"spectrum": {"type": "white", "level": 0.01}},
    "steady": {"spectrum": SOIL},
    "quake": {"spectrum": SOIL, "envelope": ENVELOPE},
    "steady harmonics": {"spectrum": SOIL, "harmonics": BANDS},
    "harmonics": {"spectrum": SOIL, "harmonics": BANDS, "envelope": ENVELOPE},
    "rezaeian": {"spectrum": {"type": "rezaeian_der_kiureghian", "zeta": 0.3, **SWEEP}},
    "pulse": {"history": {"times": [0, 0.25, 0.75, 1.25, 1.5], "values": [0, 3, -3.5, 2, 0]}},
}


@dataclass(frozen=True)
class Size:
    steps: int = 200
    storeys: int = 3
    responses: int = 1
    thresholds: int = 1


@dataclass(frozen=True)
class Case:
    name: str
    analyses: tuple[str, ...] = ()  # By default the one of that name.
    base: Size = Size()
    # Where the dimension that grows starts from. It is larger, or fixed costs would hide the growth.
    start: Size = Size(1000, 10, 10, 10)
    load: str = "quake"
    options: Json = field(default_factory=dict)
    dimensions: tuple[str, ...] = DIMENSIONS
    # The ratios of time and of memory that the job needs, where they are not 10.
    needs: dict[str, tuple[int, int]] = field(default_factory=dict)
    hysteretic: bool = True
    every_drift: bool = False  # The responses are the drifts of all storeys.
    report: bool = False


@dataclass(frozen=True)
class Cost:
    seconds: float
    megabytes: float


HAZARD: Json = {"intensity": "scale", "levels": [0.3, 1, 3], "rates": [1e-1, 3e-3, 1e-5]}
STATES: list[Json] = [{"share": 0.9, "level": 0.003}, {"share": 0.1, "level": 0.01}]
MODULUS: Json = {"modulus": {"distribution": "lognormal", "mean": 1, "cov": 0.1}}
# The covariance of the state is a full matrix, and solving for it or stepping it takes products of two.
COVARIANCE = {"storeys": (1000, 100)}
NO_THRESHOLDS = ("steps", "storeys", "responses")

LARGE = Size(10_000, 100, 100, 100)
SMALL = Size(400, 3, 3, 3)

CASES = (
    Case("history", start=LARGE, load="pulse"),
    Case("linear", start=Size(2000, 40, 10, 10)),
    Case("linear_drifts", ("linear",), start=Size(storeys=30), dimensions=("storeys",), every_drift=True),
    Case("linearization", start=replace(LARGE, storeys=8), load="steady", needs=COVARIANCE),
    Case(
        "linearization_drifts",
        ("linearization",),
        start=Size(storeys=8),
        load="steady",
        dimensions=("storeys",),
        needs=COVARIANCE,
        every_drift=True,
    ),
    Case(
        "linearization_harmonics",
        ("linearization",),
        start=Size(storeys=4),
        load="steady harmonics",
        dimensions=("steps", "storeys"),
        needs=COVARIANCE,
    ),
    Case("evolving", ("linearization",), start=replace(LARGE, storeys=8), needs=COVARIANCE),
    Case("evolving_harmonics", ("linearization",), load="harmonics", dimensions=("steps",)),
    Case("evolving_rezaeian", ("linearization",), load="rezaeian", dimensions=("steps",)),
    Case(
        "averaging",
        base=Size(storeys=1),
        start=LARGE,
        load="white",
        dimensions=("steps", "thresholds"),
        hysteretic=False,
    ),
    Case("density_evolution", load="pulse", options={"random": MODULUS}),
    Case("spectra", dimensions=("steps",)),
    Case("motions", start=LARGE, dimensions=("steps",), report=True),
    Case("statistics", start=Size(1000, 20, 50, 50), options={"statistics": {"samples": 2000}}),
    Case("telm"),
    Case("stationary_telm", ("telm",), load="steady"),
    Case("random_telm", ("telm",), start=SMALL, options={"random": MODULUS}),
    Case("design_points", start=SMALL),
    Case("sensitivity", start=replace(SMALL, storeys=5)),
    Case("sorm", start=SMALL, dimensions=("steps", "storeys", "thresholds")),
    Case("exceedance", start=Size(200, 3, 3, 1)),
    Case("first_passage", start=SMALL),
    Case("fragility", start=SMALL),
    Case("risk", start=SMALL, options={"hazard": HAZARD}),
    Case("long_term", start=SMALL, load="steady", options={"states": STATES, "long_term": {"return_periods": [1e-3]}}),
    Case(
        "fatigue",
        start=Size(2000, 20, 50),
        load="steady",
        options={"fatigue": {"exponent": 3, "constant": 1e3}},
        dimensions=NO_THRESHOLDS,
    ),
    Case("design", start=SMALL, options={"design": {"probability": 1e-2}}, dimensions=NO_THRESHOLDS),
    Case("report", ("history", "statistics", "telm"), options={"statistics": {"samples": 200}}, report=True),
)


def spread(count: int) -> list[float]:
    """From 1 down to 0."""
    return [1 - k / max(count - 1, 1) for k in range(count)]


def storey_of(case: Case, storeys: int) -> Json:
    """Of a uniform building of mass 1, with a first period of 1 s and 5% of damping in that mode."""
    omega = 2 * math.pi
    stiffness = (omega / (2 * math.sin(math.pi / (4 * storeys + 2)))) ** 2 / storeys
    storey: Json = {"mass": 1 / storeys, "dashpot": 0.1 / omega * stiffness, "stiffness": stiffness}
    if "random" in case.options:
        storey["stiffness"] = {"value": stiffness, "times": "modulus"}
    if not case.hysteretic:
        return {**storey, "law": "cubic_spring", "cubic": 20 * stiffness}
    return {**storey, "law": "bouc_wen", "alpha": 0.3, "exponent": 2, "yield_deformation": 0.15 / storeys}


def problem_of(case: Case, size: Size) -> Json:
    roof = str(size.storeys - 1)
    problem: Json = {
        "structure": {"storeys": [storey_of(case, size.storeys)] * size.storeys},
        "time": {"step": DURATION / size.steps, "duration": DURATION},
        "excitation": [{"ground": [1] * size.storeys, **LOADS[case.load]}],
        "response": [{"displacement": {roof: 1}}]
        + [
            {"displacement": {roof: 0.8 + 0.2 * share}, "velocity": {roof: 0.05 * (1 - share)}}
            for share in spread(size.responses)[1:]
        ],
        "thresholds": [0.12 + 0.06 * share for share in spread(size.thresholds)],
        "analyses": case.analyses or [case.name],
        "sampling": {"cov": 0.15, "telm_check": "none"},
    }
    if case.every_drift:  # Each as if the whole building had it.
        problem["response"] = [
            {"displacement": {str(i - j): (-1) ** j * 0.64 * size.storeys for j in (0, 1) if j <= i}}
            for i in range(size.storeys)
        ]
    return {**problem, **case.options}


def run_once(line: list[str]) -> Cost:
    process = subprocess.Popen(line, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode != 0:
        raise subprocess.CalledProcessError(process.returncode, line)
    return Cost(usage.ru_utime + usage.ru_stime, usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10))


def cost_of(program: str, case: Case, size: Size, path: Path) -> Cost:
    """On one thread. A short run is repeated, and its least time counts."""
    path.write_text(json.dumps(problem_of(case, size)))
    line = [program, str(path), "--threads", "1"]
    if case.report:
        line += ["--out", str(path.with_suffix(""))]
    costs = [run_once(line)]
    while len(costs) < 5 and sum(cost.seconds for cost in costs) < 0.3:
        costs.append(run_once(line))
    return min(costs, key=lambda cost: cost.seconds)


def figure(base: float, grown: float, need: int, digits: int) -> str:
    mark = "MISS" if grown > ALLOWANCE * need * base else ""
    return f"{base:9.{digits}f}{grown:9.{digits}f}{grown / base:7.1f}{need:6} {mark:4}"


def measure(program: str, case: Case, dimension: str, folder: Path) -> str:
    """A row of the table."""
    count = getattr(case.start, dimension)
    base, grown = (
        cost_of(program, case, replace(case.base, **{dimension: n}), folder / f"{case.name}-{n}-{dimension}.json")
        for n in (count, 10 * count)
    )
    time, memory = case.needs.get(dimension, (10, 10))
    row = f"{case.name:23}{count:6} {dimension:10}{figure(base.seconds, grown.seconds, time, 3)}"
    return (row + figure(base.megabytes, grown.megabytes, memory, 0)).rstrip()


def main() -> int:
    names = [case.name for case in CASES]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", help="the path of telm-analyze")
    parser.add_argument("names", nargs="*", help="only these cases or dimensions: " + ", ".join([*names, *DIMENSIONS]))
    parser.add_argument("--keep", type=Path, metavar="DIR", help="leave the problem files there, for a profiler")
    for dimension in DIMENSIONS:
        parser.add_argument(f"--{dimension}", type=int, metavar="N", help=f"grow from so many {dimension}")
    arguments = parser.parse_intermixed_args()
    if unknown := set(arguments.names) - {*names, *DIMENSIONS}:
        parser.error("unknown: " + ", ".join(sorted(unknown)))
    cases = [case for case in CASES if case.name in arguments.names] or CASES
    dimensions = [dimension for dimension in DIMENSIONS if dimension in arguments.names] or DIMENSIONS
    sizes = {dimension: count for dimension in DIMENSIONS if (count := getattr(arguments, dimension))}

    print(f"{'':23}{'   from':17}{'seconds':>9}{'at 10 x':>9}{'ratio':>7}{'needs':>6}", end="")
    print(f"{'MB':>14}{'at 10 x':>9}{'ratio':>7}{'needs':>6}")
    status = 0
    with tempfile.TemporaryDirectory() as scratch:
        folder = arguments.keep or Path(scratch)
        folder.mkdir(parents=True, exist_ok=True)
        for case in (replace(case, start=replace(case.start, **sizes)) for case in cases):
            for dimension in (dimension for dimension in dimensions if dimension in case.dimensions):
                try:
                    print(measure(arguments.program, case, dimension, folder), flush=True)
                except subprocess.CalledProcessError as error:
                    print(f"{Path(error.cmd[1]).name} FAILED with status {error.returncode}", flush=True)
                    status = 1
    print(f"A MISS is over {ALLOWANCE} times what the job needs.")
    return status


if __name__ == "__main__":
    sys.exit(main())

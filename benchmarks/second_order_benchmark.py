"""First and second order over the sampled truth, on example problems. It prints the table of docs/second-order.md.

Usage: python3 benchmarks/second_order_benchmark.py PROGRAM [PROBLEM ...]
"""

from __future__ import annotations

import json
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

PROBLEMS = Path(__file__).resolve().parents[1] / "examples" / "problems"
THRESHOLDS = {
    "substation": [-0.17, -0.02, 0, 0.02, 0.17],
    "bouc_wen_oscillator": [0.3, 0.9, 1.5],
    "eccentric_storey": [0.3, 0.75],
    "three_storey_modulated": [0.08],
    "clough_penzien_harmonics": [0.02],
    "uncertain_oscillator": [0.07],
    "moored_buoy_jonswap": [4],
    "drifting_oscillator": [0.1, 0.3],
    "monopile_storm": [0.35],
    "duffing": [2, 8],
    "hardening_oscillator": [5],
}
HEADINGS = [
    "problem",
    "threshold",
    "sampled exceedance",
    "first order",
    "paraboloid",
    "second order",
    "its c.o.v.",
    "first passage: first order",
    "second order",
]


def ratio(figure: float | None, sampled: dict[str, Any]) -> str:
    return f"{figure / sampled['probability']:.2g}" if figure is not None else "none"


def rows(program: str, name: str) -> list[list[str]]:
    problem = json.loads((PROBLEMS / f"{name}.json").read_text())
    problem.update(thresholds=THRESHOLDS[name], analyses=["sorm", "exceedance", "first_passage"], sampling={})
    problem["time"]["refine"] = False
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "problem.json"
        path.write_text(json.dumps(problem))
        done = subprocess.run([program, str(path), "--json"], stdout=subprocess.PIPE, text=True, check=True)
    table = []
    for entry in json.loads(done.stdout)["thresholds"]:
        first, second, tail = entry["telm"], entry["sorm"], entry["exceedance"]
        exceedances = (first["exceedance"], second.get("paraboloid"), second.get("exceedance"))
        table.append(
            [f"`{name}`", f"{entry['threshold']:g}", f"{tail['probability']:.2g}"]
            + [ratio(figure, tail) for figure in exceedances]
            + [f"{second['exceedance_cov']:.0%}" if "exceedance_cov" in second else ""]
            + [ratio(method.get("first_passage"), entry["first_passage"]) for method in (first, second)]
        )
    return table


def main() -> None:
    if len(sys.argv) < 2 or not set(sys.argv[2:]) <= set(THRESHOLDS):
        sys.exit(f"{__doc__}\nThe problems are {', '.join(THRESHOLDS)}.")
    print("|", " | ".join(HEADINGS), "|\n|" + "---|" * len(HEADINGS))
    for name in sys.argv[2:] or THRESHOLDS:
        for row in rows(sys.argv[1], name):
            print("|", " | ".join(row), "|", flush=True)


if __name__ == "__main__":
    main()

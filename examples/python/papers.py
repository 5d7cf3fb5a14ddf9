"""Prints telm's side of the tables in docs/papers.md, which compares it with the papers that it is built on.

Usage: python examples/python/papers.py [--record EL_CENTRO_EW] [--out FOLDER]

Nothing here is fitted to a printed value. Where a paper leaves a number out, a comment says what is taken.
"""

from __future__ import annotations

import argparse
import json
import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import numpy.typing as npt

import telm

Row = dict[str, Any]
Array = npt.NDArray[np.float64]

PROBLEMS = Path(__file__).resolve().parents[1] / "problems"
GRAVITY = 9.80665
# The thesis gives its noise as a standard deviation, whose spectral level depends on a step that it leaves out.
THESIS_STEP = 0.01
CONNECTORS = {"30-2021": 147.6e3, "30-2022": 106.8e3, "30-2023": 33.3e3}


@dataclass
class Runs:
    """Runs problems. With a folder, it saves the report of each there, whose plots redraw the papers' figures."""

    folder: Path | None = None

    def __call__(self, name: str, problem: Row, plots: bool = False) -> telm.Result:
        result = telm.analyze(problem, plots=plots or self.folder is not None, progress=False)
        if self.folder is not None:
            result.save(self.folder / name)
        return result


def example(name: str, **changes: Any) -> Row:
    """An example problem, on its own step as a paper's would be."""
    problem: Row = {
        **json.loads((PROBLEMS / f"{name}.json").read_text()),
        "sampling": {"telm_check": "none"},
        **changes,
    }
    problem["time"] = {"refine": False, **problem["time"]}
    return problem


def thesis_noise(deviation_in_g: float) -> list[Row]:
    level = (deviation_in_g * GRAVITY) ** 2 * THESIS_STEP / (2 * math.pi)
    return [{"ground": [1, 1], "spectrum": {"type": "white", "level": level}}]


def tail_against_linearization(run: Runs) -> list[Row]:
    """Fujimura and Der Kiureghian's abstract: the tail of a hysteretic oscillator."""
    problem = example(
        "bouc_wen_oscillator", thresholds=[0.3, 0.9, 1.5], analyses=["telm", "linearization", "exceedance"]
    )
    return [
        {
            "threshold": entry["threshold"],
            "sampled": entry["exceedance"]["probability"],
            "TELM": entry["telm"]["exceedance"],
            "linearization": entry["linearization"]["exceedance"],
        }
        for entry in run("fujimura-oscillator", problem)["thresholds"]
    ]


def linear_impulse_response(run: Runs) -> list[Row]:
    """Sessa's figure 4.4: the tail-equivalent system of a linear oscillator is the oscillator."""
    omega, zeta = 2 * math.pi, 0.02
    damped = omega * math.sqrt(1 - zeta**2)
    rows = []
    for step in (0.02, 0.005):
        problem = example(
            "linear_oscillator",
            structure={"mass": 1, "damping": 2 * zeta * omega, "stiffness": omega**2},
            time={"step": step, "duration": 30},
            thresholds=[1],
            analyses=["telm"],
        )
        found = run(f"sessa-4.4-step-{step}", problem, plots=True).plots["irf"].series[0]
        exact = np.exp(-zeta * omega * found.x) * np.sin(damped * found.x) / damped
        rows.append({"step": step, "largest error over the peak": abs(found.y - exact).max() / exact.max()})
    return rows


def linear_covariance(run: Runs) -> list[Row]:
    """Sessa's equations 5.53 to 5.56, with the signs of the stiffness matrix mended."""
    problem = {
        "structure": {
            "mass": [553.9, 276.9],
            "damping": [696, 1740],
            "stiffness": [[169.47e3, -147.6e3], [-147.6e3, 420.93e3]],
        },
        "time": {"step": THESIS_STEP, "duration": 12},
        "excitation": thesis_noise(2),
        "response": [{"displacement": weights} for weights in ([1, 0], [0, 1], [1, 1])],
        "analyses": ["linearization"],
    }
    first, second, both = (one["deviation"] ** 2 for one in run("sessa-5.56", problem)["linearization"]["responses"])
    return [{"variance 1": first, "covariance": (both - first - second) / 2, "variance 2": second}]


def equipment(run: Runs) -> list[Row]:
    """Sessa's table 7.1, in kN/m and tonnes, from the ratios of its equations 7.11 to 7.14."""
    rows = []
    for name, connector in CONNECTORS.items():
        omega = 2 * math.pi * np.array([1.0, 5.0])
        shares = np.array([2.0, 1.0]) * omega**2
        stiffness = 2 * connector * shares / shares.sum()
        mass = stiffness / omega**2
        strap = {"law": "generalized_bouc_wen", "connector": name, "deformation": [-1, 1]}
        structure = {"mass": mass.tolist(), "stiffness": stiffness.tolist(), "elements": [strap]}
        modes = run(f"sessa-7.1-{name}", example("substation", structure=structure, analyses=["history"]))["modes"]
        figures = dict(zip(("k1", "k2", "m1", "m2"), np.concatenate([stiffness, mass]) / 1000))
        rows.append({"connector": name, **figures, "joined, Hz": 1 / modes[0]["period"]})
    return rows


def sinusoid_extremes(_: Runs) -> list[Row]:
    """Sessa's figure 7.4. It gives no frequency, so this takes those of the first item and of the joined items."""
    problem = example("substation")
    times = np.arange(1201) * THESIS_STEP

    def extremes(hertz: float, amplitude: float) -> Array:
        deformation = telm.history(problem, amplitude * np.sin(2 * math.pi * hertz * times))
        return np.array([deformation.max(), deformation.min()])

    rows = []
    for hertz in (1.0, 2.24):
        for side, target in enumerate((0.2, -0.2)):
            low, high = 0.0, 5 * GRAVITY
            for _halving in range(20):
                middle = (low + high) / 2
                low, high = (middle, high) if extremes(hertz, middle)[side] / target < 1 else (low, middle)
            rows.append({"Hz": hertz, **dict(zip(("largest", "least"), extremes(hertz, high)))})
    return rows


def substation_systems(run: Runs) -> list[Row]:
    """Sessa's figures 4.5 to 4.9 and 7.2 to 7.7: how the tail-equivalent system changes with the threshold."""
    sizes = [0.0125, 0.05, 0.1]
    problem = example("substation", thresholds=sizes + [-size for size in sizes], analyses=["telm"])
    plots = run("sessa-7.2-systems", problem, plots=True).plots
    rows = []
    for sign, suffix in ((1, ""), (-1, "-negative")):
        for size, irf, frf in zip(sizes, plots["irf" + suffix].series, plots["frf" + suffix].series):
            energy = np.cumsum(irf.y**2)
            rows.append(
                {
                    "threshold": sign * size,
                    "lag of 90% of the energy": irf.x[np.searchsorted(energy, 0.9 * energy[-1])],
                    "peak at Hz": frf.x[frf.y.argmax()] / (2 * math.pi),
                    "peak": frf.y.max(),
                }
            )
    return rows


def substation_tail(run: Runs, deviations_in_g: tuple[float, ...] = (1, 0.75)) -> list[Row]:
    """Sessa's figures 7.8 to 7.10, A.1, A.2 and A.7 to A.11: the distribution at 12 s."""
    rows = []
    for noise in deviations_in_g:
        problem = example(
            "substation",
            excitation=thesis_noise(noise),
            thresholds=[-0.11, -0.055, 0, 0.055, 0.11],
            analyses=["telm", "exceedance"],
        )
        for entry in run(f"sessa-7.8-{noise}g", problem)["thresholds"]:
            rows.append(
                {
                    "g": noise,
                    "threshold": entry["threshold"],
                    "beta": entry["beta"],
                    "beta by frequency": abs(entry["threshold"]) / entry["telm"]["deviation"],
                    "TELM": entry["telm"]["exceedance"],
                    "sampled": entry["exceedance"]["probability"],
                }
            )
    return rows


def substation_passage(
    run: Runs, deviations_in_g: tuple[float, ...] = (1, 0.75), durations: tuple[float, ...] = (3, 6, 10)
) -> list[Row]:
    """Sessa's figures 7.12, 7.13, A.3 to A.6 and A.12 to A.17: first passage of the stationary response."""
    rows = []
    for noise in deviations_in_g:
        for duration in durations:
            problem = example(
                "substation",
                excitation=thesis_noise(noise),
                time={"step": THESIS_STEP, "duration": duration, "start": "stationary"},
                thresholds=[-0.11, 0.11],
                analyses=["telm", "first_passage"],
            )
            for entry in run(f"sessa-7.12-{noise}g-{duration}s", problem)["thresholds"]:
                rows.append(
                    {
                        "g": noise,
                        "duration": duration,
                        "threshold": entry["threshold"],
                        "Vanmarcke": entry["telm"]["vanmarcke"],
                        "series system": entry["telm"]["first_passage"],
                        "sampled": entry["first_passage"]["probability"],
                    }
                )
    return rows


def storey_frequency(run: Runs) -> list[Row]:
    """Broccardo and Der Kiureghian's translational mode, with the printed stiffness and with that of the example."""
    rows = []
    for stiffness in (2.51e6, 2.1e7):
        problem = example("eccentric_storey", analyses=["history"])
        for frame in problem["structure"]["elements"]:
            frame["stiffness"] = stiffness
        modes = run(f"broccardo-table-{stiffness:g}", problem)["modes"]
        along_frames = max(modes, key=lambda mode: abs(mode["shape"][1]))
        rows.append({"stiffness": stiffness, "Hz": 1 / along_frames["period"]})
    return rows


def storey_design_point(run: Runs) -> list[Row]:
    """Broccardo and Der Kiureghian's figure 5.2: the design point at 3 linear standard deviations."""
    problem = example("eccentric_storey", thresholds=[0.45], analyses=["telm"])
    plots = run("broccardo-5.2", problem, plots=True).plots
    load = np.column_stack([plot.series[0].y for name, plot in plots.items() if name.startswith("design-excitation")])
    rates = telm.history({**problem, "response": [{"velocity": [0, 1, 0]}, {"velocity": [0, 1, -15]}]}, load)
    shares = abs(rates[-1]) / abs(rates).max(axis=0)
    return [
        {
            "load at the end over its peak": abs(load[-1]).max() / abs(load).max(),
            "the same of the velocity in direction 2": shares[0],
            "and of that of the frame": shares[1],
        }
    ]


def storey_tail(run: Runs) -> list[Row]:
    """Broccardo and Der Kiureghian's figures 5.3 and 6.1: pulses, 100 harmonics up to 10 Hz, and sampling."""
    by_pulses = run("broccardo-6.1-time", example("eccentric_storey", analyses=["telm", "exceedance"]))
    problem = example("eccentric_storey", analyses=["telm"])
    for component in problem["excitation"]:
        component["harmonics"] = {"count": 100, "cutoff": 20 * math.pi}
    by_harmonics = run("broccardo-6.1-frequency", problem)
    return [
        {
            "threshold": pulses["threshold"],
            "beta by pulses": pulses["beta"],
            "beta by harmonics": harmonics["beta"],
            "density": pulses["telm"]["pdf"],
            "TELM": pulses["telm"]["exceedance"],
            "sampled": pulses["exceedance"]["probability"],
        }
        for pulses, harmonics in zip(by_pulses["thresholds"], by_harmonics["thresholds"])
    ]


def oscillators(run: Runs) -> list[Row]:
    """Muscolino and Palmeri's figures 1 to 6. The peak is over 100 s, and the rate is at 3 deviations."""
    rows = []
    for name, source in (("stiffness", "duffing"), ("damping", "cubic_damping")):
        for level in (0.1, 1, 10):
            problem = example(
                source,
                excitation=[{"load": [1], "spectrum": {"type": "white", "level": level}}],
                time={"step": 0.05, "duration": 100, "start": "stationary"},
                analyses=["linearization"],
            )
            both = {**problem, "response": [{"displacement": [1]}, {"velocity": [1]}]}
            x, v = (one["deviation"] for one in telm.analyze(both, plots=False)["linearization"]["responses"])
            problem.update(
                thresholds=[3 * x], analyses=["linearization", "averaging", "statistics"], statistics={"samples": 2000}
            )
            result = run(f"muscolino-{name}-{level}", problem)
            averaged, sampled, rates = result["averaging"], result["statistics"], result["thresholds"][0]
            rows.append(
                {
                    "cubic": name,
                    "S": level,
                    # The linear oscillator of unit mass has the frequency v / x and the damping pi S / v^2.
                    "damping ratio": math.pi * level / v**2 / (2 * v / x),
                    "bandwidth": averaged["bandwidth"],
                    **{
                        f"rate, {by}": rates[by]["crossing_rate"] for by in ("averaging", "linearization", "statistics")
                    },
                    **{f"peak, {by}": peak for by, peak in averaged["mean_peak"].items()},
                    "peak, sampled": sampled["mean_peak"],
                    "its deviation, advanced": averaged["peak_deviation"]["advanced"],
                    "its deviation, sampled": sampled["peak_deviation"],
                }
            )
    return rows


def eight_storeys(run: Runs, record: str) -> list[Row]:
    """Chen and Li's table 3 and figures 3 and 4, under the east-west component of El Centro 1940."""
    problem = example("eight_storey_random_modulus", analyses=["density_evolution", "statistics"])
    problem["statistics"] = {"samples": 2000}
    problem["excitation"][0]["record"]["file"] = record
    result = run("chen", problem)
    evolved, sampled = result["density_evolution"], result["statistics"]
    return [
        {
            "figure": f"within {entry['threshold']}",
            "density evolution": entry["reliability"],
            "sampled": 1 - entry["statistics"]["first_passage"],
        }
        for entry in result["thresholds"]
    ] + [
        {"figure": f"{key} at 15 s", "density evolution": evolved[key], "sampled": sampled[key]}
        for key in ("mean", "deviation")
    ]


def show(title: str | None, rows: list[Row]) -> None:
    print(f"\n{title}\n\n| {' | '.join(rows[0])} |\n|{'---|' * len(rows[0])}")
    for row in rows:
        print("|", " | ".join(cell if isinstance(cell, str) else f"{cell:.5g}" for cell in row.values()), "|")


def main() -> None:
    parser = argparse.ArgumentParser(description="Prints telm's side of the tables in docs/papers.md.")
    parser.add_argument("--record", help="the east-west component of El Centro 1940 in g, for Chen and Li's frame")
    parser.add_argument("--out", type=Path, help="a folder for the report of each problem, with its plots")
    arguments = parser.parse_args()
    run = Runs(arguments.out)
    for table in (
        tail_against_linearization,
        linear_impulse_response,
        linear_covariance,
        equipment,
        sinusoid_extremes,
        substation_systems,
        substation_tail,
        substation_passage,
        storey_frequency,
        storey_design_point,
        storey_tail,
        oscillators,
    ):
        show(table.__doc__, table(run))
    if arguments.record:
        show(eight_storeys.__doc__, eight_storeys(run, arguments.record))
    else:
        print("\nChen and Li's frame is left out: give its ground motion with --record.")


if __name__ == "__main__":
    main()

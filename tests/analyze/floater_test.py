"""Floating bodies, transfer functions, slow drift and stretched waves, against integrals over the frequency."""

import cmath
import csv
import itertools
import json
import math
import os
import pathlib
import unittest

from support import PROBLEMS, RECORDS, REMOVED, Case, call, changed, main, without

CYLINDER = PROBLEMS / "floater" / "cylinder"
SEA = {"type": "pierson_moskowitz", "significant_height": 5, "peak_period": 9}
WIDTH = 0.004
OMEGA = [(k + 0.5) * WIDTH for k in range(600)]
HULL = {
    "structure": {
        "mass": [[4.6e6, -2.99e7], [-2.99e7, 5.67e8]],
        "damping": [3e5, 3e7],
        "stiffness": [3e5, 0],
        "hydrodynamics": {"wamit": str(CYLINDER), "density": 1025, "gravity": 9.81, "modes": [1, 5]},
    },
    "time": {"duration": 300},
    "excitation": [{"waves": {"heading": 0}, "spectrum": SEA}],
    "response": {"displacement": [1, 10]},
    "analyses": ["linear"],
}
DRIFT = {"on": [1], "omega": [0.3, 0.5, 0.8, 2.4], "coefficients": [0, -2e4, 1e5, 1.5e5]}
DRIFTING = {
    "structure": {"mass": 4e6, "damping": 2e5, "stiffness": 6e4},
    "time": {"duration": 400},
    "excitation": [
        {
            "transfer": {"omega": [0.2, 2.4], "real": [[0], [1e6]], "imaginary": [[2e6], [0]]},
            "drift": DRIFT,
            "spectrum": SEA,
        }
    ],
    "response": {"displacement": [1]},
    "analyses": ["linear", "statistics"],
    "statistics": {"samples": 1000},
}


def density(omega):
    """Of SEA, one-sided."""
    peak = 2 * math.pi / SEA["peak_period"]
    return 5 / 16 * SEA["significant_height"] ** 2 * peak**4 / omega**5 * math.exp(-1.25 * (peak / omega) ** 4)


def between(table, x):
    """Straight between the entries of a dict, and 0 outside them."""
    for (a, left), (b, right) in itertools.pairwise(sorted(table.items())):
        if a <= x <= b:
            return left + (right - left) * (x - a) / (b - a)
    return 0


def deviation_of(gain):
    return math.sqrt(sum(abs(gain(omega)) ** 2 * density(omega) * WIDTH for omega in OMEGA))


def wamit_rows(ending):
    return [[float(word) for word in line.split()] for line in CYLINDER.with_suffix(ending).read_text().splitlines()]


def hull_motions():
    """Returns surge and pitch as a function of the frequency, straight from the files."""
    own, modes = HULL["structure"], (1, 5)
    radiation, forces = {}, {}
    for period, i, j, a, b in wamit_rows(".1"):
        omega = 2 * math.pi / period
        radiation.setdefault((i, j), {})[omega] = 1025 * complex(a, -b)
    for period, _, i, modulus, phase, *_ in wamit_rows(".3"):
        forces.setdefault(i, {})[2 * math.pi / period] = 1025 * 9.81 * cmath.rect(modulus, math.radians(phase))
    restoring = {(i, j): 1025 * 9.81 * c for i, j, c in wamit_rows(".hst")}

    def motions(omega):
        def entry(m, n):
            i, j = modes[m], modes[n]
            added = (between(radiation[i, j], omega) + between(radiation[j, i], omega)) / 2
            diagonal = own["stiffness"][m] + 1j * omega * own["damping"][m] if m == n else 0
            return diagonal + restoring[i, j] - omega**2 * (own["mass"][m][n] + added)

        a, b, d = entry(0, 0), entry(0, 1), entry(1, 1)
        x, y = (between(forces[i], omega) for i in modes)
        return (d * x - b * y) / (a * d - b * b), (a * y - b * x) / (a * d - b * b)

    return motions


def moored():
    """The example in one storm, with more damping in surge so that it settles sooner."""
    problem = json.loads(CYLINDER.with_name("moored_floater.json").read_text())
    storm = {"structure.hydrodynamics.wamit": str(CYLINDER), "structure.damping.0": 300, "time.duration": 200}
    return changed(without(problem, "states", "long_term", "fatigue"), {**storm, "analyses": ["first_passage"]})


class Floaters(Case):
    def test_a_floating_body_has_the_motions_of_its_table(self):
        motions = hull_motions()
        expected = deviation_of(lambda omega: motions(omega)[0] + 10 * motions(omega)[1])
        problem = changed(HULL, {"analyses": ["linear", "statistics"], "statistics": {"samples": 500}})
        result = self.result(problem, "--out", self.folder / "out")
        self.assert_close(result["linear"]["deviation"], expected, 0.015)
        self.assert_close(result["statistics"]["deviation"], expected, 0.025)
        found = result["hydrodynamics"]["motions"][0]
        for k in (60, 100, 140):
            pitch = complex(found["pitch"]["real"][k], found["pitch"]["imaginary"][k])
            self.assertLess(abs(pitch / motions(found["omega"][k])[1] - 1), 0.02)
        report = (self.folder / "out" / "report.html").read_text(encoding="utf-8")
        for words in ("Radiation in surge", "Response amplitude operator of pitch", "passive terms"):
            self.assertIn(words, report)

    def test_the_units_and_the_order_of_the_modes_do_not_matter(self):
        other = {
            "units": {"length": "mm", "force": "kN"},
            "structure.mass": [[5.67e8, -2.99e4], [-2.99e4, 4.6]],
            "structure.damping": [3e7, 0.3],
            "structure.stiffness": [0, 0.3],
            "structure.hydrodynamics.modes": [5, 1],
            "structure.hydrodynamics.density": "1025 kg/m^3",
            "structure.hydrodynamics.gravity": 9810,
            "excitation.0.spectrum.significant_height": 5000,
            "response.displacement": [10_000, 1],
        }
        self.assert_refused(changed(HULL, other), "length scale (ULEN)", "Give the length")
        found = self.result(changed(HULL, {**other, "structure.hydrodynamics.length": 1000}))["linear"]["deviation"]
        self.assert_close(found, 1000 * self.result(HULL)["linear"]["deviation"], 0.005)

    def test_slow_drift_has_the_mean_and_the_variance_of_newmans_approximation(self):
        def receptance(omega):
            return 1 / (6e4 + 2e5j * omega - 4e6 * omega**2)

        table = dict(zip(DRIFT["omega"], DRIFT["coefficients"]))
        forces = [between(table, omega) * density(omega) * WIDTH for omega in OMEGA]
        slow = 0
        for k in range(150):
            pairs = sum(max(a * b, 0) for a, b in zip(forces, forces[k:]))
            slow += 8 * pairs * abs(receptance(k * WIDTH)) ** 2 / (2 if k == 0 else 1)
        fast = deviation_of(lambda omega: between({0.2: 2e6j, 2.4: 1e6}, omega) * receptance(omega))
        result = self.result(DRIFTING)
        for analysis, tolerance in (("linear", 0.005), ("statistics", 0.025)):
            self.assert_close(result[analysis]["mean"], 2 * sum(forces) / 6e4, tolerance)
            self.assert_close(result[analysis]["deviation"], math.sqrt(slow + fast**2), tolerance)

        # Two drifts of one sea are fully correlated, and a factor on the sea acts on them by its square.
        halves = [{**DRIFT, "on": [0.25]}, {**DRIFT, "on": [-0.75], "coefficients": [0, 2e4, -1e5, -1.5e5]}]
        twice = changed(DRIFTING, {"excitation.0.drift": halves, "excitation.0.scale": 2, "analyses": ["linear"]})
        self.assert_close(self.result(twice)["linear"]["deviation"], math.sqrt(16 * slow + 4 * fast**2), 0.005)

    def test_a_transfer_function_keeps_its_phases_over_the_states(self):
        delay = 2.0
        omega = [0.2 + 0.02 * k for k in range(111)]
        transfer = {
            "omega": omega,
            "real": [[1, math.cos(delay * one)] for one in omega],
            "imaginary": [[0, -math.sin(delay * one)] for one in omega],
        }
        problem = {
            "structure": {"mass": 1, "damping": 0.3, "stiffness": 1},
            "time": {"duration": 300},
            "excitation": [{"transfer": transfer, "spectrum": SEA}],
            "response": {"displacement": [1, -1]},
            "analyses": ["linear"],
        }

        def gain(w):
            return (1 - cmath.exp(-1j * delay * w)) / (1 + 0.3j * w - w**2)

        deviation = deviation_of(gain)
        self.assert_close(self.result(problem)["linear"]["deviation"], deviation, 0.01)
        # The calm state adds nothing to Rice's rate of crossings, and clumps make that a little too high.
        states = [{"share": 0.999, "significant_height": 1}, {"share": 0.001, "significant_height": 10}]
        crossings = 0.001 * 100 * 365.25 * 86400 * deviation_of(lambda w: w * gain(w)) / (2 * math.pi * deviation)
        asked = {"states": states, "long_term": {"return_periods": [100]}, "analyses": ["long_term"]}
        found = self.result(changed(problem, asked))["long_term"]["return_values"][0]["value"]
        self.assert_close(found, 2 * deviation * math.sqrt(2 * math.log(crossings)), 0.02)

    def test_first_passage_of_a_moored_floater_agrees_with_plain_monte_carlo(self):
        def passage(problem, threshold, method="automatic"):
            sampling = {"cov": 0.15, "method": method}
            return self.entry(changed(problem, {"thresholds": [threshold], "sampling": sampling}))["first_passage"]

        for problem, threshold, method in (
            (moored(), 3400, "importance"),
            (changed(moored(), {"excitation.0.drift": REMOVED}), 1330, "splitting"),
        ):
            plain = passage(problem, threshold, "monte_carlo")
            self.assertTrue(5e-4 < plain["probability"] < 3e-3)
            self.assert_sampled(passage(problem, threshold, method), plain["probability"], plain["cov"])
        rare = passage(moored(), 5400)
        self.assertTrue(rare["converged"])
        self.assertTrue(3e-7 < rare["probability"] < 3e-6)

    def test_a_static_load_may_balance_the_lines_exactly(self):
        lines = {f"structure.elements.{k}.force": "200 + 600 * exp(d / 12)" for k in (0, 1)}
        result = self.result(changed(moored(), {**lines, "excitation.0.drift": REMOVED, "analyses": ["linear"]}))
        self.assert_close(result["linear"]["mean"], 800, 1e-6)

    def test_stretching_adds_the_mean_force_of_the_crests(self):
        pile = json.loads((PROBLEMS / "monopile_storm.json").read_text())
        asked = {"analyses": ["statistics"], "statistics": {"samples": 200}, "excitation.0.morison.current": 0}
        pile = changed(pile, {**asked, "excitation.0.envelope": REMOVED, "time.duration": 200})
        plain = self.result(pile)["statistics"]
        stretched = self.result(changed(pile, {"excitation.0.morison.stretching": "wheeler"}))["statistics"]
        self.assertLess(abs(plain["mean"]), 0.01 * plain["deviation"])
        self.assertGreater(stretched["mean"], 0.02 * plain["deviation"])

    def test_mistakes_are_named(self):
        for changes, *words in (
            ({"excitation.0.waves.heading": 30}, "heading", "in degrees: 0"),
            ({"structure.hydrodynamics.modes": [1, 3, 5]}, "modes", "2 numbers"),
            ({"structure.hydrodynamics.modes": [1, 1]}, "modes", "only once"),
            ({"structure.hydrodynamics.modes": [2, 4]}, "heading", "none of the body's modes"),
            ({"structure.hydrodynamics.wamit": "absent"}, "absent.1", "cannot be read"),
            ({"structure.hydrodynamics.gravity": REMOVED}, "gravity"),
            ({"structure.hydrodynamics": REMOVED}, "waves", "hydrodynamics"),
            ({"structure.mass": 4.6e6}, "moment of inertia"),
            ({"excitation.0.load": [1, 0]}, "load", "waves"),
            ({"analyses": ["linearization"]}, "memory"),
            ({"units": {"length": "m", "force": "kN"}}, "density", "1025 kg/m^3"),
            ({"units": {"length": "ft"}}, "gravity", "32.17"),
            ({"structure.stiffness": [3e5, -1e12]}, "unstable in pitch"),
        ):
            self.assert_refused(changed(HULL, changes), *words)
        for changes, *words in (
            ({"excitation.0.transfer.imaginary": [[1]]}, "imaginary", "2 rows"),
            ({"excitation.0.transfer.omega": [1, 1]}, "omega", "only once"),
            ({"excitation.0.drift.coefficients": [1, 2]}, "coefficients", "4 numbers"),
            ({"excitation.0.transfer": REMOVED, "excitation.0.load": [1]}, "drift", "goes with"),
        ):
            self.assert_refused(changed(DRIFTING, changes), *words)
        in_hertz = changed(DRIFTING, {"excitation.0.transfer.omega": [0.03, 0.6], "analyses": ["linear"]})
        self.assertIn("gives no load there", call(self.write(in_hertz)).stdout)

    def test_forces_of_the_other_convention_or_with_a_gap_are_refused(self):
        forces = wamit_rows(".3")
        periods = sorted({row[0] for row in forces})
        for rows, words in (
            ([[*row[:4], -row[4], row[5], -row[6]] for row in forces], "Conjugate"),
            ([row for row in forces if row[0] != periods[5]], "lacks the period"),
        ):
            for ending in (".1", ".hst"):
                self.write(CYLINDER.with_suffix(ending).read_text(), "body" + ending)
            self.write("".join(" ".join(f"{x:.7g}" for x in row) + "\n" for row in rows), "body.3")
            self.assert_refused(changed(HULL, {"structure.hydrodynamics.wamit": "body"}), words)

    @unittest.skipUnless(RECORDS and os.path.exists(f"{RECORDS}/../../problems/sea/barge.1"), "needs the barge's files")
    def test_the_iti_barge_has_its_reference_values(self):
        folder = pathlib.Path(f"{RECORDS}/../../problems/sea")
        rows = list(csv.DictReader((folder / "index.csv").read_text().splitlines()))
        for name in ("heave.json", "surge_pitch.json", "transfer.json", "drift.json"):
            result = self.result(folder / name)
            for row in (row for row in rows if row["file"] == name):
                analysis, key = row["result_key"].split(".")
                self.assert_close(result[analysis][key], float(row["right_value"]), float(row["relative_tolerance"]))


if __name__ == "__main__":
    main()

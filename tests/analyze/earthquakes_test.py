"""Suites of motions in the problem file: records, measures, collapse, stripes, floor spectra and their messages."""

import csv
import json
import math
import pathlib
import random
import statistics

from support import PROBLEMS, RECORDS, REMOVED, Case, call, changed, main

G = 9.80665
OMEGA = 2 * math.pi
HAZARD = {"intensity": "sa", "period": 1, "levels": [0.1, 1000], "rates": [100, 1e-10]}  # 0.1 / s^3
SUITE = {"files": "suite/*.txt", "units": "g", "step": 0.02}
TOWER = {
    "structure": {"mass": 1, "damping": 0.1 * OMEGA, "stiffness": OMEGA**2},
    "excitation": [{"ground": [1], "records": SUITE}],
    "response": {"displacement": [1]},
    "thresholds": [0.25],
    "barrier": "double",
    "hazard": HAZARD,
}
OWN_RATE = 0.1 / (OMEGA**2 * 0.25) ** 3
IMK = {
    "law": "imk",
    "hysteresis": "peak_oriented",
    "deformation": [1],
    "stiffness": OMEGA**2,
    "yield_force": 1.5,
    "cap_ratio": 1.1,
    "plastic_deformation": 0.06,
    "post_cap_deformation": 0.2,
}


def motion(seed):
    """Smoothed noise under a sine, in g, of a length that depends on the seed."""
    draw, value, count = random.Random(seed), 0.0, 300 + 40 * (seed % 7)
    return [(value := 0.7 * value + draw.gauss(0, 0.05)) * math.sin(math.pi * k / count) for k in range(count)]


def rows(path):
    return list(csv.DictReader(path.read_text().splitlines()))


class WithSuite(Case):
    def setUp(self):
        super().setUp()
        (self.folder / "suite").mkdir()
        for seed in range(12):
            self.write("".join(f"{value}\n" for value in motion(seed)), f"suite/{seed:02}.txt")

    def described(self, seed, periods):
        flags = ["--step", 0.02, "--units", "g", "--periods", ",".join(map(str, periods)), "--json"]
        return json.loads(call("--record", self.folder / f"suite/{seed:02}.txt", *flags).stdout)


class Measures(WithSuite):
    def test_each_record_is_scaled_to_its_own_measure(self):
        self.assert_close(self.entry(changed(TOWER, {"barrier": REMOVED}))["risk"]["annual_rate"], OWN_RATE, 0.01)
        record = self.described(3, [1, 0.5, 2])
        for hazard, own in [
            ({"intensity": "pga"}, record["pga"]),
            ({"intensity": "pgv"}, record["pgv"]),
            ({"intensity": "cav"}, record["cav"]),
            ({"intensity": "average_sa", "periods": [0.5, 2]}, math.sqrt(record["sa"][1] * record["sa"][2])),
        ]:
            result = self.result({**TOWER, "hazard": {"levels": [0.1, 1000], "rates": [100, 1e-10], **hazard}})
            self.assert_close(result["suite"]["intensities"][3], own, 1e-9)
            self.assert_close(result["thresholds"][0]["capacities"][3], own * 0.25 * OMEGA**2 / record["sa"][0], 0.005)

    def test_rotd50_of_a_motion_along_one_line(self):
        both = [{"ground": [1, 0], "records": SUITE}, {"ground": [0, 1], "records": {**SUITE}, "scale": 0.75}]
        plane = {"structure.mass": [1, 1], "excitation": both, "response.displacement": [1, 0]}
        result = self.result(changed(TOWER, {**plane, "hazard.intensity": "rotd50"}))
        self.assert_close(result["thresholds"][0]["risk"]["annual_rate"], OWN_RATE / (1.25 / math.sqrt(2)) ** 3, 0.01)
        self.assert_refused(changed(TOWER, {**plane, "hazard.intensity": "rotd50", "excitation.1.scale": 1}), "same")
        self.assertIn("component 0 alone", self.result(changed(TOWER, plane))["notes"][0])
        self.assert_refused(changed(TOWER, {"hazard.intensity": "rotd50"}), "two directions")
        self.assert_refused(changed(TOWER, {**plane, "excitation.1.records.files": "suite/0*.txt"}), "10 records", "12")

    def test_units_and_listed_motions_change_nothing(self):
        plain = self.entry(changed(TOWER, {"hazard.period": 0.5}))["risk"]["annual_rate"]
        listed = {"motions": [{"accelerations": [G * a for a in motion(seed)], "step": 0.02} for seed in range(12)]}
        in_mm = {"units": {"length": "mm"}, "thresholds": ["25 cm"], "hazard.unit": "m/s^2"}
        for changes in ({"excitation.0.records": listed}, in_mm, {"time": {"step": 0.05, "duration": 2}}):
            found = self.entry(changed(TOWER, {"hazard.period": 0.5, **changes}))["risk"]["annual_rate"]
            self.assert_close(found, plain, 0.005)

    def test_a_design_and_simulated_motions_beside_the_records(self):
        designed = changed(TOWER, {"thresholds": REMOVED, "design": {"annual_rate": OWN_RATE}})
        self.assert_close(self.result(designed)["design"]["value"], 0.25, 0.01)
        noise = {"excitation.0.spectrum": {"type": "white", "level": 0.01}, "time": {"duration": 4}}
        entry = self.entry(changed(TOWER, {**noise, "sampling": {"cov": 0.15}}))
        self.assertEqual(len(entry["capacities"]), 12)
        self.assert_close(entry["simulated"]["risk"]["annual_rate"], OWN_RATE, 0.02)


class Demands(WithSuite):
    def test_a_threshold_for_each_response_gives_the_rate_of_each_and_of_any(self):
        drift = {"displacement": [1], "threshold": 0.25}
        speed = {"velocity": [1], "threshold": 1.6}
        problem = changed(TOWER, {"response": [drift, speed], "thresholds": REMOVED})
        entry = self.entry(problem)
        alone = self.entry(changed(TOWER, {"response": {"velocity": [1]}, "thresholds": [1.6]}))
        rates = [part["risk"]["annual_rate"] for part in entry["by_response"]]
        self.assert_close(rates[0], OWN_RATE, 0.01)
        self.assert_close(rates[1], alone["risk"]["annual_rate"], 0.005)
        for found, other in zip(entry["capacities"], alone["capacities"]):
            self.assert_close(found, min(other, 0.25 * OMEGA**2), 0.005)
        self.assert_refused(changed(problem, {"response.1.threshold": REMOVED}), "response[1]", "of its own")
        in_g = {"units": {"length": "m"}, "response.0.threshold": "1 g"}
        self.assert_refused(changed(problem, in_g), "response[0].threshold", "no unit of the response")

    def test_collapse_is_where_the_backbone_ends(self):
        frame = changed(TOWER, {"structure": {"mass": 1, "damping": 0.1 * OMEGA, "elements": [IMK]}})
        by_drift = self.entry(changed(frame, {"thresholds": [1.5 / OMEGA**2 + 0.26]}))
        result = self.result(changed(frame, {"response": {"collapse": True}, "thresholds": REMOVED}))
        self.assertIn("the structure reaches collapse", result["answers"][0])
        self.assert_close(result["thresholds"][0]["lognormal"]["median"], by_drift["lognormal"]["median"], 0.015)
        for response in ({"displacement": [1]}, {"absolute_acceleration": [1]}):  # Neither gets so far by itself.
            beyond = self.entry(changed(frame, {"response": response, "thresholds": [50]}))
            self.assert_close(beyond["lognormal"]["median"], by_drift["lognormal"]["median"], 0.015)
        self.assert_refused(changed(TOWER, {"response": {"collapse": True}, "thresholds": REMOVED}), '"imk"')
        self.assert_refused(changed(frame, {"response": {"collapse": True}}), "thresholds", "needs none")

    def test_stripes_write_each_demand_as_pelicun_names_it(self):
        storey = {"mass": 1, "stiffness": OMEGA**2, "damping": 0.1 * OMEGA}
        responses = [{"displacement": [1 / 3000]}, {"absolute_acceleration": [1 / 9810]}]
        changes = {"structure": storey, "response": responses, "thresholds": REMOVED, "units": {"length": "mm"}}
        problem = changed(TOWER, {**changes, "hazard.unit": "m/s^2", "stripes": {"return_periods": [80, 10_000]}})
        result = self.result(problem, "--out", self.folder / "out")
        self.assert_close(result["stripes"][1]["intensity"], 10_000, 1e-9)
        units, *table = rows(self.folder / "out" / "demands-1.csv")
        self.assertEqual(units, {"": "Units", "1-PFA-0-1": "mps2", "1-PID-1-1": "rad", "1-PFA-1-1": "mps2"})
        record = self.described(3, [1])
        self.assert_close(float(table[3]["1-PFA-0-1"]), 10 * record["pga"] / record["sa"][0], 1e-9)
        self.assert_close(float(table[3]["1-PID-1-1"]), 10 / OMEGA**2 / 3, 0.005)
        self.assert_close(float(table[3]["1-PFA-1-1"]), 10, 0.02)
        self.assert_refused(changed(problem, {"response.0.demand": "PFA-1-1"}), "another response")
        self.assertEqual(len(rows(self.folder / "out" / "demands.csv")), 24)
        self.assert_refused(changed(problem, {"stripes": {"levels": [2, 4]}}), "stripes.levels", "has no unit")

    def test_a_rigid_floor_has_the_spectrum_of_the_ground(self):
        rigid = {"structure": {"mass": 1, "damping": 600, "stiffness": 4e5}, "response": {"absolute_acceleration": [1]}}
        problem = changed(TOWER, {**rigid, "hazard": REMOVED, "thresholds": REMOVED})
        problem["floor_spectra"] = {"periods": [0.5, 1]}
        expected = statistics.median(self.described(seed, [1])["sa"][0] for seed in range(12))
        self.assert_close(self.result(problem)["floor_spectra"][0]["median"][1], expected, 0.01)
        problem["excitation"] = [{"ground": [1], "record": {"file": "suite/03.txt", "units": "g", "step": 0.02}}]
        found = self.result(problem)["floor_spectra"][0]["median"]
        self.assert_close(found[0], self.described(3, [0.5])["sa"][0], 0.01)


class Messages(WithSuite):
    def test_a_suite_that_cannot_be_used_is_named(self):
        def refuse(files, *words):
            self.assert_refused(changed(TOWER, {"excitation.0.records.files": files}), "records", *words)

        refuse("suite/*.at2", '"suite/*.at2" matches no file')
        refuse("suite/1*.txt", "2 records is too small for a dispersion")
        refuse(["suite/*.txt", "suite/03.txt"], "03.txt", "twice")
        refuse(["suite/*.txt", "lost.txt"], "lost.txt")
        refuse("suite", "is a folder")
        self.assert_refused({**TOWER, "analyses": ["history"]}, '"stripes"')
        self.assert_refused(changed(TOWER, {"structure.static_load": [-20]}), "before any shaking")
        self.write(b"\x00\x05\x16\x07", "suite/._00.txt")
        self.assertEqual(
            self.result(changed(TOWER, {"excitation.0.records.files": "s*/*.TXT"}))["suite"]["motions"], 12
        )
        for name, content, words in [
            ("notes.txt", "From the archive.\n", ["notes.txt"]),
            ("quiet.txt", "0\n" * 300, ["quiet.txt"]),
            ("ELC-UP.txt", "0.1\n0.2\n" * 150, ["ELC-UP.txt", "vertical"]),
        ]:
            path = self.write(content, f"suite/{name}")
            refuse("suite/*.txt", *words)
            path.unlink()


class GivenFragility(Case):
    def test_a_lognormal_curve_needs_no_structure(self):
        given = {"hazard": HAZARD, "fragility": {"median": [4, 8], "dispersion": 0.4, "modelling_dispersion": 0.3}}
        result = self.result(given, "--out", self.folder / "out")
        for entry, median in zip(result["thresholds"], [4, 8]):
            self.assert_close(entry["risk"]["annual_rate"], 0.1 / median**3 * math.exp(4.5 * 0.25), 1e-3)
        self.assertIn("reaches damage state 2", result["answers"][1])
        in_g = changed(given, {"units": {"length": "m"}, "hazard.unit": "g"})
        self.assert_refused(in_g, "fragility.median", '"4 g"')
        self.assert_close(
            self.entry(changed(in_g, {"fragility.median": "4 g"}))["risk"]["annual_rate"],
            result["thresholds"][0]["risk"]["annual_rate"],
            1e-9,
        )
        self.assert_refused({**given, "structure": TOWER["structure"]}, "structure", '"median"')
        self.assert_refused(changed(given, {"fragility.dispersion": 40}), "fragility.dispersion")


class Examples(Case):
    def test_the_collapse_rate_of_the_readme(self):
        entry = self.entry(PROBLEMS / "frame_collapse.json")
        self.assert_close(entry["risk"]["annual_rate"], 3.1e-4, 0.11)  # Within three standard errors.

    def test_the_far_field_records_give_the_figures_of_an_independent_program(self):
        if not RECORDS or not (pathlib.Path(RECORDS) / "../far-field").exists():
            self.skipTest("the far-field records are not there")
        law = {"law": "bilinear", "deformation": [1], "stiffness": 61.685, "alpha": 0.05, "yield_deformation": 0.04}
        pier = {
            "structure": {"mass": 1, "damping": math.pi / 4, "elements": [law]},
            "excitation.0.records": {"files": f"{RECORDS}/../far-field/*.txt", "units": "g"},
            "thresholds": [0.2],
            "hazard.period": 0.8,
        }
        entry = self.entry(changed(TOWER, pier))
        self.assert_close(entry["lognormal"]["median"], 12.156, 0.01)
        self.assert_close(entry["lognormal"]["dispersion"], 0.34983, 0.02)
        self.assert_close(entry["risk"]["annual_rate"], 9.3225e-5, 0.03)


main()

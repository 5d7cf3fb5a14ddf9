"""Problems with plausible but poor numerics give their right values: those of numerics/, and some spoiled ones."""

import csv
import json

import spoiled

from support import HERE, Case, call, changed, main

ROWS = list(csv.DictReader((HERE / "numerics" / "index.csv").read_text().splitlines()))


class Files(Case):
    def check(self, name):
        done = call(HERE / "numerics" / name, "--json")
        for row in (row for row in ROWS if row["file"] == name):
            if row["may_refuse"] == "yes" and done.returncode == 1:
                self.assertRegex(done.stderr, "unreliable|hazard table is too short")
                continue
            self.assertEqual(done.returncode, 0, done.stderr)
            value = json.loads(done.stdout)
            for key in row["result_key"].split("."):
                value = value[int(key) if isinstance(value, list) else key]
            self.assert_close(value, float(row["right_value"]), float(row["relative_tolerance"]), row["what"])


# The one script among the files is run by the tests of the Python package.
for file in {row["file"] for row in ROWS if row["file"].endswith(".json")}:
    setattr(Files, f"test_{file.removesuffix('.json')}", lambda self, name=file: self.check(name))


class Harmonics(Case):
    def test_a_floor_acceleration_under_harmonics_has_the_answer_of_pulses(self):
        problem = changed(spoiled.ordinary("isolated_roof"), {"excitation.0.harmonics": {"count": 77, "cutoff": 6}})
        found = self.entry(problem)["first_passage"]
        reference = json.loads(spoiled.REFERENCES.read_text())["isolated_roof"]
        self.assert_sampled(found, reference["value"], reference["cov"], scheme=0)


class Intensity(Case):
    def test_the_median_pga_is_that_of_the_continuous_load(self):
        soil = {"type": "kanai_tajimi", "level": 0.01, "omega": 15, "zeta": 0.6}
        fragility = {"intensity": "pga", "levels": [3]}
        problem = changed(spoiled.ordinary("bilinear_pier"), {"excitation.0.spectrum": soil, "thresholds": [0.03]})
        problem.update(analyses=["fragility"], fragility=fragility)
        problem["excitation"][0]["variability"] = {"spectrum": 0, "duration": 0}  # As `spectra` takes the load.
        fine = self.result(changed(problem, {"time.step": 0.0025}))["intensity"]["of_load"]
        for poor in ({"time.step": 0.2}, {"excitation.0.harmonics": {"count": 20, "cutoff": 10}}):
            found = self.result(changed(problem, poor))["intensity"]
            self.assert_close(found["of_load"], fine, 0.025)
            self.assertLess(found["of_load_cov"], 0.01)
            spectra = self.result(changed(problem, {**poor, "analyses": ["spectra"]}))["spectra"]
            self.assert_close(spectra[0]["median"]["pga"], fine, 0.025)


class Spoiled(Case):
    def test_intervals_cover_a_finer_reference(self):
        outcomes = [spoiled.outcome(seed) for seed in range(0, 20, 2)]
        self.assertGreaterEqual(sum(one.covers for one in outcomes), 8)
        self.assertFalse(any(one.misleads() for one in outcomes))


main()

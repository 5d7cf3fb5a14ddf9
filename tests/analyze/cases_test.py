"""Every file of examples/problems runs. Those with a file in expected/ agree with it.

The expected figures are from an independent solver, a closed form (duffing) or a paper (six_storey_any_drift).
They are of the discrete models, so those files run with their numerics as given.
"""

import json
import shutil

from support import HERE, PROBLEMS, RECORDS, Case, as_given, main

REAL = ["pinching_frame", "pendulum_building", "monopile_storm", "ship_oblique_seas", "reduced_frame"]


class Cases(Case):
    def located(self, path):
        """A problem that names a record is copied to where that name leads to the record."""
        entries = json.loads(path.read_text())["excitation"]
        record = (entries[0] if isinstance(entries, list) else entries).get("record")
        if not record:
            return path
        if not RECORDS:
            self.skipTest("TELM_RECORDS_DIR is not set")
        (self.folder / "problems").mkdir()
        target = (self.folder / "problems" / record["file"]).resolve()
        target.parent.mkdir(parents=True)
        shutil.copy(f"{RECORDS}/{target.name}", target)
        return self.write(path.read_bytes(), f"problems/{path.name}")

    def check_entry(self, found, expected):
        self.assertEqual(found["threshold"], expected.pop("threshold"))
        for key, value in expected.items():
            if key == "beta":
                self.assertTrue(found["converged"])
                self.assert_close(found["beta"], value, 0.005)
            elif key == "reliability":
                self.assertAlmostEqual(found[key], value, delta=0.015)
            else:
                self.assert_sampled(found[key], value["probability"], value["cov"])
                self.assertLessEqual(found[key]["cov"], 0.05)
                low, high = found[key]["interval"]
                self.assertTrue(low <= found[key]["probability"] <= high)

    def check_figures(self, found, expected):
        for key, value in expected.items():
            if isinstance(value, dict):
                self.check_figures(found[key], value)
            else:
                self.assert_close(found[key], value, 0.03, key)

    def check(self, path):
        problem = self.located(path)
        if path.stem in REAL or (HERE / "expected" / path.name).exists():
            name = f"problems/{path.name}" if problem != path else path.name
            shutil.copytree(PROBLEMS / "steel_frame", self.folder / "steel_frame")
            problem = self.write(as_given(json.loads(problem.read_text())), name)
        found = self.result(problem, "--out", self.folder / "out")
        self.assertTrue(found["complete"])
        if path.stem in REAL:
            self.assertTrue(found["thresholds"][0]["critical"]["converged"])
            self.assertTrue(2e-7 < found["thresholds"][0]["first_passage"]["probability"] < 5e-6)
        self.assertIn("<svg", (self.folder / "out" / "report.html").read_text(encoding="utf-8"))
        if not (HERE / "expected" / path.name).exists():
            return
        expected = json.loads((HERE / "expected" / path.name).read_text())
        entries = expected.pop("thresholds", [])
        self.assertEqual(len(found["thresholds"]), len(entries))
        for pair in zip(found["thresholds"], entries):
            with self.subTest(threshold=pair[0]["threshold"]):
                self.check_entry(*pair)
        self.check_figures(found, expected)

    def test_every_expected_file_has_its_problem(self):
        names = {path.name for path in (HERE / "expected").glob("*.json")}
        self.assertEqual(len(names), 11)
        self.assertLessEqual(names, {path.name for path in PROBLEMS.glob("*.json")})


for problem in PROBLEMS.glob("*.json"):
    setattr(Cases, f"test_{problem.stem}", lambda self, path=problem: self.check(path))

if __name__ == "__main__":
    main()

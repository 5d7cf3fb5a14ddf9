"""How it really fails: the shares of a first passage, and failing histories that replay from their load files."""

import csv
import math

from support import HYSTERETIC, LINEAR, Case, as_given, call, changed, main

QUAKE = {
    "structure": {
        "storeys": [
            {"mass": 1, "law": "bilinear", "stiffness": 150, "alpha": 0.1, "yield_deformation": 0.02},
            {"mass": 1, "law": "bilinear", "stiffness": 93, "alpha": 0.1, "yield_deformation": 0.02},
        ],
        "rayleigh": {"ratio": 0.05, "omega": [6, 18]},
    },
    "time": {"step": 0.04, "duration": 4},
    "excitation": [
        {
            "ground": [1, 1],
            "spectrum": {"type": "kanai_tajimi", "level": 0.01, "omega": 15, "zeta": 0.6},
            "envelope": {"type": "amin_ang", "rise_end": 1, "hold_end": 2.5, "decay": 1.5},
        }
    ],
    "response": [{"element_deformation": 0}, {"element_deformation": 1}],
    "thresholds": [0.06, 0.1],
    "barrier": "double",
    "analyses": ["failing_histories"],
    "failing_histories": {"count": 3},
    "sampling": {"cov": 0.1},
}


class FailingHistories(Case):
    def written(self, problem):
        return self.result(problem, "--out", self.folder / "out")["thresholds"]

    def replayed(self, problem, found, one):
        """The result of the analysis "history" under the file of a typical history."""
        action = {key: value for key, value in problem["excitation"][0].items() if key in ("ground", "load")}
        record = {"file": f"out/{one['name']}.txt", "step": found["step"], "units": "m/s2"}
        duration = found["lead_in"] + problem["time"]["duration"]
        time = {"step": found["step"], "duration": duration, "refine": False, "start": "rest"}
        kept = {key: problem[key] for key in ("structure", "response", "thresholds", "barrier") if key in problem}
        return self.result(
            {**kept, "time": time, "excitation": [{**action, "record": record}], "analyses": ["history"]}
        )

    def assert_reaches(self, problem, entry, one):
        history = self.replayed(problem, entry["failing_histories"], one)["history"]
        history = history["responses"][one["response"]] if "responses" in history else history
        reach = history["maximum"] if one["side"] == "upper" else -history["minimum"]
        self.assertGreaterEqual(reach, abs(entry["threshold"]))
        self.assert_close(history["peak"], one["peak"], 1e-6)

    def test_the_files_replay_at_a_refined_step_for_each_response_side_and_threshold(self):
        entries = self.written(QUAKE)
        ways = set()
        for entry in entries:
            self.assertLess(entry["failing_histories"]["step"], 0.04)
            self.assertEqual(len(entry["failing_histories"]["typical"]), 3)
            for one in entry["failing_histories"]["typical"]:
                self.assert_reaches(QUAKE, entry, one)
                ways.add((one["response"], one["side"]))
        self.assertGreater(len(ways), 1)
        script = (self.folder / "out" / "opensees.tcl").read_text()
        self.assertIn(f"-dt {entries[1]['failing_histories']['step']} -filePath failing-load-1-2.txt", script)
        report = (self.folder / "out" / "report.html").read_text(encoding="utf-8")
        for name in ("failing-load-at-1", "failing-response-at-1", "mean-failing-load-at-1", "failure-times"):
            self.assertIn(f'id="plot-{name}"', report)

    def test_a_file_of_a_sea_begins_with_its_lead_in(self):
        sea = {"type": "jonswap", "significant_height": 8, "peak_period": 1.1}
        changes = {"excitation.0.spectrum": sea, "thresholds": [-0.5], "sampling": {"cov": 0.15}}
        problem = changed(LINEAR, {**changes, "failing_histories": {"count": 2}})
        (entry,) = self.written(problem)
        self.assertEqual(entry["first_passage"]["method"], "splitting")
        self.assertGreater(entry["failing_histories"]["lead_in"], 0)
        for one in entry["failing_histories"]["typical"]:
            self.assertEqual(one["side"], "lower")
            self.assert_reaches(problem, entry, one)

    def test_a_history_of_a_random_structure_replays_at_its_parameters(self):
        fixed = as_given(changed(HYSTERETIC, {"thresholds": [0.8], "sampling": {"cov": 0.2}}))
        random = {
            "structure.elements.0.stiffness": {"value": 40, "times": "modulus"},
            "random": {"modulus": {"distribution": "lognormal", "mean": 1, "cov": 0.3}},
            "failing_histories": {"count": 2},
        }
        (entry,) = self.written(changed(fixed, random))
        (given,) = entry["first_passage"]["shares"]["parameters"]
        self.assertLess(given["mean"], 1 - 4 * given["error"])
        for one in entry["failing_histories"]["typical"]:
            (modulus,) = one["parameters"]
            self.assert_reaches(changed(fixed, {"structure.elements.0.stiffness": 40 * modulus["value"]}), entry, one)

    def test_a_history_that_capsizes_runs_away_from_its_file_too(self):
        spring = {"law": "cubic_spring", "deformation": [1], "stiffness": 1, "cubic": -1}
        changes = {
            "structure": {"mass": 1, "damping": 0.3, "elements": [spring]},
            "time": {"step": 0.1, "duration": 20},
            "excitation.0.spectrum.level": 0.005,
            "thresholds": [2],
            "barrier": "double",
            "failing_histories": {"count": 2},
        }
        problem = as_given(changed(LINEAR, changes))
        (entry,) = self.written(problem)
        for one in entry["failing_histories"]["typical"]:
            replayed = self.replayed(problem, entry["failing_histories"], one)
            self.assertAlmostEqual(replayed["history"]["peak_time"], one["time"])
            self.assertGreaterEqual(replayed["history"]["peak"], 2)

    def test_the_mean_load_of_a_linear_system_is_like_its_design_load(self):
        changes = {"thresholds": [0.6], "barrier": "double", "analyses": ["telm", "failing_histories"]}
        (entry,) = self.written(as_given(changed(LINEAR, changes)))
        mean = entry["failing_histories"]["mean_load"]
        self.assertTrue(mean["mirrored"])
        self.assertGreater(mean["effective_paths"], 100)
        design, found = (
            [float(line) for line in (self.folder / "out" / f"{name}.txt").read_text().split()]
            for name in ("design-load-0", mean["name"])
        )
        along = sum(a * b for a, b in zip(design, found)) / sum(a * a for a in design)
        # A path passes the threshold a little before its peak, where the design load reaches it.
        self.assertAlmostEqual(along, 1, delta=0.1)
        with open(self.folder / "out" / "plot-mean-failing-load.csv", encoding="utf-8") as file:
            self.assertLessEqual({"Mean", "Design load"}, {row[0] for row in csv.reader(file)})

    def test_first_passage_alone_has_the_shares_of_plain_monte_carlo(self):
        problem = as_given(changed(QUAKE, {"thresholds": [0.085], "analyses": ["first_passage"]}))
        split, plain = (
            self.entry(changed(problem, {"sampling": {"method": method}})) for method in ("splitting", "monte_carlo")
        )
        self.assertNotIn("failing_histories", split)
        self.assertAlmostEqual(math.log10(plain["first_passage"]["probability"]), -3, delta=0.5)
        split, plain = split["first_passage"]["shares"], plain["first_passage"]["shares"]
        self.assertGreater(min(plain["by_response"]["share"]), 0.1)
        self.assertAlmostEqual(split["upper"]["share"], 0.5, delta=4 * split["upper"]["error"])
        for key in ("by_response", "by_time"):
            self.assertAlmostEqual(sum(split[key]["share"]), 1)
            for j, share in enumerate(split[key]["share"]):
                # A rare stretch may have no failure among the 400 of Monte Carlo.
                error = math.hypot(split[key]["error"][j], plain[key]["error"][j], 1 / 400)
                self.assertAlmostEqual(share, plain[key]["share"][j], delta=4 * error)

    def test_the_result_is_the_same_on_any_threads(self):
        problem = as_given(changed(LINEAR, {"thresholds": [0.5], "failing_histories": {}, "sampling": {"cov": 0.2}}))
        self.assertEqual(self.result(problem, "--threads", 1), self.result(problem, "--threads", 3))

    def test_a_threshold_that_nothing_reaches_has_no_histories_and_says_so(self):
        sampling = {"method": "monte_carlo", "max_samples": 2000}
        problem = changed(LINEAR, {"thresholds": [0.1, 50], "failing_histories": {}, "sampling": sampling})
        done = call(self.write(problem), "--out", self.folder / "out")
        self.assertEqual(done.returncode, 1)
        self.assertIn("At 50: failing_histories: first passage has found no failing path", done.stderr)
        self.assertTrue((self.folder / "out" / "failing-load-0-6.txt").exists())
        self.assertFalse((self.folder / "out" / "failing-load-1-0.txt").exists())

    def test_too_many_histories_are_refused_at_once(self):
        self.assert_refused(changed(LINEAR, {"failing_histories": {"count": 0}}), "failing_histories.count")
        long = changed(LINEAR, {"time.duration": 20000, "failing_histories": {"count": 100}})
        self.assert_refused(long, "failing_histories.count")


if __name__ == "__main__":
    main()

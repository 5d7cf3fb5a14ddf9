"""The step, the harmonics and the start of a problem file, and what the result says of them."""

import csv
import math

from support import DEVIATION, LINEAR, REMOVED, Case, changed, main, without

SEA = {"type": "jonswap", "significant_height": 4, "peak_period": 9}
BUOY = {
    "structure": {"mass": 1, "damping": 0.1, "stiffness": 0.6},
    "time": {"duration": 60},
    "excitation": [{"load": [1], "spectrum": SEA}],
    "response": {"displacement": [1]},
    "analyses": ["linear"],
}
STIFFNESS = {"random": {"k": {"distribution": "lognormal", "mean": 1, "cov": 0.1}}}


class Stated(Case):
    def test_the_result_and_the_report_state_what_was_used(self):
        result = self.result(BUOY, "--out", self.folder / "out")
        time, harmonics = result["time"], result["harmonics"]
        self.assertEqual((time["start"], time["duration"], time["refined"]), ("stationary", 60, True))
        self.assertGreater(time["lead_in"], 1 / 0.05)
        self.assertGreater(2 * math.pi * harmonics["count"] / harmonics["cutoff"], time["lead_in"] + 60)
        self.assertEqual(result["numerics"]["linear"]["time"]["step"], time["step"])
        report = (self.folder / "out" / "report.html").read_text(encoding="utf-8")
        self.assertRegex(report, r"steps of .* s, from a stationary start .* harmonics up to")

    def test_refine_false_takes_them_as_given(self):
        time = {"step": 1, "duration": 60, "refine": False, "start": "rest"}
        result = self.result(changed(BUOY, {"time": time, "excitation.0.harmonics": {"count": 20, "cutoff": 1}}))
        self.assertEqual((result["time"]["step"], result["time"]["lead_in"]), (1, 0))
        self.assertEqual(result["harmonics"], {"count": 20, "cutoff": 1})

    def test_a_step_need_not_divide_the_duration_nor_hold_the_harmonics(self):
        truth = self.result(BUOY)["linear"]["deviation"]
        poor = changed(BUOY, {"time.step": 7, "excitation.0.harmonics": {"count": 3, "cutoff": 5}})
        self.assert_close(self.result(poor)["linear"]["deviation"], truth, 0.01)

    def test_histories_are_written_at_the_given_step(self):
        problem = changed(
            LINEAR, {"time.step": 0.1, "analyses": ["statistics", "motions"], "statistics": {"samples": 64}}
        )
        self.assertLess(self.result(problem, "--out", self.folder / "out")["time"]["step"], 0.05)
        rows = list(csv.reader((self.folder / "out" / "plot-sampled-moments.csv").read_text("utf-8-sig").splitlines()))
        self.assertEqual(len(rows), 1 + 2 * 51)
        self.assertIn("-dt 0.1 ", (self.folder / "out" / "opensees.tcl").read_text())

    def test_stationary_statistics_are_pooled_with_intervals(self):
        problem = changed(
            LINEAR, {"time.start": "stationary", "analyses": ["statistics"], "statistics": {"samples": 400}}
        )
        found = self.result(problem)["statistics"]
        for key, truth in {"deviation": DEVIATION, "kurtosis": 3}.items():
            low, high = found["intervals"][key]
            self.assertLess(abs(found[key] - truth), high - low)
            self.assertLess(high - low, 0.15 * truth)

    def test_a_marginal_is_that_of_the_load_with_its_whole_spectrum(self):
        wind = {"type": "kaimal", "mean_speed": 30, "deviation": 2, "length": 20}
        gaussian = changed(LINEAR, {"excitation.0.spectrum": wind, "sampling": {"telm_check": "none"}})
        normal = changed(gaussian, {"excitation.0.marginal": {"distribution": "normal", "mean": 0, "deviation": 2}})
        self.assert_close(self.entry(normal)["beta"], self.entry(gaussian)["beta"], 0.01)

    def test_bad_keys_are_refused(self):
        self.assert_refused(changed(BUOY, {"time.refine": False}), "time.refine", "step")
        self.assert_refused(changed(LINEAR, {"time.refine": "no"}), "time.refine", "true or false")
        self.assert_refused(changed(LINEAR, {"time.start": "steady"}), "time.start", "stationary")
        self.assert_refused(changed(LINEAR, {"time.duration": REMOVED}), "duration")


class Sentences(Case):
    def test_an_analysis_that_fixes_random_parameters_says_so(self):
        problem = changed({**BUOY, **STIFFNESS}, {"structure.stiffness": {"value": 0.6, "times": "k"}})
        self.assertIn("at the means", self.result(problem)["answers"][0])
        motions = self.result({**problem, "analyses": ["motions"]}, "--out", self.folder / "out")
        self.assertIn("at the means", motions["answers"][0])

    def test_a_record_gives_the_duration_and_is_not_cut_short_in_silence(self):
        self.write("0\n" * 50 + "1\n" + "0\n" * 50, "pulse.txt")
        record = {"file": "pulse.txt", "units": "m/s2", "step": 0.01}
        problem = {
            **without(LINEAR, "time"),
            "excitation": [{"ground": [1], "record": record}],
            "analyses": ["history"],
        }
        whole = self.result(problem)
        self.assertEqual(whole["time"]["duration"], 1)
        self.assertNotIn("cut short", whole["answers"][0])
        self.assertIn("cut short", self.result({**problem, "time": {"duration": 0.6}})["answers"][0])

    def test_a_question_without_a_limit_falls_short(self):
        problem = {**LINEAR, "response": {"absolute_acceleration": [1]}, "analyses": ["linear"]}
        self.assertIn("follows white noise directly", self.result(problem, status=1)["answers"][0])

    def test_a_drifting_structure_has_no_long_term(self):
        plastic = {"law": "bilinear", "deformation": [1], "stiffness": 0.6, "alpha": 0, "yield_deformation": 2}
        problem = changed(without(BUOY, "analyses"), {"structure": {"mass": 1, "damping": 0.1, "elements": [plastic]}})
        problem.update(states=[{"share": 1}], long_term={"return_periods": [1e-4]}, sampling={"cov": 0.3})
        self.assertEqual(self.result(problem, status=1)["long_term"]["return_values"][0]["status"], "unreliable")


main()

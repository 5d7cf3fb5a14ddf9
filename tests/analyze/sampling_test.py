"""Sampling from a problem file: the tail, the time step, and the check that stands beside TELM."""

import json

from support import DEVIATION, HERE, HYSTERETIC, LINEAR, PROBLEMS, Case, as_given, call, changed, main

STIFF = json.loads((HERE / "stiff_equipment.json").read_text())


def ordinary(name):
    return json.loads((HERE / "ordinary" / f"{name}.json").read_text())


def step_notes(result):
    return [note for note in result.get("notes", []) if "too coarse" in note]


class Tail(Case):
    def test_thresholds_share_a_run_and_each_has_its_curve(self):
        problem = {**HYSTERETIC, "thresholds": [0.9, 0.7, 0.8], "analyses": ["first_passage"]}
        found = [entry["first_passage"] for entry in self.result(problem)["thresholds"]]
        self.assertEqual({(one["method"], one["cost"]) for one in found}, {("splitting", found[0]["cost"])})
        self.assertLess(found[0]["probability"], found[2]["probability"])
        for one in found:
            curve = one["against_time"]
            self.assertEqual((curve["time"][0], curve["time"][-1]), (0, 5))
            self.assertEqual(curve["probability"], sorted(curve["probability"]))
            self.assertEqual(curve["probability"][-1], one["probability"])
            for low, probability, high in zip(curve["low"], curve["probability"], curve["high"]):
                self.assertTrue(low <= probability <= high)

    def test_the_report_plots_it_against_time(self):
        self.result({**LINEAR, "analyses": ["first_passage"]}, "--out", self.folder / "out")
        self.assertIn("First passage against time", (self.folder / "out" / "report.html").read_text(encoding="utf-8"))
        plot = (self.folder / "out" / "plot-first-passage-by-time.svg").read_text(encoding="utf-8")
        self.assertGreater(plot.count("h12m-6 0V"), 5, "error bars")


class Step(Case):
    def test_a_coarse_step_that_is_taken_as_given_is_noted(self):
        result = self.result({**as_given(STIFF), "analyses": ["first_passage"]})
        self.assertGreater(result["thresholds"][0]["first_passage"]["half_step_ratio"], 2)
        self.assertEqual(len(step_notes(result)), 1)

    def test_an_automatic_step_finds_the_limit_of_small_steps(self):
        result = self.result(changed(STIFF, {"time.step": "automatic", "analyses": ["first_passage"]}))
        self.assertLess(result["time"]["step"], 0.005)
        self.assert_sampled(result["thresholds"][0]["first_passage"], 6.156e-5, cov=0.1088, scheme=0)
        self.assertEqual(step_notes(result), [])

    def test_a_fine_step_is_not(self):
        problem = json.loads((PROBLEMS / "bouc_wen_oscillator.json").read_text())
        result = self.result({**as_given(problem), "thresholds": [0.9], "analyses": ["first_passage"]})
        self.assert_close(result["thresholds"][0]["first_passage"]["half_step_ratio"], 1, 0.15)
        self.assertEqual(step_notes(result), [])

    def test_a_record_is_never_thinned_in_silence(self):
        self.write("0\n0\n100\n0\n0\n", "spike.txt")
        record = {"file": "spike.txt", "units": "m/s2", "step": 0.001}
        problem = {
            "structure": {"mass": 1, "stiffness": 25},
            "time": {"step": 0.02, "duration": 1},
            "excitation": [{"ground": [1], "record": record}],
            "response": {"displacement": [1]},
            "analyses": ["history"],
        }
        self.assertIn("samples are dropped", step_notes(self.result(as_given(problem)))[0])
        for step in (0.02, "automatic"):
            result = self.result(changed(problem, {"time.step": step}))
            self.assertEqual(step_notes(result), [])
            self.assert_close(result["history"]["peak"], 0.1 / 5, 0.001)

    def test_an_automatic_step_suits_the_load(self):
        soil = {"type": "kanai_tajimi", "level": 0.5, "omega": 150, "zeta": 0.5}
        problem = changed(LINEAR, {"excitation.0.spectrum": soil, "analyses": ["linear"], "thresholds": []})
        self.assertIn("aliased", step_notes(self.result(as_given(problem)))[0])
        for load in ({}, {"excitation.0.harmonics": {"count": 400, "cutoff": 400}}):
            result = self.result(changed(problem, {"time.step": "automatic", **load}))
            self.assert_close(result["linear"]["deviation"], DEVIATION, 0.01)
            self.assertEqual(step_notes(result), [])

    def test_bad_steps_are_refused(self):
        self.assert_refused(changed(LINEAR, {"time.step": "auto"}), "time.step", '"automatic"')
        kernel = {"type": "impulse_response", "level": 1, "values": [1, 0.5]}
        problem = changed(LINEAR, {"time.step": "automatic", "excitation.0.spectrum": kernel})
        self.assert_refused(problem, "time.step", "impulse response")


class Check(Case):
    def test_it_agrees_with_telm_on_a_linear_system(self):
        result = self.result({**LINEAR, "thresholds": [5 * DEVIATION]})
        answers = result["thresholds"][0]["telm"]
        self.assert_sampled(answers["check"], answers["first_passage"], answers["first_passage_cov"], scheme=0)
        self.assertLessEqual(answers["check"]["cost"], 10_000)
        self.assertFalse([note for note in result["notes"] if "disagree" in note])

    def test_it_says_when_telm_is_far_off_and_leaves_the_status_alone(self):
        done = call(self.write({**ordinary("elastoplastic_pier"), "analyses": ["telm"]}))
        self.assertEqual(done.returncode, 0)
        self.assertIn("check of TELM", done.stdout)
        self.assertRegex(" ".join(done.stdout.split()), "disagree: .* too low")

    def test_it_gives_way_to_first_passage_and_can_be_left_out(self):
        for change in ({"analyses": ["telm", "first_passage"]}, {"sampling": {"telm_check": "none"}}):
            self.assertNotIn("check", self.entry({**LINEAR, **change})["telm"])


main()

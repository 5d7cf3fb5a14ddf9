"""The matched system from a problem file: its accuracy on the ordinary problems, its keys and its files."""

import csv
import json
import math
import random

from support import HERE, HYSTERETIC, LINEAR, Case, as_given, call, changed, main

YIELDING = {**HYSTERETIC, "thresholds": [0.45], "barrier": "double", "analyses": ["telm", "first_passage"]}


class Ordinary(Case):
    def test_it_is_near_the_sampled_truth_at_other_intensities(self):
        factors = {}
        for path in sorted((HERE / "ordinary").glob("*.expected.json")):
            name = path.name.split(".")[0]
            problem = as_given(json.loads(path.with_name(name + ".json").read_text()))
            problem.update(analyses=["fragility"], fragility={"scales": [0.85, 1, 1.3]}, sampling={"cov": 0.1})
            entry = self.entry(problem)
            self.assertEqual(entry["telm"]["matched"]["sampled_scale"], 1)
            weak, _, strong = entry["fragility"]
            self.assertEqual({point["sampled"]["status"] for point in entry["fragility"]}, {"converged"}, name)
            ratios = [point["matched_first_passage"] / point["sampled"]["probability"] for point in (weak, strong)]
            factors[name] = max(max(ratio, 1 / ratio) for ratio in ratios)
            print(f"{name}: shift {entry['telm']['matched']['shift']:.2f}, {ratios[0]:.2f} and {ratios[1]:.2f}")
        self.assertEqual(len(factors), 14)
        self.assertGreaterEqual(sum(factor <= 2 for factor in factors.values()), 12, factors)
        self.assertLessEqual(max(factors.values()), 4, factors)


class Keys(Case):
    def test_it_is_there_only_where_first_passage_is_sampled(self):
        self.assertNotIn("matched_first_passage", self.entry({**YIELDING, "analyses": ["telm"]})["telm"])
        entry = self.entry(YIELDING)
        self.assert_close(entry["telm"]["matched_first_passage"], entry["first_passage"]["probability"], 0.04)
        curve = entry["telm"]["matched"]["against_scale"]
        self.assertEqual(curve["scale"], [0.85, 1.15, 1.3])
        self.assertEqual(curve["probability"], sorted(curve["probability"]))
        unmatched = self.result({**YIELDING, "analyses": ["telm"], "matched": {"scales": 2}})
        self.assertIn("no matched system", " ".join(unmatched["notes"]))

    def test_another_duration_agrees_with_a_new_run(self):
        for start in ("rest", "stationary"):
            problem = changed(YIELDING, {"time.start": start})
            matched = self.entry({**problem, "matched": {"durations": ["1 min"]}})["telm"]["matched"]
            self.assertEqual(matched["against_duration"]["duration"], [60])
            longer = self.entry(changed(problem, {"time.duration": 60, "analyses": ["first_passage"]}))
            ratio = matched["against_duration"]["probability"][0] / longer["first_passage"]["probability"]
            self.assertLess(abs(math.log(ratio)), math.log(1.5), start)

    def test_a_duration_that_it_cannot_follow_costs_no_other_figure(self):
        pulse = {"load": [1], "history": {"times": [0, 10, 10.5, 11, 20], "values": [0, 0, 15, 0, 0]}}
        problem = {**YIELDING, "excitation": [*YIELDING["excitation"], pulse], "matched": {"durations": [0.2, 8, 20]}}
        short, fine, pulsed = self.result(problem, status=1)["thresholds"][0]["telm"]["matched"]["against_duration"][
            "probability"
        ]
        self.assertIsNone(short)
        self.assertIsNone(pulsed)
        self.assertGreater(fine, 0)

    def test_the_side_is_that_on_which_the_structure_fails(self):
        self.assertEqual(self.entry(YIELDING)["telm"]["matched"]["side"], "both")
        self.assertEqual(self.entry(changed(YIELDING, {"excitation.0.mean": -2}))["telm"]["matched"]["side"], "lower")

    def test_bad_options_are_refused(self):
        self.assert_refused({**YIELDING, "matched": {"scales": [0]}}, "matched.scales")
        self.assert_refused({**YIELDING, "matched": {"durations": [1e9]}}, "matched.durations", "limit")

    def test_the_written_impulse_response_fails_as_often_as_the_structure(self):
        """The response is an acceleration under a force, so a part of the load acts at once."""
        problem = as_given({**YIELDING, "response": {"absolute_acceleration": [1]}, "thresholds": [40]})
        problem = changed(problem, {"time.duration": 1})
        done = call(self.write(problem), "--out", self.folder / "out")
        self.assertEqual(done.returncode, 0, done.stderr)
        with (self.folder / "out" / "matched-irf-0.csv").open() as file:
            h = [float(row[1]) for row in list(csv.reader(file))[1:]]
        self.assertTrue((self.folder / "out" / "matched-frf-0.csv").exists())
        step, draws = LINEAR["time"]["step"], random.Random(1)
        sigma = math.sqrt(2 * math.pi * LINEAR["excitation"][0]["spectrum"]["level"] / step)
        weights = [step * value for value in (h[0] / 2, *h[1:])]
        failures = 0
        for _ in range(5000):
            load = [draws.gauss(0, sigma) for _ in range(50)]
            x = (sum(w * f for w, f in zip(weights, load[i::-1], strict=False)) for i in range(50))
            failures += any(abs(value) >= 40 for value in x)
        self.assert_close(failures / 5000, self.entry(problem)["first_passage"]["probability"], 0.25)

    def test_a_random_structure_has_a_curve_by_telm(self):
        changes = {
            "random": {"e": {"distribution": "lognormal", "mean": 1, "cov": 0.2}},
            "structure.elements.0.stiffness": {"value": 40, "times": "e"},
            "analyses": ["fragility"],
            "fragility": {"scales": [1, 1.5]},
            "sampling": {"cov": 0.2},
        }
        problem = as_given(changed(YIELDING, changes))
        weak, strong = self.entry(problem)["fragility"]
        again = self.entry(changed(problem, {"excitation.0.scale": 1.5, "analyses": ["telm"]}))
        self.assert_close(strong["beta"], again["critical"]["beta"], 2e-3)
        self.assertLess(abs(math.log(strong["matched_first_passage"] / strong["sampled"]["probability"])), math.log(2))
        self.assertLess(weak["parameters"][0], strong["parameters"][0])


if __name__ == "__main__":
    main()

"""The critical point from a problem file: the ordinary problems, and the keys that steer and extend the search."""

import json
import math

from support import DEVIATION, HERE, HYSTERETIC, LINEAR, OMEGA, ZETA, Case, as_given, call, changed, main

BURST = {"type": "gamma", "power": 2, "decay": 1.5}
BILINEAR = {"law": "bilinear", "deformation": [1], "stiffness": 40, "alpha": 0.1, "yield_deformation": 0.1}
PIER = changed(HYSTERETIC, {"structure.elements": [BILINEAR], "thresholds": [0.6]})
SOFTENING = {"law": "cubic_spring", "deformation": [1], "stiffness": 40, "cubic": -40}


class Ordinary(Case):
    def test_every_problem_has_an_answer_near_its_reference(self):
        ratios = {}
        for path in sorted((HERE / "ordinary").glob("*.expected.json")):
            name = path.name.split(".")[0]
            expected = json.loads(path.read_text())["thresholds"][0]
            problem = as_given(json.loads(path.with_name(name + ".json").read_text()))
            with self.subTest(name):
                entry = self.entry({**problem, "analyses": ["telm"], "sampling": {"telm_check": "none"}})
                self.assertTrue(entry["critical"]["converged"])
                self.assertLessEqual(entry["critical"]["beta"], expected.get("beta_at_most", math.inf))
                self.assertLessEqual(entry["critical"]["beta"], entry.get("beta", math.inf))
                ratios[name] = entry["telm"]["first_passage"] / expected["first_passage"]["probability"]
                print(f"{name}: beta {entry['critical']['beta']:.3f}, first passage x {ratios[name]:.2g}")

        decades = [abs(math.log10(ratio)) for ratio in ratios.values()]
        self.assertEqual(len(decades), 14)
        # The README states these: ten within a factor of 10, and at worst 34 times too high and 16 times too low.
        self.assertGreaterEqual(sum(size <= 1 for size in decades), 10)
        self.assertLessEqual(max(ratios.values()), 45)
        self.assertGreaterEqual(min(ratios.values()), 1 / 21)


class Keys(Case):
    def test_the_solvers_agree_at_different_costs(self):
        names = ("quasi_newton", "hl_rf", "improved_hl_rf")
        entries = [self.entry({**HYSTERETIC, "search": {"solver": name}}) for name in names]
        for entry in entries[1:]:
            self.assert_close(entry["beta"], entries[0]["beta"], 1e-4)
        self.assertGreater(len({entry["critical"]["evaluations"] for entry in entries}), 1)
        self.assert_refused({**HYSTERETIC, "search": {"solver": "newton"}}, "search.solver", "quasi_newton")

    def test_the_instant_is_that_of_beta_and_of_sampled_exceedance(self):
        problem = changed(LINEAR, {"excitation.0.envelope": BURST, "thresholds": [0.1]})
        at_instant = self.result({**problem, "instant": 2, "analyses": ["telm", "exceedance"]})
        entry = at_instant["thresholds"][0]
        self.assertEqual(at_instant["instant"], 2)
        self.assert_close(entry["beta"], self.entry(changed(problem, {"time.duration": 2}))["beta"], 1e-6)
        self.assert_sampled(entry["exceedance"], entry["telm"]["exceedance"], scheme=0)
        self.assertEqual(entry["critical"], self.entry(problem)["critical"])
        self.assert_refused({**problem, "instant": 6}, "instant", "duration")
        self.assert_refused({**problem, "instant": 2, "analyses": ["linear"]}, "instant", "linear")

    def test_rivals_name_their_response_and_side(self):
        responses = [{"displacement": [weight]} for weight in (0.95, 1, 0.1)]
        problem = {**LINEAR, "response": responses, "thresholds": [4 * DEVIATION], "barrier": "double"}
        critical = self.entry(problem)["critical"]
        self.assertEqual((critical["response"], critical["side"]), (1, "upper"))
        rivals = {(rival["response"], rival["side"]): rival["beta"] for rival in critical["rivals"]}
        self.assertEqual(set(rivals), {(1, "lower"), (0, "upper"), (0, "lower")})
        self.assert_close(rivals[0, "lower"], critical["beta"] / 0.95, 1e-4)

    def test_a_yielding_pier_has_several_design_points(self):
        problem = changed(PIER, {"structure.damping": 0.5, "excitation.0.spectrum.level": 0.1})
        critical = self.entry({**problem, "analyses": ["design_points"]})["critical"]
        betas = [rival["beta"] for rival in critical["rivals"]]
        self.assertGreater(len(betas), 0)
        self.assertEqual(betas, sorted(betas))
        self.assertGreaterEqual(betas[0], critical["beta"])

    def test_sensitivity_has_the_closed_form_of_a_linear_oscillator(self):
        entry = self.entry({**LINEAR, "analyses": ["sensitivity"]})
        slopes = {row["parameter"]: row for row in entry["sensitivity"]}
        self.assertEqual(set(slopes), {"structure.mass", "structure.damping", "structure.stiffness"})
        # beta grows as the square root of stiffness times damping, whatever the mass.
        for name, value in (("stiffness", OMEGA**2), ("damping", 2 * ZETA * OMEGA)):
            for key in ("beta", "critical_beta"):
                self.assert_close(slopes["structure." + name][key], entry["beta"] / value / 2, 0.01)
        self.assertLess(abs(slopes["structure.mass"]["critical_beta_per_percent"]), 2e-4)

    def test_sensitivity_on_a_kink_agrees_with_new_searches(self):
        path = "structure.elements[0].yield_deformation"
        entry = self.entry({**PIER, "analyses": ["sensitivity"], "sensitivity": {"parameters": [path]}})
        weaker, stronger = (
            self.entry(changed(PIER, {"structure.elements.0.yield_deformation": value}))["critical"]["beta"]
            for value in (0.095, 0.105)
        )
        self.assertEqual(len(entry["sensitivity"]), 1)
        self.assert_close(entry["sensitivity"][0]["critical_beta"], (stronger - weaker) / 0.01, 0.05)
        self.assert_refused({**PIER, "sensitivity": {"parameters": ["strength"]}}, "sensitivity.parameters")

    def test_under_a_known_load_a_narrow_band_of_parameters_is_not_missed(self):
        times = [i / 50 for i in range(501)]
        values = [2 * math.sin(6 * t) * math.exp(-(((t - 3) / 1.5) ** 2)) + 0.5 * math.sin(13 * t) for t in times]
        law = {"stiffness": {"value": 60, "times": "e"}, "yield_deformation": {"value": 0.03, "times": "y"}}
        problem = {
            "structure": {"mass": 1, "damping": 0.5, "elements": [{**BILINEAR, **law, "alpha": 0.05}]},
            "random": {name: {"distribution": "lognormal", "mean": 1, "cov": 0.15} for name in "ey"},
            "time": {"step": 0.01, "duration": 10},
            "excitation": [{"ground": [1], "history": {"times": times, "values": values}}],
            "response": {"displacement": [1]},
            "thresholds": [0.17],
            "barrier": "double",
        }
        # On a polar grid of 5 degrees by 0.1, the nearest failure is at 8.3. A wider band begins at 10.7.
        for seed in range(3):
            self.assertLess(self.entry({**problem, "search": {"seed": seed}})["critical"]["beta"], 8.3)

    def test_a_force_beyond_its_ceiling_has_advice_and_no_figure(self):
        problem = changed(PIER, {"structure.elements.0.alpha": 0, "response": {"element_force": 0}, "thresholds": [5]})
        entry = self.result(problem, status=1)["thresholds"][0]
        self.assertFalse(entry["critical"]["converged"])
        self.assertIn("ceiling", entry["critical"]["message"])
        self.assertNotIn("telm", entry)

    def test_an_escape_is_plotted_and_a_known_collapse_is_no_error(self):
        changes = {"structure.elements": [SOFTENING], "excitation.0.envelope": BURST, "thresholds": [1.5]}
        problem = changed(HYSTERETIC, {**changes, "excitation.0.spectrum.level": 15})
        done = call(self.write(problem), "--out", self.folder / "out")
        self.assertEqual(done.returncode, 0, done.stderr)
        self.assertNotIn("nan", (self.folder / "out" / "plot-design-response.csv").read_text().lower())
        pushed = self.result(changed(problem, {"excitation.0.mean": 30, "analyses": ["history", "telm"]}))
        self.assertGreaterEqual(pushed["history"]["peak"], 1.5)
        self.assertGreater(pushed["thresholds"][0]["telm"]["first_passage"], 0.99)


if __name__ == "__main__":
    main()

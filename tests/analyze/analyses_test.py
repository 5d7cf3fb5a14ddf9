"""Each analysis, on problems whose answers are known."""

import math

from support import DEVIATION, HYSTERETIC, LEVEL, LINEAR, OMEGA, ZETA, Case, as_given, changed, main, tail

RICE = OMEGA / (2 * math.pi) * math.exp(-2)
SPRING = {"law": "linear", "deformation": [1], "stiffness": {"value": OMEGA**2, "times": "k"}}
SPREAD = math.sqrt(math.log(1.09))
UNCERTAIN = changed(
    LINEAR,
    {
        "structure": {"mass": 1, "damping": 2 * ZETA * OMEGA, "elements": [SPRING]},
        "random": {"k": {"distribution": "lognormal", "mean": 1, "cov": 0.3}},
    },
)
# Overdamped, under a constant load: X = 1 / k at the end, and less before.
CREEPING = changed(
    UNCERTAIN,
    {"structure.damping": 20, "excitation": [{"load": [OMEGA**2], "history": {"times": [0, 9], "values": [1, 1]}}], "time.duration": 9},
)


def stiffness(z):
    return math.exp(SPREAD * z - SPREAD**2 / 2)


class FixedStructure(Case):
    def test_every_method_is_exact_on_a_linear_oscillator(self):
        analyses = ["telm", "exceedance", "first_passage", "linear", "linearization", "averaging", "statistics", "sorm"]
        found = self.result(changed(LINEAR, {"analyses": analyses}))
        entry = found["thresholds"][0]
        self.assert_close(entry["beta"], 2, 0.002)
        for method in ["telm", "linear", "linearization", "averaging"]:
            self.assert_close(entry[method]["exceedance"], tail(2), 0.01, method)
        for method in ["telm", "linearization", "averaging"]:
            self.assert_close(entry[method]["crossing_rate"], RICE, 0.03, method)
        for formula in ["breitung", "hohenbichler", "tvedt"]:
            self.assert_close(entry["sorm"][formula], tail(2), 0.01)
        for method, tolerance in [("linear", 0.002), ("linearization", 1e-6), ("averaging", 1e-3), ("statistics", 0.03)]:
            self.assert_close(found[method]["deviation"], DEVIATION, tolerance, method)
        self.assert_close(entry["telm"]["pdf"], math.exp(-2) / math.sqrt(2 * math.pi) / DEVIATION, 0.01)
        self.assert_sampled(entry["exceedance"], tail(2), scheme=0.01)
        for method in ["telm", "linear", "statistics"]:
            self.assert_sampled(entry["first_passage"], entry[method]["first_passage"], cov=0.03, scheme=0)

    def test_thresholds_keep_their_order_and_sign(self):
        thresholds = [3 * DEVIATION, -DEVIATION, 0, 3 * DEVIATION]
        entries = self.result(changed(LINEAR, {"thresholds": thresholds, "time.step": 0.005}))["thresholds"]
        self.assertEqual([entry["threshold"] for entry in entries], thresholds)
        for entry, beta, cdf in zip(entries, [3, 1, 0, 3], [tail(-3), tail(1), 0.5, tail(-3)]):
            self.assertAlmostEqual(entry["beta"], beta, delta=0.005)
            self.assertAlmostEqual(entry["telm"]["cdf"], cdf, delta=0.001)

    def test_double_barrier_changes_first_passage_only(self):
        problem = changed(LINEAR, {"thresholds": [4 * DEVIATION], "analyses": ["telm", "exceedance", "first_passage"]})
        single, double = self.entry(problem), self.entry({**problem, "barrier": "double"})
        self.assertEqual(double["exceedance"], single["exceedance"])
        for key in ["exceedance", "crossing_rate"]:
            self.assert_close(double["telm"][key], single["telm"][key], 1e-6)
        self.assert_close(double["telm"]["first_passage"], 2 * single["telm"]["first_passage"], 0.15)
        self.assert_sampled(double["first_passage"], double["telm"]["first_passage"], cov=0.03, scheme=0)

    def test_any_of_several_responses(self):
        white = LINEAR["excitation"][0]
        changes = {"structure.mass": [1, 1], "excitation": [{**white, "load": [1, 0]}, {**white, "load": [0, 1]}]}
        changes["response"] = [{"displacement": [1, 0]}, {"displacement": [0, 1.1]}]
        found = self.result(changed(LINEAR, {**changes, "analyses": ["telm", "exceedance", "linearization"]}))
        entry = found["thresholds"][0]
        either = 1 - tail(-2) * tail(-2 / 1.1)
        self.assertEqual(entry["response"], 1)
        self.assert_close(entry["beta"], 2 / 1.1, 0.002)
        self.assert_close(entry["telm"]["exceedance"], either, 0.1)
        self.assert_close(entry["linearization"]["exceedance"], either, 1e-4)
        self.assert_sampled(entry["exceedance"], either, scheme=0.01)
        self.assert_close(found["linearization"]["responses"][1]["deviation"], 1.1 * DEVIATION, 1e-6)

    def test_linearization_under_an_envelope(self):
        envelope = {"type": "amin_ang", "rise_end": 1, "hold_end": 4, "decay": 1}
        found = self.result(changed(LINEAR, {"excitation.0.envelope": envelope, "analyses": ["linearization", "telm"]}))
        self.assertFalse(found["linearization"]["stationary"])
        self.assertNotIn("crossing_rate", found["thresholds"][0]["telm"])
        self.assert_close(2 * DEVIATION / found["linearization"]["deviation"], found["thresholds"][0]["beta"], 0.01)

    def test_evolving_linearization_of_an_undamped_oscillator(self):
        problem = changed(LINEAR, {"structure.damping": 0, "analyses": ["linearization"]})
        self.assert_refused(problem, "no stationary response")
        found = self.result({**problem, "linearization": {"form": "evolving"}})["linearization"]
        self.assert_close(found["deviation"], math.sqrt(math.pi * LEVEL * 5) / OMEGA, 0.005)

    def test_a_formula_that_does_not_apply_leaves_a_note(self):
        found = self.result(changed(LINEAR, {"response": {"velocity": [1 / OMEGA]}, "analyses": ["linearization"]}))
        self.assertEqual(list(found["thresholds"][0]["linearization"]), ["exceedance"])
        self.assert_close(found["thresholds"][0]["linearization"]["exceedance"], tail(2), 1e-6)
        self.assertIn("Rice", found["notes"][0])

    def test_fragility_equals_a_new_search(self):
        problem = as_given(HYSTERETIC)
        curve = self.entry(changed(problem, {"analyses": ["fragility"], "fragility": {"scales": [1, 0.5]}}))["fragility"]
        halved = self.entry(changed(problem, {"excitation.0.scale": 0.5}))
        self.assert_close(curve[1]["beta"], halved["beta"], 1e-5)
        self.assert_close(curve[1]["first_passage"], halved["telm"]["first_passage"], 0.15)

    def test_sampling_options(self):
        problem = changed(LINEAR, {"analyses": ["exceedance"]})
        for method in ["monte_carlo", "importance", "subset"]:
            found = self.entry({**problem, "sampling": {"method": method, "cov": 0.04}})["exceedance"]
            self.assertEqual(found["method"], method)
            self.assertLessEqual(found["cov"], 0.04)
            self.assert_sampled(found, tail(2), scheme=0.01)
        self.assertNotEqual(self.entry(problem), self.entry({**problem, "sampling": {"seed": 1}}))

    def test_threads_do_not_change_the_result(self):
        problem = changed(HYSTERETIC, {"thresholds": [-0.3, 0.5], "analyses": ["telm", "first_passage"]})
        self.assertEqual(self.result(problem, "--threads", 1), self.result(problem, "--threads", 3))


class Shortfalls(Case):
    def test_search_that_does_not_converge(self):
        found = self.result(changed(HYSTERETIC, {"search": {"max_iterations": 1}, "analyses": ["telm", "exceedance"]}), status=1)
        entry = found["thresholds"][0]
        self.assertFalse(found["complete"] or entry["converged"])
        self.assertFalse({"beta", "telm"} & set(entry))
        self.assertTrue(entry["exceedance"]["converged"])

    def test_no_failure_gives_a_bound(self):
        sampling = {"method": "monte_carlo", "max_samples": 1000}
        problem = changed(LINEAR, {"thresholds": [9 * DEVIATION], "analyses": ["exceedance"], "sampling": sampling})
        found = self.result(problem, status=1)["thresholds"][0]["exceedance"]
        self.assertEqual((found["status"], found["cov"], found["interval"]), ("no_failure", None, [0, found["probability"]]))
        self.assertLessEqual(found["samples"], 1000)


class AtRest(Case):
    def test_a_damper_with_no_tangent_is_not_dropped(self):
        damper = {"law": "viscous_damper", "deformation": [1], "coefficient": 2, "exponent": 0.5}
        result = self.result(changed(LINEAR, {"structure.elements": [damper], "analyses": ["linear", "linearization"]}), status=1)
        self.assertNotIn("linear", result)
        self.assertIn("infinitely steep", result["failures"][0])
        self.assertLess(result["linearization"]["deviation"], 0.9 * DEVIATION)


class RandomStructure(Case):
    def test_under_random_load(self):
        """Given the stiffness the response is normal, with a variance in proportion to 1 / k."""
        problem = changed(UNCERTAIN, {"thresholds": [3.5 * DEVIATION], "analyses": ["telm", "exceedance", "first_passage"]})
        entry = self.entry({**as_given(problem), "sampling": {"cov": 0.1}})
        nodes = [(i / 100, math.exp(-((i / 100) ** 2) / 2) / math.sqrt(2 * math.pi) / 100) for i in range(-600, 600)]
        beta, z = min((math.hypot(z, 3.5 * math.sqrt(stiffness(z))), z) for z, _ in nodes)
        self.assert_close(entry["beta"], beta, 0.003)
        self.assert_close(entry["parameters"][0]["value"], stiffness(z), 0.01)
        self.assert_close(entry["parameters"][0]["importance"], (z / beta) ** 2, 0.02)
        self.assert_sampled(entry["exceedance"], sum(w * tail(3.5 * math.sqrt(stiffness(z))) for z, w in nodes), scheme=0.01)
        rate = sum(w * math.sqrt(stiffness(z)) * math.exp(-6.125 * stiffness(z)) for z, w in nodes)
        # These two are of first order, which is some 4% off here.
        self.assert_close(entry["telm"]["crossing_rate"], rate, 0.05)
        self.assert_sampled(entry["first_passage"], entry["telm"]["first_passage"], cov=0.03, scheme=0.05)

    def test_under_known_load(self):
        analyses = ["telm", "first_passage", "density_evolution", "statistics", "history"]
        found = self.result(changed(CREEPING, {"thresholds": [1 / stiffness(-1)], "analyses": analyses, "statistics": {"samples": 2000}}))
        entry = found["thresholds"][0]
        self.assert_close(entry["beta"], 1, 1e-3)
        self.assertAlmostEqual(entry["reliability"], tail(-1), delta=0.01)
        self.assert_sampled(entry["first_passage"], tail(1), scheme=0)
        self.assert_close(found["density_evolution"]["mean"], 1.09, 0.005)
        self.assert_close(found["statistics"]["mean"], 1.09, 0.03)
        self.assert_close(found["history"]["final"], 1, 1e-4)

    def test_distributions(self):
        """X passes 1.25 where k is below 0.8."""
        gumbel = 0.2 * math.sqrt(6) / math.pi
        for variable, probability in [
            ({"distribution": "normal", "deviation": 0.2, "truncate": 2}, (tail(1) - tail(2)) / (1 - 2 * tail(2))),
            ({"distribution": "uniform", "cov": 0.2}, (1 - 1 / math.sqrt(3)) / 2),
            ({"distribution": "gumbel", "cov": 0.2, "truncate": 4}, math.exp(-math.exp(0.2 / gumbel - 0.57722)) / 0.99668),
            ({"distribution": "weibull", "cov": math.sqrt(4 / math.pi - 1)}, -math.expm1(-0.16 * math.pi)),
        ]:
            entry = self.entry(changed(CREEPING, {"random.k": {"mean": 1, **variable}, "thresholds": [1.25]}))
            self.assert_close(entry["telm"]["exceedance"], probability, 1e-3, variable)

    def test_correlation(self):
        half = {"distribution": "normal", "mean": 0.5, "deviation": 0.05}
        changes = {"structure.elements": [SPRING, changed(SPRING, {"stiffness.times": "j"})], "random": {"k": half, "j": half}}
        changes.update(correlation=[{"between": ["j", "k"], "coefficient": 0.5}], thresholds=[1.25])
        self.assert_close(self.entry(changed(CREEPING, changes))["beta"], 0.2 / (0.05 * math.sqrt(3)), 1e-3)


if __name__ == "__main__":
    main()

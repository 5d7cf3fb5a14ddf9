"""Laws of formulas and of tables in a problem file, against exact densities and the built-in laws."""

import math

from support import HYSTERETIC, LINEAR, Case, as_given, changed, main

TYPED = {
    "law": "formula",
    "deformation": [1],
    "force": "alpha*k*d + (1 - alpha)*k*z",
    "states": {"z": "v - abs(z)**n * (70*abs(v)*sign(z) + 30*v)"},
    "parameters": {"k": 40, "alpha": 0.2, "n": 2},
}
CURVE = {"law": "table", "deformation": [1], "deformations": [-1, 0, 1], "forces": [-1, 0, 4]}
BY_FILE = {"law": "table", "deformation": [1], "file": "curve.csv"}
CURVE_FILE = "Force (kN),Offset (mm)\n0.004,1000\n0,0\n-0.001,-1000\n"


def on(element, **keys):
    return {**changed(HYSTERETIC, {"structure.elements.0": element}), **keys}


def moored(element, **keys):
    return {
        "structure": {"mass": 1, "damping": 0.5, "elements": [element]},
        "time": {"duration": 60, "start": "stationary"},
        "excitation": [{"load": [1], "spectrum": {"type": "white", "level": 0.5 / math.pi}}],
        "response": {"displacement": [1]},
        "analyses": ["statistics"],
        "statistics": {"samples": 2000},
        **keys,
    }


class FormulaLaws(Case):
    def test_a_table_has_the_moments_of_its_exact_density(self):
        # The density is exp(-V), which joins halves of two normal curves of deviations 1 and 1/2.
        mean = -math.sqrt(2 / math.pi) / 2
        self.write(CURVE_FILE, "curve.csv")
        for problem in (moored(CURVE), moored(BY_FILE, units={"length": "m", "force": "N"})):
            found = self.result(problem)["statistics"]
            self.assert_close(found["mean"], mean, 0.05)
            self.assert_close(found["deviation"], math.sqrt(0.75 - mean**2), 0.02)

    def test_typed_bouc_wen_answers_as_the_built_in(self):
        keys = {"analyses": ["telm", "linear", "linearization"]}
        own, twin = (self.result(as_given(problem)) for problem in (on(TYPED, **keys), {**HYSTERETIC, **keys}))
        self.assert_close(own["thresholds"][0]["beta"], twin["thresholds"][0]["beta"], 1e-4)
        for analysis in ("linear", "linearization"):
            self.assert_close(own[analysis]["deviation"], twin[analysis]["deviation"], 1e-4)

    def test_a_parameter_may_be_random(self):
        stiffness = {"value": 40, "times": "factor"}
        keys = {"random": {"factor": {"distribution": "lognormal", "mean": 1, "cov": 0.3}}, "analyses": ["telm"]}
        own = self.entry(on(changed(TYPED, {"parameters.k": stiffness}), **keys))
        twin = self.entry({**changed(HYSTERETIC, {"structure.elements.0.stiffness": stiffness}), **keys})
        self.assert_close(own["beta"], twin["beta"], 1e-3)
        self.assertLess(own["beta"], 0.999 * self.entry(on(TYPED, analyses=["telm"]))["beta"])

    def test_a_parameter_has_its_unit_and_its_sensitivity(self):
        spring = {"law": "formula", "deformation": [1], "force": "k*d", "parameters": {"k": "0.04 N/mm"}}
        entry = self.entry(on(spring, analyses=["telm", "sensitivity"], units={"length": "m", "force": "N"}))
        (row,) = (row for row in entry["sensitivity"] if row["parameter"] == "structure.elements[0].parameters.k")
        # beta grows as the square root of the stiffness.
        self.assert_close(row["beta"], entry["beta"] / (2 * 40), 0.02)

    def test_a_wrong_formula_is_refused_at_its_key(self):
        for change, *words in (
            ({"force": "alfa*d"}, "elements[0].force", "character 1", 'nearest known one is "alpha"'),
            ({"states.z": "v - (z"}, "states.z", "never closed"),
            ({"definitions": {"a": "b", "b": "a"}}, "definitions.b", "a -> b -> a"),
            ({"parameters.d": 1}, "parameters.d", "already taken"),
            ({"force": "log(d)"}, "force", "log(0)"),
            ({"states": dict.fromkeys("abcez", "v")}, "states", "at most 4"),
        ):
            self.assert_refused(on(changed(TYPED, change)), *words)

    def test_a_method_that_cannot_take_a_formula_says_so(self):
        timed = changed(TYPED, {"force": "k*d*(1 + 0.1*sin(t)) + z"})
        self.assert_refused(on(timed, analyses=["linearization"]), "formula of the time t")
        self.assertIn("formula of the time t", self.result(on(timed, analyses=["linear"]), status=1)["failures"][0])
        self.assert_refused(on(changed(TYPED, {"states.e": "z*v"}), analyses=["linearization"]), "several states")
        self.assert_refused(moored(timed), "cannot start stationary")

    def test_a_formula_without_a_value_is_reported_with_its_state(self):
        found = self.result(moored({"law": "formula", "deformation": [1], "force": "d + d^1.5"}), status=1)
        self.assertEqual(found["statistics"]["diverged"], 0)
        self.assertIn("the force gives NaN at d = -", " ".join(found["notes"]))

    def test_a_logistic_switch_that_overflows_answers_as_its_tanh(self):
        forces = ("40*d + 0.5/(1 + exp(-(d - 0.5)/1e-4))", "40*d + 0.25*(1 + tanh((d - 0.5)/2e-4))")
        by_exp, by_tanh = (self.entry(on({"law": "formula", "deformation": [1], "force": force})) for force in forces)
        self.assert_close(by_exp["beta"], by_tanh["beta"], 1e-6)

    def test_a_table_that_falls_at_its_end_is_noted(self):
        falling = {**CURVE, "deformations": [-1, 0, 1, 2], "forces": [-40, 0, 40, 30]}
        self.assertIn("beyond 5 it pushes", " ".join(self.result(on(falling))["notes"]))

    def test_a_doubtful_table_is_refused_or_noted(self):
        self.write(CURVE_FILE, "curve.csv")
        self.assert_refused(moored(BY_FILE), "nothing converts")
        self.assert_refused(moored({**CURVE, "deformations": [-1, 1, 0]}), "deformations", "out of order")
        half = {**CURVE, "deformations": [0, 1], "forces": [0, 4]}
        problem = {**changed(LINEAR, {"structure.elements": [half]}), "analyses": ["linear"]}
        self.assertIn('add "symmetric": true', " ".join(self.result(problem)["notes"]))


if __name__ == "__main__":
    main()

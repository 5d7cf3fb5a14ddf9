"""First-order systems in a problem file, against closed forms."""

import math

from support import LINEAR, REMOVED, Case, changed, main, tail, without

# x' = -k x + w has the stationary variance pi S / k, which is 1 here.
DECAY = {
    "system": {"rates": {"x": "-k*x + w"}, "parameters": {"k": 2}},
    "time": {"duration": 4},
    "excitation": [{"input": "w", "spectrum": {"type": "white", "level": 2 / math.pi}}],
    "response": {"formula": "x"},
    "thresholds": [3],
}
# ln x is a Brownian motion with the drift mu and the variance 0.04 t.
GROWTH = {
    "system": {"rates": {"x": "mu*x + x*w"}, "initial": {"x": 1}, "parameters": {"mu": 0}},
    "time": {"duration": 1},
    "excitation": [{"input": "w", "spectrum": {"type": "white", "level": 0.02 / math.pi}}],
    "response": {"formula": "x"},
    "thresholds": [math.exp(0.8)],
}


def passage(barrier, drift=0.0, deviation=0.2):
    """Of a Brownian motion with a drift, within a time of 1."""
    mirrored = math.exp(2 * drift * barrier / deviation**2) * tail((barrier + drift) / deviation)
    return tail((barrier - drift) / deviation) + mirrored


class Systems(Case):
    def test_a_linear_system_has_its_exact_figures(self):
        found = self.result({**DECAY, "analyses": ["telm", "exceedance", "statistics"]}, "--out", self.folder / "out")
        entry = found["thresholds"][0]
        self.assert_close(entry["beta"], 3, 0.003)
        self.assert_sampled(entry["exceedance"], tail(3), scheme=0)
        self.assert_close(found["statistics"]["deviation"], 1, 0.025)
        self.assertIn("-k*x + w", (self.folder / "out" / "report.html").read_text(encoding="utf-8"))

    def test_noise_that_multiplies_the_state_at_several_barriers(self):
        barriers = [0.3, 0.55, 0.8]
        problem = {**GROWTH, "thresholds": [math.exp(one) for one in barriers], "analyses": ["first_passage"]}
        for entry, barrier in zip(self.result(problem)["thresholds"], barriers):
            self.assert_sampled(entry["first_passage"], passage(barrier), scheme=0)

    def test_sensitivity_to_a_parameter_of_0_and_to_the_start_in_any_units(self):
        for unit in (1, 1e-12):
            problem = changed(GROWTH, {"system.rates.x": f"mu/{unit}*x + x*w", "analyses": ["sensitivity"]})
            slopes = {one["parameter"]: one["beta"] for one in self.entry(problem)["sensitivity"]}
            self.assert_close(slopes["system.parameters.mu"], -5 / unit, 0.002)
            self.assert_close(slopes["system.initial.x"], -5, 0.002)

    def test_a_random_parameter(self):
        changes = {
            "system.parameters.mu": {"value": 1, "times": "drift"},
            "random": {"drift": {"distribution": "normal", "mean": 0.05, "deviation": 0.15}},
            "analyses": ["telm", "exceedance"],
        }
        entry = self.entry(changed(GROWTH, changes))
        self.assert_close(entry["beta"], 3, 0.002)
        self.assert_sampled(entry["exceedance"], tail(3), scheme=0)

    def test_design_of_a_parameter(self):
        design = {"parameter": "system.parameters.mu", "probability": passage(0.8, 0.2)}
        found = self.entry(changed(GROWTH, {"system.parameters.mu": 0.1, "design": design}))
        self.assert_close(found["design"]["value"], 0.2, 0.05)

    def test_fragility(self):
        fragility = {"intensity": "scale", "levels": [1, 2]}
        points = self.entry({**GROWTH, "fragility": fragility, "analyses": ["fragility"]})["fragility"]
        self.assertEqual(len(points), 2)
        for point, scale in zip(points, (1, 2)):
            self.assert_sampled(point["sampled"], passage(0.8, deviation=0.2 * scale), scheme=0)

    def test_the_time_and_two_inputs(self):
        changes = {
            "system.rates.x": "1.5*t^2 + t*w + g",
            "system.initial": REMOVED,
            "excitation": [*GROWTH["excitation"], {**GROWTH["excitation"][0], "input": "g"}],
            "thresholds": [1.5],
        }
        self.assert_close(self.entry(changed(GROWTH, changes))["beta"], 1 / math.sqrt(0.04 * 4 / 3), 0.002)

    def test_a_stiff_state_does_not_set_the_step(self):
        rates = {"x": "y + w", "y": "1e7*(-k*x - y)"}
        found = self.result(changed(DECAY, {"system.rates": rates}))
        self.assert_close(found["thresholds"][0]["beta"], 3, 0.003)
        self.assertGreater(found["numerics"]["telm"]["time"]["step"], 1e-3)

    def test_a_system_needs_no_load(self):
        changes = {"system.rates": {"x": "-k*x", "clock": 1}, "system.initial": {"x": 1}, "analyses": ["history"]}
        problem = without(changed(DECAY, {**changes, "response.formula": "x*clock"}), "excitation", "thresholds")
        found = self.result(problem, "--out", self.folder / "out")
        self.assert_close(found["history"]["final"], 4 * math.exp(-8), 1e-4)

    def test_a_blow_up_is_a_collapse(self):
        # x = -tan(W + 1.2 t) has a pole on the side that has no threshold.
        changes = {"system.rates.x": "-(1 + x^2)*(1.2 + w)", "system.initial": REMOVED, "thresholds": [1e3]}
        found = self.entry(changed(GROWTH, {**changes, "analyses": ["first_passage"]}))["first_passage"]
        self.assert_sampled(found, passage(math.pi / 2, 1.2), scheme=0.05)
        self.assertEqual(found["collapsed_share"], 1)

    def test_a_nan_is_reported_with_its_state(self):
        for analysis in ("first_passage", "statistics"):
            changes = {"system.rates": {"x": "-k*x + w", "root": "sqrt(2 + x)"}, "analyses": [analysis]}
            notes = " ".join(self.result(changed(DECAY, changes), status=1)["notes"])
            self.assertRegex(notes, r"gives NaN by t = [\d.]+, at x = -2, root = ")

    def test_refusals(self):
        for changes, *words in [
            ({"system.rates.x": "-kk*x + w"}, "system.rates.x", "character 2", 'nearest known one is "k"'),
            ({"response.formula": "(x"}, "response.formula"),
            ({"response.formula": "x + w"}, "response.formula", "reads the load"),
            ({"response.formula": "log(x)"}, "NaN or infinite at the initial state, x = 0"),
            ({"response": {"displacement": [1]}}, "response", '"formula"'),
            ({"system.initial": {"y": 1}}, "system.initial.y", "no state"),
            ({"system.parameters.x": 1}, "system.parameters.x", "already taken"),
            ({"system.definitions": {"a": "b", "b": "a"}}, "system.definitions"),
            ({"system.rates": {}}, "at least one state"),
            ({"system.rates": {f"x{k}": "w" for k in range(201)}}, "limit of 200"),
            ({"system.rates.x": "w^2 - x"}, "not linear in its white noise"),
            ({"system.rates.x": "t + w", "time.start": "stationary"}, "reads the time"),
            ({"excitation": LINEAR["excitation"]}, "excitation[0]", '"input"'),
            ({"structure": LINEAR["structure"]}, "structure", '"system"'),
            ({"system.initial": {"x": 5}, "analyses": ["first_passage"]}, '"5 - (x)" with the threshold 2'),
        ]:
            self.assert_refused(changed(DECAY, changes), *words)
        for analysis in ("linear", "linearization", "averaging", "path_integration"):
            self.assert_refused({**DECAY, "analyses": [analysis]}, f'"{analysis}" needs a "structure"')
        self.assert_refused({**LINEAR, "response": DECAY["response"]}, "response.formula", 'needs a "system"')
        self.assert_refused({**LINEAR, "excitation": DECAY["excitation"]}, "excitation[0].input", '"system"')


if __name__ == "__main__":
    main()

"""The analysis path_integration, against closed forms and against the sampler."""

import json
import math

from support import DEVIATION, HERE, HYSTERETIC, LINEAR, OMEGA, ZETA, Case, call, changed, main, tail

PATHS = {**LINEAR, "analyses": ["path_integration"]}
BOTH = {"analyses": ["path_integration", "first_passage"], "sampling": {"cov": 0.03}}
SOFTENING = {"law": "cubic_spring", "deformation": [1], "stiffness": 1, "cubic": -1}


class PathIntegration(Case):
    def test_first_passage_is_inside_the_samplers_interval(self):
        for name in ["double_well", "hardening_spring"]:
            with self.subTest(name):
                problem = json.loads((HERE / "ordinary" / f"{name}.json").read_text(encoding="utf-8"))
                entry = self.entry({**problem, **BOTH})
                low, high = entry["first_passage"]["interval"]
                self.assertTrue(low < entry["path_integration"]["first_passage"] < high, entry)

    def test_a_runaway_to_either_side_fails_as_in_the_sampler(self):
        changes = {"structure": {"mass": 1, "damping": 0.1, "elements": [SOFTENING]}, "time": {"duration": 50}}
        result = self.result(
            changed(PATHS, {**changes, "excitation.0.spectrum.level": 0.001, "thresholds": [2], **BOTH})
        )
        entry = result["thresholds"][0]
        self.assert_sampled(entry["first_passage"], entry["path_integration"]["first_passage"], scheme=0)
        self.assert_close(result["path_integration"]["runaway"], entry["path_integration"]["first_passage"], 0.03)
        self.assertIn("runs away", " ".join(result["notes"]))

    def test_a_mean_load_shifts_the_density_in_any_units(self):
        for mass, length in [(1, 1), (2.5e4, 1e3), (1e-9, 1e-6)]:
            force = mass * length
            x = length * (3 / OMEGA**2 + 5 * DEVIATION)
            changes = {
                "structure": {"mass": mass, "damping": 2 * ZETA * OMEGA * mass, "stiffness": OMEGA**2 * mass},
                "excitation.0.spectrum.level": 0.5 * force**2,
                "excitation.0.mean": 3 * force,
                "time.duration": 10,
                "thresholds": [x],
            }
            result = self.result(changed(PATHS, changes))
            self.assert_close(result["path_integration"]["mean"], 3 * length / OMEGA**2, 1e-3)
            self.assert_close(result["path_integration"]["deviation"], length * DEVIATION, 1e-3)
            self.assert_close(result["thresholds"][0]["path_integration"]["exceedance"], tail(5), 0.02)

    def test_an_initial_displacement_and_velocity_swing_freely(self):
        time, start, speed = 0.8, 0.4, -1.5
        decay, omega = ZETA * OMEGA, OMEGA * math.sqrt(1 - ZETA**2)
        fade, cos, sin = math.exp(-decay * time), math.cos(omega * time), math.sin(omega * time)
        mean = fade * (start * cos + (speed + decay * start) / omega * sin)
        share = 1 - fade**2 * (1 + 2 * decay / omega * sin * cos + 2 * (decay / omega * sin) ** 2)
        changes = {"structure.initial_displacement": [start], "structure.initial_velocity": [speed], "instant": time}
        result = self.result(changed(PATHS, {**changes, "thresholds": [mean + 3 * DEVIATION * math.sqrt(share)]}))
        self.assert_close(result["thresholds"][0]["path_integration"]["exceedance"], tail(3), 0.02)

    def test_a_threshold_at_a_contact_gives_the_share_of_time_in_it(self):
        gap, stiffness = 0.1, 4000
        wall = {"law": "gap", "deformation": [1], "stiffness": stiffness, "upper": gap}
        entry = self.entry(changed(PATHS, {"structure.elements": [wall], "time.duration": 20, "thresholds": [gap]}))
        # In contact the Gibbs density is a narrower normal one, about the balance of the two springs.
        ratio = OMEGA**2 / (OMEGA**2 + stiffness)
        z = gap / DEVIATION
        inside = math.sqrt(ratio) * math.exp(-z * z * (1 - ratio) / 2) * tail(z * math.sqrt(ratio))
        self.assert_close(entry["path_integration"]["exceedance"], inside / (inside + tail(-z)), 0.01)

    def test_the_report_has_its_answer_tables_and_plots(self):
        done = call(self.write(PATHS), "--out", self.folder / "out")
        self.assertEqual(done.returncode, 0, done.stderr)
        self.assertRegex(done.stdout, r"reaches .* within 5 s .* by path integration")
        self.assertIn("Path integration, by threshold", done.stdout)
        for plot in ["path-density", "path-density-tails", "path-first-passage"]:
            self.assertTrue((self.folder / "out" / f"plot-{plot}.svg").exists(), plot)

    def test_what_it_cannot_take_is_refused_by_name(self):
        self.assert_refused({**HYSTERETIC, "analyses": ["path_integration"]}, "analyses[0]", "internal variables")
        two = {"mass": [[1, 0], [0, 1]], "stiffness": [[2, -1], [-1, 1]]}
        changes = {"structure": two, "excitation.0.load": [1, 0], "response.displacement": [1, 0]}
        self.assert_refused(changed(PATHS, changes), "analyses[0]", "one free degree of freedom")
        sea = {"type": "jonswap", "significant_height": 5, "peak_period": 11}
        self.assert_refused(changed(PATHS, {"excitation.0.spectrum": sea}), "analyses[0]", "white noise")


if __name__ == "__main__":
    main()

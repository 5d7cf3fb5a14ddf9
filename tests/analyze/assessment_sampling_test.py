"""The longer runs of the assessment: a code spectrum in and a rate a year out, extremes, and design."""

import json
import math

from support import DEVIATION, LINEAR, OMEGA, PROBLEMS, Case, changed, main, tail

EUROCODE = {"type": "eurocode_8", "shape": 1, "ground": "C", "acceleration": 2}
QUAKE = changed(
    LINEAR,
    {
        "structure.damping": 0.1 * OMEGA,
        "time": {"step": 0.02, "duration": 12},
        "excitation": [
            {
                "ground": [1],
                "spectrum": EUROCODE,
                "envelope": {"type": "amin_ang", "rise_end": 1, "hold_end": 7, "decay": 0.6},
            }
        ],
        "barrier": "double",
    },
)
SA = 2.5 * 2 * 1.15 * 0.6  # At 1 s.


class Chain(Case):
    def test_an_oscillator_fails_at_its_own_spectral_acceleration(self):
        hazard = {
            "intensity": "sa",
            "period": 1,
            "levels": [0.05, 5],
            "unit": 10,
            "return_periods": [5, 5e6],
        }  # 0.025 / s^3
        changes = {
            "thresholds": [5 / OMEGA**2],
            "hazard": hazard,
            "spectra": {"periods": [0.3, 1]},
            "analyses": ["risk", "fragility", "spectra"],
        }
        result = self.result(changed(QUAKE, changes))
        entry = result["thresholds"][0]
        self.assert_close(result["intensity"]["of_load"], SA, 0.05)
        self.assert_close(result["spectra"][0]["median"]["sa"][0], SA / 0.6, 0.05)
        self.assert_close(entry["median_intensity"]["value"], 5, 0.04)
        # Each motion is scaled to its own Sa, so every one reaches the threshold at the same intensity.
        self.assertLess(entry["lognormal"]["dispersion"], 0.02)
        self.assert_close(entry["risk"]["annual_rate"], 0.025 / 5**3, 0.03)

    def test_the_pier_yields_at_its_own_spectral_acceleration(self):
        problem = changed(json.loads((PROBLEMS / "pier_annual_risk.json").read_text()), {"analyses": ["risk"]})
        result = self.result(problem)
        rates = [entry["risk"]["annual_rate"] for entry in result["thresholds"]]
        self.assertEqual(rates, sorted(rates, reverse=True))
        self.assert_close(result["thresholds"][0]["median_intensity"]["value"], 0.04 * 2.47e7 / 4e5, 0.04)

    def test_a_target_that_no_load_can_fit(self):
        notched = {"type": "response_spectrum", "periods": [0.2, 0.45, 0.5, 0.55, 2], "accelerations": [5, 5, 1, 5, 2]}
        self.assert_refused(
            changed(QUAKE, {"excitation.0.spectrum": notched}),
            "excitation[0].spectrum",
            "no random load has this response spectrum",
        )

    def test_the_return_value_is_rices(self):
        states = [{"share": 0.99, "level": 0.2}, {"share": 0.01, "level": 0.5}]
        result = self.result(
            changed(
                LINEAR,
                {
                    "time": {"step": 0.01, "duration": 20},
                    "thresholds": [],
                    "states": states,
                    "long_term": {"method": "sampling"},
                },
            )
        )
        found = result["long_term"]["return_values"][0]
        self.assert_close(found["value"], DEVIATION * math.sqrt(2 * math.log(0.01 * 100 * 365.25 * 86400)), 0.01)
        self.assertIn("The rarest state, number 1", result["notes"][0])

    def test_design_values_give_their_targets(self):
        threshold = self.result(changed(LINEAR, {"design": {"probability": 1e-4}}))["design"]["value"]
        linear = changed(LINEAR, {"thresholds": [threshold], "analyses": ["linear"]})
        self.assert_close(self.entry(linear)["linear"]["first_passage"], 1e-4, 0.2)
        self.assertGreater(1e-4, tail(threshold / DEVIATION))
        design = {"probability": 1e-4, "parameter": "excitation[0].spectrum.level"}
        self.assert_close(
            self.entry(changed(LINEAR, {"thresholds": [2 * threshold], "design": design}))["design"]["value"],
            4 * 0.5,
            0.03,
        )
        beyond = self.result(changed(LINEAR, {"design": {**design, "range": [0.4, 0.6]}}), status=1)
        self.assertIn("not found", beyond["answers"][0])


if __name__ == "__main__":
    main()

"""The law `imk` in a problem file."""

import math

from support import REMOVED, Case, changed, main, tail

HINGE = {
    "law": "imk",
    "hysteresis": "pinched",
    "stiffness": 40,
    "yield_force": 2,
    "cap_ratio": 1.2,
    "plastic_deformation": 0.2,
    "post_cap_deformation": 0.5,
    "residual_ratio": 0.2,
    "ultimate_deformation": 1,
    "energy_capacity": 4,
    "pinch_force": 0.4,
    "pinch_deformation": 0.5,
}
# A force that rises slowly to 2.2, against enough damping that the storey creeps up its backbone.
PUSHED = {
    "structure": {"storeys": [{"mass": 0.01, "dashpot": 1, **HINGE}]},
    "time": {"step": 0.02, "duration": 20},
    "excitation": [{"load": [1], "history": {"times": [0, 5, 30], "values": [0, 2.2, 2.2]}}],
    "response": {"displacement": [1]},
    "analyses": ["history"],
}
STOREY = "structure.storeys.0."


class Imk(Case):
    def test_a_storey_follows_the_backbone_of_each_side(self):
        def final(changes):
            return self.result(changed(PUSHED, changes))["history"]["final"]

        self.assert_close(final({}), 0.05 + 0.2 / 2, 1e-6)
        negative = {STOREY + "negative": {"yield_force": 2.1, "plastic_deformation": 0.1}}
        self.assert_close(final(negative), 0.15, 1e-6)
        self.assert_close(final({**negative, "excitation.0.load": [-1]}), -(2.1 / 40 + 0.1 / 4.2), 1e-6)

    def test_a_random_strength_gives_the_probability_of_its_backbone(self):
        # With the yield force F it ends at F / 40 + (2.2 - F) / F, which is 0.2 at this root of a quadratic.
        weakest = 24 - math.sqrt(24**2 - 88)
        problem = changed(
            PUSHED,
            {
                STOREY + "yield_force": {"value": 2, "times": "strength"},
                "random": {"strength": {"distribution": "normal", "mean": 1, "cov": 0.02}},
                "thresholds": [0.2],
                "analyses": ["telm", "first_passage"],
            },
        )
        beta = (1 - weakest / 2) / 0.02
        entry = self.entry(problem)
        self.assert_close(entry["critical"]["beta"], beta, 1e-3)
        self.assert_close(entry["first_passage"]["probability"], tail(beta), 4 * entry["first_passage"]["cov"])

    def test_keys_that_do_not_fit_are_refused(self):
        for changes, words in [
            ({STOREY + "pinch_force": REMOVED}, "pinch_force"),
            ({STOREY + "hysteresis": "bilinear"}, 'goes with "hysteresis": "pinched"'),
            ({STOREY + "cap_ratio": 240}, "cap_ratio: is 240"),
            ({STOREY + "negative": {"yield_force": -2}}, "negative.yield_force is -2"),
            ({"structure.tangent_damping": 0.01}, "Rayleigh or modal"),
        ]:
            self.assert_refused(changed(PUSHED, changes), words)


if __name__ == "__main__":
    main()

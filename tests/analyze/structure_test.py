"""The keys of "structure" and "response", against closed forms or the same problem written another way."""

import math

from support import BOUC_WEN, DEVIATION, HYSTERETIC, LINEAR, OMEGA, ZETA, Case, changed, main, without

SHAKING = {"times": [0, 0.3, 0.9, 1.5], "values": [0, 9, -12, 0]}
SHAKEN = changed(LINEAR, {"excitation": [{"load": [1], "history": SHAKING}], "analyses": ["history"]})


class Structures(Case):
    def history(self, structure, **changes):
        return self.result(changed(SHAKEN, {"structure": structure, **changes}))["history"]

    def assert_same(self, first, second, **changes):
        found, expected = self.history(first, **changes), self.history(second, **changes)
        for key in ["minimum", "maximum", "final"]:
            self.assertAlmostEqual(found[key], expected[key], delta=1e-6 * expected["peak"])

    def test_linear_laws(self):
        k, c = OMEGA**2, 2 * ZETA * OMEGA
        springs = [
            {"law": "linear", "stiffness": k},
            {"law": "cubic_spring", "stiffness": k, "cubic": 0},
            {"law": "bilinear", "stiffness": k, "alpha": 0.1, "yield_deformation": 100},
            {**BOUC_WEN, "stiffness": k, "alpha": 1},
        ]
        dampers = [
            {"law": "linear", "damping": c},
            {"law": "polynomial_damper", "coefficients": [c]},
            {"law": "viscous_damper", "coefficient": c, "exponent": 1},
        ]
        for i, spring in enumerate(springs):
            elements = [{**law, "deformation": [1]} for law in (dampers[i % 3], spring)]
            with self.subTest(spring["law"]):
                self.assert_same({"mass": 1, "elements": elements}, LINEAR["structure"])
                self.assert_same({"mass": 1, "elements": elements[1:], "tangent_damping": c / k}, LINEAR["structure"])

    def test_each_parameter_has_its_place(self):
        """Pushed slowly to d, a law gives its closed-form force."""
        d = 0.3
        start = {"time": {"step": 1e-6, "duration": 1e-6}, "response": {"element_force": 0}}
        psi = {"beta": [1, 0, 0, 2, 0, 0], "beta0": 3, "smoothing_length": 1e-4}
        spring = {"stiffness": 50, "alpha": 0.2, "exponent": 1}
        for law, force in [
            ({"law": "cubic_spring", "stiffness": 2, "cubic": 5}, 2 * d + 5 * d**3),
            ({"law": "bilinear", "stiffness": 50, "alpha": 0.2, "yield_deformation": 0.1}, 10 * d + 40 * 0.1),
            ({"law": "bouc_wen", **spring, "gamma": 4, "eta": 1, "amplitude": 2}, 10 * d + 40 * 2 * -math.expm1(-5 * d) / 5),
            ({"law": "bouc_wen", **spring, "exponent": 2, "yield_deformation": 0.2}, 10 * d + 40 * 0.2 * math.tanh(d / 0.2)),
            ({"law": "generalized_bouc_wen", **spring, **psi}, 10 * d + 40 * -math.expm1(-6 * d) / 6),
        ]:
            structure = {"mass": 1, "initial_displacement": [d], "elements": [{**law, "deformation": [1]}]}
            self.assert_close(self.history(structure, **start)["final"], force, 2e-3, law)
        for law, force in [
            ({"law": "viscous_damper", "coefficient": 3, "exponent": 0.5}, 3 * 2),
            ({"law": "polynomial_damper", "coefficients": [1, 2, 3]}, 4 + 2 * 16 + 3 * 64),
        ]:
            structure = {"mass": 1, "initial_velocity": [4], "elements": [{**law, "deformation": [1]}]}
            self.assert_close(self.history(structure, **start)["maximum"], force, 1e-9, law)

    def test_short_forms_of_laws(self):
        def alone(law):
            return {"mass": 3000, "elements": [{**law, "deformation": [1]}]}

        fitted = {"stiffness": 33300, "alpha": 0.1, "exponent": 1, "smoothing_length": 0.02}
        fitted["beta"] = [11.22, -3.61, 1.48, 4.17, -2.29, -2.19]
        law = {"law": "generalized_bouc_wen"}
        shaking = {"excitation": [{"ground": [0.1], "history": SHAKING}]}
        self.assert_same(alone({**law, "connector": "30-2023"}), alone({**law, **fitted}), **shaking)
        by_yield = {**without(BOUC_WEN, "gamma", "eta"), "yield_deformation": 0.1, "gamma_share": 0.7}
        self.assert_same({"mass": 1, "elements": [by_yield]}, {"mass": 1, "elements": [BOUC_WEN]})

    def test_forms_of_matrices_and_storeys(self):
        two = {"excitation": [{"ground": [1, 1], "history": SHAKING}], "response": {"displacement": [-1, 1]}}
        stiffness = [[70, -30], [-30, 30]]
        rows = {"mass": [[2, 0], [0, 2]], "damping": [[0.5, -0.2], [-0.2, 0.2]], "stiffness": stiffness}
        self.assert_same({**rows, "mass": [2, 2]}, rows, **two)
        springs = [{"law": "linear", "stiffness": 40}, {"law": "linear", "stiffness": 30}]
        elements = [{**springs[0], "deformation": {"0": 1}}, {**springs[1], "deformation": [-1, 1]}]
        self.assert_same({"mass": 2, "elements": elements}, without(rows, "damping"), **two)
        storeys = [{"mass": 2, "dashpot": 0.3, **springs[0]}, {"mass": 2, "dashpot": 0.2, **springs[1]}]
        self.assert_same({"storeys": storeys}, rows, **two)

    def test_fixed_size_agrees_with_the_general_structure(self):
        """A spring of no stiffness takes a model off its fixed-size path."""
        strap = {"law": "generalized_bouc_wen", "connector": "30-2021", "deformation": [-1, 1]}
        structure = {"mass": [550, 280], "stiffness": [2e4, 3e5], "elements": [strap], "rayleigh": {"ratio": 0.05, "omega": [6, 20]}}
        structure.update(static_load=[0, 900], initial_velocity=[1, 0])
        general = {**structure, "elements": [strap, {"law": "linear", "stiffness": 0, "deformation": [1, 1]}]}
        self.assert_same(structure, general, excitation=[{"ground": [1, 1], "history": SHAKING}], response={"element_force": 0})

    def test_rayleigh_damping(self):
        undamped = without(LINEAR["structure"], "damping")
        for rayleigh in [{"ratio": ZETA, "omega": [OMEGA, 30]}, {"mass_factor": ZETA * OMEGA, "stiffness_factor": ZETA / OMEGA}]:
            self.assert_same({**undamped, "rayleigh": rayleigh}, LINEAR["structure"])

    def test_elements_are_numbered_as_in_the_file(self):
        soft = {"law": "linear", "stiffness": 1, "deformation": [1]}
        responses = [{"element_force": 0}, {"element_force": 1}, {"element_deformation": 1}]
        found = self.history({"mass": 1, "elements": [soft, {**BOUC_WEN, "alpha": 1}]}, response=responses)
        first, second, deformation = [one["peak"] for one in found["responses"]]
        self.assert_close(first, deformation, 1e-6)
        self.assert_close(second, 40 * deformation, 1e-6)

    def test_kinds_of_response(self):
        ground = {"excitation.0": {**without(LINEAR["excitation"][0], "load"), "ground": [1]}, "thresholds": [1]}
        for response, deviation in [
            ({"displacement": [2]}, 2 * DEVIATION),
            ({"velocity": [1]}, OMEGA * DEVIATION),
            ({"absolute_acceleration": [1]}, OMEGA**2 * DEVIATION * math.hypot(1, 2 * ZETA)),
            ({"displacement": [OMEGA], "velocity": [1]}, OMEGA * DEVIATION * math.sqrt(2)),
        ]:
            found = self.entry(changed(LINEAR, {**ground, "time.step": 0.005, "response": response}))
            self.assert_close(found["beta"], 1 / deviation, 0.01, response)

    def test_the_elements_confirm_the_size_where_the_response_has_no_vector(self):
        elements = [{"law": "linear", "stiffness": 50, "deformation": b} for b in ([1, 0], [-1, 1])]
        self.assert_same(
            {"mass": 2, "elements": elements},
            {"mass": [2, 2], "elements": elements},
            excitation=[{"ground": [1, 1], "history": SHAKING}],
            response={"element_deformation": 1},
        )

    def test_static_load(self):
        found = self.entry(changed(LINEAR, {"structure.static_load": [0.5 * DEVIATION * OMEGA**2]}))
        self.assert_close(found["beta"], 1.5, 0.005)

    def test_backward_euler_is_another_scheme_for_the_same_problem(self):
        smooth, euler = [
            self.history(HYSTERETIC["structure"], time={"step": 0.005, "duration": 2, "scheme": scheme})["peak"]
            for scheme in ["smooth", "backward_euler"]
        ]
        self.assertTrue(1e-5 < abs(euler / smooth - 1) < 0.02)


if __name__ == "__main__":
    main()

"""The fatigue of known and measured histories, the damage of a test, and damage-equivalent loads."""

import math

from support import DEVIATION, LINEAR, REMOVED, Case, call, changed, main

# The example of ASTM E1049, whose ranges 3, 4, 6, 8 and 9 occur 0.5, 1.5, 0.5, 1 and 0.5 times.
ASTM = [-2, 1, -3, 5, -1, 3, -4, 4, -2]
CUBES = 0.5 * 3**3 + 1.5 * 4**3 + 0.5 * 6**3 + 8**3 + 0.5 * 9**3
REPEATED = 3**3 + 4**3 + 7**3 + 9**3  # The standard's count of the same history as a repeating one.
CURVE = {"exponent": 3, "constant": 1e6}
STIFF = {
    "structure": {"mass": 1e-7, "damping": 4.4e-4, "stiffness": 1},
    "time": {"step": 0.01, "duration": 8},
    "excitation": [
        {"load": [1], "mean": ASTM[0], "history": {"times": [*range(9)], "values": [x - ASTM[0] for x in ASTM]}}
    ],
    "response": {"displacement": [1]},
    "fatigue": CURVE,
}


def table(heading, row, values=ASTM):
    return heading + "".join(row.format(i=i, t=i / 2, ms=500 * i, x=x) + "\n" for i, x in enumerate(values))


class Known(Case):
    def test_a_stiff_structure_follows_its_load(self):
        found = self.result(changed(STIFF, {"fatigue.exposure": "1 h", "fatigue.equivalent_cycles": 450}))["fatigue"]
        self.assertEqual(found["per"], "event")
        self.assert_close(found["damage"], CUBES / 1e6, 0.005)
        self.assert_close(found["life_seconds"], 8e6 / REPEATED, 0.005)
        self.assert_close(found["exposure_damage"], (CUBES + 449 * REPEATED) / 1e6, 0.005)
        self.assert_close(found["equivalent_load"], REPEATED ** (1 / 3), 0.002)

    def test_a_free_decay_at_a_coarse_step(self):
        structure = {"mass": 1, "stiffness": 400, "damping": 0.8, "initial_displacement": [1]}
        changes = {
            "structure": structure,
            "time": {"step": 0.1, "duration": 20},
            "excitation.0": {"load": [1], "history": {"times": [0, 20], "values": [0, 0]}},
        }
        decay = math.exp(-math.pi * 0.02 / math.sqrt(1 - 0.02**2))  # In half a cycle.
        self.assert_close(
            self.result(changed(STIFF, changes))["fatigue"]["damage"], 0.5e-6 * (1 + decay) ** 3 / (1 - decay**3), 0.005
        )


class Sampled(Case):
    def test_a_test_has_its_damage_and_a_life_in_hours(self):
        problem = changed(
            LINEAR, {"thresholds": REMOVED, "structure.damping": 0.5, "fatigue": {"exponent": 3, "constant": 1e4}}
        )
        result = self.result(changed(problem, {"time": {"step": 0.02, "duration": "2 h"}}))
        found = result["fatigue"]
        # A narrow band of 1 Hz has Rayleigh's ranges.
        moment = (math.sqrt(8) * DEVIATION * math.sqrt(0.8 * math.pi / 0.5)) ** 3 * math.gamma(2.5)
        self.assert_close(found["exposure_damage"], 7200 * moment / 1e4, 0.04)
        self.assert_close(found["equivalent_load"], moment ** (1 / 3), 0.015)
        self.assertRegex(result["answers"][0], r"life is [\d.]+ h ")
        self.assertIn("damage in 2 h", result["answers"][1])

    def test_a_static_stress_raises_the_damage_by_goodmans_factor(self):
        problem = changed(LINEAR, {"fatigue": CURVE})
        correction = {"correction": "goodman", "strength": 1000, "static_stress": 200}
        corrected = self.result(changed(problem, {"fatigue.mean_stress": correction}))["fatigue"]
        self.assert_close(corrected["damage"], self.result(problem)["fatigue"]["damage"] / 0.8**3, 0.001)
        self.assertNotIn("dirlik", corrected)

    def test_a_named_curve_needs_its_environment_and_megapascals(self):
        named = {"curve": "D", "environment": "air", "stress": 100}
        typed = {"exponent": 3, "constant": 10**12.164, "knee_cycles": 1e7, "exponent_after_knee": 5, "stress": 100}
        damages = [self.result({**LINEAR, "fatigue": one})["fatigue"]["damage"] for one in (named, typed)]
        self.assert_close(*damages, 1e-9)
        for changes, words in (
            ({"fatigue.environment": REMOVED}, "environment"),
            ({"fatigue.stress": REMOVED}, "MPa"),
            ({"fatigue.stress": 1e8}, "no steel"),
            ({"fatigue.thickness_mm": 0.04}, "in mm"),
            ({"fatigue.exponent": 3}, "does not go with"),
        ):
            self.assert_refused(changed({**LINEAR, "fatigue": named}, changes), words)


class Measured(Case):
    def problem(self, text, curve=CURVE, **keys):
        self.write(text, "gauge.csv")
        return {"fatigue": {**curve, "measured": {"file": "gauge.csv", **keys}}}

    def test_tables_as_loggers_write_them(self):
        for text, keys in (
            (table("", "{x}"), {"step": 0.5}),
            (table("", "{t} {x}"), {}),
            (table("Rig 4\n\ntime (ms);SG1;SG2\n", "{ms};7;{x}"), {"column": "SG2"}),
            (table("Time\tLoad\n(ms)\t(kN)\n", "{ms}\t{x}"), {}),
            (table(",Time_s,load\n", "{i},{t},{x}"), {"step": "500 ms"}),
            (table("stamp,load\n", "2026-01-01T10:00:0{i},{x}"), {"step": 0.5}),
        ):
            with self.subTest(text=text):
                found = self.result(self.problem(text, **keys))["fatigue"]
                self.assert_close(found["damage"], CUBES / 1e6, 1e-12)
                self.assert_close(found["life_seconds"], 4e6 / REPEATED, 1e-12)

    def test_what_is_in_doubt_is_refused(self):
        for text, keys, words in (
            (table("t,SG1,SG2\n", "{t},7,{x}"), {}, "choose one"),
            (table("load\n", "{x}"), {}, '"step"'),
            (table("t,load\n", "{t},{x}"), {"step": 1}, "contradicts"),
            (table("t,load\n", "{t},{x}", [1, 2, -9999, 0]), {}, "missing sample"),
            (table("t,load\n", "{t},{x}", [1, 2, 9999.9, 0]), {}, "missing sample"),
            (table("t,load\n", "{t},{x}", [1, 2, "NaN", 0]), {}, "line 4"),
            (table("t,load\n", "{t},{x}", [1, 2, "", 0]), {}, "line 4"),
            (table("time (frames),load\n", "{i},{x}"), {}, "unit of time"),
            ("t,load\n0,1\n2,5\n1,0\n", {}, "falls back"),
        ):
            self.assert_refused(self.problem(text, **keys), "gauge.csv", words)
        self.assert_refused({**STIFF, **self.problem("1\n2\n", step=1)}, "no structure")

    def test_a_named_curve_takes_the_unit_of_the_heading(self):
        curve = {"curve": "F", "environment": "free_corrosion"}
        text = table("t,stress (kPa)\n", "{t},{x}e4")
        self.assert_close(self.result(self.problem(text, curve))["fatigue"]["damage"], 1e3 * CUBES / 10**11.378, 1e-9)
        self.assert_refused(self.problem(text, {**curve, "stress": 1e-3}), "second time")
        self.assert_refused(self.problem(table("t,strain\n", "{t},{x}"), curve), "MPa")
        self.assert_refused(self.problem(table("t,SG_1_PA\n", "{t},{x}"), curve), "names no unit")
        goodman = {"correction": "goodman", "strength": 5e8}
        self.assert_refused(self.problem(text, {**curve, "mean_stress": goodman}), "strength", "in MPa")

    def test_an_equivalent_load_needs_no_constant(self):
        path = self.write({"fatigue": {"exponent": 3, "equivalent_cycles": 1, "measured": {"values": ASTM, "step": 1}}})
        self.assertNotIn("damage", self.result(path)["fatigue"])
        self.assertIn(f"{CUBES ** (1 / 3):.4g}", call(path, "--out", self.folder / "out").stdout)
        self.assertIn("<svg", (self.folder / "out" / "report.html").read_text(encoding="utf-8"))


if __name__ == "__main__":
    main()

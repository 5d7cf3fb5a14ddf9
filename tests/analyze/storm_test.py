"""The maximum of a storm, Rice's formula over states, and seas with two peaks, against quadrature and plain samples."""

import math

from support import HYSTERETIC, REMOVED, Case, changed, main

YEAR = 365.25 * 86400
SEA = {
    "structure": {"mass": 1, "damping": 0.5, "stiffness": 0.6},
    "time": {"duration": 10800},
    "excitation": [
        {"load": [1], "spectrum": {"type": "pierson_moskowitz", "significant_height": 6, "peak_period": 10}}
    ],
    "response": {"displacement": [1]},
}


def wave_part(height, period, shape=1):
    """Ochi and Hubble's one-sided density per rad/s. With a shape of 1 it is Pierson and Moskowitz's."""
    b = (shape + 0.25) * (2 * math.pi / period) ** 4
    return lambda w: height**2 / 4 * b**shape / math.gamma(shape) * w ** (-4 * shape - 1) * math.exp(-b / w**4)


def rice(*parts):
    """The deviation of the oscillator under the sum of the spectra, and its mean rate of crossings."""
    grid = [0.002 * (k + 0.5) for k in range(4000)]
    density = [0.002 * sum(part(w) for part in parts) / ((0.6 - w * w) ** 2 + (0.5 * w) ** 2) for w in grid]
    second = sum(s * w * w for s, w in zip(density, grid))
    return math.sqrt(sum(density)), math.sqrt(second / sum(density)) / (2 * math.pi)


def storm_value(probability, sides=1, duration=10800):
    deviation, rate = rice(wave_part(6, 10))
    return deviation * math.sqrt(2 * math.log(-sides * rate * duration / math.log(probability)))


def return_value(states, years=100):
    """Each state is a share, a deviation and a mean rate of crossings."""
    low, high = 0, 1000
    for _ in range(60):
        x = (low + high) / 2
        crossings = sum(share * rate * math.exp(-((x / sigma) ** 2) / 2) for share, sigma, rate in states)
        low, high = (x, high) if crossings * years * YEAR > 1 else (low, x)
    return low


class Maximum(Case):
    def assert_covers(self, found, expected, besides=0.0):
        """Within 3.5 standard errors, plus a share for what the reference leaves out."""
        low, high = found["interval"]
        self.assertAlmostEqual(found["value"], expected, delta=0.9 * (high - low) + besides * abs(expected))

    def test_a_linear_system_has_rices_maximum(self):
        found = self.result({**SEA, "maximum": {"fractiles": [0.5, 0.9]}})["maximum"]
        self.assertGreater(found["pieces"], 2)
        self.assertAlmostEqual(found["most_probable"]["probability"], 1 / math.e)
        for one in [found["most_probable"], *found["fractiles"]]:
            self.assert_close(one["rice"], storm_value(one["probability"]), 0.001)
            self.assert_covers(one, one["rice"], 0.005)  # Clumps of crossings take off that much.
            self.assertLessEqual(one["interval"][1] - one["interval"][0], 0.02 * one["value"])
        mean = sum(storm_value((k + 0.5) / 20) for k in range(20)) / 20
        self.assert_covers(found["mean"], mean, 0.005)
        values = [one["value"] for one in found["distribution"]]
        self.assertEqual(values, sorted(values))

    def test_a_far_fractile_a_minimum_and_a_mean(self):
        changes = {"excitation.0.mean": -6, "thresholds": [-1], "maximum": {"fractiles": 0.9999}}
        found = self.result(changed(SEA, {**changes, "time.duration": 600}))["maximum"]
        self.assert_covers(found["fractiles"][0], -10 - storm_value(0.9999, duration=600), 0.002)
        self.assertLess(found["cost"], 200_000)  # Plain samples would take 300,000.

    def test_the_fractile_of_a_yielding_structure_is_passed_as_often_as_it_says(self):
        found = self.result({**HYSTERETIC, "barrier": "double", "maximum": {"fractiles": 0.8}})["maximum"]
        self.assertNotIn("rice", found["fractiles"][0])
        check = {"thresholds": found["fractiles"][0]["interval"], "analyses": ["first_passage"], "barrier": "double"}
        result = self.result({**HYSTERETIC, **check, "sampling": {"cov": 0.02, "seed": 1}})
        often, seldom = (entry["first_passage"]["interval"] for entry in result["thresholds"])
        self.assertTrue(seldom[0] < 0.2 < often[1], (often, seldom))

    def test_a_likely_design_threshold_comes_from_the_maxima(self):
        found = self.result({**SEA, "barrier": "double", "design": {"probability": 0.1}})["design"]
        self.assert_covers(found, storm_value(0.9, sides=2), 0.01)  # A clump may cross on both sides.
        self.assertTrue(found["check"]["interval"][0] < 0.1 < found["check"]["interval"][1])

    def test_a_structure_that_often_collapses_has_no_high_fractile(self):
        spring = {"law": "cubic_spring", "deformation": [1], "stiffness": 40, "cubic": -150}
        problem = changed(
            HYSTERETIC, {"structure.elements.0": spring, "maximum": {"fractiles": 0.99, "tolerance": 0.1}}
        )
        result = self.result(problem)
        self.assertGreater(result["maximum"]["diverged"], 0)
        self.assertIsNone(result["maximum"]["fractiles"][0]["value"])
        self.assertIn("collapses", result["answers"][1])

    def test_a_minimum_above_zero(self):
        taut = changed(SEA, {"excitation.0.mean": 60, "maximum": {"minimum": True}})
        found = self.result(taut)["maximum"]["fractiles"][0]["value"]
        self.assert_close(found, 100 - storm_value(0.9), 0.02)
        rare = self.result(changed(taut, {"maximum.fractiles": [0.999999]}), status=1)
        self.assertEqual(rare["maximum"]["status"], "unreliable")

    def test_percentages_are_refused(self):
        self.assert_refused({**SEA, "maximum": {"fractiles": [90]}}, "maximum.fractiles", "0.9")
        self.assert_refused({**SEA, "maximum": {"tolerance": 1}}, "maximum.tolerance", "0.02")


class LongTerm(Case):
    SEAS = ((0.9, 2, 7), (0.099, 6, 10), (0.001, 11, 14))

    def problem(self, changes):
        states = [{"share": share, "significant_height": h, "peak_period": t} for share, h, t in self.SEAS]
        return changed(SEA, {"time.duration": 300, "states": states, **changes})

    def test_a_linear_system_takes_rices_formula(self):
        expected = return_value([(share, *rice(wave_part(h, t))) for share, h, t in self.SEAS])
        spring = {"law": "linear", "deformation": [1], "stiffness": 0.6, "damping": 0.5}
        for structure in (SEA["structure"], {"mass": 1, "elements": [spring]}):
            result = self.result(self.problem({"structure": structure, "thresholds": [expected]}))
            found = result["long_term"]["return_values"][0]
            self.assertEqual((found["method"], result["long_term"]["cost"]), ("rice", 0))
            self.assert_close(found["value"], expected, 0.001)
            self.assert_close(result["thresholds"][0]["long_term"]["annual_rate"], 0.01, 0.03)

    def test_a_stop_that_no_usual_wave_reaches_is_not_linear(self):
        stop = {"law": "gap", "deformation": [1], "stiffness": 1, "upper": 1000}
        self.assert_refused(self.problem({"structure.elements": [stop], "long_term": {"method": "rice"}}), "linear")

    def test_ochi_hubble_over_a_table(self):
        rows = "swell_height,swell_period,wind_sea_height,wind_sea_period,share\n"
        self.write(rows + "0,0,0,0,0.1\n3,14,0,0,0.5\n2,12,4,7,0.4\n", "seas.csv")
        keys = {"swell_height": 1, "swell_period": 15, "wind_sea_height": 1, "wind_sea_period": 6}
        changes = {"excitation.0.spectrum": {"type": "ochi_hubble", **keys}, "states": {"file": "seas.csv"}}
        states = [(0.5, *rice(wave_part(3, 14, 3))), (0.4, *rice(wave_part(2, 12, 3), wave_part(4, 7)))]
        found = self.result(self.problem(changes))["long_term"]["return_values"][0]
        self.assert_close(found["value"], return_value(states), 0.002)

    def test_torsethaugen_over_a_table_is_the_same_in_any_unit(self):
        in_metres = self.problem({"excitation.0.spectrum.type": "torsethaugen"})
        heights = {f"states.{j}.significant_height": f"{h} m" for j, (_, h, _) in enumerate(self.SEAS)}
        in_feet = changed(in_metres, {"units": {"length": "ft"}, **heights})
        metres, feet = (self.result(one)["long_term"]["return_values"][0]["value"] for one in (in_metres, in_feet))
        self.assert_close(0.3048 * feet, metres, 0.001)
        by_mean_period = {"states.0.peak_period": REMOVED, "states.0.Tz": 5}
        self.assert_refused(changed(in_metres, by_mean_period), "two peaks", "peak period")


if __name__ == "__main__":
    main()

"""A shaker test of a linear box against quadrature, and a snubber against a second integrator."""

import csv
import math

from support import Case, changed, main

G, NATURAL, ZETA = 9806.65, 100, 0.1
OMEGA = 2 * math.pi * NATURAL
BREAKS = ((20, 0.01), (80, 0.04), (350, 0.04), (2000, 0.007))
TABLE = {
    "type": "table",
    "convention": "one_sided_per_hertz",
    "unit": "g^2/Hz",
    "interpolation": "log_log",
    "frequencies": [f for f, _ in BREAKS],
    "densities": [s for _, s in BREAKS],
}
BOX = {
    "units": {"length": "mm", "force": "N"},
    "structure": {"mass": 1e-3, "stiffness": 1e-3 * OMEGA**2, "damping": 2e-3 * ZETA * OMEGA},
    "time": {"duration": "1 min"},
    "excitation": [{"ground": [1], "spectrum": TABLE}],
    "response": {"absolute_acceleration": [1]},
    "shaker": {},
}


def input_density(f):
    (f0, s0), (f1, s1) = next(pair for pair in zip(BREAKS, BREAKS[1:]) if f <= pair[1][0])
    return s0 * (f / f0) ** (math.log(s1 / s0) / math.log(f1 / f0))


def response_density(f):
    r = f / NATURAL
    return input_density(f) * (1 + (2 * ZETA * r) ** 2) / ((1 - r * r) ** 2 + (2 * ZETA * r) ** 2)


def moment(density, order=0):
    return sum(0.1 * density(f) * f**order for f in (20.05 + 0.1 * k for k in range(19800)))


class Shaker(Case):
    def test_a_linear_box(self):
        result = self.result(BOX, "--out", self.folder / "out")
        found, rms = result["shaker"], math.sqrt(moment(response_density))
        self.assert_close(found["inputs"][0]["rms"] / G, math.sqrt(moment(input_density)), 1e-3)
        self.assert_close(found["rms"] / G, rms, 0.01)
        self.assert_close(found["three_sigma"], 3 * found["rms"], 1e-3)
        crossings = 2 * 60 * math.sqrt(moment(response_density, 2)) / rms
        peak = found["peak"]["most_probable"]
        self.assert_close(peak["rice"] / G, rms * math.sqrt(2 * math.log(crossings)), 0.002)
        self.assert_close(peak["value"], peak["rice"], 0.025)
        self.assertIn("6.058 g", result["answers"][0])

        self.assertIn("g²/Hz", (self.folder / "out" / "plot-shaker-spectrum.svg").read_text(encoding="utf-8"))
        with (self.folder / "out" / "plot-shaker-spectrum.csv").open(encoding="utf-8-sig") as file:
            rows = [(label, float(f), float(s)) for label, f, s in [*csv.reader(file)][1:]]
        for name, exact, tolerance in (("Input", input_density, 1e-6), ("Response", response_density, 0.06)):
            for low, high in ((20, 70), (70, 130), (130, 600), (1500, 2000)):
                ratios = [s / exact(f) for label, f, s in rows if label == name and low < f < high]
                self.assert_close(sum(ratios) / len(ratios), 1, tolerance, (name, low))

    def test_the_load_must_be_steady(self):
        envelope = {"type": "table", "times": [0, 1], "values": [0, 1]}
        self.assert_refused(changed(BOX, {"time.duration": 1, "excitation.0.envelope": envelope}), "steady")


class Snubber(Case):
    STOP = {"law": "gap", "deformation": [1], "stiffness": 400, "damping": 8, "lower": -0.1, "upper": 0.1}

    def test_a_bounce_loses_what_a_second_integrator_says(self):
        x, v, dt, peak = 0.0, 1.0, 2e-6, 0.0
        for _ in range(200_000):
            spring = 400 * max(x - 0.1, 0)
            force = spring + max(-spring, min(8 * v, spring))
            v, peak = v - dt * force, max(peak, force)
            x += dt * v
        problem = {
            "structure": {"mass": 1, "elements": [self.STOP], "initial_velocity": [1]},
            "time": {"duration": 0.4, "step": 0.01},
            "excitation": [{"load": [1], "history": {"times": [0, 1], "values": [0, 0]}}],
            "response": [{"velocity": [1]}, {"element_force": 0}],
            "analyses": ["history"],
        }
        velocity, force = self.result(problem)["history"]["responses"]
        self.assertTrue(-0.7 < v < -0.5)
        self.assert_close(velocity["final"], v, 0.003)
        self.assert_close(force["maximum"], peak, 0.003)
        self.assertEqual(force["minimum"], 0)

    def test_telm_and_splitting_agree_with_plain_samples(self):
        problem = {
            "structure": {"mass": 1, "stiffness": 40, "damping": 1, "elements": [self.STOP]},
            "time": {"duration": 2, "step": 0.01, "refine": False},
            "excitation": [{"load": [1], "spectrum": {"type": "white", "level": 0.05}}],
            "response": {"displacement": [1]},
            "thresholds": [0.13],
            "analyses": ["first_passage"],
        }
        plain = self.entry({**problem, "sampling": {"method": "monte_carlo"}})["first_passage"]
        found = self.entry({**problem, "sampling": {"method": "splitting"}, "analyses": ["telm", "first_passage"]})
        self.assertTrue(found["converged"] and found["critical"]["converged"])
        self.assertEqual(found["first_passage"]["method"], "splitting")
        self.assert_sampled(found["first_passage"], plain["probability"], plain["cov"], 0)
        self.assertTrue(0.2 < found["first_passage"]["telm_ratio"] < 5)


if __name__ == "__main__":
    main()

"""A problem is checked whole before any work, and what a reader is shown of its result."""

import csv
import json
import math
import random

from support import HYSTERETIC, LINEAR, REMOVED, Case, call, changed, main

# No load has this spectrum, so a fit ends in a refusal. A message about anything else came before the fit.
NOTCHED = {"type": "response_spectrum", "periods": [0.2, 0.45, 0.5, 0.55, 2], "accelerations": [5, 5, 1, 5, 2]}
UNFITTABLE = changed(HYSTERETIC, {"excitation": [{"ground": [1], "spectrum": NOTCHED}], "time.duration": 12})
EUROCODE = {"type": "eurocode_8", "shape": 1, "ground": "C", "acceleration": 2.5}
LOGNORMAL = {"a": {"distribution": "lognormal", "mean": 1, "cov": 0.1}}
FEW_SAMPLES = {"analyses": ["statistics"], "statistics": {"samples": 32}, "time.refine": False}


class CheckedWhole(Case):
    def test_no_mistake_waits_for_a_fit(self):
        self.assert_refused(UNFITTABLE, "no random load has this response spectrum")
        second = {"load": [1], "spectrum": {"type": "kanai_tajimi", "level": 1, "omega": -1, "zeta": 0.5}}
        for changes, word in [
            ({"response.displacment": [1]}, "displacment"),
            ({"response": {"element_force": 3}}, "response.element_force"),
            ({"sampling": {"cov": 5}}, "sampling.cov"),
            ({"analyses": ["frist_passage"]}, "analyses[0]"),
            ({"analyses": ["risk"]}, '"hazard"'),
            ({"thresholds": REMOVED}, '"thresholds"'),
            ({"hazard": {"intensity": "pga", "levels": [2, 1], "rates": [0.1, 0.01]}}, "hazard"),
            ({"states": [{"share": 1, "hieght": 2}]}, "hieght"),
            ({"design": {"probability": 1e-3, "parameter": "structure.mas"}}, "design.parameter"),
            ({"excitation": [*UNFITTABLE["excitation"], second]}, "excitation[1].spectrum.omega"),
            ({"excitation.0.envelope": {"type": "gamma", "power": 1, "decay": -1}}, "envelope.decay"),
        ]:
            self.assert_refused(changed(UNFITTABLE, changes), word)

    def test_what_is_fitted_once_cannot_be_random(self):
        harmonics = {"count": 200, "cutoff": {"value": 100, "times": "a"}}
        changes = {"random": LOGNORMAL, "excitation.0.harmonics": harmonics, "time.refine": False}
        self.assert_refused(changed(UNFITTABLE, changes), "harmonics", "fitted once")

    def test_a_law_in_a_plane_confirms_two_degrees_of_freedom(self):
        bearing = {"law": "biaxial_bouc_wen", "stiffness": 40, "alpha": 0.1, "yield_deformation": 0.05}
        changes = {
            "structure.elements": [{**bearing, "deformation": [{"0": 1}, {"1": 1}]}],
            "excitation.0.load": [1, 0.5],
            "response": {"element_deformation": 0},
        }
        self.assertEqual(len(self.result(changed(HYSTERETIC, {**changes, **FEW_SAMPLES}))["modes"]), 2)

    def test_a_slow_record_keeps_the_least_frequency_of_its_fit(self):
        phases = random.Random(0)
        waves = [(1.5 + 0.02 * k, phases.uniform(0, 2 * math.pi)) for k in range(50)]
        times = [0.02 * i for i in range(3001)]
        motion = [(t / 15) ** 2 * math.exp(-t / 7.5) * sum(math.sin(w * t + p) for w, p in waves) for t in times]
        self.write("\n".join(map(str, motion)), "slow.txt")
        record = {"file": "slow.txt", "step": 0.02, "units": "m/s^2"}
        spectrum = {"type": "rezaeian_der_kiureghian", "record": record}
        problem = changed(LINEAR, {"excitation.0.spectrum": spectrum, "time.duration": 60, **FEW_SAMPLES})
        fitted = self.result(problem)
        least = fitted["fitted"][0]["omega_mid"] / 2
        self.assertLess(least, 1.8)
        given = self.result(changed(problem, {"excitation.0.spectrum.omega_least": least}))
        self.assert_close(fitted["statistics"]["mean_peak"], given["statistics"]["mean_peak"], 1e-9)


class Shown(Case):
    def test_the_terminal_opens_with_one_table_of_answers(self):
        problem = changed(LINEAR, {"thresholds": [0.3, 0.4], "analyses": ["first_passage"]})
        lines = call(self.write(problem)).stdout.split("\n\n")[0].splitlines()
        self.assertEqual(lines[0], "Answers, for the response")
        self.assertEqual(lines[1].split(), ["question", "answer", "95%", "interval"])
        self.assertEqual(len(lines), 4)
        for line, entry in zip(lines[2:], self.result(problem)["thresholds"]):
            self.assertIn(f"reaches {entry['threshold']} within 5 s  {entry['first_passage']['probability']:.2e}", line)

    def test_the_table_keeps_the_conditions_of_a_figure(self):
        problem = changed(LINEAR, {"random": LOGNORMAL, "structure.mass": {"value": 1, "times": "a"}})
        table = call(self.write({**problem, "analyses": ["linear"]})).stdout.split("\n\n")[0]
        self.assertEqual(table.count("[1]"), 3)
        self.assertTrue(table.endswith("[1] at the means of the random parameters"))

    def test_a_report_is_written_where_every_sample_diverges(self):
        softening = {"law": "cubic_spring", "stiffness": 4, "cubic": -500, "deformation": [1]}
        problem = changed(HYSTERETIC, {"structure.damping": 0.1, "structure.elements": [softening], **FEW_SAMPLES})
        self.assertEqual(self.result(problem, "--out", self.folder / "out")["statistics"]["diverged"], 32)

    def test_the_plots_of_a_late_design_point_lead_up_to_it(self):
        storey = {"mass": 1e5, "law": "bilinear", "stiffness": 1.5e8, "alpha": 0.05, "yield_deformation": 0.015}
        envelope = {"type": "amin_ang", "rise_end": 2, "hold_end": 25, "decay": 0.4}
        frame = {
            "structure": {"storeys": [storey] * 4, "rayleigh": {"ratio": 0.1, "omega": [13, 38]}},
            "time": {"step": 0.01, "duration": 30, "refine": False},
            "excitation": [{"ground": [1] * 4, "spectrum": EUROCODE, "envelope": envelope}],
            "response": {"element_deformation": 0},
            "thresholds": [0.03],
            "sampling": {"telm_check": "none"},
        }
        instant = self.result(frame, "--out", self.folder / "out")["thresholds"][0]["critical"]["time"]
        for name in ("excitation", "response"):
            rows = list(csv.reader((self.folder / "out" / f"plot-design-{name}.csv").open(encoding="utf-8")))[1:]
            times, values = [float(row[1]) for row in rows], [abs(float(row[2])) for row in rows]
            self.assertGreater((instant - times[0]) / (times[-1] - times[0]), 0.6)
            self.assertLess(values[0], 0.05 * max(values))

    def test_the_schema_names_each_key_with_its_help(self):
        schema = json.loads(call("--schema").stdout)
        self.assertEqual(schema["then"]["required"], ["response"])
        self.assertEqual(
            (schema["if"]["required"], schema["else"]["anyOf"][0]["required"]),
            (["system"], ["structure", "excitation", "response"]),
        )
        alpha = schema["$defs"]["Bilinear"]["properties"]["alpha"]
        self.assertIn("after yield", alpha["description"])
        self.assertEqual(schema["$defs"]["SamplingOptions"]["properties"]["cov"]["default"], 0.05)


if __name__ == "__main__":
    main()

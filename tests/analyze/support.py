"""What the tests of telm-analyze share. Each is run as `python3 NAME_test.py PROGRAM [test names]`."""

import copy
import json
import math
import os
import pathlib
import subprocess
import sys
import tempfile
import unittest

HERE = pathlib.Path(__file__).resolve().parent
PROBLEMS = HERE.parents[1] / "examples" / "problems"
PROGRAM = os.path.abspath(sys.argv.pop(1))
RECORDS = os.environ.get("TELM_RECORDS_DIR")

# A linear oscillator of 1 Hz and 20% damping, which forgets its start within the duration.
OMEGA, ZETA, LEVEL = 2 * math.pi, 0.2, 0.5
DEVIATION = math.sqrt(math.pi * LEVEL / (2 * ZETA * OMEGA**3))
LINEAR = {
    "structure": {"mass": 1, "damping": 2 * ZETA * OMEGA, "stiffness": OMEGA**2},
    "time": {"step": 0.02, "duration": 5},
    "excitation": [{"load": [1], "spectrum": {"type": "white", "level": LEVEL}}],
    "response": {"displacement": [1]},
    "thresholds": [2 * DEVIATION],
}
BOUC_WEN = {"law": "bouc_wen", "deformation": [1], "stiffness": 40, "alpha": 0.2, "exponent": 2, "gamma": 70, "eta": 30}
HYSTERETIC = {**LINEAR, "structure": {"mass": 1, "damping": 2, "elements": [BOUC_WEN]}}
REMOVED = object()


def tail(beta):
    return math.erfc(beta / math.sqrt(2)) / 2


def changed(problem, changes):
    """A copy with new values at paths such as "structure.elements.0.alpha"."""
    problem = json.loads(json.dumps(problem))
    for path, value in changes.items():
        *parents, last = [int(key) if key.isdigit() else key for key in path.split(".")]
        owner = problem
        for key in parents:
            owner = owner[key]
        if value is REMOVED:
            del owner[last]
        else:
            owner[last] = copy.deepcopy(value)
    return problem


def as_given(problem):
    """The discrete model that the problem states: from rest, on its own step and harmonics."""
    return changed(problem, {"time.refine": False, "time.start": "rest"})


def without(mapping, *keys):
    return {key: value for key, value in mapping.items() if key not in keys}


def call(*arguments, **options):
    command = [PROGRAM, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, encoding="utf-8", timeout=550, check=False, **options)


class Case(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = pathlib.Path(folder.name)

    def write(self, content, name="problem.json"):
        """A problem, a text or bytes as a file. A path stands for itself."""
        if isinstance(content, pathlib.Path):
            return content
        if isinstance(content, dict):
            content = json.dumps(content, indent=2)
        path = self.folder / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    def result(self, problem, *arguments, status=0):
        done = call(self.write(problem), "--json", *arguments)
        self.assertEqual(done.returncode, status, done.stderr)
        return json.loads(done.stdout)

    def entry(self, problem):
        return self.result(problem)["thresholds"][0]

    def assert_close(self, found, expected, relative, message=None):
        self.assertAlmostEqual(found, expected, delta=relative * abs(expected), msg=message)

    def assert_sampled(self, estimate, probability, cov=0.0, scheme=0.03):
        """Within 3.5 combined standard errors, plus a share for the time scheme."""
        error = math.hypot(estimate["cov"] * estimate["probability"], cov * probability)
        self.assertAlmostEqual(estimate["probability"], probability, delta=3.5 * error + scheme * probability)

    def assert_failed(self, done, *words):
        self.assertEqual((done.returncode, done.stdout), (2, ""), done.stderr)
        for word in words:
            self.assertIn(word, done.stderr)

    def assert_refused(self, problem, *words):
        with self.subTest(words=words):
            self.assert_failed(call(self.write(problem), "--json"), *words)


def main():
    """Exits with 77, which CTest reports as skipped, if every test was skipped."""
    result = unittest.main(exit=False).result
    sys.exit(1 if not result.wasSuccessful() else 77 if len(result.skipped) >= result.testsRun else 0)

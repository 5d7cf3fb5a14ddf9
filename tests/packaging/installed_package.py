"""Checks that an installed package gives the compiled command's betas. scripts/check-install runs it."""

import argparse
import json
import sys
from pathlib import Path

import numpy as np

import telm

parser = argparse.ArgumentParser()
parser.add_argument("expected", type=Path)
parser.add_argument("--command", type=Path, help="the result of the package's own command")
parser.add_argument("--instructions", help="those that the engine must use; only one threshold is then searched")
line = parser.parse_args()

assert Path(telm.__file__).is_relative_to(sys.prefix), telm.__file__
assert Path(telm.__file__).with_name("py.typed").exists()
problem = json.loads(Path("substation.json").read_text())
expected = json.loads(line.expected.read_text())["thresholds"]
if line.instructions:
    assert telm.instructions == line.instructions, telm.instructions
    problem.update(thresholds=problem["thresholds"][:1], analyses=["telm"], sampling={"telm_check": "none"})
    expected = expected[:1]
results = [telm.analyze(problem, plots=False), *([json.loads(line.command.read_text())] if line.command else [])]
for result in results:
    assert result["complete"]
    betas = [entry["beta"] for entry in result["thresholds"]]
    np.testing.assert_allclose(betas, [entry["beta"] for entry in expected], rtol=1e-5)
    print(f"{telm.instructions}: the betas are the command's: {np.round(betas, 5)}")

"""The OpenSees example, and its agreement with plain Monte Carlo in OpenSees."""

import runpy

import numpy as np
import pytest

import telm

pytest.importorskip("openseespy.opensees")


@pytest.fixture
def example(root):
    return str(root / "examples/python/opensees_frame.py")


def test_the_example_gives_a_probability_near_one_in_a_million(example, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    result = runpy.run_path(example, run_name="__main__")["result"]
    # The draws differ between processors. The benchmark holds it to a c.o.v. of 10% in 500 runs.
    assert result.status in ("converged", "budget_spent") and result.cov < 0.15
    assert 3e-7 < result.probability < 3e-6
    assert len(list((tmp_path / "frame-runs").iterdir())) == result.runs


@pytest.mark.parametrize(
    ("limits", "samples"), [([0.03], 200), pytest.param([0.036, 0.048], 3000, marks=pytest.mark.full)]
)
def test_it_agrees_with_plain_monte_carlo(example, limits, samples):
    frame = runpy.run_path(example)
    cheap = frame["shear_building"]
    loads = telm.sample_loads(cheap, samples, seed=1)
    peaks = np.array([abs(frame["drifts"](cheap.time.step, load)).max() for load in loads])
    for limit in limits:
        result = telm.outside_first_passage(frame["drifts"], cheap, limit)
        plain = np.mean(peaks >= limit)
        error = np.sqrt(plain * (1 - plain) / samples)
        print(f"At {limit}: Monte Carlo {plain:.4f} +- {error:.4f}\n{result}")
        assert result.converged and error < 0.2 * plain
        assert abs(result.probability - plain) <= 3.5 * np.hypot(error, result.cov * result.probability)

"""A result's failing histories as arrays, which telm.history replays."""

import numpy as np
import pytest

import telm


def test_failing_loads_replay_with_their_lead_in_mean_and_marginal(spring):
    sea = {"type": "jonswap", "significant_height": 8, "peak_period": 1.1}
    gusts = {"type": "kanai_tajimi", "level": 0.05, "omega": 8, "zeta": 0.6}
    excitation = [
        {"load": [1], "spectrum": sea, "mean": 5, "marginal": {"skewness": 0.3, "kurtosis": 3.6}},
        {"ground": [1], "spectrum": gusts},
    ]
    time = {"step": 0.05, "duration": 3, "refine": False, "start": "stationary"}
    problem = {**spring, "excitation": excitation, "time": time, "thresholds": [0.6, 0.9], "sampling": {"cov": 0.2}}
    result = telm.analyze({**problem, "analyses": ["failing_histories"]})
    histories = result.failing_histories(1)
    assert len(histories) == 7
    for one in histories:
        assert one.load.shape == (len(one.times), 2)
        assert one.times[0] < 0 and one.times[-1] == pytest.approx(3)
        x = telm.history(problem, one.load)[:, 0]
        assert np.argmax(x >= 0.9) * one.step == pytest.approx(one.time)
        assert x.max() >= 0.9
    # The mean load keeps the known part, and rises far above it before the failure.
    mean = result.mean_failing_load(1)
    assert mean.load[0, 0] == pytest.approx(5, abs=0.5)
    assert mean.load[(mean.times > mean.time - 0.5) & (mean.times <= mean.time), 0].max() > 9


def test_it_says_why_there_are_no_failing_loads(spring):
    quick = {**spring, "thresholds": [0.5], "sampling": {"cov": 0.3}}
    with pytest.raises(ValueError, match='ask for the analysis "failing_histories"'):
        telm.analyze({**quick, "analyses": ["first_passage"]}, plots=False).failing_histories()
    with pytest.raises(ValueError, match="plots=False"):
        telm.analyze({**quick, "analyses": ["failing_histories"]}, plots=False).mean_failing_load()

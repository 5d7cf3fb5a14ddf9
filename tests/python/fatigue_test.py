"""Rainflow counts against the package `rainflow`, and the fatigue of a measured history."""

import numpy as np
import pytest
import rainflow

import telm


@pytest.mark.parametrize("seed", range(30))
def test_cycles_are_those_of_the_rainflow_package(seed):
    noise = np.random.default_rng(seed).normal(size=10 + 17 * seed)
    # Rounding makes plateaus and equal ranges, and a sum wanders as a slow drift does.
    history = [noise, np.round(2 * noise), np.cumsum(noise)][seed % 3]
    expected = [cycle[:3] for cycle in rainflow.extract_cycles(history)]
    np.testing.assert_allclose(telm.rainflow(history), expected, atol=1e-12)


def test_a_history_must_be_one_channel_of_numbers():
    assert telm.rainflow([]).shape == telm.rainflow([[2], [2]]).shape == (0, 3)
    with pytest.raises(ValueError, match="one row or one column"):
        telm.rainflow(np.ones((5, 2)))
    with pytest.raises(ValueError, match="finite"):
        telm.rainflow([0, np.nan, 1])


def test_the_damage_of_an_array_is_miners_sum_over_those_cycles():
    stress = 40 * np.random.default_rng(0).normal(size=2001)
    measured = telm.MeasuredHistory(values=stress, step=0.05)
    result = telm.analyze({"fatigue": telm.SnCurve(exponent=4, constant=1e15, measured=measured)})
    moment = sum(count * size**4 for size, count in rainflow.count_cycles(stress))
    assert result["fatigue"]["damage"] == pytest.approx(moment / 1e15)
    assert result["fatigue"]["equivalent_load"] == pytest.approx((moment / 100) ** 0.25)
    assert result.plots["ranges"].series[0].y[0] == pytest.approx(np.ptp(stress))

"""A plain function as a first-order system."""

import math

import numpy as np
import pytest

import telm

NOISE = telm.system_input("w", telm.WhiteNoise(level=0.02))


def harvester(x, v, e, w, leak):
    return v, -x - 0.1 * v - 0.5 * e + w, v - leak * e


def problem(system, response, **keys):
    return telm.Problem(system=system, excitation=NOISE, response=response, time={"duration": 60}, **keys)


def test_a_function_gives_the_deviation_of_lyapunovs_equation():
    system = telm.first_order_system(harvester, {"x": 0, "v": 0, "e": 0}, {"leak": 0.3})
    found = telm.analyze(problem(system, telm.of_states(lambda e, leak: leak * e), thresholds=[0.5]))
    a = np.array([[0, 1, 0], [-1, -0.1, -0.5], [0, 1, -0.3]])
    noise = np.diag([0, 2 * math.pi * 0.02, 0])
    covariance = np.linalg.solve(np.kron(a, np.eye(3)) + np.kron(np.eye(3), a), -noise.ravel())
    assert found["thresholds"][0]["beta"] == pytest.approx(0.5 / (0.3 * math.sqrt(covariance[8])), rel=0.005)


def test_long_functions_a_dict_of_rates_and_the_time():
    def series(x):
        return sum(x**k / math.factorial(k) for k in range(30))

    def rates(t, x, w):
        return {"y": series(x), "x": np.where(t >= 0, w, 0)}

    system = telm.first_order_system(rates, {"x": 0, "y": 1})
    response = telm.of_states(lambda x, y: y + series(x))
    time = {"step": 0.01, "duration": 1}
    x = telm.history(telm.Problem(system=system, excitation=NOISE, response=response, time=time), np.ones(101))
    assert np.ravel(x)[-1] == pytest.approx(2 * math.e, rel=1e-8)


def test_mistakes_say_what_to_write():
    with pytest.raises(TypeError, match=r"np\.where"):
        telm.first_order_system(lambda x, w: w if x > 0 else -w, {"x": 0})
    with pytest.raises(TypeError, match="one rate for each state of `initial`: x, v"):
        telm.first_order_system(lambda x, w: w - x, {"x": 0, "v": 0})
    with pytest.raises(TypeError, match="one value"):
        telm.of_states(lambda x: [x, x])
    system = telm.first_order_system(lambda x, noise: noise - x, {"x": 0})
    with pytest.raises(ValueError, match='unknown name "noise"'):
        telm.analyze(problem(system, telm.of_states("x"), thresholds=[1]))
    with pytest.raises(ValueError, match="system_input"):
        telm.Problem(system=system, excitation=telm.applied_load(telm.WhiteNoise(level=1)), response={}).to_dict()


def test_what_could_be_read_in_two_ways_is_refused():
    with pytest.raises(TypeError, match="same order"):
        telm.first_order_system(lambda x, v, w: (v, w - x), {"v": 0, "x": 1})
    with pytest.raises(TypeError, match="is the time"):
        telm.first_order_system(lambda x, w, t=0.01: w - t * x, {"x": 1})
    with pytest.raises(TypeError, match="default"):
        telm.of_states(lambda e, leak=0.3: leak * e)
    with pytest.raises(TypeError, match="rise"):
        telm.first_order_system(lambda x, w: w - np.interp(x, [2, 1, 0], [0, 1, 2]), {"x": 1})

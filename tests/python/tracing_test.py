"""A plain function is traced into the formula that computes the same."""

import math

import numpy as np
import pytest
from scipy import integrate, special

import telm

TIME = telm.TimeGrid(step=0.001, duration=1)


def released(law):
    """The displacement of a unit mass on the law, 1 s after it starts at a velocity of 1."""
    structure = telm.Structure(mass=[1], initial_velocity=[1], elements=[telm.Element(law, [1])])
    problem = telm.Problem(structure, telm.ground_motion(telm.WhiteNoise(level=1)), telm.displacement(0), TIME)
    return telm.history(problem, np.zeros(1001)).ravel()[-1]


def solved(rates, states):
    return integrate.solve_ivp(rates, (0, 1), [0, 1, *[0] * states], rtol=1e-9, atol=1e-11).y[0, -1]


def nested(d):
    for _ in range(150):
        d = d + 0.01 * np.sin(d) * np.cos(d)
    return d


@pytest.mark.parametrize(
    "force",
    [
        lambda d, v, t, k=9: k * d + -(2.0**-1) * (1 - d**2) * v + np.cos(3 * t) * d,
        lambda d, v: np.where((d > 0.1) & ~(v < 0), 30 * (d - 0.1) * v, 0) + np.float64(4) * d + abs(v) * v,
        lambda d: np.clip(9 * d, -1, 2) + np.clip(d, 0.2, np.inf) - 0.2 + np.maximum(d, 0) ** 1.5,
        lambda d, v: np.array([9, 0.5]) @ np.tanh(np.array([d, v])) + np.sum(d ** np.arange(1, 4)),
        lambda d, v: np.interp(d, [-1, 0, 0.1, 0.3], [-1, 0, 2, 3]) + np.polyval([1, 0, 2, 0], v),
        lambda d, v: special.erf(4 * d) + np.arctan2(v, 2) + np.hypot(d, 1) - 1 + np.heaviside(d, 0.5) * d,
        nested,
    ],
)
def test_a_function_is_a_law(force):
    names = force.__code__.co_varnames[: force.__code__.co_argcount]

    def rates(t, y):
        return [y[1], -force(**{name: value for name, value in zip("dvt", (*y, t)) if name in names})]

    assert released(force) == pytest.approx(solved(rates, 0), abs=2e-5)


def test_states_and_parameters_are_arguments_by_name():
    law = telm.FormulaLaw(
        lambda k, z: k * z, states={"z": lambda z, v, y: v - np.abs(v) * z / y}, parameters={"k": 9, "y": 0.2}
    )
    expected = solved(lambda t, y: [y[1], -9 * y[2], y[1] - abs(y[1]) * y[2] / 0.2], 1)
    assert released(law) == pytest.approx(expected, abs=2e-5)
    assert law.to_dict()["force"] == "(k * z)"
    assert released({"law": "formula", "force": lambda d, k: k * d, "parameters": {"k": 4}}) == pytest.approx(
        math.sin(2) / 2, abs=2e-5
    )


@pytest.mark.parametrize(
    ("force", "advice"),
    [
        (lambda d: d if d > 0 else 0, "np.where"),
        (lambda d: max(d, 0), "np.maximum"),
        (lambda d: math.sin(d), "np.sin for math.sin"),
        (lambda d: d ^ 3, r"Write \*\*"),
        (lambda x: x, "named among d, v"),
        (lambda d: special.j0(d), "j0 cannot be traced"),
        (lambda d: None, "finite numbers"),
        (lambda d: [d, d], "one value"),
    ],
)
def test_code_that_cannot_be_traced_is_told_what_to_write(force, advice):
    with pytest.raises(TypeError, match=advice):
        released(force)

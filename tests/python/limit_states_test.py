"""Design points and probabilities of Python functions, against closed forms."""

import json
import math
import runpy

import numpy as np
import pytest
from scipy import stats

import telm


def agrees(estimate, truth):
    return estimate.converged and abs(estimate.probability - truth) <= 3.5 * estimate.cov * estimate.probability


@pytest.mark.parametrize("seed", range(5))
def test_correlated_lognormals_have_their_exact_beta_in_any_units(seed):
    random = np.random.default_rng(seed)
    (s1, s2), rho, unit = random.uniform(0.1, 0.4, 2), random.uniform(-0.6, 0.6), 10 ** random.uniform(-6, 6)
    variables = [stats.lognorm(s1, scale=4 * unit), stats.lognorm(s2, scale=unit)]
    covariance = math.log1p(rho * math.sqrt(math.expm1(s1**2) * math.expm1(s2**2)))
    beta = math.log(4) / math.sqrt(s1**2 + s2**2 - 2 * covariance)
    point = telm.design_point(lambda x: x[0] - x[1], variables, correlation=[[1, rho], [rho, 1]])
    assert point.beta == pytest.approx(beta, rel=1e-5)
    assert point.probability == pytest.approx(stats.norm.sf(point.beta))
    assert point.x[0] == pytest.approx(point.x[1], rel=1e-5)
    assert point.importance[0] < 0 < point.importance[1]


@pytest.mark.parametrize(
    "variable", [stats.gumbel_r(), stats.t(2), stats.weibull_min(2)], ids=["gumbel", "t", "weibull"]
)
def test_both_far_tails_of_a_distribution_keep_their_accuracy(variable):
    high, low = variable.isf(1e-20), variable.ppf(1e-20)
    assert telm.design_point(lambda x: np.arcsinh(high) - np.arcsinh(x[0]), [variable]).probability == pytest.approx(
        1e-20, rel=1e-3, abs=0
    )
    if low < 0:
        point = telm.design_point(lambda x: np.arcsinh(x[0]) - np.arcsinh(low), [variable])
        assert point.probability == pytest.approx(1e-20, rel=1e-3, abs=0)


def test_a_point_at_a_time_and_batches_give_the_same_exact_probability():
    sizes = []

    def of_rows(u):
        sizes.append(len(u))
        return 25 - (u**2).sum(axis=1)

    batched = telm.failure_probability(of_rows, dimension=2, batch=True)
    assert agrees(batched, math.exp(-12.5))
    assert max(sizes) > 1
    assert telm.failure_probability(lambda u: 25 - (u**2).sum(), dimension=2).probability == batched.probability
    assert str(batched).startswith("Probability")


def test_a_sum_of_exponentials_has_the_gamma_tail():
    estimate = telm.failure_probability(lambda x: 18 - x.sum(axis=1), [stats.expon()] * 3, batch=True)
    assert agrees(estimate, stats.gamma(3).sf(18))


def test_scipys_newer_distributions_serve_too():
    assert telm.design_point(lambda x: 9 - x[0], [stats.Normal(mu=1, sigma=2)]).beta == pytest.approx(4)


def test_both_ways_to_fail_are_found():
    point = telm.design_point(lambda u: min(4.2 - u[0], 10 * (4 + u[1])), dimension=2)
    assert [one.beta for one in (point, *point.rivals)] == pytest.approx([4, 4.2])


def test_no_convergence_is_a_status_and_gives_no_figure():
    point = telm.design_point(lambda u: 1 + u @ u, dimension=2)
    assert not point.converged
    with pytest.raises(ValueError, match="did not converge"):
        _ = point.beta


def test_nan_is_neither_safe_nor_failed():
    estimate = telm.failure_probability(lambda u: math.nan if u[0] > 2 else 1.0, dimension=1)
    assert estimate.status == "unreliable"
    assert estimate.interval[0] == 0
    assert estimate.interval[1] > stats.norm.sf(2)
    assert estimate.unsolved > 0


def test_a_limit_state_that_is_rounded_as_in_a_printout(root, capsys):
    runpy.run_path(str(root / "tests" / "analyze" / "numerics" / "rounded_output.py"))
    assert json.loads(capsys.readouterr().out)["beta"] == pytest.approx(6 / math.sqrt(2), rel=0.005)


@pytest.mark.parametrize("analysis", [telm.design_point, telm.failure_probability])
@pytest.mark.parametrize("error", [ZeroDivisionError("mine"), ValueError("mine"), KeyboardInterrupt()])
@pytest.mark.parametrize("calls", [0, 7, 150])
def test_an_exception_reaches_the_caller_unchanged(analysis, error, calls):
    remaining = iter(range(calls))

    def g(u):
        if next(remaining, None) is None:
            raise error
        return 4 - u[0]

    with pytest.raises(type(error)) as raised:
        analysis(g, dimension=2)
    assert raised.value is error


@pytest.mark.parametrize(
    ("g", "arguments", "message"),
    [
        (lambda u: None, {"dimension": 1}, "one real number"),
        (lambda u: u[0] > 3, {"dimension": 1}, "one real number"),
        (lambda u: 3 - u[0], {"dimension": 2, "batch": True}, "one real number"),
        (sum, {}, "give `variables`"),
        (sum, {"dimension": 0}, "dimension is 0"),
        (sum, {"dimension": 1, "cov": -1}, "cov is -1"),
        (sum, {"dimension": 1, "seed": -1}, "seed is -1"),
        (sum, {"dimension": 1, "method": "splitting"}, "must be one of"),
        (sum, {"variables": [3.0]}, "distribution of scipy"),
        (sum, {"variables": [stats.poisson(3)]}, "continuous"),
        (sum, {"variables": [stats.norm(0, -1)]}, "valid parameters"),
        (sum, {"variables": [stats.norm()] * 2, "correlation": [[1, 0.5], [0.2, 1]]}, "symmetric"),
    ],
)
def test_bad_input_is_refused(g, arguments, message):
    with pytest.raises(ValueError, match=message):
        telm.failure_probability(g, **arguments)

"""The command's analysis `sorm`: its figures, and the system that it writes."""

import json

import numpy as np
import pytest
from scipy import integrate, stats

import telm


@pytest.fixture
def sorm(command, tmp_path):
    """Runs a problem on its own step, and returns the result. The files are in tmp_path / "out"."""

    def run(problem):
        given = {"analyses": ["sorm"], "sampling": {"telm_check": "none"}, **problem}
        given["time"] = {"refine": False, **given["time"]}
        (tmp_path / "problem.json").write_text(json.dumps(given))
        done = command(str(tmp_path / "problem.json"), "--json", "--out", str(tmp_path / "out"))
        assert done.returncode == 0, done.stderr
        return json.loads(done.stdout)

    return run


def example(root, name):
    return {**json.loads((root / "examples/problems" / f"{name}.json").read_text()), "analyses": ["sorm"]}


def test_the_system_of_a_quadratic_response_has_its_exact_tail(sorm, tmp_path):
    # The energy that a linear dashpot has dissipated is a quadratic of the load.
    step, steps, level, mean, threshold = 0.1, 12, 0.05, 2.0, 0.6
    dashpot = {"law": "linear", "deformation": [1], "damping": 3}
    problem = {
        "structure": {"mass": 1, "stiffness": 10, "elements": [dashpot]},
        "time": {"step": step, "duration": steps * step},
        "excitation": [{"load": [1], "mean": mean, "spectrum": {"type": "white", "level": level}}],
        "response": {"dissipated_energy": [0]},
        "thresholds": [threshold],
    }
    pulse = np.sqrt(2 * np.pi * level / step)

    def energy(u):
        return telm.history(problem, mean + pulse * np.append(0, u))[-1, 0]

    axes = np.eye(steps)
    constant = energy(0 * axes[0])
    slopes = np.array([energy(a) - energy(-a) for a in axes]) / 2
    form = np.array([[energy(a + b) - energy(a) - energy(b) + constant for a in axes] for b in axes]) / 2
    weights, turn = np.linalg.eigh(form)
    slopes = turn.T @ slopes

    def gil_pelaez(t):
        factor = 1 - 2j * t * weights
        exponent = 1j * t * (constant - threshold) - np.sum((t * slopes) ** 2 / factor + np.log(factor)) / 2
        return np.exp(exponent).imag / t

    exact = 0.5 + integrate.quad(gil_pelaez, 0, 2000, limit=2000, epsabs=1e-10)[0] / np.pi
    entry = sorm(problem)["thresholds"][0]
    assert 1e-5 < exact < 1e-2 and abs(entry["telm"]["exceedance"] / exact - 1) > 0.1
    assert entry["sorm"]["exceedance"] == pytest.approx(exact, rel=1e-3)
    system = entry["sorm"]["system"]
    assert stats.norm.sf(threshold, system["mean"], system["deviation"]) == pytest.approx(exact, rel=1e-3)


def test_the_files_of_the_substation_give_its_tail_and_crossing_rate(sorm, root, tmp_path):
    problem = {**example(root, "substation"), "thresholds": [-0.11]}
    found = sorm(problem)["thresholds"][0]["sorm"]
    # The references are those of tests/analyze/expected, from an independent solver.
    assert found["exceedance"] == pytest.approx(5.64e-4, rel=0.15)
    assert found["first_passage"] == pytest.approx(0.107, rel=0.15)

    level = problem["excitation"][0]["spectrum"]["level"]
    lag, h = np.loadtxt(tmp_path / "out/second-order-irf-0.csv", delimiter=",", skiprows=1).T
    omega, real, imaginary = np.loadtxt(tmp_path / "out/second-order-frf-0.csv", delimiter=",", skiprows=1).T
    deviation = np.sqrt(2 * np.pi * level * np.sum(h**2) * lag[1])
    assert stats.norm.cdf(-0.11, found["system"]["mean"], deviation) == pytest.approx(found["exceedance"], rel=0.01)
    power = real**2 + imaginary**2
    assert 2 * level * power.sum() * (omega[1] - omega[0]) == pytest.approx(deviation**2, rel=0.01)
    rice = np.sqrt(np.sum(omega**2 * power) / power.sum()) / (2 * np.pi) * np.exp(-(found["beta"] ** 2) / 2)
    assert found["crossing_rate"] == pytest.approx(rice, rel=0.02)
    assert "Second-order impulse response" in (tmp_path / "out/report.html").read_text(encoding="utf-8")


def test_a_double_barrier_counts_both_sides_after_a_stationary_start(sorm, root):
    problem = {**example(root, "substation"), "thresholds": [0.11], "barrier": "double"}
    problem.update(time={"step": 0.01, "duration": 3, "start": "stationary"}, analyses=["sorm", "first_passage"])
    entry = sorm(problem)["thresholds"][0]
    assert entry["sorm"]["first_passage"] == pytest.approx(entry["first_passage"]["probability"], rel=0.25)


def test_a_long_history_takes_no_more_gradients_than_a_short_one(sorm, spring):
    short, long = (sorm({**spring, "time": {"step": 0.05, "duration": duration}}) for duration in (20, 400))
    assert long["thresholds"][0]["sorm"]["evaluations"] == short["thresholds"][0]["sorm"]["evaluations"]
    assert long["thresholds"][0]["sorm"]["beta"] == pytest.approx(long["thresholds"][0]["beta"], rel=1e-4)


def test_a_design_point_on_a_kink_has_a_second_order_tail(sorm):
    law = {"law": "bilinear", "deformation": [1], "stiffness": 40, "alpha": 0.3, "yield_deformation": 0.1}
    problem = {
        "structure": {"mass": 1, "damping": 0.6, "elements": [law]},
        "time": {"step": 0.02, "duration": 6},
        "excitation": [{"load": [1], "spectrum": {"type": "white", "level": 0.3}}],
        "response": {"displacement": [1]},
        "thresholds": [0.4],
        "analyses": ["sorm", "exceedance"],
    }
    entry = sorm(problem)["thresholds"][0]
    assert "paraboloid" not in entry["sorm"]
    assert entry["sorm"]["exceedance"] == pytest.approx(entry["exceedance"]["probability"], rel=0.3)


def test_a_hardening_spring_gets_no_figure_and_the_reason(sorm, root, tmp_path):
    result = sorm({**example(root, "duffing"), "thresholds": [6], "time": {"step": 0.1, "duration": 100}})
    assert "exceedance" not in result["thresholds"][0]["sorm"]
    assert any("less than half" in note for note in result["notes"])
    assert not list((tmp_path / "out").glob("second-order-irf*"))


@pytest.mark.parametrize(
    ("name", "changes"),
    [
        ("uncertain_oscillator", {"thresholds": [0.03]}),
        ("uncertain_frame_pulse", {"thresholds": [0.02], "instant": 0.9, "barrier": "single"}),
    ],
)
def test_a_random_structure_has_the_sampled_exceedance(sorm, root, name, changes):
    problem = {
        **example(root, name),
        **changes,
        "analyses": ["sorm", "exceedance"],
        "sampling": {"cov": 0.03, "telm_check": "none"},
    }
    entry = sorm(problem)["thresholds"][0]
    assert entry["sorm"]["exceedance"] == pytest.approx(entry["exceedance"]["probability"], rel=0.15)
    assert "system" not in entry["sorm"]

"""The loads that leave telm are those that its own solver sees."""

import numpy as np
import pytest
from scipy import stats

import telm

SEA = {"type": "jonswap", "significant_height": 4, "peak_period": 6}
LOGNORMAL = {"distribution": "lognormal", "mean": 3, "cov": 0.6}


def pushed(spring, start="rest", step=0.1, **keys):
    time = {"duration": 6, "start": start} | ({"step": step} if step else {})
    return {**spring, "time": time, "excitation": [{"load": [1], "spectrum": SEA, **keys}], "thresholds": [0.4]}


def files_of(problem, folder, pattern):
    result = telm.analyze(problem)
    result.save(folder)
    return result, [np.loadtxt(file)[:-1] for file in sorted(folder.glob(pattern))]


def test_sampled_loads_have_their_marginal_and_act_as_they_are(spring):
    problem = pushed(spring, marginal=LOGNORMAL)
    loads = telm.sample_loads(problem, 2000)
    spread = np.sqrt(np.log(1 + 0.6**2))
    median = 3 / np.sqrt(1 + 0.6**2)
    assert stats.kstest(loads[:, 30, 0], stats.lognorm(spread, scale=median).cdf).pvalue > 1e-4
    # The structure starts in equilibrium under the median, as it does under a mean of that size.
    plain = telm.history(pushed(spring, mean=median), loads[0])
    np.testing.assert_allclose(telm.history(problem, loads[0]), plain, rtol=1e-6)


def test_sampled_loads_have_their_scale_envelope_and_mean(spring):
    ramp = {"type": "amin_ang", "rise_end": 4, "hold_end": 6, "decay": 1}
    shaped = telm.sample_loads(pushed(spring, scale=3, mean=2, envelope=ramp), 1)[0, :, 0]
    envelope = np.minimum(np.linspace(0, 6, 61) / 4, 1) ** 2
    np.testing.assert_allclose(shaped, 3 * envelope * telm.sample_loads(pushed(spring), 1)[0, :, 0] + 2, atol=1e-12)


def test_a_stationary_start_leads_in_the_samples_and_the_files(spring, tmp_path):
    spring["structure"] = {"mass": [1], "damping": 0.2, "stiffness": 1}
    problem = pushed(spring, "stationary")
    loads = telm.sample_loads(problem, 600)
    x = np.array([telm.history(problem, load)[:, 0] for load in loads])
    assert loads.shape[1] > x.shape[1] == 61
    deviation = telm.analyze({**problem, "analyses": ["linear"]}, plots=False)["linear"]["deviation"]
    assert x[:, [0, -1]].std(axis=0) == pytest.approx(deviation, rel=3.5 / np.sqrt(2 * 600))

    _, (motion,) = files_of({**problem, "analyses": ["motions"], "motions": {"count": 1}}, tmp_path, "motion-*.txt")
    np.testing.assert_allclose(motion, loads[0, :, 0], atol=1e-12)
    assert f"lead-in of {0.1 * (len(motion) - 61):g} s" in (tmp_path / "opensees.tcl").read_text()


def test_a_structure_that_cannot_become_stationary_is_named(spring):
    spring["structure"] = {"mass": [1], "damping": 1e-7, "stiffness": 1}
    with pytest.raises(ValueError, match="too little damping.*start from rest"):
        telm.sample_loads(pushed(spring, "stationary", step=0.5, spectrum={"type": "white", "level": 1}), 1)


def test_waves_on_a_pile_go_out_as_velocities_and_accelerations(spring):
    segment = {"on": [1], "height": -2, "length": 1, "diameter": 0.1}
    water = {"depth": 20, "density": 1000, "gravity": 9.81, "drag_coefficient": 1, "added_mass_coefficient": 1}
    problem = pushed(spring, step=0.02)
    problem["excitation"] = [{"morison": {**water, "segments": [segment]}, "spectrum": SEA}]
    velocity, acceleration = telm.sample_loads(problem, 1)[0].T
    np.testing.assert_allclose(np.gradient(velocity, 0.02)[1:-1], acceleration[1:-1], atol=0.01 * acceleration.std())


def test_motions_in_full_detail_keep_their_marginal(spring, tmp_path):
    # A wind has much of its variance above the cut-off of the first grid.
    wind = {"type": "davenport", "mean_speed": 20, "deviation": 3, "length": 12}
    problem = pushed(spring, step=None, spectrum=wind, marginal={"distribution": "uniform", "mean": 0, "deviation": 1})
    _, motions = files_of({**problem, "analyses": ["motions"], "motions": {"count": 100}}, tmp_path, "motion-*.txt")
    squares = np.mean(np.square(motions), axis=1)
    assert squares.mean() == pytest.approx(1, abs=3.5 * stats.sem(squares))


def test_a_design_load_has_the_marginal_of_its_design_point(spring, tmp_path):
    strength = {"strength": {"distribution": "lognormal", "mean": 1, "cov": 0.3}}
    marginal = {**LOGNORMAL, "mean": {"value": 3, "times": "strength"}}
    problem = {**pushed(spring, marginal=marginal), "random": strength, "analyses": ["telm"]}
    problem["time"]["refine"] = False
    result, (load,) = files_of(problem, tmp_path, "design-load-0.txt")
    median = 3 * result["thresholds"][0]["critical"]["parameters"][0]["value"] / np.sqrt(1 + 0.6**2)
    replayed = telm.history(pushed(spring, mean=median), load)
    assert replayed.max() == pytest.approx(0.4, rel=0.01)

"""The OpenSees examples, and their agreement with plain Monte Carlo in OpenSees."""

import dataclasses
import runpy

import numpy as np
import pytest

import telm

ops = pytest.importorskip("openseespy.opensees")


@pytest.fixture
def example(root):
    return str(root / "examples/python/opensees_frame.py")


def test_the_example_gives_a_probability_near_one_in_a_million(example, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    result = runpy.run_path(example, run_name="__main__")["result"]
    # The draws differ between processors. The benchmark holds it to a c.o.v. of 10% in 500 runs.
    assert result.status in ("converged", "budget_spent") and result.cov < 0.15
    assert 3e-7 < result.probability < 3e-6
    assert len(list((tmp_path / "frame-runs").glob("*.run"))) == result.runs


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


@pytest.fixture
def imk_frame(root):
    return runpy.run_path(str(root / "examples/python/opensees_imk_frame.py"))


def collapse_of(frame, laws, sds, **options):
    cheap = frame["shear_building"](frame[laws], sds * frame["G"])
    result = telm.outside_first_passage(frame["drifts"], cheap, frame["COLLAPSE"], **options)
    print(f"{laws} at {sds} g: {result}")
    assert result.status in ("converged", "budget_spent")
    return result


@pytest.mark.parametrize(
    ("sds", "samples", "options"),
    [(1.25, 300, {"cov": 0.2, "fit": []}), pytest.param(1.1, 2500, {}, marks=pytest.mark.full)],
)
def test_the_imk_frame_collapses_as_often_as_in_plain_monte_carlo(imk_frame, sds, samples, options):
    problem = imk_frame["shear_building"](imk_frame["IMK"], sds * imk_frame["G"])
    loads = telm.sample_loads(problem, samples, seed=1)
    plain = np.mean(
        [abs(imk_frame["drifts"](problem.time.step, load)).max() >= imk_frame["COLLAPSE"] for load in loads]
    )
    error = np.sqrt(plain * (1 - plain) / samples)
    print(f"Monte Carlo {plain:.4f} +- {error:.4f}")
    assert error < 0.2 * plain
    for laws in ("IMK", "BILINEAR"):
        result = collapse_of(imk_frame, laws, sds, **options)
        assert result.cov <= 0.2
        assert abs(result.probability - plain) <= 3 * np.hypot(error, result.cov * result.probability)


@pytest.mark.full
@pytest.mark.parametrize(("sds", "cheap"), [(1.0, ["IMK", "BILINEAR"]), (0.9, ["BILINEAR"]), (0.75, ["IMK"])])
def test_a_rare_collapse_of_the_imk_frame_is_that_of_telms_own_law(imk_frame, sds, cheap):
    own = dataclasses.replace(
        imk_frame["shear_building"](imk_frame["IMK"], sds * imk_frame["G"]),
        time=telm.TimeGrid(step=0.02, duration=15, refine=False),
        thresholds=imk_frame["COLLAPSE"],
        analyses=["first_passage"],
        sampling={"cov": 0.05},
    )
    truth = telm.analyze(own, plots=False).curve("first_passage.probability")[0]
    print(f"telm's own law at {sds} g: {truth:.3g}")
    for laws in cheap:
        result = collapse_of(imk_frame, laws, sds)
        assert abs(np.log(result.probability / truth)) <= 3 * np.hypot(0.05, result.cov)


@pytest.mark.parametrize("duration", [2, 2.3, 3])
def test_a_replayed_design_load_reaches_its_threshold_at_the_last_point(spring, tmp_path, duration):
    # OpenSees adds up its time step by step, so its last time falls on either side of the duration.
    time = {"step": 0.05, "duration": duration, "refine": False}
    stiff = {"mass": [1], "damping": 8, "stiffness": 400}
    telm.analyze({**spring, "structure": stiff, "time": time, "analyses": ["telm"]}).save(tmp_path)
    *_, step, _, file = (tmp_path / "opensees.tcl").read_text().split()

    ops.wipe()
    ops.model("basic", "-ndm", 1, "-ndf", 1)
    ops.node(1, 0.0)
    ops.node(2, 0.0, "-mass", 1.0)
    ops.fix(1, 1)
    ops.uniaxialMaterial("Elastic", 1, 400.0, 8.0)
    ops.element("zeroLength", 1, 1, 2, "-mat", 1, "-dir", 1)
    ops.timeSeries("Path", 1, "-dt", float(step), "-filePath", str(tmp_path / file))
    ops.pattern("UniformExcitation", 1, 1, "-accel", 1)
    ops.integrator("Newmark", 0.5, 0.25)
    ops.analysis("Transient", "-noWarnings")
    assert ops.analyze(round(duration / 0.05), float(step)) == 0
    assert ops.nodeDisp(2, 1) == pytest.approx(1.0, rel=1e-5)

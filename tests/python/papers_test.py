"""The agreement with the papers that docs/papers.md reports, and the disagreement too."""

import math
import os
import runpy
from pathlib import Path

import pytest


@pytest.fixture(scope="module")
def table(root):
    """Returns the rows of one of the example's tables."""
    papers = runpy.run_path(str(root / "examples/python/papers.py"))
    return lambda name, *arguments: papers[name](papers["Runs"](), *arguments)


def column(rows, heading):
    return [row[heading] for row in rows]


def test_telm_has_the_tail_that_linearization_misses(table):
    rows = table("tail_against_linearization")
    assert all(0.5 < row["TELM"] / row["sampled"] < 2 for row in rows)
    assert rows[-1]["linearization"] < 1e-3 * rows[-1]["sampled"]


def test_the_linear_impulse_response_errs_as_the_square_of_the_step(table):
    printed_step, quarter = column(table("linear_impulse_response"), "largest error over the peak")
    assert printed_step < 0.03 and printed_step / quarter == pytest.approx(16, rel=0.05)


def test_the_equipment_is_that_of_the_thesis(table):
    printed = [(21.87, 273.33, 0.55, 0.28), (15.82, 197.78, 0.40, 0.20), (4.93, 61.67, 0.13, 0.06)]
    for row, figures in zip(table("equipment"), printed, strict=True):
        # The thesis rounds 0.12496 up.
        assert [row[key] for key in ("k1", "k2", "m1", "m2")] == pytest.approx(figures, abs=0.0051)


def test_the_covariance_and_the_loops_are_not_those_of_the_thesis(table):
    (found,) = table("linear_covariance")
    assert found["covariance"] ** 2 < found["variance 1"] * found["variance 2"]
    assert found["variance 2"] / found["variance 1"] > 10 * 0.0002 / 0.0136
    assert all(-row["least"] > row["largest"] for row in table("sinusoid_extremes"))


def test_the_systems_of_the_substation_change_as_the_thesis_says(table):
    rows = {row["threshold"]: row for row in table("substation_systems")}
    lag = "lag of 90% of the energy"
    for sign in (1, -1):
        for heading in (lag, "peak"):
            low, middle, high = (rows[sign * size][heading] for size in (0.0125, 0.05, 0.1))
            assert low > middle > high
    assert rows[-0.0125][lag] < rows[0.0125][lag] and rows[-0.1][lag] > rows[0.1][lag]


def test_the_tail_and_first_passage_of_the_substation(table):
    for row in table("substation_tail", (1,)):
        assert row["beta by frequency"] == pytest.approx(row["beta"], abs=1e-3)
        if row["threshold"] == 0:
            assert row["TELM"] == 0.5 and row["sampled"] > 0.55
        else:
            assert 2 < row["TELM"] / row["sampled"] < 7
    closing, opening = table("substation_passage", (1,), (10,))
    assert closing["sampled"] > 3 * opening["sampled"]
    for row in (closing, opening):
        assert row["Vanmarcke"] == pytest.approx(row["series system"], rel=0.2)
        assert 3 < row["series system"] / row["sampled"] < 5


def test_the_eccentric_storey(table):
    printed, mended = column(table("storey_frequency"), "Hz")
    assert printed == pytest.approx(math.sqrt(2 * 2.51e6 / 3e5) / (2 * math.pi)) and round(mended, 2) == 1.88
    (point,) = table("storey_design_point")
    assert point["load at the end over its peak"] < 0.02 and point["and of that of the frame"] < 0.01
    rows = table("storey_tail")
    assert column(rows, "beta by harmonics") == pytest.approx(column(rows, "beta by pulses"), rel=1e-3)
    assert column(rows[:2], "TELM") == pytest.approx(column(rows[:2], "sampled"), rel=0.3)
    assert 3 < rows[-1]["TELM"] / rows[-1]["sampled"] < 5


def test_the_oscillators_of_muscolino_and_palmeri(table):
    rows = table("oscillators")
    assert [float(f"{rows[k]['damping ratio']:.3g}") for k in (0, 3, 5)] == [0.0396, 0.0181, 0.156]
    for k, printed in {0: 0.234, 1: 0.251, 2: 0.257, 3: 0.135, 5: 0.369}.items():
        assert 1 < rows[k]["bandwidth"] / printed < 1.07
    for row in rows:
        assert row["peak, advanced"] < row["peak, poisson"] < row["peak, gaussian"]
        assert row["peak, advanced"] == pytest.approx(
            row["peak, sampled"], rel=0.16 if row["cubic"] == "stiffness" else 0.06
        )
        assert row["its deviation, advanced"] > row["its deviation, sampled"]
        assert row["rate, linearization"] > row["rate, statistics"]


@pytest.mark.skipif(not os.environ.get("TELM_RECORDS_DIR"), reason="TELM_RECORDS_DIR is not set")
def test_the_frame_of_chen_and_li(table):
    rows = table("eight_storeys", str(Path(os.environ["TELM_RECORDS_DIR"]) / "elcentro_EW.dat"))
    evolved = column(rows, "density evolution")
    assert evolved[:6] == pytest.approx([0.01627, 0.56078, 0.87414, 0.94327, 0.98398, 1], abs=0.1)
    # Three standard errors of 2,000 samples.
    assert evolved[:6] == pytest.approx(column(rows[:6], "sampled"), abs=0.034)
    assert evolved[6:] == pytest.approx(column(rows[6:], "sampled"), rel=0.06)

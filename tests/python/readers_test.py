"""Records, tables and matrices read from Python, response spectra, and masked arrays."""

import json

import numpy as np
import pytest
from scipy import io, signal, sparse

import telm

STEP = 0.01
TIMES = STEP * np.arange(400)
IN_G = 0.3 * np.sin(9 * TIMES) * np.sin(np.pi * TIMES / 4) ** 2
CHAIN = np.array([[2000.0, -1000, 0], [-1000, 2000, -1000], [0, -1000, 1000]])
PULSE = telm.Deterministic([0, 0.3, 0.6], [0, 2, 0])


@pytest.fixture
def record_file(tmp_path):
    path = tmp_path / "séisme.csv"
    np.savetxt(path, np.column_stack([TIMES, IN_G]), delimiter=",", header="time (s),acceleration (g)", comments="")
    return path


def shaken(structure, load=PULSE, influence=None):
    grid = telm.TimeGrid(step=0.002, duration=3.99)
    problem = telm.Problem(
        structure, telm.ground_motion(load, influence), telm.displacement(0), grid, analyses=["history"]
    )
    return telm.analyze(problem, plots=False)


def peak(**parts):
    return shaken(telm.Structure(**{"mass": [1, 1, 1], "stiffness": CHAIN, **parts}))["history"]["peak"]


def test_a_record_is_read_in_si_units(record_file, tmp_path):
    for path in (record_file, str(record_file)):
        record = telm.read_record(path)
        assert (record.quantity, record.step, record.duration) == (
            "acceleration",
            pytest.approx(STEP),
            pytest.approx(3.99),
        )
        np.testing.assert_allclose(record.values, 9.80665 * IN_G, atol=1e-14)
        np.testing.assert_allclose(record.times, TIMES)
        assert record.peak == np.abs(record.values).max()
    np.savetxt(tmp_path / "bare.txt", 100 * IN_G)
    np.testing.assert_allclose(telm.read_record(tmp_path / "bare.txt", units="cm/s^2", step=STEP).values, IN_G)
    with pytest.raises(ValueError, match="m/s"):
        telm.read_record(record_file, units="m/s^2")
    with pytest.raises(ValueError, match="missing.txt"):
        telm.read_record(tmp_path / "missing.txt")


def test_a_record_that_was_read_is_a_load(record_file, monkeypatch):
    monkeypatch.chdir(record_file.parent)
    record = telm.read_record(record_file.name)
    monkeypatch.chdir(record_file.parent.parent)
    spring = telm.Structure(mass=[1], damping=0.1 * 4 * np.pi, stiffness=(4 * np.pi) ** 2)
    expected = telm.response_spectrum(record, 0.5).displacement[0]
    assert shaken(spring, record)["history"]["peak"] == pytest.approx(expected, rel=3e-3)
    record_file.write_text("time (s),acceleration (g)\n0,0\n1,1\n")
    with pytest.raises(ValueError, match="changed or removed"):
        shaken(spring, record)


def test_a_response_spectrum_is_that_of_scipy_and_of_the_command(record_file, command):
    spectrum = telm.response_spectrum(IN_G, [0, 0.4, 0.7, 2], step=STEP, damping=0.02)
    assert spectrum.acceleration[0] == np.abs(IN_G).max()
    for k, omega in enumerate(2 * np.pi / spectrum.periods[1:], 1):
        exact = np.abs(signal.lsim(([1], [1, 0.04 * omega, omega**2]), IN_G, TIMES)[1]).max()
        found = spectrum.displacement[k], spectrum.velocity[k] / omega, spectrum.acceleration[k] / omega**2
        assert found == pytest.approx((exact,) * 3, rel=3e-3)
    printed = json.loads(command("--record", str(record_file), "--json").stdout)
    usual = telm.response_spectrum(telm.read_record(record_file))
    assert usual.periods.tolist() == printed["periods"]
    np.testing.assert_allclose(usual.acceleration, printed["sa"], rtol=1e-9)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"step": None}, "step"),
        ({"damping": 5}, "damping"),
        ({"periods": [-1]}, "period"),
        ({"motion": np.column_stack([TIMES, IN_G])}, "shape"),
        ({"motion": [0, np.nan, 0]}, "finite"),
        ({"motion": IN_G * 1j}, "complex"),
    ],
)
def test_a_response_spectrum_refuses_bad_input(arguments, words):
    with pytest.raises(ValueError, match=words):
        telm.response_spectrum(**{"motion": IN_G, "step": STEP, **arguments})


def test_a_table_keeps_its_headings(tmp_path):
    (tmp_path / "sea.csv").write_text("Site 4\nHs (m);Tp (s)\n1,5;7\n2,25;8,5\n")
    table = telm.read_table(tmp_path / "sea.csv")
    assert table.headings == ("Hs (m)", "Tp (s)")
    assert np.asarray(table).tolist() == [[1.5, 7], [2.25, 8.5]]
    assert table["Tp (s)"].tolist() == table[1].tolist() == [7, 8.5]
    with pytest.raises(KeyError, match="Hs"):
        table["Tz"]


def test_what_scipy_writes_is_read(tmp_path):
    io.mmwrite(tmp_path / "dense.mtx", CHAIN)
    io.mmwrite(tmp_path / "sparse.mtx", sparse.csr_array(CHAIN))
    io.hb_write(tmp_path / "k.hb", sparse.csc_matrix(CHAIN))
    for name in ("dense.mtx", "sparse.mtx", "k.hb"):
        matrix = telm.read_matrix(tmp_path / name)
        assert np.asarray(matrix).tolist() == matrix.to_scipy().toarray().tolist() == CHAIN.tolist()
    assert peak(stiffness=matrix) == peak()
    io.mmwrite(tmp_path / "half.mtx", sparse.triu(CHAIN))
    with pytest.warns(telm.InputWarning, match="upper triangle"):
        assert telm.read_matrix(tmp_path / "half.mtx").toarray().tolist() == CHAIN.tolist()
    assert telm.read_matrix(tmp_path / "half.mtx", unsymmetric=True).toarray().tolist() == np.triu(CHAIN).tolist()
    io.mmwrite(tmp_path / "x.mtx", np.array([[1], [0], [0.5]]))
    assert telm.read_vector(tmp_path / "x.mtx").tolist() == [1, 0, 0.5]
    chain = telm.Structure(mass=1, stiffness=CHAIN)
    assert (
        shaken(chain, influence=io.mmread(tmp_path / "x.mtx"))["history"]
        == shaken(chain, influence=[1, 0, 0.5])["history"]
    )


def test_matrices_that_are_read_together_share_their_rows_and_units(tmp_path):
    (tmp_path / "m.mtx").write_text("** units: kN, m, t\n2,1, 2,1, 5.0\n3,1, 3,1, 6.0\n")
    (tmp_path / "k.mtx").write_text("2,1, 2,1, 2.0\n2,6, 2,6, 3.0\n3,1, 3,1, 4.0\n")
    with pytest.raises(ValueError, match="kN, m, t"):
        telm.read_matrix(tmp_path / "m.mtx")
    with pytest.warns(telm.InputWarning):
        mass, stiffness = telm.read_matrices(tmp_path / "m.mtx", tmp_path / "k.mtx", units="N, m")
    assert mass.labels == stiffness.labels == ((2, 1), (2, 6), (3, 1))
    assert np.diag(mass).tolist() == [5000, 0, 6000]


def test_triangles_of_scipy_and_numpy_are_completed():
    for half in (sparse.triu, sparse.tril, np.triu):
        assert peak(stiffness=half(CHAIN), damping=half(CHAIN / 100)) == peak(damping=CHAIN / 100)
    assert "upper triangle" in shaken(telm.Structure(mass=1, stiffness=sparse.triu(CHAIN)))["notes"][0]


def test_a_large_sparse_matrix_is_not_made_dense():
    size = 3000  # In full it would have more numbers than a problem may.
    stiffness = 1e8 * sparse.diags_array([np.r_[np.full(size - 1, 2.0), 1], -np.ones(size - 1)], offsets=[0, 1])
    result = shaken(telm.Structure(mass=1, stiffness=stiffness, reduction=telm.Reduction(2)))
    assert result["modes"][0]["omega"] == pytest.approx(2e4 * np.sin(np.pi / (4 * size + 2)), rel=1e-8)


def test_masked_entries_are_refused_wherever_arrays_are_taken(spring):
    gap = np.ma.masked_equal([1.0, -999, 1], -999)
    load = np.ma.masked_greater(np.arange(61.0), 50)
    for name, call in [
        ("mass", lambda: peak(mass=gap)),
        ("mass", lambda: peak(mass=list(gap))),
        ("stiffness", lambda: peak(stiffness=[CHAIN[0], gap, CHAIN[2]])),
        ("values", lambda: shaken(telm.Structure(mass=[1]), telm.Deterministic([0, 1, 2], gap))),
        ("thresholds", lambda: telm.analyze({**spring, "thresholds": gap})),
        ("motion", lambda: telm.response_spectrum(gap, step=STEP)),
        ("motion", lambda: telm.response_spectrum([[value] for value in gap], step=STEP)),
        ("periods", lambda: telm.response_spectrum(IN_G, gap, step=STEP)),
        ("history", lambda: telm.history(spring, load)),
        ("g returned", lambda: telm.design_point(lambda x: np.ma.masked, dimension=1)),
        ("g returned", lambda: telm.failure_probability(lambda x: np.ma.sqrt(x[:, 0]) - 0.1, dimension=1, batch=True)),
    ]:
        with pytest.raises(ValueError, match=f"{name}: has masked entries"):
            call()
    assert peak(mass=np.ma.masked_equal([1.0, 1, 1], -999)) == peak()


def test_tables_come_with_their_units(tmp_path):
    def saved(text):
        (tmp_path / "table.csv").write_text(text)
        return tmp_path / "table.csv"

    export = saved("# investigation_time=50.0, imt='PGA'\nlon,lat,poe-0.1,poe-1\n7,8,0.5,0.01\n7,9,0.4,0.02\n")
    with pytest.warns(telm.InputWarning):
        hazard = telm.read_hazard_table(export, site=1)
    np.testing.assert_allclose(hazard.rates, -np.log([0.6, 0.98]) / 50)
    assert hazard.unit == ("g", 9.80665)
    with pytest.raises(ValueError, match="PGA"):
        telm.read_hazard_table(export, intensity="sa", period=1, site=1)

    target = telm.read_design_spectrum_table(saved("2% damping\nT,Sa (cm/s2)\n0.1,800\n1,300\n"))
    assert (target.damping, target.unit.size, list(target.accelerations)) == (0.02, 0.01, [800, 300])

    slopes = saved("Hz,g^2/Hz\n20-80,+3 dB/oct\n80-350,0.04\n350-2000,-3 dB/oct\n")
    spectrum = telm.read_spectrum_table(slopes, convention="one_sided_per_hertz")
    assert (spectrum.interpolation, spectrum.rms) == ("log_log", pytest.approx(6.06, rel=0.004))

    states = telm.read_states(saved("Hs (ft)/Tp,5-6,6-7\n0-2,40,30\n2-4,,30\n"))
    assert list(states.values["significant_height"]) == [1, 1, 3]
    assert (list(states.shares), states.units["significant_height"].size) == ([0.4, 0.3, 0.3], 0.3048)


def test_a_problem_takes_numbers_with_units():
    structure = telm.Structure(mass=["2 t"], damping="1 kN s/m", stiffness="80 N/mm")
    grid = telm.TimeGrid(step="2 ms", duration="1 s")
    problem = telm.Problem(
        structure,
        telm.ground_motion(PULSE),
        telm.displacement(0),
        grid,
        units=telm.Units("m", "N"),
        analyses=["history"],
    )
    assert telm.analyze(problem, plots=False)["modes"][0]["omega"] == pytest.approx(40**0.5)


def test_the_measures_of_a_motion():
    # A motion along one line has Sa |cos(angle)| in each direction, whose median is at 45 degrees.
    alone = telm.response_spectrum(IN_G, [0.4, 1], step=STEP)
    rotated = telm.response_spectrum(IN_G, [0.4, 1], step=STEP, second=np.zeros(5))
    assert rotated.acceleration == pytest.approx(alone.acceleration / np.sqrt(2), rel=1e-3)
    assert alone.average == pytest.approx(np.sqrt(alone.acceleration.prod()))
    sine = telm.intensity_measures(np.sin(np.linspace(0, 10 * np.pi, 5001)), step=0.001)
    assert sine.cumulative_absolute_velocity == pytest.approx(10 / np.pi, rel=1e-4)
    assert sine.arias_intensity == pytest.approx(2.5 * np.pi / (2 * 9.80665), rel=1e-4)
    assert sine.peak_velocity == pytest.approx(1 / np.pi, rel=1e-4)

"""The typed interface builds the problems that files describe."""

import dataclasses
import json
import pickle
import re

import numpy as np
import pytest
from scipy import sparse

import telm

TIME = telm.TimeGrid(step=0.02, duration=2)
NOISE = telm.ground_motion(telm.WhiteNoise(level=0.05))
SPRING = telm.oscillator(telm.LinearSpring(stiffness=40), mass=1, damping=0.5)
HYSTERESIS = {"stiffness": 40, "alpha": 0.1, "yield_deformation": 0.02}
LAWS = [
    telm.BoucWen(**HYSTERESIS, exponent=2, gamma_share=0.7),
    telm.BaberNoori(**HYSTERESIS, exponent=2, amplitude_loss=0.01, strength_loss=0.1, stiffness_loss=0.1),
    telm.GeneralizedBoucWen(connector="30-2021", stiffness=40),
    telm.Bilinear(**HYSTERESIS),
    telm.Imk(
        hysteresis="peak_oriented",
        stiffness=40,
        yield_force=0.4,
        cap_ratio=1.2,
        plastic_deformation=1,
        post_cap_deformation=2,
    ),
    telm.FlagShaped(**HYSTERESIS, beta=0.5),
    telm.BiaxialBoucWen(**HYSTERESIS, form="park_wen_ang"),
    telm.FrictionPendulum(weight=9.8, radius=1, yield_deformation=0.002, friction=0.05),
    telm.LinearSpring(stiffness=40, damping=1),
    telm.CubicSpring(stiffness=40, cubic=100),
    telm.GapSpring(stiffness=40, upper=0.001, lower=-0.001),
    telm.PowerLawDamper(coefficient=1, exponent=0.5),
    telm.MaxwellDamper(stiffness=40, coefficient=1),
    telm.PolynomialDamper(coefficients=[1, 2]),
    telm.FormulaLaw("k*d + z", states={"z": "v - z"}, parameters={"k": 40}),
    telm.TableLaw(deformations=[-1, 0, 1], forces=[-40, 0, 60]),
]
SPECTRA = [
    telm.WhiteNoise(level=1, convention="one_sided_per_hertz"),
    telm.KanaiTajimi(level=1, omega=15, zeta=0.6),
    telm.CloughPenzien(level=1, omega=15, zeta=0.6, omega_high_pass=1.5, zeta_high_pass=0.6),
    telm.RezaeianDerKiureghian(
        arias_intensity=1, significant_duration=1.5, mid_time=1, omega_mid=30, omega_rate=-1, zeta=0.3
    ),
    telm.RationalFilter(level=1, numerator=[10], denominator=[1, 10]),
    telm.StateSpaceFilter(level=1, a=np.array([[-10.0]]), b=[10], c=[1]),
    telm.ImpulseResponseFilter(level=1, values=[10, 5, 2]),
]
HARMONIC_SPECTRA = [
    telm.Jonswap(significant_height=5, peak_period=9, peak_enhancement=2),
    telm.PiersonMoskowitz(significant_height=5, peak_period=9),
    telm.Torsethaugen(significant_height=5, peak_period=9),
    telm.OchiHubble(swell_height=3, swell_period=14, wind_sea_height=2, wind_sea_period=7),
    telm.Davenport(mean_speed=20, deviation=3, length=1200),
    telm.Kaimal(mean_speed=20, deviation=3, length=300),
    telm.TabulatedSpectrum(convention="one_sided_per_radian", frequencies=np.arange(3.0), densities=[0, 1, 0]),
]
FITTED_SPECTRA = [
    telm.Eurocode8(shape=1, ground="C", acceleration=2.5, damping=0.05, longest_period=1),
    telm.Asce7(sds=9, sd1=5, long_period=6, longest_period=1),
    telm.DesignSpectrum(periods=[0.05, 0.2, 0.5, 1], accelerations=[0.4, 0.8, 0.8, 0.4], unit=9.81),
]
ENVELOPES = [
    telm.AminAng(rise_end=0.5, hold_end=1, decay=1),
    telm.GammaEnvelope(power=2, decay=1),
    telm.GammaEnergyEnvelope(total=1, significant_duration=1.2, mid_time=1),
    telm.TabulatedEnvelope(times=[0, 1, 2], values=[0, 1, 0]),
]


def test_every_class_is_tried_here():
    tried = {type(part) for part in LAWS + SPECTRA + HARMONIC_SPECTRA + FITTED_SPECTRA + ENVELOPES}
    assert tried == {kind for base in (telm.Law, telm.Spectrum, telm.Envelope) for kind in base.__subclasses__()}


@pytest.mark.parametrize("law", LAWS, ids=lambda law: type(law).__name__)
def test_each_law_resists_and_has_only_keys_that_the_file_knows(law):
    planar = isinstance(law, telm.BiaxialBoucWen | telm.FrictionPendulum)

    def peak(*laws):
        elements = [telm.Element(one, np.eye(2) if planar else [1, 0]) for one in laws]
        structure = telm.Structure(mass=[1, 1], stiffness=1, elements=elements)
        return abs(telm.history(telm.Problem(structure, NOISE, telm.displacement(0), TIME), np.ones(101))).max()

    assert peak(law) < 0.9 * peak()
    with pytest.raises(ValueError, match="known here") as refusal:
        peak({**law.to_dict(), "other": 1})
    assert {field.name for field in dataclasses.fields(law)} <= set(re.findall(r"\w+", str(refusal.value)))


def test_each_spectrum_and_envelope_makes_a_load():
    sources = SPECTRA + [telm.Harmonics(spectrum, count=50, cutoff=4) for spectrum in HARMONIC_SPECTRA]
    loads = [telm.applied_load(source) for source in sources]
    loads += [telm.ground_motion(SPECTRA[0], envelope=envelope) for envelope in ENVELOPES]
    samples = telm.sample_loads(telm.Problem(SPRING, loads, telm.displacement(0), TIME), 20)
    assert (samples[:, 50].std(axis=0) > 0.01).all()
    assert (samples[:, 0, len(sources) :] == 0).all()


@pytest.mark.parametrize(("spectrum", "plateau"), list(zip(FITTED_SPECTRA, [2.5 * 1.15 * 2.5, 9, 0.8 * 9.81])))
def test_a_fitted_load_gives_an_oscillator_the_plateau_of_its_spectrum(spectrum, plateau):
    omega = 2 * np.pi / 0.4
    spring = telm.oscillator(telm.LinearSpring(stiffness=omega**2), mass=1, damping=0.1 * omega)
    time = telm.TimeGrid(step=0.01, duration=8)
    problem = telm.Problem(spring, telm.ground_motion(spectrum), telm.displacement(0), time)
    under_any_load = dataclasses.replace(problem, excitation=NOISE)
    peaks = [abs(telm.history(under_any_load, load)).max() for load in telm.sample_loads(problem, 200)]
    assert omega**2 * np.median(peaks) == pytest.approx(plateau, rel=0.1)


def test_hazard_and_fatigue_reach_their_analyses():
    hazard = telm.HazardCurve(intensity="scale", levels=np.array([0.5, 1, 2, 4]), rates=[1e-1, 1e-2, 1e-4, 1e-7])
    problem = telm.Problem(SPRING, NOISE, telm.displacement(0), TIME, thresholds=0.25, hazard=hazard)
    assert 1e-7 < telm.analyze(problem, plots=False).curve("risk.annual_rate")[0] < 1e-1
    curve = telm.SnCurve(exponent=3, constant=1e12, stress=1e3, settling_time=1)
    problem = telm.Problem(SPRING, NOISE, telm.displacement(0), telm.TimeGrid(step=0.05, duration=30), fatigue=curve)
    assert telm.analyze(problem, plots=False)["fatigue"]


def test_known_loads_are_arrays_or_records(tmp_path):
    ramp = np.linspace(0, 1, 101)
    np.savetxt(tmp_path / "ramp.txt", ramp)
    known = telm.applied_load(telm.Deterministic(np.array([0, 2]), [0, 1]), scale=3, mean=1)
    recorded = telm.ground_motion(telm.Record(tmp_path / "ramp.txt", units="cm/s^2", step=0.02))
    loads = telm.sample_loads(telm.Problem(SPRING, [known, recorded], telm.displacement(0), TIME), 1)[0]
    np.testing.assert_allclose(loads, np.column_stack([3 * ramp + 1, ramp / 100]), atol=1e-12)


def test_the_quantities_of_a_shear_building_satisfy_its_equations():
    storeys = [telm.Storey(2, telm.Bilinear(**HYSTERESIS)), telm.Storey(3, telm.LinearSpring(stiffness=50))]
    quantities = [telm.displacement(np.int64(1)), telm.storey_drift(0), telm.storey_drift(1), telm.element_force(1)]
    quantities += [telm.absolute_acceleration(1), telm.velocity([0, 1]), telm.dissipated_energy([0])]
    problem = telm.Problem(telm.shear_building(storeys), NOISE, [*quantities, telm.residual_deformation(0)], TIME)
    roof, lower, upper, force, acceleration, velocity, energy, residual = telm.history(problem, np.ones(101)).T
    np.testing.assert_allclose(roof, lower + upper, atol=1e-12)
    np.testing.assert_allclose([force, force], [50 * upper, -3 * acceleration], atol=1e-6)
    np.testing.assert_allclose(np.gradient(roof, 0.02)[1:-1], velocity[1:-1], atol=0.01)
    # Unloading is elastic, so it takes back the force over the initial stiffness.
    force = telm.history(dataclasses.replace(problem, response=telm.element_force(0)), np.ones(101))[:, 0]
    np.testing.assert_allclose(residual, lower - force / 40, atol=1e-9)
    assert energy[-1] > 0


def test_matrices_may_be_dense_or_sparse():
    stiffness = np.array([[80.0, -40], [-40, 40]])
    chain = [telm.element_to_ground(telm.LinearSpring(stiffness=40), 0)]
    chain += [telm.element_between(telm.LinearSpring(stiffness=40), 0, 1)]
    damping = telm.RayleighDamping(mass_factor=0.3)
    for parts in ({"stiffness": stiffness}, {"stiffness": sparse.csr_array(stiffness)}, {"elements": chain}):
        structure = telm.Structure(mass=np.ones(2), rayleigh=damping, **parts)
        result = telm.analyze(telm.Problem(structure, NOISE, telm.displacement(1), TIME, analyses=["linear"]))
        np.testing.assert_allclose([mode["omega"] ** 2 for mode in result["modes"]], np.linalg.eigvalsh(stiffness))


def test_a_random_structure_is_that_of_its_file(root):
    file = json.loads((root / "examples/problems/uncertain_oscillator.json").read_text())
    law = telm.BoucWen(
        stiffness=telm.Random(1.5e5, "stiffness"),
        alpha=0.2,
        exponent=2,
        yield_deformation=telm.Random(0.03, "ductility"),
    )
    problem = telm.Problem(
        telm.oscillator(law, mass=1000, damping=1200),
        telm.ground_motion(telm.KanaiTajimi(level=0.015, omega=15.7, zeta=0.6)),
        telm.displacement(0),
        telm.TimeGrid(step=0.02, duration=5),
        random={
            "stiffness": telm.RandomVariable("lognormal", mean=1, cov=0.15),
            "ductility": telm.RandomVariable("weibull", mean=1, cov=0.1),
        },
        correlation=file["correlation"],
        thresholds=0.05,
        sampling=telm.SamplingOptions(telm_check="none"),
        search=telm.SearchOptions(seed=0),
    )
    file.update(thresholds=[0.05], analyses=["telm"], sampling={"telm_check": "none"})
    assert telm.analyze(problem, plots=False)["thresholds"] == telm.analyze(file, plots=False)["thresholds"]


def test_dicts_stand_for_parts_and_shorthands_for_their_keys():
    spectrum, law = {"type": "white", "level": 1}, {"law": "linear", "stiffness": 40}
    short = telm.Problem(
        telm.shear_building([telm.Storey(2, law, 0.5)], rayleigh=telm.RayleighDamping(mass_factor=0.3)),
        telm.ground_motion(telm.Harmonics(spectrum, count=50, cutoff=20), scale=2),
        telm.storey_drift(0).named("drift"),
        {"duration": 2},
        thresholds=0.1,
    )
    assert short.to_dict() == {
        "structure": {
            "storeys": [{"mass": 2, "dashpot": 0.5, **law}],
            "rayleigh": {"mass_factor": 0.3, "stiffness_factor": 0},
        },
        "excitation": [{"ground": [1], "spectrum": spectrum, "harmonics": {"count": 50, "cutoff": 20}, "scale": 2}],
        "response": {"displacement": {"0": 1}, "name": "drift"},
        "time": {"duration": 2},
        "thresholds": [0.1],
    }
    assert pickle.loads(pickle.dumps(short)) == short


def test_components_and_responses_without_a_shorthand_reach_the_engine():
    flow = telm.Component(history=telm.Deterministic([0, 40], [3, 3]), drag=telm.Drag([1], 2))
    time = telm.TimeGrid(step=0.02, duration=20)
    problem = telm.Problem(SPRING, flow, telm.Response(element_deformation=0), time, analyses="history")
    assert telm.analyze(problem, plots=False)["history"]["final"] == pytest.approx(2 * 3**2 / 40, rel=1e-3)

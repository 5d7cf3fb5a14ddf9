"""A problem file in OpenSeesPy, set up for speed: a chain of masses under one load, with the laws of the races."""

import itertools
from typing import Any

import numpy as np
import numpy.typing as npt
import openseespy.opensees as ops

Array = npt.NDArray[np.float64]
Entry = dict[str, Any]
Material = tuple[object, ...]

# Of the last correction to Bouc-Wen's z, over the yield deformation.
MATERIAL_TOLERANCE = 1e-2


def _materials(law: Entry) -> list[Material]:
    """Those that act in parallel for one law and its dashpot, each without its tag."""
    kind, dashpot = law["law"], law.get("dashpot", 0)
    if kind == "linear":
        return [("Elastic", float(law["stiffness"]), float(dashpot))]
    beside: list[Material] = [("Elastic", 0.0, float(dashpot))] if dashpot else []
    if kind == "bilinear":
        return [("Steel01", law["stiffness"] * law["yield_deformation"], law["stiffness"], law["alpha"]), *beside]
    if kind == "bouc_wen":
        reach, exponent, share = law["yield_deformation"], float(law["exponent"]), law.get("gamma_share", 0.5)
        shape = (1 - share) / reach**exponent, share / reach**exponent  # Our eta, and then our gamma.
        undegraded = 1.0, 0.0, 0.0, 0.0
        tolerance = MATERIAL_TOLERANCE * reach
        return [("BoucWen", law["alpha"], law["stiffness"], exponent, *shape, *undegraded, tolerance), *beside]
    if kind == "cubic_spring":
        return [("ElasticPowerFunc", "-coeff", law["stiffness"], law["cubic"], "-exp", 1.0, 3.0), *beside]
    if kind == "polynomial_damper":
        return [("Viscous", c, power + 1.0) for power, c in enumerate(law["coefficients"])] + beside
    if kind == "imk" and law["hysteresis"] == "peak_oriented":
        keys = "plastic_deformation", "post_cap_deformation", "ultimate_deformation", "yield_force", "cap_ratio"
        side = [float(law[key]) for key in (*keys, "residual_ratio")]
        deterioration = [float(law["energy_capacity"])] * 4 + [1.0] * 6
        p_delta = "Elastic", -law["carries"] / law["height"], float(dashpot)
        return [("IMKPeakOriented", float(law["stiffness"]), *side, *side, *deterioration), p_delta]
    raise ValueError(f"the race has no OpenSees material for the law '{kind}'")


class OpenSeesProblem:
    def __init__(self, content: Entry) -> None:
        structure, (excitation,) = content["structure"], content["excitation"]
        self._step = content["time"]["step"]
        if "storeys" in structure:
            self._masses = [float(storey["mass"]) for storey in structure["storeys"]]
            self._storeys = [_materials(storey) for storey in structure["storeys"]]
        else:
            self._masses = [float(structure["mass"])]
            self._storeys = [[material for law in structure["elements"] for material in _materials(law)]]
        self._mass_factor, self._stiffness_factor = structure.get("damping", 0) / self._masses[0], 0.0
        if rayleigh := structure.get("rayleigh"):
            low, high = rayleigh["omega"]
            self._stiffness_factor = 2 * rayleigh["ratio"] / (low + high)
            self._mass_factor += self._stiffness_factor * low * high
        if "ground" in excitation:
            self._forces = -np.multiply(self._masses, excitation["ground"])
        else:
            self._forces = np.array(excitation["load"], dtype=float)

    def run(self, load: Array) -> None:
        """Builds the model and integrates it in one call. Nothing is recorded."""
        self._build(load)
        self._advance(load.size - 1)

    def drifts(self, load: Array) -> Array:
        """A row for each storey."""
        self._build(load)
        floors = np.zeros((len(self._masses) + 1, load.size))
        for point in range(1, load.size):
            self._advance(1)
            floors[:, point] = [ops.nodeDisp(floor, 1) for floor in range(len(floors))]
        return np.diff(floors, axis=0)

    def reaches(self, load: Array, drift: float) -> bool:
        """Whether some storey drifts so far, or a step fails. It looks twice a second, and stops as soon as it sees."""
        self._build(load)
        ops.test("NormDispIncr", 1e-6 / self._step**2, 20)  # The unknown is the acceleration.
        ops.algorithm("Newton")
        stretch = round(0.5 / self._step)
        for _ in range(0, load.size - 1, stretch):
            failed = ops.analyze(stretch, self._step) != 0
            floors = [ops.nodeDisp(floor, 1) for floor in range(len(self._masses) + 1)]
            if failed or np.abs(np.diff(floors)).max() >= drift:
                return True
        return False

    def _build(self, load: Array) -> None:
        ops.wipe()
        ops.model("basic", "-ndm", 1, "-ndf", 1)
        ops.node(0, 0.0)
        ops.fix(0, 1)
        # A path is 0 from its last point on, so it gets one more.
        ops.timeSeries("Path", 1, "-dt", self._step, "-values", *load.tolist(), 0.0)
        ops.pattern("Plain", 1, 1)
        new_tags = itertools.count(1)
        for below, materials in enumerate(self._storeys):
            floor, mass, force = below + 1, self._masses[below], self._forces[below]
            ops.node(floor, 0.0, "-mass", mass)
            ops.load(floor, force)
            ops.setNodeAccel(floor, 1, force * load[0] / mass, "-commit")  # OpenSees would start from 0.
            tags = [next(new_tags) for _ in materials]
            for tag, (kind, *arguments) in zip(tags, materials):
                ops.uniaxialMaterial(kind, tag, *arguments)
            damped = "-doRayleigh", int(self._stiffness_factor > 0)
            ops.element("zeroLength", floor, below, floor, "-mat", *tags, "-dir", *[1] * len(tags), *damped)
        ops.rayleigh(self._mass_factor, 0.0, self._stiffness_factor, 0.0)
        ops.constraints("Plain")
        ops.numberer("Plain")
        ops.system("Diagonal" if len(self._masses) == 1 else "ProfileSPD")
        # With the acceleration as the unknown the first guess is so close that one solution a step is enough.
        ops.algorithm("Linear")
        ops.integrator("Newmark", 0.5, 0.25, "-form", "A")
        ops.analysis("Transient")

    def _advance(self, steps: int) -> None:
        if ops.analyze(steps, self._step) != 0:
            raise RuntimeError("a time step of OpenSees failed")

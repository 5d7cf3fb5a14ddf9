"""Two first-order systems as problem files, and as the peers of systems_race.py take them."""

from __future__ import annotations

import functools
import math
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import diffrax
import jax
import numba
import numpy as np
from pytams.fmodel import ForwardModelBaseClass
from pytams.tams import TAMS

jax.config.update("jax_enable_x64", True)

LEVEL, DURATION = 0.0015, 50.0
#: The strength of the Brownian motion whose rate is white noise of that two-sided level.
NOISE = math.sqrt(2 * math.pi * LEVEL)
#: A bistable harvester starts in the well at x = 1, and fails when it reaches the hump at x = 0.
HARVESTER: dict[str, Any] = {
    "system": {
        "rates": {"x": "v", "v": "-0.1*v + 0.5*x*(1 - x^2) + 0.05*e + w", "e": "-0.05*e - 0.5*v"},
        "initial": {"x": 1},
    },
    "time": {"duration": DURATION},
    "excitation": [{"input": "w", "spectrum": {"type": "white", "level": LEVEL}}],
    "response": {"formula": "1 - x"},
    "thresholds": [1],
}
TIPPING: dict[str, Any] = {
    "system": {"rates": {"x": "x - x^3 + w"}, "initial": {"x": -1}},
    "time": {"duration": 20},
    "excitation": [{"input": "w", "spectrum": {"type": "white", "level": 0.02 / math.pi}}],
    "response": {"formula": "x"},
    "thresholds": [0.5],
}
#: The samples that Diffrax runs side by side.
BATCH = 1000


def harvester_rates(x: Any, v: Any, e: Any, w: Any) -> tuple[Any, Any, Any]:
    return v, -0.1 * v + 0.5 * x * (1 - x * x) + 0.05 * e + w, -0.05 * e - 0.5 * v


rates = numba.njit(harvester_rates, fastmath=True, inline="always")


def loop(random: np.random.Generator, is_heun: bool, samples: int, steps: int) -> float:
    """One sample after another, by Heun's rule or the classical one of fourth order."""
    h = DURATION / steps
    pulse = NOISE / math.sqrt(h)
    failed = 0
    for _ in range(samples):
        x, v, e = 1.0, 0.0, 0.0
        for _ in range(steps):
            w = pulse * random.standard_normal()
            a = rates(x, v, e, w)
            if is_heun:
                b = rates(x + h * a[0], v + h * a[1], e + h * a[2], w)
                x, v, e = x + h / 2 * (a[0] + b[0]), v + h / 2 * (a[1] + b[1]), e + h / 2 * (a[2] + b[2])
            else:
                b = rates(x + h / 2 * a[0], v + h / 2 * a[1], e + h / 2 * a[2], w)
                c = rates(x + h / 2 * b[0], v + h / 2 * b[1], e + h / 2 * b[2], w)
                d = rates(x + h * c[0], v + h * c[1], e + h * c[2], w)
                x += h / 6 * (a[0] + d[0] + 2 * (b[0] + c[0]))
                v += h / 6 * (a[1] + d[1] + 2 * (b[1] + c[1]))
                e += h / 6 * (a[2] + d[2] + 2 * (b[2] + c[2]))
            if not x > 0:
                failed += 1
                break
    return failed / samples


compiled_loop = numba.njit(loop, fastmath=True)


def by_numba(is_heun: bool, samples: int, steps: int) -> float:
    return float(compiled_loop(np.random.Generator(np.random.SFC64(0)), is_heun, samples, steps))


class NoiseOnVelocity(diffrax.ControlTerm):  # type: ignore[misc]
    """Adds a Brownian motion to the second state, with no product of matrices."""

    def prod(self, vf: Any, control: Any) -> Any:
        none = jax.numpy.zeros_like(control)
        return none, vf * control, none

    def vf_prod(self, t: Any, y: Any, args: Any, control: Any) -> Any:
        return self.prod(NOISE, control)


@functools.cache
def diffrax_batch(is_heun: bool, steps: int) -> Callable[[Any], Any]:
    """Returns a compiled function from a key to the number of BATCH samples that fail."""
    area = diffrax.BrownianIncrement if is_heun else diffrax.SpaceTimeLevyArea
    solver = diffrax.Heun() if is_heun else diffrax.ShARK()
    h = DURATION / steps

    def failures(key: Any) -> Any:
        terms = diffrax.MultiTerm(
            diffrax.ODETerm(lambda t, y, args: harvester_rates(y[0], y[1], y[2], 0.0)),
            NoiseOnVelocity(lambda t, y, args: NOISE, diffrax.UnsafeBrownianPath((BATCH,), key, area)),
        )

        # Stepping the solver in a scan stores no history.
        def step(carried: Any, t: Any) -> tuple[Any, None]:
            y, state, safe = carried
            y, _, _, state, _ = solver.step(terms, t, t + h, y, None, state, False)
            return (y, state, safe & (y[0] > 0)), None

        start = tuple(jax.numpy.full(BATCH, value, dtype=float) for value in (1, 0, 0))
        carried = (start, solver.init(terms, 0.0, h, start, None), start[0] > 0)
        return BATCH - jax.lax.scan(step, carried, h * jax.numpy.arange(steps))[0][2].sum()

    batch: Callable[[Any], Any] = jax.jit(failures)
    return batch


def by_diffrax(is_heun: bool, samples: int, steps: int) -> float:
    batch = diffrax_batch(is_heun, steps)
    return sum(int(batch(jax.random.key(k))) for k in range(samples // BATCH)) / samples


def samplers() -> dict[str, dict[str, Callable[[int, int], float]]]:
    """Returns each peer's samplers of the harvester, by their rules."""
    return {
        "Numba": {"Heun": functools.partial(by_numba, True), "RK4": functools.partial(by_numba, False)},
        "Diffrax": {"Heun": functools.partial(by_diffrax, True), "ShARK": functools.partial(by_diffrax, False)},
    }


class TippingModel(ForwardModelBaseClass):  # type: ignore[misc]
    """Heun's rule, with the state itself as the score, which is ideal for one state but for the time."""

    def _init_model(self, m_id: int, params: dict[Any, Any]) -> None:
        self._x = -1.0
        self._random = np.random.default_rng()

    def _advance(self, step: int, time: float, dt: float, noise: float, need_end_state: bool) -> float:
        x, kick = self._x, 0.2 * math.sqrt(dt) * noise
        ahead = x + dt * (x - x**3) + kick
        self._x = x + dt * (x - x**3 + ahead - ahead**3) / 2 + kick
        return dt

    def get_current_state(self) -> float:
        return self._x

    def set_current_state(self, state: float) -> None:
        self._x = state

    def score(self) -> float:
        return (self._x + 1) / 1.5

    def make_noise(self) -> float:
        return float(self._random.standard_normal())


def by_tams(trajectories: int) -> float:
    """Runs pyTAMS with one worker, no database on disk and no archive."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "input.toml")
        path.write_text(
            f'[tams]\nntrajectories = {trajectories}\nnsplititer = 100000\nloglevel = "ERROR"\n'
            "[trajectory]\nend_time = 20.0\nstep_size = 0.1\ntargetscore = 1.0\n"
            '[runner]\ntype = "asyncio"\nnworker_init = 1\nnworker_iter = 1\n'
            "[database]\narchive_discarded = false\n",
            encoding="utf-8",
        )
        return float(TAMS(TippingModel, ["-i", str(path)]).compute_probability())

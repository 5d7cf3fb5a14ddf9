"""The subset simulation of UQpy, on a problem file."""

from typing import Any

import numpy as np
from UQpy.distributions import Uniform
from UQpy.reliability import SubsetSimulation
from UQpy.run_model.RunModel import RunModel
from UQpy.sampling import ModifiedMetropolisHastings

from limit_state import LimitState, SubsetSettings
from problem_file import Array, ProblemFile, Run

# Its default of 10 would end a run before the threshold.
MOST_LEVELS = 100


class _BatchModel(RunModel):  # type: ignore[misc]
    """RunModel itself takes one sample a call, which would leave our vector lanes empty."""

    def __init__(self, limit_state: LimitState) -> None:
        self._limit_state = limit_state
        self.qoi_list: list[float] = []

    def run(self, samples: Array) -> None:
        self.qoi_list.extend(self._limit_state(samples))


class _ArrayKernel(ModifiedMetropolisHastings):  # type: ignore[misc]
    """The same moves from the same random numbers, without Python's loops over the components and the chains."""

    def run_one_iteration(self, state: Array, _log_pdf: Array) -> tuple[Array, Array]:
        step = self.proposal[0].parameters
        for_step, for_test = self.random_state.random_sample((self.dimension, 2, self.n_chains)).transpose(1, 2, 0)
        candidate = state + (step["loc"] + step["scale"] * for_step)
        accepted = np.log(for_test) < (state**2 - candidate**2) / 2
        self._update_acceptance_rate(accepted.mean(axis=1))
        moved = np.where(accepted, candidate, state)
        return moved, _log_density(moved)


def _log_density(u: Array) -> Array:
    return np.asarray(-np.einsum("ij,ij->i", u, u) / 2)


def _kernel(kind: type, target: object, starts: Array, proposal_range: float, random: np.random.RandomState) -> Any:
    # Given a number in place of a RandomState, UQpy would repeat its random numbers at every level.
    step = Uniform(-proposal_range / 2, proposal_range)
    return kind(
        log_pdf_target=target, seed=list(starts), proposal=step, proposal_is_symmetric=True, random_state=random
    )


def kernel_difference(proposal_range: float) -> float:
    """The largest difference between a few chains of UQpy's own kernel and of its stand-in."""
    starts, chains = np.random.default_rng(0).standard_normal((8, 50)), []
    # Its own is given the marginals: with a joint density, a rejection in one chain spoils the tests of the others.
    marginals = [_log_density] * starts.shape[1]
    for kind, target in (ModifiedMetropolisHastings, marginals), (_ArrayKernel, _log_density):
        kernel = _kernel(kind, target, starts, proposal_range, np.random.RandomState(0))
        kernel.run(nsamples_per_chain=10)
        chains.append(kernel.samples)
    return float(np.max(np.abs(chains[0] - chains[1])))


class UqpySubset:
    def __init__(self, problem: ProblemFile, settings: SubsetSettings) -> None:
        self._problem, self._settings = problem, settings

    def __call__(self, seed: int) -> Run:
        settings, limit_state, random = self._settings, LimitState(self._problem), np.random.RandomState(seed)
        first_level = random.standard_normal((settings.samples, self._problem.variables))
        found = SubsetSimulation(
            _BatchModel(limit_state),
            _kernel(_ArrayKernel, _log_density, first_level[: settings.chains], settings.proposal_range, random),
            samples_init=first_level,
            conditional_probability=1 / settings.chain_length,
            nsamples_per_subset=settings.samples,
            max_level=MOST_LEVELS,
        )
        return limit_state.finish(found.failure_probability, found.independent_chains_CoV)

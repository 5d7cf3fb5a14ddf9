"""What a peer's subset simulation is given: a limit state, and its settings."""

import time
from typing import NamedTuple

import numpy as np
import numpy.typing as npt

from problem_file import Array, ProblemFile, Run


class SubsetSettings(NamedTuple):
    chains: int
    chain_length: int  # 1 over the conditional probability of a level.
    proposal_range: float  # The width of the uniform step of each component.

    @property
    def samples(self) -> int:
        return self.chains * self.chain_length

    def __str__(self) -> str:
        return f"{self.samples} samples a level, probability {1 / self.chain_length:.2g}, range {self.proposal_range:g}"


class LimitState:
    """Counts the histories of one run, and keeps their time apart from the peer's own."""

    def __init__(self, problem: ProblemFile) -> None:
        self._problem, self._histories = problem, 0
        self._peer_seconds, self._last_return = 0.0, 0.0

    def __call__(self, samples: npt.ArrayLike) -> Array:
        rows = np.asarray(samples)
        # The set-up before the first call is left out, since it does not grow with the samples.
        if self._histories:
            self._peer_seconds += time.process_time() - self._last_return
        margins = self._problem.margins(rows)
        self._histories += len(margins)
        self._last_return = time.process_time()
        return margins

    def finish(self, probability: float, claimed_cov: float) -> Run:
        return Run(float(probability), float(claimed_cov), self._histories, self._peer_seconds)

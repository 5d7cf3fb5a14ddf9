"""What repeated runs of a sampler say about its error and its cost."""

import numpy as np
from scipy import stats

from problem_file import Run

COV = 0.05


class Scatter:
    def __init__(self, runs: list[Run]) -> None:
        if len(runs) < 2:
            raise ValueError("a scatter needs two runs or more")
        probabilities, claimed, histories, seconds = np.array(runs).T
        self.count = len(runs)
        self.mean = float(probabilities.mean())
        self.standard_error = float(probabilities.std(ddof=1) / np.sqrt(self.count))
        # The estimates of short runs are skewed. The deviation of the logarithm is steadier, and is what falls
        # as the root of the samples.
        self.cov = float(np.log(probabilities).std(ddof=1))
        self.claimed_cov = float(np.sqrt(np.mean(claimed**2)))
        self.histories, self.seconds = float(histories.mean()), float(seconds.mean())

    @property
    def scale(self) -> float:
        """The factor on a run's cost that would bring its c.o.v. to COV."""
        return (self.cov / COV) ** 2


def ratio_interval(ratio: float, above: Scatter, below: Scatter) -> tuple[float, float]:
    """At 90%, of a ratio of their variances. log p counts as normal: a bootstrap of few runs is too narrow."""
    low, high = ratio / stats.f.ppf([0.95, 0.05], above.count - 1, below.count - 1)
    return float(low), float(high)

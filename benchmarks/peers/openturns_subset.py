"""The subset simulation of OpenTURNS, on a problem file."""

import openturns as ot

from limit_state import LimitState, SubsetSettings
from problem_file import ProblemFile, Run


class OpenTurnsSubset:
    """One sampler serves all seeds: in 2,000 variables, making it takes as long as a run."""

    def __init__(self, problem: ProblemFile, settings: SubsetSettings) -> None:
        self._problem, self._limit_state = problem, LimitState(problem)
        margin = ot.PythonFunction(problem.variables, 1, func_sample=lambda u: self._limit_state(u)[:, None])
        normals = ot.RandomVector(ot.JointDistribution([ot.Normal()] * problem.variables))  # Lighter than Normal(n).
        failure = ot.ThresholdEvent(ot.CompositeRandomVector(margin, normals), ot.Less(), 0.0)
        self._sampler = ot.SubsetSampling(failure, settings.proposal_range, 1 / settings.chain_length)
        self._sampler.setBlockSize(settings.chains)  # One step of every chain at once.
        self._sampler.setMaximumOuterSampling(settings.chain_length)

    def __call__(self, seed: int) -> Run:
        self._limit_state = LimitState(self._problem)
        ot.RandomGenerator.SetSeed(seed)
        try:
            self._sampler.run()
        except TypeError as error:
            # If every sample of the last level fails, its variance is 0 / 0. That level changes neither figure.
            probabilities = self._sampler.getProbabilityEstimatePerStep()
            if "variance estimate" not in str(error) or probabilities[-1] != probabilities[-2]:
                raise
            return self._limit_state.finish(probabilities[-1], self._sampler.getCoefficientOfVariationPerStep()[-2])
        result = self._sampler.getResult()
        return self._limit_state.finish(result.getProbabilityEstimate(), result.getCoefficientOfVariation())

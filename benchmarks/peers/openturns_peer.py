"""The search and the sampler of OpenTURNS, on our integrator."""

import numpy as np
import openturns as ot

ot.Log.Show(ot.Log.ERROR)  # It warns of every search that is stopped from outside.


def residual(u, g, gradient):
    """What SearchOptions::tolerance bounds."""
    slope = np.linalg.norm(gradient)
    across = u - (gradient @ u) / slope**2 * gradient
    return max(abs(g) / slope, np.linalg.norm(across)) / max(np.linalg.norm(u), 1)


def abdo_rackwitz(roof, threshold, tolerance, budget, scale, tau, smooth):
    """Searches from the origin for scale * X = scale * threshold. Returns the first point whose residual is
    within the tolerance, or None, and the number of distinct points that were evaluated until then."""
    seen, arrivals = {}, []

    def evaluate(point):
        u = np.array(point)
        key = u.tobytes()
        if key not in seen:
            x, gradient = roof.value_and_gradient(u)
            seen[key] = scale * x, scale * gradient
            if residual(u, threshold - x, gradient) <= tolerance:
                arrivals.append((u, len(seen)))
        return seen[key]

    function = ot.PythonFunction(
        roof.size, 1, lambda u: [evaluate(u)[0]], gradient=lambda u: evaluate(u)[1][:, None].tolist()
    )
    solver = ot.AbdoRackwitz(ot.NearestPointProblem(function, scale * threshold), tau, 1e-4, smooth)
    solver.setStartingPoint([0.0] * roof.size)
    # Its own tests must not end the search before ours does.
    solver.setMaximumAbsoluteError(1e-12)
    solver.setMaximumRelativeError(1e-12)
    solver.setMaximumResidualError(1e-12)
    solver.setMaximumConstraintError(1e-12)
    solver.setMaximumIterationNumber(budget)
    solver.setMaximumCallsNumber(10 * budget)
    solver.setCheckStatus(False)
    solver.setStopCallback(lambda: bool(arrivals) or len(seen) >= budget)
    solver.run()
    return arrivals[0] if arrivals else (None, len(seen))


def subset_simulation(roof, threshold, samples, seed, proposal_range=2.0, level_probability=0.2):
    """Returns the probability of first passage, the c.o.v. that OpenTURNS claims, and the time histories."""
    histories = 0

    def maxima(u):
        nonlocal histories
        histories += len(u)
        return roof.maxima(np.asarray(u))[:, None]

    ot.RandomGenerator.SetSeed(seed)
    pulses = ot.RandomVector(ot.JointDistribution([ot.Normal()] * roof.size))  # Quicker than Normal(size).
    peak = ot.CompositeRandomVector(ot.PythonFunction(roof.size, 1, func_sample=maxima), pulses)
    sampler = ot.SubsetSampling(ot.ThresholdEvent(peak, ot.Greater(), threshold), proposal_range, level_probability)
    chains = round(level_probability * samples)
    sampler.setBlockSize(chains)  # One step of every chain at once.
    sampler.setMaximumOuterSampling(samples // chains)
    try:
        sampler.run()
    except TypeError as error:
        # If every sample of the last level passes, its variance is 0 / 0. That level changes neither figure.
        probabilities = sampler.getProbabilityEstimatePerStep()
        if "variance estimate" not in str(error) or probabilities[-1] != probabilities[-2]:
            raise
        return probabilities[-1], sampler.getCoefficientOfVariationPerStep()[-2], histories
    result = sampler.getResult()
    return result.getProbabilityEstimate(), result.getCoefficientOfVariation(), histories

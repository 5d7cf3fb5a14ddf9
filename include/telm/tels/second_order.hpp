// The second-order tail-equivalent linear system (TELS): the linear system whose tail at the threshold is
// that of the quadratic in reliability/quadratic_fit.hpp.
//
// Its impulse response is the mean of dX/df over the noise around the likeliest failing loads, where the
// first-order system takes dX/df under the smooth design load alone. Its mean is moved until it has the
// quadratic's probability. No scaling could do that at a threshold of 0, where a system of mean 0 always
// gives one half.
#pragma once

#include <optional>
#include <ostream>
#include <string>

#include "telm/reliability/quadratic_fit.hpp"
#include "telm/tels/tail_equivalent_system.hpp"

namespace telm {

/// The result of second_order_tels().
struct SecondOrderTels {
  QuadraticFit fit = {};  ///< The second-order probability with its error, or why there is none.
  std::optional<TailEquivalentSystem> system = {};  ///< It is set if the fit has converged.

  friend std::ostream& operator<<(std::ostream& out, const SecondOrderTels& result) {
    out << result.fit;
    return result.system ? out << *result.system : out;
  }
};

namespace detail {

/// Returns the mean of dX/df at the probe, over `pairs` of opposite normals about `centre`.
template <ResponseModel R>
Matrix mean_load_gradient(const R& response, const Probe& probe, const Vector& centre, Index pairs,
                          const RandomStream& random) {
  Evaluator<R> evaluator(response);
  Vector gradient(centre.size());
  Matrix sum = Matrix::Zero(response.time().points(), response.excitation().components());
  for (Index j = 0; j < pairs; ++j) {
    const Vector z = random.normals(j, centre.size());
    for (const double sign : {1.0, -1.0}) {
      evaluator.value_and_gradient(Vector(centre + sign * z), gradient, probe);
      sum += evaluator.load_gradient();
    }
  }
  return sum / static_cast<double>(2 * pairs);
}

}  // namespace detail

/// Returns the second-order TELS of a response at one of its design points, which may lie on a kink. It takes
/// a number of time histories that does not depend on the number of steps. Where no quadratic describes the
/// response, the fit has a message and there is no system. It throws as tail_equivalent_system() and
/// quadratic_fit() do.
///
///   const auto second = telm::second_order_tels(drift, telm::design_point(drift, 1.2));
///   if (second.system) std::cout << second.system->exceedance() << ' ' << second.system->crossing_rate();
template <ResponseModel R>
SecondOrderTels second_order_tels(const R& response, const ResponseDesignPoint& point,
                                  const QuadraticFitOptions& options = {}) {
  const TailEquivalentSystem first_order = tail_equivalent_system(response, point);
  const Probe& probe = first_order.probe();
  SecondOrderTels result{quadratic_fit(ResponseLimitState(response, point.threshold, probe), point, options)};
  QuadraticFit& fit = result.fit;
  if (!fit.converged()) return result;
  // A mean needs fewer samples than a Hessian.
  const Index pairs = options.products / 2;
  fit.evaluations += 2 * pairs;
  try {
    const Matrix influence =
        detail::mean_load_gradient(response, probe, fit.centre, pairs, RandomStream(options.seed, 2));
    result.system =
        first_order.with_tail(detail::system_of_gradient(influence, 1, response.time().step(), probe.point),
                              fit.index, fit.index_slope);
  } catch (const StepFailure& error) {
    fit.message = std::string("a history near the design load cannot be finished: ") + error.what();
  }
  return result;
}

}  // namespace telm

// The fatigue of a response in which nothing is random. Its one history is counted at shorter and shorter
// time steps, until the damage no longer changes.
#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "telm/assessment/detail/resolved_states.hpp"
#include "telm/assessment/fatigue_result.hpp"
#include "telm/assessment/history_fatigue.hpp"

namespace telm::detail {

inline SampledFatigue known_fatigue(const AnyResponse& response, const SnCurve& curve,
                                    const FatigueOptions& options) {
  constexpr double settled_change = 0.005;  // The error that is left is then a third of this.
  constexpr Index most_values = Index{1} << 24;
  check_positive("sampled_fatigue", "stress", options.stress);
  AnyResponse model = resolved(response, {.known_load_only = true});
  SampledFatigue found{.steady = false, .numerics = *model.stepping().numerics};
  for (bool is_first = true;; is_first = false) {
    const Index first = settled_point("sampled_fatigue", model, options.settling_time.value_or(0));
    const double exposure = model.time().duration() - model.time().at(first);
    const Matrix x = model.history(Vector::Zero(model.variables()));
    found.quantities.resize(x.cols());
    found.numerics.step = model.time().step();
    ++found.cost;
    double change = 0;
    for (Index q = 0; q < x.cols(); ++q) {
      const HistoryFatigue counted =
          history_fatigue(options.stress * x.col(q).tail(x.rows() - first), curve, options.mean_stress);
      const double rate = counted.damage / exposure;
      const double error = is_first ? 0 : std::abs(rate - found.quantities[q].rate);
      found.quantities[q] = {.rate = rate,
                             .cov = rate > 0 ? error / rate / 2 : 0,
                             .interval = {std::max(rate - error, 0.0), rate + error},
                             .shares = Vector::Ones(1),
                             .exponent = counted.exponent,
                             .range_moment = counted.range_moment / exposure,
                             .greatest_range = counted.greatest_range,
                             .repetition = counted.repetition};
      if (rate > 0) change = std::max(change, error / rate);
    }
    if (!found.numerics.refined || !options.sampling.check_step || (!is_first && change <= settled_change))
      break;
    if (x.size() > most_values) {
      if (is_first || change > options.sampling.cov)
        found.numerics.doubt =
            "the damage may still change with the time step, and a shorter one could not be tried";
      break;
    }
    model = halved(model);
  }
  if (found.numerics.doubt.empty()) return found;
  found.status = SamplingStatus::unreliable;
  found.notes.push_back(dependence_on_numerics(found.numerics.doubt));
  return found;
}

}  // namespace telm::detail

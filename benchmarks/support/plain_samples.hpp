// The unit in which the time of an analysis is stated: one plain Monte Carlo sample of the same problem.
#pragma once

#include <algorithm>
#include <telm/sampling/probability.hpp>

#include "problem/analyses/random_response.hpp"
#include "support/ratios.hpp"

namespace ratios {

/// On one thread, from a run of about a tenth of a second, which its set-up does not lengthen much. No sample
/// is expected to fail.
inline double seconds_of_plain_sample(const analyze::Problem& problem) {
  return analyze::on_structure(problem, [&](const auto& response) {
    telm::SamplingOptions options{.cov = 1e-3,
                                  .max_samples = 64,
                                  .method = telm::SamplingMethod::monte_carlo,
                                  .barrier = problem.settings.barrier,
                                  .compare_with_telm = false,
                                  .executor = telm::Threads(1),
                                  .check_step = false};
    const Work samples("samples",
                       [&] { return telm::first_passage(response, problem.thresholds[0], options); });
    options.max_samples *=
        std::clamp<telm::Index>(static_cast<telm::Index>(0.15 / seconds_once(samples)), 8, 512);
    return seconds(samples) / static_cast<double>(options.max_samples);
  });
}

}  // namespace ratios

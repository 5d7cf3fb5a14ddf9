// The second-order corrections of a design point's probability.
#include <telm/reliability/sorm.hpp>
#include <telm/uncertain/random_limit_state.hpp>

#include "problem/analyses/random_response.hpp"
#include "problem/analyses/tail.hpp"

namespace analyze {

void add_sorm(const Job& job, std::size_t k, const telm::ResponseDesignPoint& point) {
  if (!point.bundle.empty()) {
    return job.result.note(at_threshold(point.threshold) +
                           "the design point lies on a kink, which has no curvature for SORM.");
  }
  job.progress.begin("sorm at " + general(point.threshold));
  const telm::SecondOrderPoint second =
      job.problem.has_random_structure()
          ? telm::sorm(telm::RandomLimitState(random_response(job.problem), point.threshold, point.probe),
                       point)
          : telm::sorm(telm::ResponseLimitState(job.response, point.threshold, point.probe), point);
  const Section answers = job.result.threshold(k)["sorm"];
  for (const auto& [key, probability] :
       {std::pair{"breitung", second.breitung}, std::pair{"hohenbichler", second.hohenbichler},
        std::pair{"tvedt", second.tvedt}}) {
    if (probability) {
      answers.set(key, *probability);
    } else {
      job.result.note(at_threshold(point.threshold) +
                      "the limit state is too sharply curved for some of SORM's formulas.");
    }
  }
  answers.set_count("evaluations", second.evaluations);
  if (job.problem.has_random_load())
    job.result.note("Under a random process SORM can be further from the truth than first order.");
}

}  // namespace analyze

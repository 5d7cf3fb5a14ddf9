// The critical point with no option set, on the ordinary problems and on generated ones.
#include <telm/tels/critical_point.hpp>

#include "analyze/generator.hpp"
#include "analyze/ordinary.hpp"
#include "problem/analyses/random_response.hpp"
#include "support/catch.hpp"

namespace everyday_test {

using namespace telm;

CriticalPoint critical_of(const analyze::Problem& problem, std::uint64_t seed = 0) {
  const TailAnalysisOptions options{.barrier = problem.settings.barrier, .search = {.seed = seed}};
  return problem.has_random_structure()
             ? critical_point(analyze::random_response(problem), problem.thresholds[0], options)
             : critical_point(analyze::response_at(problem, {}), problem.thresholds[0], options);
}

// The design load through the plain integrator: how far the response
// gets, from 0 at u = 0 to 1 at the threshold.
double replayed(const analyze::Problem& problem, const CriticalPoint& point) {
  const AnyResponse response = analyze::response_at(problem, point.parameters);
  const double x = history_until_runaway(response, point.u.tail(response.variables()))(point.probe.point,
                                                                                       point.probe.quantity);
  return (x - point.origin_value) / (point.threshold - point.origin_value);
}

TEST_CASE("Each ordinary problem has a near critical point, whose load reaches the threshold", "[slow]") {
  const std::vector<std::string> names = ordinary::names();
  REQUIRE(names.size() == 14);
  for (const std::string& name : names) {
    INFO(name);
    const analyze::Problem problem = ordinary::problem(name);
    const generated::Json expected = generated::Json::parse(
        std::ifstream(ordinary::folder() / (name + ".expected.json")))["thresholds"][0];
    const CriticalPoint point = critical_of(problem);
    REQUIRE(point.converged());
    if (expected.contains("beta_at_most")) CHECK(point.beta() <= expected["beta_at_most"].get<double>());
    const double reach = replayed(problem, point);
    CHECK((reach >= 1 && reach < 1.002));
  }
}

// The lowest beta of other seeds, and of the fixed-instant search at other instants.
double lowest_elsewhere(const analyze::Problem& problem, const CriticalPoint& point, int seeds) {
  double least = std::numeric_limits<double>::infinity();
  for (int seed = 1; seed <= seeds; ++seed) {
    const CriticalPoint other = critical_of(problem, seed);
    if (other.converged()) least = std::min(least, other.beta());
  }
  if (problem.has_random_structure()) return least;
  for (const double share : {0.7, 0.95, 1.0, 1.1}) {
    const Index instant =
        std::min<Index>(std::llround(share * static_cast<double>(point.probe.point)), problem.time().steps());
    const ResponseDesignPoint other =
        design_point(analyze::response_at(problem, {}), point.threshold,
                     {.max_iterations = 100, .probe = {point.probe.quantity, instant}});
    if (other.converged()) least = std::min(least, other.beta());
  }
  return least;
}

struct Outcome {
  std::string title = {};
  std::string failure = {};
  double beta = 0;
  double reach = 0;
  double elsewhere = 0;
};

void check_generated(int count, int seeds, Index first = 0) {
  std::vector<Outcome> outcomes(count);
  detail::parallel_for(0, count, [&](Index k) {
    const analyze::Problem problem = generated::problem_of(generated::Generator(first + k).file());
    const CriticalPoint point = critical_of(problem);
    outcomes[k].title = std::to_string(first + k) + ": " + problem.file->title;
    if (!point.converged()) {
      outcomes[k].failure = point.message;
      return;
    }
    outcomes[k].beta = point.beta();
    outcomes[k].reach = replayed(problem, point);
    outcomes[k].elsewhere = lowest_elsewhere(problem, point, seeds);
  });
  int converged = 0;
  for (const Outcome& outcome : outcomes) {
    INFO(outcome.title);
    if (!outcome.failure.empty()) {
      WARN(outcome.failure);
      continue;
    }
    ++converged;
    CHECK((outcome.reach >= 1 && outcome.reach < 1.002));
    CHECK(outcome.elsewhere >= 0.99 * outcome.beta);
  }
  CHECK(100 * converged >= 98 * count);
}

TEST_CASE("Generated problems converge, and no other start or instant is 1% nearer", "[slow]") {
  check_generated(10, 1);
}

TEST_CASE("The nearest point is found under pounding, in a transient and with elastoplastic drift",
          "[slow]") {
  // The lowest betas that any search has found, from far more starts.
  for (const auto& [number, nearest] : {std::pair{101, 5.2795}, {103, 4.8533}}) {
    const analyze::Problem problem = generated::problem_of(generated::Generator(number).file());
    for (const std::uint64_t seed : {0, 1, 2}) CHECK(critical_of(problem, seed).beta() <= 1.01 * nearest);
  }
  CHECK(critical_of(ordinary::problem("elastoplastic_pier")).beta() <= 1.015 * 5.80);
}

TEST_CASE("A hundred generated problems do", "[.full]") { check_generated(100, 3); }

TEST_CASE("Twenty with real laws and loads do", "[.full][real]") { check_generated(20, 1, 100); }

}  // namespace everyday_test

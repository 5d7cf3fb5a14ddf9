// How often the 95% interval holds the truth. The quick form can only catch a gross fault.
#include <iostream>
#include <string>

#include "sampling/fixtures.hpp"
#include "telm/sampling/failure_probability.hpp"
#include "telm/sampling/probability.hpp"

namespace coverage_test {

using namespace sampling_fixtures;

struct Problem {
  std::string name;
  double truth;
  std::function<SampledProbability(const SamplingOptions&)> sample;
};

std::vector<Problem> problems() {
  const AnyResponse frame = support::bouc_wen_oscillator();
  const AnyResponse drifting = support::drifting_oscillator();
  // The sum of 8 squares of normals: P(chi^2_8 > 40) = (1 + 20 + 200 + 4000 / 3) exp(-20).
  const auto sphere = limit_state(8, [](const Vector& u) { return 40 - u.squaredNorm(); });
  // The Bouc-Wen figures are from splitting along time, good to 0.6%; see docs/sampling-methods.md.
  return {{"Bouc-Wen, exceedance at 1.2", 1.208e-6,
           [=](const auto& options) { return exceedance(frame, 1.2, options); }},
          {"Bouc-Wen, first passage at 1.5", 8.84e-7,
           [=](const auto& options) { return first_passage(frame, 1.5, options); }},
          {"drifting, exceedance at 0.3", 4.07e-4,
           [=](const auto& options) { return exceedance(drifting, 0.3, options); }},
          {"drifting, first passage at 0.3", 2.18e-3,
           [=](const auto& options) { return first_passage(drifting, 0.3, options); }},
          {"sphere, by subset simulation", (221 + 4000.0 / 3) * std::exp(-20), [=](SamplingOptions options) {
             options.method = SamplingMethod::subset;
             return failure_probability(sphere, options);
           }}};
}

/// A row for each seed: covered, probability over truth, c.o.v., cost, converged.
Matrix trials(const Problem& problem, Index seeds, double cov) {
  Matrix rows(seeds, 5);
  for (Index seed = 0; seed < seeds; ++seed) {
    const SampledProbability result =
        problem.sample({.cov = cov, .seed = static_cast<std::uint64_t>(seed), .compare_with_telm = false});
    const bool covered = result.interval[0] <= problem.truth && problem.truth <= result.interval[1];
    rows.row(seed) << (covered ? 1 : 0), result.probability / problem.truth, result.cov,
        static_cast<double>(result.cost), result.converged() ? 1 : 0;
  }
  return rows;
}

TEST_CASE("intervals cover the truth, over a few seeds", "[slow]") {
  double covered = 0;
  for (const Problem& problem : problems()) {
    INFO(problem.name);
    const double count = trials(problem, 8, 0.1).col(0).sum();
    CHECK(count >= 5);
    covered += count;
  }
  CHECK(covered >= 34);
}

TEST_CASE("intervals cover the truth, over 200 seeds", "[.full][coverage]") {
  for (const Problem& problem : problems()) {
    DYNAMIC_SECTION(problem.name) {
      const Matrix rows = trials(problem, 200, 0.05);
      const double mean = rows.col(1).mean();
      std::cout << problem.name << ": covered " << rows.col(0).mean() << ", mean over truth " << mean
                << ", scatter " << std::sqrt((rows.col(1).array() / mean - 1).square().mean())
                << ", stated c.o.v. " << rows.col(2).mean() << ", mean cost " << rows.col(3).mean()
                << ", over 60,000 in " << (rows.col(3).array() > 6e4).count() << " runs" << std::endl;
      CHECK(rows.col(0).mean() >= 0.88);
      CHECK(rows.col(4).minCoeff() == 1);
    }
  }
}

}  // namespace coverage_test

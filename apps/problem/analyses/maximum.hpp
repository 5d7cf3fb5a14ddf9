// How the maximum of a storm or the peak of a test is written and shown.
#pragma once

#include <string>
#include <telm/assessment/maximum_result.hpp>

#include "problem/run/report.hpp"
#include "problem/run/run.hpp"

namespace analyze {

/// The keys that the options of "maximum" and of "shaker" share.
struct FractileKeys {
  OneOrList<double> fractiles = {Numbers{0.9}};
  double tolerance;

  void describe(Keys& keys, std::string_view default_tolerance);
  void check(const Part& owner) const;
};

void write_maximum(const Json& entry, const telm::QuantityMaximum& found);
/// Writes the status and the cost.
void write_effort(const Json& section, const telm::StormMaximum& found);
/// Keeps the numerics, the notes and any shortfall.
void judge_maximum(const Job& job, std::string_view analysis, const telm::StormMaximum& found);

/// What a maximum is called, and the unit in which it is shown.
struct MaximumWords {
  std::string_view analysis;
  std::string noun;  ///< Such as "maximum" or "peak".
  ShownUnit unit;
};

/// Answers with the most probable value and the fractiles of response q.
void answer_maximum(Report& report, const telm::StormMaximum& found, std::size_t q,
                    const MaximumWords& words);
/// Its distribution, on axes that make Gumbel's a straight line.
Plot maximum_plot(const Problem& problem, const telm::StormMaximum& found, std::size_t q,
                  const MaximumWords& words);
/// ` of "name"` where there are several responses, and otherwise nothing.
std::string of_response(const Problem& problem, std::size_t q);
/// Refuses a load whose histories would not fit in memory.
void check_size_of_maximum(const Outline& problem, const Analysis& analysis);

}  // namespace analyze

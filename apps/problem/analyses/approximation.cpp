#include "problem/analyses/approximation.hpp"

#include "problem/report/drawing.hpp"

namespace analyze {
namespace {

double of_any_response(const Job& job, const Approximation::Formula& formula, double threshold) {
  double any = 0;
  for (Index q = 0; q < std::ssize(job.problem.responses); ++q) any += (1 - any) * formula(q, threshold);
  return any;
}

double highest(const Job& job, const Approximation::Formula& formula, double threshold) {
  double value = 0;
  for (Index q = 0; q < std::ssize(job.problem.responses); ++q)
    value = std::max(value, formula(q, threshold));
  return value;
}

}  // namespace

void write_answers(const Job& job, const Approximation& method) {
  for (std::size_t k = 0; k < job.problem.thresholds.size(); ++k) {
    const auto write = [&](const std::string& key, const Approximation::Formula& formula,
                           const auto& combine) {
      if (!formula) return;
      std::string reason;
      const std::optional<double> value =
          where_it_applies([&] { return combine(job, formula, job.problem.thresholds[k]); }, &reason);
      if (value) return job.result.threshold(k)[method.key].set(key, *value);
      job.result.note(std::string(method.key).append(" gives no ").append(key).append(": ").append(reason));
    };
    write("exceedance", method.exceedance, of_any_response);
    write("crossing_rate", method.crossing_rate, highest);
    write("first_passage", method.first_passage, of_any_response);
  }
}

void add_curves(const Job& job, const Approximation& method) {
  if (!job.options.plots) return;
  const auto curve_of = [&](const Approximation::Formula& formula) {
    return against_threshold(
        job.problem, method.label,
        [&](double x) {
          return where_it_applies([&] { return of_any_response(job, formula, x); }).value_or(no_value);
        },
        method.style);
  };
  job.result.tail_curves.push_back(curve_of(method.exceedance));
  if (method.first_passage) job.result.passage_curves.push_back(curve_of(method.first_passage));
}

}  // namespace analyze

// The results as people read them. Each analysis adds its answers, tables and plots to a Report, from which
// the page is made.
#pragma once

#include <array>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include <telm/sampling/result.hpp>
#include "problem/report/page.hpp"
#include "problem/run/results.hpp"

namespace analyze {

/// In the order in which they are answered.
enum class Question {
  design,
  risk,
  part_of_risk,
  return_value,
  long_term_rate,
  fatigue,
  fragility,
  first_passage,
  exceedance,
  reliability,
  deviation,
  peak,
  load
};

/// How far a probability can be trusted. Of several for one threshold, only the best is an answer.
enum class Trust { sampled, roughly_sampled, approximate };

/// "a to b", and whether the run that gave it fell short.
struct IntervalText {
  std::string ends = {};
  std::string caveat = {};

  /// " (95% interval a to b; unreliable)", or nothing.
  [[nodiscard]] std::string in_sentence() const;
  /// "a to b; unreliable".
  [[nodiscard]] std::string in_table() const { return ends + caveat; }
};

std::string chance(double probability);
std::string three_digits(double value);
std::string four_digits(double value);
IntervalText interval_text(const std::array<double, 2>& ends, std::string (*format)(double),
                           telm::SamplingStatus status = telm::SamplingStatus::converged);

class Report {
 public:
  Report(const Problem& given, const Results& found) : problem(given), results(found) {}

  const Problem& problem;
  const Results& results;
  std::vector<std::string> problem_lines;  ///< That say how the problem was understood.
  std::vector<Plot> plots;
  /// Figures against the threshold, for the plots that set the methods side by side.
  std::vector<Series> tail_marks;
  std::vector<Series> passage_marks;

  /// Leaves out its empty columns, and the table itself if it has no rows.
  void add(const Table& table);

  /// Ends the answer with what the figures of the analysis are conditional on.
  void answer(Question question, std::string_view analysis, Answer given);
  /// Offers an answer to first passage or exceedance at threshold k. Of equal ones the first is kept.
  void offer(Question question, std::size_t k, Trust trust, std::string_view analysis, Answer given);

  /// The thresholds that get answers: all, or an even choice of many.
  [[nodiscard]] std::vector<std::size_t> answered_thresholds() const;
  /// "the response", or its name.
  [[nodiscard]] std::string subject() const;
  /// "0.2 m", or "±0.2 m" under a double barrier.
  [[nodiscard]] std::string level(double x, int digits = 6) const;
  /// "the response reaches 0.2 m".
  [[nodiscard]] std::string event(std::size_t k) const;
  /// "at the end of the duration", or "at t = 8".
  [[nodiscard]] std::string instant_text() const;
  /// ", double barrier", or nothing.
  [[nodiscard]] std::string barrier_text() const;
  /// The first column of a table by threshold, or by response.
  [[nodiscard]] Column threshold_column(std::size_t k) const;
  [[nodiscard]] Column response_column(std::size_t q) const;

  /// An answer to first passage or exceedance at threshold k, with only its question filled in.
  [[nodiscard]] Answer asking(Question question, std::size_t k) const;
  /// Offers the figure of a method that gives no sample of the nonlinear system. `how` is as "by averaging".
  void offer_approximation(Question question, std::size_t k, std::string_view analysis, double probability,
                           const std::string& how);
  /// Answers with the deviation of the first response, at the end unless it has an interval.
  void answer_deviation(std::string_view analysis, double deviation, const std::string& how,
                        const IntervalText& stationary = {});

  /// One figure of each threshold, in rising order. `point(k)` gives it and the ends of its interval.
  [[nodiscard]] Series by_threshold(std::string label, const Style& style,
                                    const std::function<std::array<double, 3>(std::size_t)>& point) const;

  [[nodiscard]] Page page() &&;

 private:
  struct Offer {
    Question question;
    std::optional<std::size_t> threshold;
    Trust trust;
    Answer answer;
  };

  [[nodiscard]] std::string conditions_of(std::string_view analysis) const;

  std::vector<Table> tables_;
  std::vector<Offer> offers_;
};

/// All that is shown and written. Without `plots` it has neither plots nor the sketch.
Page page_of(const Problem& problem, const Results& results, bool plots);

/// As SVG.
std::string structure_sketch(const Problem& problem);

}  // namespace analyze

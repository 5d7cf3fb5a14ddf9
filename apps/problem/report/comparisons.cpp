// The plots against the threshold: beta, exceedance, first passage and the crossing rate.
#include <algorithm>
#include <cmath>
#include <map>

#include "problem/analyses/analysis.hpp"
#include "problem/report/drawing.hpp"
#include "problem/report/report.hpp"

namespace analyze {
namespace {

/// One figure of each threshold, in ascending order. The line breaks between the signs, which are two tails.
Series by_threshold(const Problem& problem, const Result& result, std::string label, const std::string& key,
                    const Style& style) {
  std::map<double, std::size_t> order;
  for (std::size_t k = 0; k < problem.thresholds.size(); ++k) order.emplace(problem.thresholds[k], k);
  Series series{.label = std::move(label), .style = style};
  const auto add = [&](double x, const Section& entry) {
    const bool sampled = style.line == Line::none;
    const bool bound = sampled && entry[key].text("status") == "no_failure";
    series.x.push_back(x);
    series.y.push_back(bound ? no_value
                             : entry.number(sampled ? key + "/probability" : key).value_or(no_value));
    if (!sampled) return;
    series.low.push_back(entry.number(key + "/interval/0").value_or(no_value));
    series.high.push_back(entry.number(key + "/interval/1").value_or(no_value));
  };
  for (const auto& [x, k] : order) {
    if (x >= 0 && !series.x.empty() && series.x.back() < 0) add(no_value, Section());
    add(x, result.threshold(k));
  }
  return series;
}

/// The logarithmic axis is set by TELM and the samples, where they ran: a linear system can be tens of
/// decades lower.
Plot probability_plot(Plot plot, const std::vector<Series>& curves, const std::vector<Series>& answers) {
  const auto add = [&](const std::vector<Series>& group) {
    double lowest = 1;
    for (const Series& series : group) {
      if (!has_points({.y = plot.y, .series = {series}})) continue;
      plot.series.push_back(series);
      for (const Numbers* values : {&series.y, &series.low, &series.high}) {
        for (const double p : *values) lowest = p > 0 ? std::min(lowest, p) : lowest;
      }
    }
    return lowest;
  };
  const double lowest_curve = add(curves);
  const std::size_t count = plot.series.size();
  const double lowest_answer = add(answers);
  const double lowest = plot.series.size() > count ? lowest_answer / 3 : std::max(lowest_curve / 3, 1e-16);
  plot.y.least = std::pow(10.0, std::floor(std::log10(std::max(lowest, 1e-300))));
  plot.y.most = 1.5;
  std::rotate(plot.series.begin(), plot.series.begin() + static_cast<Index>(count), plot.series.end());
  return plot;
}

}  // namespace

std::vector<Plot> comparison_plots(const Problem& problem, const Result& result) {
  const auto series = [&](std::string label, const std::string& key, const Style& style) {
    return by_threshold(problem, result, std::move(label), key, style);
  };
  const Axis threshold = threshold_axis(problem);
  const std::string any = problem.responses.size() > 1 ? "any of the responses" : "the response";
  const std::string reaches = problem.settings.barrier == telm::Barrier::two_sided
                                  ? " reaches the threshold or its opposite"
                                  : " reaches the threshold";
  Style second_order = styles::tail_equivalent;
  second_order.colour = "#000000";
  second_order.marker = Marker::triangle;
  second_order.line = Line::dotted;
  std::vector<Plot> plots{
      probability_plot(
          {"tail",
           "Tail probability",
           "The probability that " + any + " is beyond the threshold " + instant_text(problem, result) + ".",
           threshold,
           {"Probability of exceedance", true}},
          result.tail_curves,
          {series("TELM", "telm/exceedance", styles::tail_equivalent),
           series("SORM (Hohenbichler)", "sorm/hohenbichler", second_order),
           series("Sampled, 95% interval", "exceedance", styles::sampled)}),
      probability_plot({"first-passage",
                        "First passage",
                        "The probability that " + any + reaches + " within the duration.",
                        threshold,
                        {"Probability of first passage", true}},
                       result.passage_curves,
                       {series("TELM", "telm/first_passage", styles::tail_equivalent),
                        series("Sampled, 95% interval", "first_passage", styles::sampled),
                        series("Rough check, 95% interval", "telm/check", styles::sampled)}),
      {"beta",
       "Reliability index",
       "The distance of the design point from the origin. For a linear system it is straight.",
       threshold,
       {axis_label("Reliability index", "β")},
       {series("Design point " + instant_text(problem, result), "beta", styles::tail_equivalent),
        series("Critical point", "critical/beta", second_order)}},
      {"crossing-rate",
       "Crossing rate",
       "Rice's rate for the tail-equivalent linear system at each threshold.",
       threshold,
       {axis_label("Crossing rate", "ν", "1/s"), true},
       {series("", "telm/crossing_rate", styles::tail_equivalent)}}};
  if (problem.asks_for("exceedance")) plots[0].part = Part::results;
  if (problem.asks_for("first_passage")) plots[1].part = Part::results;
  const std::vector<Plot> assessment = assessment_plots(problem, result);
  plots.insert(plots.begin(), assessment.begin(), assessment.end());
  return plots;
}

}  // namespace analyze

// The plots of the failing histories of one threshold.
#include <algorithm>
#include <cmath>
#include <limits>

#include "problem/analyses/failing_histories.hpp"
#include "problem/run/drawing.hpp"

namespace analyze {
namespace {

/// More histories in one plot could not be told apart. The files have them all, and all components.
constexpr std::size_t most_drawn_histories = 3;
constexpr std::size_t most_drawn_components = 3;

/// The times that a plot shows, counted from some instant.
struct TimeWindow {
  double from = -std::numeric_limits<double>::infinity();
  double to = std::numeric_limits<double>::infinity();

  [[nodiscard]] bool is_whole() const { return std::isinf(from); }
};

/// The whole duration, unless that has so many periods that it would be a solid band. Then it is the periods
/// about the failure.
TimeWindow window_about_failure(const FailingCase& found) {
  constexpr double most_periods = 150;
  constexpr double periods_before = 20;
  constexpr double periods_after = 5;
  const telm::FailingPaths& failing = *found.failing;
  double crossings = 0;
  double time = 0;
  for (const telm::FailingHistory& one : found.histories.typical) {
    if (one.time == 0) continue;
    const Vector x = one.x.col(one.quantity).segment(failing.lead, one.point - failing.lead);
    const double mean = x.mean();
    for (Index i = 1; i < x.size(); ++i) crossings += x[i - 1] < mean && x[i] >= mean ? 1 : 0;
    time += one.time;
  }
  const double duration = failing.time.at(failing.time.steps() - failing.lead);
  if (crossings * duration <= most_periods * time) return {};
  return {-periods_before * time / crossings, periods_after * time / crossings};
}

/// The values after the lead-in that lie in the window about `instant`, against the time since `origin`.
Series windowed(std::string label, const Vector& values, double step, Index lead, const TimeWindow& window,
                double instant, double origin, const Style& style) {
  Series series{.label = std::move(label), .style = style};
  for (Index i = lead; i < values.size(); ++i) {
    const double time = step * static_cast<double>(i - lead);
    if (time < instant + window.from || time > instant + window.to) continue;
    series.x.push_back(time - origin);
    series.y.push_back(values[i]);
  }
  return series;
}

/// The response that fails. One that escapes is followed only to three times its size at failure.
Vector drawn_response(const telm::FailingHistory& one, double threshold) {
  const Vector x = one.x.col(one.quantity);
  const double far = 3 * std::max(std::abs(threshold), std::abs(x[0]));
  Index end = std::max<Index>(one.point, 1);
  while (end < x.size() && (end == one.point || std::abs(x[end]) <= far)) ++end;
  return x.head(end);
}

std::vector<Plot> typical_plots(const Problem& problem, const FailingCase& found, const TimeWindow& window) {
  const double threshold = problem.thresholds[found.threshold];
  const Axis time = window.is_whole()
                        ? time_axis()
                        : Axis{.label = axis_label("Time since failure", "", "s"), .tight = true};
  const std::string caption = "The first of the typical histories, each drawn in proportion to its chance.";
  const std::size_t components = problem.loading.actions.size();
  std::vector<Plot> plots;
  for (std::size_t c = 0; c < std::min(components, most_drawn_components); ++c)
    plots.push_back({"failing-load", "Typical failing loads", caption, time, load_axis(problem, c)});
  Plot responses{"failing-response", "Typical failing responses", caption, time,
                 problem.responses.size() == 1 ? response_axis(problem, 0)
                                               : Axis{axis_label("Response", "X", common_unit(problem))}};
  for (std::size_t n = 0; n < std::min(found.histories.typical.size(), most_drawn_histories); ++n) {
    const telm::FailingHistory& one = found.histories.typical[n];
    const std::string label =
        std::to_string(n) + ": " +
        (problem.responses.size() > 1 ? response_name(problem, one.quantity) + ' ' : "") + "at " +
        general(one.time, 4) + " s";
    const auto series = [&](const Vector& values, double width) {
      return windowed(label, values, found.failing->time.step(), found.failing->lead, window, one.time,
                      window.is_whole() ? 0 : one.time,
                      {.colour = styles::numbered(n).colour, .width = width});
    };
    for (std::size_t c = 0; c < plots.size(); ++c)
      plots[c].series.push_back(series(one.load.col(static_cast<Index>(c)), 0.7));
    responses.series.push_back(series(drawn_response(one, threshold), 1.1));
  }
  if (responses.series.empty()) return {};
  Series barriers{.label = "Threshold", .style = styles::linear};
  const auto [from, to] = window.is_whole() ? TimeWindow{0, problem.duration()} : window;
  for (const double barrier : {found.failing->safe.lower, found.failing->safe.upper}) {
    if (!std::isfinite(barrier)) continue;
    barriers.x.insert(barriers.x.end(), {from, to, no_value});
    barriers.y.insert(barriers.y.end(), {barrier, barrier, no_value});
  }
  responses.series.push_back(barriers);
  for (std::size_t c = 0; c < plots.size(); ++c) plots[c] = numbered(plots[c], "component", c, components);
  plots.push_back(responses);
  return plots;
}

std::string mean_caption(const Problem& problem, const FailingCase& found,
                         const telm::MeanFailingLoad& mean) {
  const auto way = [&](const telm::FailurePlace& place) {
    return (problem.responses.size() > 1 ? response_name(problem, place.quantity) : "the response") +
           " fails " + (place.side > 0 ? "upwards" : "downwards");
  };
  std::string text = "The mean of " + grouped(mean.paths) + " loads under which " + way(mean.place) +
                     (mean.mirrored ? ", or would if they were reversed" : "") + ": " +
                     general(100 * mean.share, 3) + "% of the failures. They are worth " +
                     grouped(std::llround(mean.effective_paths)) + " independent ones.";
  if (problem.has_random_load())
    text += " The random part of each is moved in time to fail at " + general(mean.place.time, 5) + " s.";
  if (!found.design)
    return text + (problem.asks_for("telm") ? "" : R"( The analysis "telm" adds the design load.)");
  const telm::FailurePlace& design = found.design->place;
  if (design.quantity == mean.place.quantity && design.side == mean.place.side) return text;
  return text + " Under the design load " + way(design) + ", which is much less likely.";
}

Plot mean_load_plot(const Problem& problem, const FailingCase& found, const telm::MeanFailingLoad& mean,
                    const TimeWindow& window, Index c) {
  const auto series = [&](std::string label, const Vector& values, const Style& style) {
    return windowed(std::move(label), values, found.failing->time.step(), found.failing->lead, window,
                    mean.place.time, 0, style);
  };
  Series band = series("Two standard errors", mean.load.col(c) - 2 * mean.error.col(c),
                       {.colour = "#f6d9c3", .line = Line::none, .filled = true});
  const Series above = series("", mean.load.col(c) + 2 * mean.error.col(c), {});
  band.x.insert(band.x.end(), above.x.rbegin(), above.x.rend());
  band.y.insert(band.y.end(), above.y.rbegin(), above.y.rend());
  Plot plot{"mean-failing-load",
            "The mean load of the failures",
            mean_caption(problem, found, mean),
            time_axis(),
            load_axis(problem, c),
            {band, series("Mean", mean.load.col(c), {.colour = styles::sampled.colour, .width = 1})}};
  if (found.design)
    plot.series.push_back(windowed("Design load", found.design->load.col(c), problem.time().step(),
                                   problem.lead(), window, mean.place.time, 0,
                                   {.colour = styles::tail_equivalent.colour}));
  return numbered(plot, "component", c, problem.loading.actions.size());
}

}  // namespace

std::vector<Plot> failing_plots(const Problem& problem, const FailingCase& found) {
  const TimeWindow window = window_about_failure(found);
  std::vector<Plot> plots = typical_plots(problem, found, window);
  if (const std::optional<telm::MeanFailingLoad>& mean = found.histories.mean) {
    for (Index c = 0; c < std::min<Index>(mean->load.cols(), most_drawn_components); ++c)
      plots.push_back(mean_load_plot(problem, found, *mean, window, c));
  }
  for (Plot& plot : plots) {
    if (problem.thresholds.size() == 1) break;
    plot.name += "-at-" + std::to_string(found.threshold);
    plot.title += ", at " + in_unit(problem.thresholds[found.threshold], response_unit(problem), 4);
  }
  return plots;
}

}  // namespace analyze

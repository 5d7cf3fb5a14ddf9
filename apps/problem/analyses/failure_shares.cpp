#include "problem/analyses/failure_shares.hpp"

#include "problem/run/drawing.hpp"

namespace analyze {
namespace {

void write_share(const Json& entry, const telm::FailureShare& share) {
  entry.set("share", share.share);
  entry.set("error", share.error);
  entry.set_interval("interval", share.interval);
}

/// The shares at 0, 1, 2 and so on, with their intervals.
Series share_series(const std::vector<telm::FailureShare>& shares) {
  Series series{.x = counting(shares.size())};
  for (const telm::FailureShare& one : shares) {
    series.y.push_back(one.share);
    series.low.push_back(one.interval[0]);
    series.high.push_back(one.interval[1]);
  }
  return series;
}

void write_share_lists(const Json& entry, const std::vector<telm::FailureShare>& shares) {
  const Series columns = share_series(shares);
  Numbers errors(shares.size());
  for (std::size_t j = 0; j < shares.size(); ++j) errors[j] = shares[j].error;
  entry.set_list("share", columns.y);
  entry.set_list("error", errors);
  entry.set_list("low", columns.low);
  entry.set_list("high", columns.high);
}

/// The time at the same fraction of each of `count` equal stretches of the duration.
Numbers stretch_times(const Problem& problem, std::size_t count, double fraction) {
  Numbers times = counting(count);
  for (double& time : times) time = (time + fraction) * problem.duration() / static_cast<double>(count);
  return times;
}

Cell percent_cell(double share, bool is_usual = false) {
  return {fixed(100 * share, 1) + '%', share, is_usual};
}

}  // namespace

std::vector<std::size_t> even_choice(std::size_t count, std::size_t most) {
  std::vector<std::size_t> chosen(std::min(count, most), count - 1);
  for (std::size_t i = 0; i + 1 < chosen.size(); ++i) chosen[i] = i * (count - 1) / (chosen.size() - 1);
  return chosen;
}

void write_shares(const Problem& problem, const Json& entry, const telm::FailureShares& shares) {
  write_share_lists(entry["by_response"], shares.by_quantity);
  write_share(entry["upper"], shares.upper);
  write_share(entry["lower"], shares.lower);
  write_share(entry["collapsed"], shares.collapsed);
  entry["by_time"].set_list("from", stretch_times(problem, shares.by_time.size(), 0));
  entry["by_time"].set_list("to", stretch_times(problem, shares.by_time.size(), 1));
  write_share_lists(entry["by_time"], shares.by_time);
  entry.set_list("time_quantiles", {shares.time_quantiles.begin(), shares.time_quantiles.end()});
  for (std::size_t j = 0; j < shares.parameters.size(); ++j) {
    const Json parameter = entry["parameters"].at(j);
    parameter.set_text("name", problem.random.names[j]);
    parameter.set("mean", shares.parameters[j].mean);
    parameter.set("error", shares.parameters[j].error);
    parameter.set("deviation", shares.parameters[j].deviation);
  }
  entry.set("effective_runs", shares.effective_runs);
}

void report_shares(Report& report, const SharesByThreshold& thresholds) {
  const Problem& problem = report.problem;
  Table ways{"failure-shares", "When and to which side it fails", Chapter::results};
  for (std::size_t k = 0; k < thresholds.size(); ++k) {
    const std::optional<telm::FailureShares>& shares = thresholds[k];
    if (!shares) continue;
    // One barrier is passed on its own side, unless the structure collapses to the other.
    const bool is_one_sided = problem.settings.barrier == telm::Barrier::one_sided &&
                              (problem.thresholds[k] < 0 ? shares->upper : shares->lower).share == 0;
    const bool stands = shares->collapsed.share == 0;
    ways.add({report.threshold_column(k),
              {"5% by time", cell::number(shares->time_quantiles[0])},
              {"50% by", cell::number(shares->time_quantiles[1])},
              {"95% by", cell::number(shares->time_quantiles[2])},
              {"upwards", percent_cell(shares->upper.share, is_one_sided)},
              {"its error", percent_cell(shares->upper.error, is_one_sided)},
              {"by collapse alone", percent_cell(shares->collapsed.share, stands)},
              {"error of that", percent_cell(shares->collapsed.error, stands)}});
  }
  report.add(ways);

  Table responses{"failure-responses", "The response that fails first", Chapter::results};
  Table parameters{"failure-parameters", "Random parameters, given failure", Chapter::results};
  for (const std::size_t k : report.answered_thresholds()) {
    if (k >= thresholds.size()) continue;
    const std::optional<telm::FailureShares>& shares = thresholds[k];
    if (!shares) continue;
    for (std::size_t q = 0; q < problem.responses.size() && problem.responses.size() > 1; ++q) {
      const telm::FailureShare& share = shares->by_quantity[q];
      if (share.share == 0) continue;
      responses.add({report.threshold_column(k),
                     report.response_column(q),
                     {"share", percent_cell(share.share)},
                     {"95% from", percent_cell(share.interval[0])},
                     {"to", percent_cell(share.interval[1])}});
    }
    for (std::size_t j = 0; j < shares->parameters.size(); ++j)
      parameters.add({report.threshold_column(k),
                      {"name", {problem.random.names[j]}},
                      {"mean", cell::number(shares->parameters[j].mean)},
                      {"its error", cell::rough(shares->parameters[j].error)},
                      {"deviation", cell::number(shares->parameters[j].deviation)},
                      {"mean of all", cell::number(problem.random.mean[static_cast<Index>(j)])}});
  }
  report.add(responses);
  report.add(parameters);
}

std::vector<Plot> share_plots(const Problem& problem, const SharesByThreshold& thresholds) {
  const Axis share_axis{.label = "Share of the failures", .least = 0};
  Plot by_time{"failure-times", "When it fails",
               "The share of the failures in each twentieth of the duration, with 95% intervals.",
               time_axis(), share_axis};
  by_time.x.least = 0;
  by_time.x.most = problem.duration();
  Plot by_response{
      "failure-responses",
      "The response that fails first",
      "The share of the failures of each response, with 95% intervals.",
      {.label = "Response", .least = -0.5, .most = static_cast<double>(problem.responses.size()) - 0.5},
      share_axis};
  for (const std::size_t k : even_choice(thresholds.size(), most_plotted)) {
    const std::optional<telm::FailureShares>& shares = thresholds[k];
    if (!shares) continue;
    const auto add = [&](Plot& plot, Series series) {
      series.label = threshold_label(problem, problem.thresholds[k]);
      series.style = styles::numbered(plot.series.size());
      series.style.marker = Marker::circle;
      // The bound on a share of 0 would dwarf the small shares beside it.
      for (std::size_t j = 0; j < series.y.size(); ++j) {
        if (series.y[j] == 0) series.low[j] = series.high[j] = no_value;
      }
      plot.series.push_back(std::move(series));
    };
    Series in_time = share_series(shares->by_time);
    in_time.x = stretch_times(problem, in_time.x.size(), 0.5);
    add(by_time, in_time);
    if (problem.responses.size() > 1) add(by_response, share_series(shares->by_quantity));
  }
  return {by_time, by_response};
}

}  // namespace analyze

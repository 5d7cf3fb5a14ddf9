// How the findings of TELM are written and shown.
#include "problem/analyses/telm.hpp"
#include "problem/run/drawing.hpp"

namespace analyze {
namespace {

std::string side_of(const telm::ResponseDesignPoint& point) {
  return point.threshold < 0 ? "lower" : "upper";
}

std::optional<double> crossing_rate_of(const telm::ThresholdAnalysis& found) {
  if (!found.statistics) return std::nullopt;
  if (found.statistics->stationary) return found.statistics->stationary->crossing_rate;
  return found.statistics->random ? found.statistics->random->crossing_rate : std::nullopt;
}

void write_parameters(const Problem& problem, const Json& entry, const telm::RandomDesignPoint& point) {
  for (Index j = 0; j < point.parameters.size(); ++j) {
    const Json parameter = entry["parameters"].at(j);
    parameter.set_text("name", problem.random.names[j]);
    parameter.set("value", point.parameters[j]);
    parameter.set("importance", point.importance[j]);
  }
  if (point.parameters.size() > 0) entry.set("excitation_importance", point.excitation_importance);
}

void write_point(const Problem& problem, const Json& entry, const telm::RandomDesignPoint& point,
                 double time) {
  entry.set("time", time);
  entry.set("beta", point.beta());
  entry.set_count("response", point.probe.quantity);
  entry.set_text("side", side_of(point));
  entry.set(point.bundle.empty() ? "residual" : "gap", point.residual);
  write_parameters(problem, entry, point);
}

void write_instant(const Problem& problem, const Json& entry, const telm::ThresholdAnalysis& found) {
  entry.set_flag("converged", found.statistics.has_value());
  entry.set_count("evaluations", found.evaluations);
  if (!found.statistics) return entry.set_text("message", found.message);
  const telm::TailStatistics& tail = *found.statistics;
  const Json answers = entry["telm"];
  entry.set("beta", tail.beta);
  answers.set("exceedance", tail.exceedance);
  answers.set("cdf", tail.cdf);
  answers.set("pdf", tail.pdf);
  answers.set("crossing_rate", crossing_rate_of(found));
  if (tail.random) write_parameters(problem, entry, tail.random->point);
  if (problem.responses.size() > 1) entry.set_count("response", found.points.front().probe.quantity);
  if (!tail.stationary) return;
  answers.set("deviation", tail.stationary->moments.deviation());
  answers.set("bandwidth", tail.stationary->moments.bandwidth());
  answers.set("vanmarcke", tail.stationary->first_passage.vanmarcke);
  answers.set("poisson", tail.stationary->first_passage.poisson);
  answers.set("bolotin", tail.stationary->first_passage.bolotin);
}

void add_parameter_rows(Table& table, const Report& report, std::size_t k,
                        const telm::RandomDesignPoint& point) {
  for (Index j = 0; j < point.parameters.size(); ++j)
    table.add({report.threshold_column(k),
               {"name", {report.problem.random.names[j]}},
               {"value", cell::number(point.parameters[j])},
               {"importance", cell::number(point.importance[j])}});
}

void extend_by_point(std::vector<Column>& row, const TelmFindings& findings,
                     const telm::ResponseDesignPoint* point) {
  const bool is_there = point != nullptr;
  row.insert(row.end(), {{"response", is_there ? cell::count(point->probe.quantity) : Cell()},
                         {"side", {is_there ? side_of(*point) : ""}},
                         {"at time", is_there ? cell::given(findings.time_of(*point)) : Cell()},
                         {"beta", is_there ? cell::number(point->beta()) : Cell()}});
}

void add_critical_tables(Report& report, const TelmFindings& findings) {
  Table critical{"critical", "TELM, first passage from the critical design point"};
  Table rivals{"rivals", "Other ways to fail"};
  Table parameters{"critical-parameters", "Random parameters at the critical point"};
  for (std::size_t k = 0; k < findings.thresholds.size(); ++k) {
    if (!findings.thresholds[k].critical) continue;
    const telm::CriticalPoint* const point = findings.critical_point(k);
    std::vector<Column> row{report.threshold_column(k),
                            {"first passage", cell::probability(findings.first_passage(k))}};
    extend_by_point(row, findings, point);
    row.push_back({"evaluations", cell::count(findings.thresholds[k].critical->point.evaluations)});
    critical.add(row);
    if (point == nullptr) continue;
    add_parameter_rows(parameters, report, k, *point);
    for (const telm::RandomDesignPoint& other : point->others) {
      row = {report.threshold_column(k)};
      extend_by_point(row, findings, &other);
      rivals.add(row);
    }
  }
  report.add(critical);
  if (report.problem.asks_for("design_points") || report.problem.responses.size() > 1) report.add(rivals);
  report.add(parameters);
}

void add_instant_tables(Report& report, const TelmFindings& findings) {
  Table instant{"telm", "TELM, first order, with beta and exceedance " + report.instant_text()};
  Table stationary{"telm-stationary", "TELM, crossings and first passage from a stationary start"};
  Table parameters{"parameters", "Random parameters " + report.instant_text()};
  for (std::size_t k = 0; k < findings.thresholds.size(); ++k) {
    const telm::ThresholdAnalysis& found = findings.thresholds[k];
    const std::optional<telm::TailStatistics>& tail = found.statistics;
    const bool names_response = tail && report.problem.responses.size() > 1;
    instant.add({report.threshold_column(k),
                 {"response", names_response ? cell::count(found.points.front().probe.quantity) : Cell()},
                 {"beta", tail ? cell::number(tail->beta) : Cell()},
                 {"exceedance", cell::probability(findings.exceedance(k))},
                 {"density", tail ? cell::probability(tail->pdf) : Cell()},
                 {"first passage", cell::probability(findings.first_passage(k))},
                 {"evaluations", cell::count(found.evaluations)},
                 {"no design point", {tail ? "" : found.message}}});
    if (tail && tail->random) add_parameter_rows(parameters, report, k, tail->random->point);
    if (!crossing_rate_of(found)) continue;
    const telm::StationaryFirstPassage* const passage =
        tail->stationary ? &tail->stationary->first_passage : nullptr;
    stationary.add({report.threshold_column(k),
                    {"crossing rate", cell::probability(crossing_rate_of(found))},
                    {"Vanmarcke", passage != nullptr ? cell::probability(passage->vanmarcke) : Cell()},
                    {"Poisson", passage != nullptr ? cell::probability(passage->poisson) : Cell()},
                    {"Bolotin", passage != nullptr ? cell::probability(passage->bolotin) : Cell()}});
  }
  report.add(instant);
  report.add(stationary);
  report.add(parameters);
}

/// A check is of use only where TELM gave a figure.
bool has_check(const TelmFindings& findings, std::size_t k) {
  return k < findings.checks.size() && (findings.exceedance(k) || findings.first_passage(k));
}

void add_checks(Report& report, const TelmFindings& findings) {
  Table table{"telm-check", "First passage, roughly sampled as a check of TELM" + report.barrier_text()};
  for (std::size_t k = 0; k < findings.checks.size(); ++k) {
    if (!has_check(findings, k)) continue;
    std::vector<Column> row{report.threshold_column(k)};
    findings.checks[k].extend_row(row);
    table.add(row);
    // The bound from a few samples says less than a figure of TELM that is below it.
    const telm::SampledProbability& found = findings.checks[k].found;
    if (findings.is_check_short && found.status == telm::SamplingStatus::no_failure &&
        findings.first_passage(k).value_or(1) < found.probability)
      continue;
    report.offer(
        Question::first_passage, k, Trust::roughly_sampled, "telm",
        findings.checks[k].answering(report.asking(Question::first_passage, k), "by a rough sample"));
  }
  report.add(table);
  report.passage_marks.push_back(
      report.by_threshold("Rough check, 95% interval", styles::sampled, [&](std::size_t k) {
        return has_check(findings, k) ? findings.checks[k].mark() : std::array{no_value, no_value, no_value};
      }));
}

void add_threshold_plots(Report& report, const TelmFindings& findings) {
  const auto series = [&](std::string label, const Style& style,
                          const std::function<std::optional<double>(std::size_t)>& figure) {
    return report.by_threshold(std::move(label), style, [&](std::size_t k) {
      return std::array<double, 3>{figure(k).value_or(no_value)};
    });
  };
  const auto beta = [&](std::size_t k) {
    const std::optional<telm::TailStatistics>& tail = findings.thresholds[k].statistics;
    return tail ? tail->beta : no_value;
  };
  const auto critical_beta = [&](std::size_t k) {
    return findings.critical_point(k) != nullptr ? findings.critical_point(k)->beta() : no_value;
  };
  report.tail_marks.push_back(
      series("TELM", styles::tail_equivalent, [&](std::size_t k) { return findings.exceedance(k); }));
  report.passage_marks.push_back(
      series("TELM", styles::tail_equivalent, [&](std::size_t k) { return findings.first_passage(k); }));
  const Axis threshold = threshold_axis(report.problem);
  report.plots.push_back(
      {"beta",
       "Reliability index",
       "The distance of the design point from the origin. For a linear system it is straight.",
       threshold,
       {axis_label("Reliability index", "β")},
       {series("Design point " + report.instant_text(), styles::tail_equivalent, beta),
        series("Critical point", styles::second_order, critical_beta)}});
  report.plots.push_back({"crossing-rate",
                          "Crossing rate",
                          "Rice's rate for the tail-equivalent linear system at each threshold.",
                          threshold,
                          {axis_label("Crossing rate", "ν", "1/s"), true},
                          {series("", styles::tail_equivalent,
                                  [&](std::size_t k) { return crossing_rate_of(findings.thresholds[k]); })}});
}

}  // namespace

std::optional<double> TelmFindings::exceedance(std::size_t k) const {
  if (k >= thresholds.size() || !thresholds[k].statistics) return std::nullopt;
  return thresholds[k].statistics->exceedance;
}

const telm::CriticalPoint* TelmFindings::critical_point(std::size_t k) const {
  if (k >= thresholds.size() || !thresholds[k].critical || !thresholds[k].critical->first_passage)
    return nullptr;
  return &thresholds[k].critical->point;
}

std::optional<double> TelmFindings::first_passage(std::size_t k) const {
  if (critical_point(k) == nullptr) return std::nullopt;
  return thresholds[k].critical->first_passage->probability;
}

void TelmFindings::write(const Problem& problem, const Json& result) const {
  for (std::size_t k = 0; k < thresholds.size(); ++k) {
    const Json entry = threshold_entry(result, k);
    write_instant(problem, entry, thresholds[k]);
    if (const std::optional<telm::CriticalAnalysis>& critical = thresholds[k].critical) {
      entry["critical"].set_flag("converged", critical->point.converged());
      entry["critical"].set_count("evaluations", critical->point.evaluations);
      if (!critical->first_passage) entry["critical"].set_text("message", critical->point.message);
    }
    if (const telm::CriticalPoint* const point = critical_point(k)) {
      write_point(problem, entry["critical"], *point, time_of(*point));
      for (std::size_t i = 0; i < point->others.size(); ++i)
        write_point(problem, entry["critical"]["rivals"].at(i), point->others[i], time_of(point->others[i]));
      for (std::size_t i = 0; i < point->unconverged.size(); ++i) {
        const telm::UnconvergedRival& rival = point->unconverged[i];
        const Json listed = entry["critical"]["unconverged_rivals"].at(i);
        listed.set_count("response", rival.probe.quantity);
        listed.set_text("side", rival.threshold < 0 ? "lower" : "upper");
        listed.set("beta", rival.beta);
        listed.set_text("message", rival.message);
      }
      entry["telm"].set("first_passage", first_passage(k));
      entry["telm"].set("first_passage_cov", thresholds[k].critical->first_passage->cov);
    }
    if (has_check(*this, k)) checks[k].write(entry["telm"]["check"]);
  }
}

void TelmFindings::report(Report& report) const {
  if (thresholds.empty()) return;
  add_checks(report, *this);
  const std::string how = "by TELM, which is of first order and was not checked by sampling";
  for (std::size_t k = 0; k < thresholds.size(); ++k) {
    if (first_passage(k))
      report.offer_approximation(Question::first_passage, k, "telm", *first_passage(k), how);
    if (exceedance(k)) report.offer_approximation(Question::exceedance, k, "telm", *exceedance(k), how);
  }
  add_critical_tables(report, *this);
  add_instant_tables(report, *this);
  add_threshold_plots(report, *this);
}

}  // namespace analyze

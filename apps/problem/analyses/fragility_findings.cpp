// How the fragility curves are written and shown.
#include <map>
#include <telm/assessment/lognormal_fragility.hpp>

#include "problem/analyses/fragility.hpp"
#include "problem/run/drawing.hpp"

namespace analyze {
namespace {

/// TELM's figure at point i of threshold k; null if it has none.
const telm::FragilityCurve::Point* telm_point(const FragilityFindings& findings, std::size_t k,
                                              std::size_t i) {
  const bool is_there = k < findings.by_telm.size() && i < findings.by_telm[k].points.size() &&
                        findings.by_telm[k].points[i].message.empty();
  return is_there ? &findings.by_telm[k].points[i] : nullptr;
}

/// The matched system's figure at point i of threshold k.
std::optional<double> matched_point(const FragilityFindings& findings, std::size_t k, std::size_t i) {
  if (!findings.matched.contains(k) || std::isnan(findings.matched.at(k)[i])) return std::nullopt;
  return findings.matched.at(k)[i];
}

std::optional<double> end_of(const std::optional<std::array<double, 2>>& interval, std::size_t end) {
  return interval ? std::optional(interval->at(end)) : std::nullopt;
}

void add_fragility_tables(Report& report, const FragilityFindings& findings) {
  const MeasuredIntensity& intensity = findings.intensity;
  const std::string measure = intensity.heading(intensity.name());
  const std::string median = intensity.heading("median");
  const std::string worst = intensity.heading("at");
  Table fits{"lognormal", "Lognormal fragility in " + intensity.name() + ", and its misfit",
             Chapter::results};
  Table points{"fragility", report.problem.asks_for("fragility") && findings.basis.empty()
                                ? "Fragility, sampled, with TELM's beta and first passage"
                                : "Fragility, sampled"};
  for (std::size_t k = 0; k < findings.curves.size(); ++k) {
    const telm::SampledFragility& curve = findings.curves[k];
    if (const std::optional<telm::LognormalFit>& fit = curve.lognormal)
      fits.add({report.threshold_column(k),
                {median, intensity.cell(fit->median)},
                {"95% from", intensity.cell(end_of(fit->median_interval, 0))},
                {"to", intensity.cell(end_of(fit->median_interval, 1))},
                {"dispersion", cell::number(fit->dispersion)},
                {"from", cell::rough(end_of(fit->dispersion_interval, 0))},
                {"up to", cell::rough(end_of(fit->dispersion_interval, 1))},
                {"largest difference", cell::rough(fit->misfit)},
                {"worst factor", cell::rough(fit->worst_ratio)},
                {worst, fit->worst_intensity > 0 ? intensity.cell(fit->worst_intensity) : Cell()}});
    for (std::size_t i = 0; i < curve.points.size(); ++i) {
      const telm::SampledFragility::Point& point = curve.points[i];
      std::vector<Column> row{report.threshold_column(k),
                              {"scale", cell::number(point.scale)},
                              {measure, intensity.is_scale() ? Cell() : intensity.cell(point.intensity)}};
      SampledFigure{point.first_passage}.extend_row(row);
      if (!findings.basis.empty())
        std::erase_if(row, [](const Column& column) { return column.heading == "histories"; });
      const telm::FragilityCurve::Point* const first_order = telm_point(findings, k, i);
      row.push_back({"beta", first_order != nullptr ? cell::number(first_order->beta) : Cell()});
      row.push_back({"first passage", first_order != nullptr
                                          ? cell::probability(first_order->first_passage.probability)
                                          : Cell()});
      row.push_back({"matched", cell::probability(matched_point(findings, k, i))});
      points.add(row);
    }
  }
  report.add(fits);
  report.add(points);
}

/// The points of threshold k at which some sample failed, in rising order, and the figures of TELM and of the
/// matched system at them.
std::array<Series, 3> fragility_series(const Problem& problem, const FragilityFindings& findings,
                                       std::size_t k) {
  const telm::SampledFragility& curve = findings.curves[k];
  const std::string colour = styles::numbered(k).colour;
  Series sampled{.label = threshold_label(problem, curve.threshold),
                 .style = {.colour = colour, .line = Line::none, .marker = static_cast<Marker>(1 + k % 4)}};
  Series first_order{.style = {.colour = colour, .line = Line::dashed, .width = 1.1, .smooth = true}};
  Series matched{.style = {.colour = colour, .line = Line::dotted, .width = 1.4, .smooth = true}};
  std::map<double, std::size_t> order;
  for (std::size_t i = 0; i < curve.points.size(); ++i) order.emplace(curve.points[i].intensity, i);
  for (const auto& [x, i] : order) {
    const telm::SampledProbability& found = curve.points[i].first_passage;
    if (!std::isfinite(found.cov)) continue;
    sampled.x.push_back(x);
    sampled.y.push_back(found.probability);
    sampled.low.push_back(found.interval[0]);
    sampled.high.push_back(found.interval[1]);
    const telm::FragilityCurve::Point* const point = telm_point(findings, k, i);
    first_order.y.push_back(point != nullptr ? point->first_passage.probability : no_value);
    matched.y.push_back(matched_point(findings, k, i).value_or(no_value));
  }
  matched.x = first_order.x = sampled.x;
  return {sampled, first_order, matched};
}

/// On a logarithmic axis it shows the tail.
Plot fragility_plot(const Problem& problem, const FragilityFindings& findings, bool of_tail) {
  constexpr double nearly_certain = 0.98;  // The axis ends at the first point beyond.
  Plot plot{of_tail ? "fragility-tail" : "fragility",
            of_tail ? "The tail of the fragility" : "Fragility",
            "Marks are sampled on the nonlinear system, with 95% intervals, and solid lines are the "
            "lognormal fits.",
            findings.intensity.axis(),
            {.label = "Probability of first passage", .logarithmic = of_tail, .most = of_tail ? 1.5 : 1.02},
            {},
            Chapter::results};
  plot.x.logarithmic = of_tail;
  double least = 1;
  double reach = 0;
  bool has_telm = false;
  for (std::size_t k = 0; k < std::min(findings.curves.size(), most_plotted); ++k) {
    const auto [sampled, first_order, matched] = fragility_series(problem, findings, k);
    if (sampled.x.empty()) continue;
    for (std::size_t i = 0; i < sampled.x.size(); ++i) {
      least = std::min(least, sampled.y[i]);
      if (i == 0 || sampled.y[i - 1] < nearly_certain) reach = std::max(reach, sampled.x[i]);
    }
    has_telm = has_telm || telm_point(findings, k, 0) != nullptr;
    if (const std::optional<telm::LognormalFit>& fit = findings.curves[k].lognormal) {
      plot.series.push_back(lognormal_series("", *fit, sampled.x.front() / (of_tail ? 1 : 3),
                                             sampled.x.back(),
                                             {.colour = sampled.style.colour, .width = 1.2}));
    }
    plot.series.insert(plot.series.end(), {first_order, matched, sampled});
  }
  if (has_telm) plot.caption += " Dashed lines are TELM's.";
  if (!findings.matched.empty()) plot.caption += " Dotted lines are the matched system's.";
  plot.y.least = of_tail ? std::pow(10.0, std::floor(std::log10(least / 2))) : 0;
  if (!of_tail) plot.x.least = 0;
  if (reach > 0) plot.x.most = 1.08 * reach;
  return plot;
}

}  // namespace

Answer fragility_answer(const Report& report, const MeasuredIntensity& intensity, std::size_t k,
                        const telm::SampledFragility& curve, const std::string& basis) {
  const ShownUnit& unit = intensity.unit;
  const std::string reaches = "reaches " + report.level(curve.threshold);
  if (curve.median) {
    const IntervalText interval = interval_text(
        {curve.median->interval[0] / unit.size, curve.median->interval[1] / unit.size}, three_digits);
    const std::string dispersion = curve.lognormal
                                       ? "with a dispersion of " + general(curve.lognormal->dispersion, 2) +
                                             (basis.empty() ? "" : ", " + basis)
                                       : basis;
    return {
        .label = "median " + intensity.name() + " at which it " + reaches,
        .figure = in_unit(curve.median->intensity, unit, 3),
        .interval = interval.in_table(),
        .method = dispersion,
        .before = "The " + intensity.name() + " at which " + report.event(k) + " in half of the events is ",
        .after = interval.in_sentence() + (dispersion.empty() ? "" : ", " + dispersion)};
  }
  const telm::SampledFragility::Point& strongest =
      *std::ranges::max_element(curve.points, {}, &telm::SampledFragility::Point::intensity);
  const std::string level = intensity.name() + " of " + in_unit(strongest.intensity, unit, 4);
  return SampledFigure{strongest.first_passage}.answering(
      {.label = reaches + " at a " + level,
       .before =
           "At a " + level + ", the strongest sampled, the probability that " + report.event(k) + " is "});
}

void write_summary(const Json& entry, const telm::SampledFragility& curve) {
  if (curve.median) {
    entry["median_intensity"].set("value", curve.median->intensity);
    entry["median_intensity"].set_interval("interval", curve.median->interval);
  }
  if (const std::optional<telm::LognormalFit>& fit = curve.lognormal) {
    const Json lognormal = entry["lognormal"];
    lognormal.set("median", fit->median);
    lognormal.set("dispersion", fit->dispersion);
    if (fit->median_interval) lognormal.set_interval("median_interval", *fit->median_interval);
    if (fit->dispersion_interval) lognormal.set_interval("dispersion_interval", *fit->dispersion_interval);
    if (curve.points.empty()) return;
    lognormal.set("misfit", fit->misfit);
    lognormal.set("worst_ratio", fit->worst_ratio);
    lognormal.set("worst_intensity", fit->worst_intensity);
  }
}

Series lognormal_series(std::string label, const telm::LognormalFragility& fit, double from, double to,
                        const Style& style) {
  Series line = curve(
      std::move(label), std::log(from), std::log(to), [&](double x) { return fit(std::exp(x)); }, style);
  for (double& x : line.x) x = std::exp(x);
  return line;
}

Numbers FragilityFindings::scales_of(std::size_t k) const {
  Numbers scales;
  for (const telm::SampledFragility::Point& point : curves[k].points) scales.push_back(point.scale);
  return scales;
}

void FragilityFindings::write(const Problem& /*problem*/, const Json& result) const {
  intensity.write(result["intensity"]);
  for (std::size_t k = 0; k < curves.size(); ++k) {
    const telm::SampledFragility& curve = curves[k];
    const Json entry = threshold_entry(result, k);
    for (std::size_t i = 0; i < curve.points.size(); ++i) {
      const Json point = entry["fragility"].at(i);
      point.set("scale", curve.points[i].scale);
      point.set("intensity", curve.points[i].intensity);
      SampledFigure{curve.points[i].first_passage}.write(point["sampled"]);
      if (const telm::FragilityCurve::Point* const first_order = telm_point(*this, k, i)) {
        point.set("beta", first_order->beta);
        point.set("first_passage", first_order->first_passage.probability);
        point.set("first_passage_cov", first_order->first_passage.cov);
        if (first_order->parameters.size() > 0)
          point.set_list("parameters", to_numbers(first_order->parameters));
      }
      point.set("matched_first_passage", matched_point(*this, k, i));
    }
    write_summary(entry, curve);
  }
}

void FragilityFindings::report(Report& report) const {
  const Problem& problem = report.problem;
  if (!intensity.is_scale())
    report.problem_lines.push_back("As given, the motions have a median " + intensity.name() + " of " +
                                   in_unit(intensity.of_load.value, intensity.unit, 3) +
                                   "; each is scaled by its own");
  for (const std::size_t k : report.answered_thresholds()) {
    if ((problem.asks_for("fragility") || !basis.empty()) && k < curves.size() && !curves[k].points.empty())
      report.answer(Question::fragility, problem.asks_for("risk") ? "risk" : "fragility",
                    fragility_answer(report, intensity, k, curves[k], basis));
  }
  add_fragility_tables(report, *this);
  report.plots.push_back(fragility_plot(problem, *this, false));
  report.plots.push_back(fragility_plot(problem, *this, true));
}

}  // namespace analyze

// The plots of the mode shapes, of fragility and risk, and of the long term.
#include <algorithm>
#include <map>
#include <telm/assessment/lognormal_fragility.hpp>

#include "problem/file/assessment.hpp"
#include "problem/report/drawing.hpp"
#include "problem/report/report.hpp"

namespace analyze {
namespace {

Numbers numbers_in(const Section& list) {
  Numbers numbers(list.size());
  for (std::size_t i = 0; i < numbers.size(); ++i)
    numbers[i] = list.number(std::to_string(i)).value_or(no_value);
  return numbers;
}

Numbers counting(std::size_t count) {
  return to_numbers(Vector::LinSpaced(static_cast<Index>(count), 0, static_cast<double>(count) - 1));
}

Axis intensity_axis(const Problem& problem, const Result& result) {
  const std::string name = intensity_name(result);
  return {
      .label = axis_label(name == "scale" ? "Scale of the load" : name, "", intensity_unit(problem, result)),
      .logarithmic = true};
}

Plot modes_plot(const Problem& problem, const Result& result) {
  Plot plot{"modes",
            "Mode shapes",
            "At the initial stiffness, with their periods.",
            {.label = "Floor", .tight = true},
            {"Shape"},
            {},
            Part::problem};
  const Section modes = result.figures["modes"];
  // Only storeys have an order in which a shape means anything.
  const bool is_building =
      problem.structure.dofs() > 2 && Value(*problem.document)["structure"].has("storeys");
  for (std::size_t k = 0; k < std::min<std::size_t>(modes.size(), 3) && is_building; ++k) {
    const Numbers shape = numbers_in(modes.at(k)["shape"]);
    plot.series.push_back({general(modes.at(k).number("period").value_or(0), 3) + " s",
                           counting(shape.size()), shape, styles::numbered(k)});
    if (shape.size() <= 30) plot.series.back().style.marker = Marker::circle;
  }
  return plot;
}

/// On a logarithmic axis it shows the tail, and TELM's curve there.
Plot fragility_plot(const Problem& problem, const Result& result, bool of_tail) {
  Plot plot{of_tail ? "fragility-tail" : "fragility",
            of_tail ? "The tail of the fragility" : "Fragility",
            "Marks are sampled on the nonlinear system, with 95% intervals, and solid lines are the "
            "lognormal fits.",
            intensity_axis(problem, result),
            {.label = "Probability of first passage", .logarithmic = of_tail, .most = of_tail ? 1.5 : 1.02},
            {},
            Part::results};
  plot.x.logarithmic = of_tail;
  double least = 1;
  double reach = 0;
  bool has_telm = false;
  for (std::size_t k = 0; k < std::min(problem.thresholds.size(), most_plotted); ++k) {
    const Section entry = result.threshold(k);
    std::map<double, Section> points;
    for (std::size_t i = 0; i < entry["fragility"].size(); ++i)
      points.emplace(entry["fragility"].at(i).number("intensity").value_or(0), entry["fragility"].at(i));
    if (points.empty()) continue;
    const std::string colour = styles::numbered(k).colour;
    Series sampled{.label = threshold_label(problem.thresholds[k]),
                   .style = {.colour = colour, .line = Line::none, .marker = static_cast<Marker>(1 + k % 4)}};
    Series first_order{.style = {.colour = colour, .line = Line::dashed, .width = 1.1, .smooth = true}};
    double before = 0;
    for (const auto& [x, point] : points) {
      if (!point.number("sampled/cov")) continue;
      const double p = point.number("sampled/probability").value_or(no_value);
      sampled.x.push_back(x);
      sampled.y.push_back(p);
      sampled.low.push_back(point.number("sampled/interval/0").value_or(no_value));
      sampled.high.push_back(point.number("sampled/interval/1").value_or(no_value));
      first_order.y.push_back(point.number("first_passage").value_or(no_value));
      has_telm = has_telm || point.number("first_passage");
      least = std::min(least, p);
      if (std::exchange(before, p) < 0.98) reach = std::max(reach, x);
    }
    first_order.x = sampled.x;
    if (const Section fit = entry["lognormal"]; fit.exists()) {
      const telm::LognormalFragility lognormal{fit.number("median").value_or(1),
                                               fit.number("dispersion").value_or(1)};
      Series line = curve("", std::log(sampled.x.front() / (of_tail ? 1 : 3)), std::log(sampled.x.back()),
                          [&](double x) { return lognormal(std::exp(x)); }, {.colour = colour, .width = 1.2});
      for (double& x : line.x) x = std::exp(x);
      plot.series.push_back(line);
    }
    plot.series.insert(plot.series.end(), {first_order, sampled});
  }
  if (has_telm) plot.caption += " Dashed lines are TELM's.";
  plot.y.least = of_tail ? std::pow(10.0, std::floor(std::log10(least / 2))) : 0;
  if (!of_tail) plot.x.least = 0;
  if (reach > 0) plot.x.most = 1.08 * reach;
  return plot;
}

std::vector<Plot> risk_plots(const Problem& problem, const Result& result) {
  if (!problem.asks_for("risk")) return {};
  const telm::HazardCurve& hazard = problem.assessment->hazard.value();
  Plot rates{
      "risk",
      "Hazard and risk",
      "The annual rate of events beyond each intensity, and of those among them that reach each threshold. "
      "Each curve starts from the whole risk, and falls over the intensities that it comes from.",
      intensity_axis(problem, result),
      {"Annual rate", true},
      {{"All events", to_numbers(hazard.levels()), to_numbers(hazard.rates()), {.width = 1.6}}},
      Part::results};
  Plot shares{"risk-shares",
              "Where the risk comes from",
              "The share of each annual rate that comes from events up to an intensity.",
              intensity_axis(problem, result),
              {.label = "Share of the rate", .least = 0, .most = 1.02},
              {},
              Part::results};
  double least = hazard.rates()[0];
  for (std::size_t k = 0; k < std::min(problem.thresholds.size(), most_plotted); ++k) {
    const Section risk = result.threshold(k)["risk"];
    if (!risk["by_intensity"].exists()) continue;
    Series series{threshold_label(problem.thresholds[k]), numbers_in(risk["by_intensity/intensity"]),
                  numbers_in(risk["by_intensity/share"]), styles::numbered(k)};
    series.style.width = 1.6;
    shares.series.push_back(series);
    const double rate = risk.number("annual_rate").value_or(0);
    for (double& y : series.y) y = rate * (1 - y);
    rates.series.push_back(series);
    least = std::min(least, rate);
  }
  rates.x.tight = shares.x.tight = true;
  rates.y.least =
      std::pow(10.0, std::floor(std::log10(std::max(
                         least / 30, hazard.rates().minCoeff() < least ? hazard.rates().minCoeff() : 0))));
  return {rates, shares};
}

Plot return_values_plot(const Problem& problem, const Result& result) {
  Series values{.style = styles::sampled};
  const Section list = result.figures["long_term/return_values"];
  for (std::size_t r = 0; r < list.size() && list.size() > 1; ++r) {
    values.x.push_back(list.at(r).number("return_period").value_or(no_value));
    values.y.push_back(list.at(r).number("value").value_or(no_value));
    values.low.push_back(list.at(r).number("interval/0").value_or(no_value));
    values.high.push_back(list.at(r).number("interval/1").value_or(no_value));
  }
  return {"return-values",
          "Long-term extremes",
          "The response that is passed once in each return period, with 95% intervals.",
          {"Return period (years)", true},
          {axis_label("Response", "X", common_unit(problem))},
          {values},
          Part::results};
}

Plot states_plot(const Problem& problem, const Result& result) {
  Plot plot{"states",
            "Which states matter",
            "Each state's part of an answer, in the order of the table.",
            {"State"},
            {.label = "Part", .least = 0},
            {},
            Part::results};
  for (const auto& [label, shares] : shares_by_state(problem, result)) {
    if (plot.series.size() == most_plotted || shares.size() < 2) break;
    const std::size_t k = plot.series.size();
    plot.series.push_back({label, counting(shares.size()), numbers_in(shares), styles::numbered(k)});
    plot.series.back().style.marker = static_cast<Marker>(1 + k % 4);
  }
  return plot;
}

}  // namespace

std::string intensity_name(const Result& result) {
  const std::string measure = result.figures["intensity"].text("measure");
  if (measure == "sa")
    return "Sa(" + general(result.figures.number("intensity/period").value_or(0), 3) + " s)";
  return measure == "pga" ? "PGA" : measure == "pgv" ? "PGV" : "scale";
}

std::string intensity_unit(const Problem& problem, const Result& result) {
  const std::string name = intensity_name(result);
  return name == "scale" ? "" : name == "PGV" ? problem.units.velocity() : problem.units.acceleration();
}

std::vector<std::pair<std::string, Section>> shares_by_state(const Problem& problem, const Result& result) {
  std::vector<std::pair<std::string, Section>> all;
  const Section values = result.figures["long_term/return_values"];
  for (std::size_t r = 0; r < values.size(); ++r)
    all.emplace_back(general(values.at(r).number("return_period").value_or(0), 6) + "-year",
                     values.at(r)["by_state"]);
  all.emplace_back("fatigue", result.figures["fatigue/by_state"]);
  for (std::size_t k = 0; k < std::min(problem.thresholds.size(), most_plotted); ++k)
    all.emplace_back("rate of " + general(problem.thresholds[k]), result.threshold(k)["long_term/by_state"]);
  std::erase_if(all, [](const std::pair<std::string, Section>& one) { return !one.second.exists(); });
  return all;
}

std::vector<Plot> assessment_plots(const Problem& problem, const Result& result) {
  std::vector<Plot> plots = risk_plots(problem, result);
  plots.insert(plots.end(), {fragility_plot(problem, result, false), fragility_plot(problem, result, true),
                             return_values_plot(problem, result), states_plot(problem, result),
                             modes_plot(problem, result)});
  std::erase_if(plots, [](const Plot& plot) { return !has_points(plot); });
  return plots;
}

}  // namespace analyze

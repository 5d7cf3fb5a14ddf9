#include "problem/run/drawing.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

namespace analyze {
namespace {

/// In the order of the file. Where there are too many, those that deform the most.
std::vector<std::size_t> plotted_elements(const Problem& problem, const std::vector<Trace>& traces) {
  const std::vector<ElementModel>& elements = problem.structure.origins;
  std::vector<double> reach(elements.size());
  for (const Trace& trace : traces) {
    for (std::size_t e = 0; e < elements.size(); ++e)
      reach[e] = std::max(reach[e], trace.motion.deformation.col(elements[e].number).cwiseAbs().maxCoeff());
  }
  std::vector<std::size_t> chosen(elements.size());
  std::iota(chosen.begin(), chosen.end(), 0);
  std::stable_sort(chosen.begin(), chosen.end(),
                   [&](std::size_t a, std::size_t b) { return reach[a] > reach[b]; });
  chosen.resize(std::min(chosen.size(), most_plotted));
  std::sort(chosen.begin(), chosen.end());
  return chosen;
}

}  // namespace

std::string common_unit(const Problem& problem) {
  const std::string& unit = problem.responses.front().unit;
  const bool shared = std::all_of(problem.responses.begin(), problem.responses.end(),
                                  [&](const Watched& response) { return response.unit == unit; });
  return shared ? unit : "";
}

std::string with_unit(const std::string& number, const std::string& unit) {
  return unit.empty() ? number : number + ' ' + unit;
}

ShownUnit response_unit(const Problem& problem, std::optional<std::size_t> quantity) {
  return problem.threshold_unit.value_or(
      ShownUnit{quantity ? problem.responses[*quantity].unit : common_unit(problem)});
}

ShownUnit acceleration_unit(const Problem& problem, Index component) {
  return problem.first_load.sources[problem.file->entry_of(component)].unit.value_or(
      ShownUnit{problem.units().acceleration()});
}

std::string in_unit(double value, const ShownUnit& unit, int digits) {
  return with_unit(general(value / unit.size, digits), unit.name);
}

Plot in_axis_units(Plot plot) {
  for (Series& series : plot.series) {
    for (double& x : series.x) x /= plot.x.unit;
    for (Numbers* const values : {&series.y, &series.low, &series.high}) {
      for (double& y : *values) y /= plot.y.unit;
    }
  }
  for (Axis* const axis : {&plot.x, &plot.y}) {
    if (axis->least) *axis->least /= axis->unit;
    if (axis->most) *axis->most /= axis->unit;
    axis->unit = 1;
  }
  return plot;
}

Axis load_axis(const Problem& problem, std::size_t component) {
  if (!moves_ground(problem.loading.actions[component])) return {axis_label("Load", "f")};
  const ShownUnit unit = acceleration_unit(problem, static_cast<Index>(component));
  return {.label = axis_label("Ground acceleration", "f", unit.name), .unit = unit.size};
}

Style styles::numbered(std::size_t number) {
  constexpr std::array colours{"#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9"};
  constexpr std::array lines{Line::solid,  Line::solid,    Line::dashed,
                             Line::dashed, Line::dash_dot, Line::dash_dot};
  return {
      .colour = colours.at(number % colours.size()), .line = lines.at(number % lines.size()), .width = 1.2};
}

Numbers counting(std::size_t count) {
  Numbers numbers(count);
  std::iota(numbers.begin(), numbers.end(), 0.0);
  return numbers;
}

Series curve(std::string label, double from, double to, const std::function<double(double)>& function,
             const Style& style) {
  Series series{std::move(label), to_numbers(Vector::LinSpaced(201, from, to)), {}, style};
  for (const double x : series.x) series.y.push_back(function(x));
  return series;
}

Series over_time(const Problem& problem, std::string label, const Vector& values, const Style& style) {
  return {std::move(label), to_numbers(problem.time().times().head(values.size())), to_numbers(values),
          style};
}

Plot at_given_step(const Problem& problem, Plot plot) {
  const Index stride = std::llround(problem.settings.given_step.value_or(0) / problem.time().step());
  if (stride <= 1 || plot.x.label != time_axis().label) return plot;
  for (Series& series : plot.series) {
    for (Numbers* values : {&series.x, &series.y}) {
      Numbers kept;
      for (Index i = 0; i < std::ssize(*values); i += stride) kept.push_back((*values)[i]);
      *values = kept;
    }
  }
  return plot;
}

Series against_threshold(const Problem& problem, std::string label,
                         const std::function<double(double)>& probability, const Style& style,
                         int intervals) {
  Series both{.label = std::move(label), .style = style};
  if (problem.thresholds.empty()) return both;
  const auto [least, most] = std::minmax_element(problem.thresholds.begin(), problem.thresholds.end());
  for (const double end : {std::min(*least, 0.0), std::max(*most, 0.0)}) {
    for (int i = 0; i <= intervals && end != 0; ++i) {
      both.x.push_back(end * std::max((end < 0 ? intervals - i : i) / static_cast<double>(intervals), 1e-9));
      both.y.push_back(probability(both.x.back()));
    }
    both.x.push_back(no_value);
    both.y.push_back(both.x.back());
  }
  return both;
}

std::string axis_label(const std::string& words, std::string_view letter, const std::string& unit) {
  return words + (letter.empty() ? "" : ' ' + symbol(letter)) + (unit.empty() ? "" : " (" + unit + ')');
}

Axis time_axis() { return {.label = axis_label("Time", "t", "s"), .tight = true}; }

Axis threshold_axis(const Problem& problem) {
  const ShownUnit unit = response_unit(problem);
  return {.label = axis_label("Threshold", "x", unit.name), .unit = unit.size};
}

std::string entry_name(const Problem& problem, std::size_t entry) {
  const ResponseSpec& response = problem.file->responses[entry];
  if (!response.name.empty()) return printable(response.name);
  if (response.collapse) return "Collapse";
  return problem.file->responses.size() == 1 ? "Response" : "Response " + std::to_string(entry);
}

std::string response_name(const Problem& problem, std::size_t quantity) {
  const Watched& response = problem.responses[quantity];
  const std::string name = response.name.empty() && problem.file->has_model()
                               ? entry_name(problem, response.entry)
                               : response.name;
  return response.threshold ? name + " / " + in_unit(*response.threshold, response.threshold_unit, 4) : name;
}

Axis response_axis(const Problem& problem, std::size_t quantity) {
  return {axis_label(response_name(problem, quantity), "X", problem.responses[quantity].unit)};
}

Axis peak_axis(const Problem& problem, std::size_t quantity) {
  return {axis_label("Peak, max |" + symbol("X") + '|', "", problem.responses[quantity].unit)};
}

std::string level_name(const Problem& problem, double threshold, int digits) {
  if (problem.levels == Outline::Levels::damage_states) return "damage state " + general(threshold);
  if (problem.levels == Outline::Levels::collapse)
    return threshold == 1 ? "collapse" : "a collapse index of " + general(threshold, digits);
  return (threshold == 1 ? "" : general(threshold, digits) + " times ") + "its threshold";
}

std::string threshold_label(const Problem& problem, double threshold) {
  if (problem.levels != Outline::Levels::amounts) return "Reaches " + level_name(problem, threshold, 4);
  return symbol("x") + (threshold < 0 ? " = −" : " = ") +
         in_unit(std::abs(threshold), problem.threshold_unit.value_or(ShownUnit()), 4);
}

Plot numbered(Plot plot, std::string_view what, std::size_t number, std::size_t count) {
  if (count == 1) return plot;
  plot.name += '-' + std::to_string(number);
  plot.title.append(", ").append(what).append(" ").append(std::to_string(number));
  return plot;
}

std::vector<Plot> motion_plots(const Problem& problem, const std::vector<Trace>& traces,
                               const std::string& name, const std::string& title,
                               const std::string& caption) {
  const auto family = [&](Plot plot, const std::function<Series(const Trace&)>& make) {
    plot.name = name + '-' + plot.name;
    plot.title = title + ": " + plot.title;
    plot.caption = caption;
    for (std::size_t k = 0; k < traces.size(); ++k) {
      Series& series = plot.series.emplace_back(make(traces[k]));
      series.label = traces[k].label;
      series.style = styles::numbered(k);
    }
    return plot;
  };
  std::vector<Plot> plots;
  const std::vector<telm::Action>& actions = problem.loading.actions;
  for (std::size_t c = 0; c < std::min(actions.size(), most_plotted) && problem.file->has("excitation");
       ++c) {
    const Axis load = load_axis(problem, c);
    const Plot plot = family({"excitation", "excitation", "", time_axis(), load}, [&](const Trace& trace) {
      return over_time(problem, "",
                       trace.load.col(static_cast<Index>(c)).tail(trace.load.rows() - problem.lead()), {});
    });
    plots.push_back(numbered(plot, "component", c, actions.size()));
  }
  const Axis response = problem.responses.size() == 1
                            ? response_axis(problem, 0)
                            : Axis{axis_label("Response", "X", common_unit(problem))};
  plots.push_back(family({"response", "response", "", time_axis(), response}, [&](const Trace& trace) {
    return over_time(problem, "", trace.response.tail(trace.response.size() - problem.lead()), {});
  }));
  if (const std::optional<SystemSpec>& system = problem.file->system; system && system->rates.size() > 1) {
    const auto state = [&](const Trace& trace, Index j) {
      return to_numbers(
          trace.motion.displacement.col(j).tail(trace.motion.displacement.rows() - problem.lead()));
    };
    plots.push_back(family({"states",
                            "the first two states",
                            "",
                            {axis_label("State", system->rates[0].first)},
                            {axis_label("State", system->rates[1].first)}},
                           [&](const Trace& trace) {
                             return Series{"", state(trace, 0), state(trace, 1)};
                           }));
  }
  for (const std::size_t e : plotted_elements(problem, traces)) {
    const Index number = problem.structure.origins[e].number;
    const Plot plot = family({"hysteresis",
                              "hysteresis loops",
                              "",
                              {axis_label("Deformation", "d", problem.units().length)},
                              {axis_label("Force", "R", problem.units().force)}},
                             [&](const Trace& trace) {
                               return Series{"", to_numbers(trace.motion.deformation.col(number)),
                                             to_numbers(trace.motion.force.col(number))};
                             });
    plots.push_back(numbered(plot, "element", e, problem.structure.elements.size()));
  }
  return plots;
}

Plot moments_plot(const Problem& problem, std::size_t quantity, std::string name, std::string title,
                  const Vector& mean, const Vector& deviation) {
  return at_given_step(problem, {std::move(name),
                                 std::move(title),
                                 "",
                                 time_axis(),
                                 response_axis(problem, quantity),
                                 {over_time(problem, "Mean", mean, styles::numbered(0)),
                                  over_time(problem, "Standard deviation", deviation, styles::numbered(1))}});
}

Plot spectrum_plot(std::string name, std::string caption, const Series& spectrum) {
  Plot plot{std::move(name),
            "Power spectrum of the response",
            std::move(caption) + " Two-sided, per rad/s.",
            {.label = axis_label("Frequency", "ω", "rad/s"), .tight = true, .least = 0},
            {.label = axis_label("Spectral density", "S"), .logarithmic = true},
            {spectrum}};
  const double floor = 1e-4 * *std::max_element(spectrum.y.begin(), spectrum.y.end());
  plot.y.least = floor;
  for (std::size_t i = 0; i < spectrum.x.size(); ++i) {
    if (spectrum.y[i] >= floor) plot.x.most = spectrum.x[i];
  }
  return plot;
}

std::string instant_text(std::optional<double> instant) {
  return instant ? "at t = " + general(*instant, 6) : "at the end of the duration";
}

}  // namespace analyze

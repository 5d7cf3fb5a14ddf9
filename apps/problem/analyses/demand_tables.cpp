#include "problem/analyses/demand_tables.hpp"

#include "problem/run/drawing.hpp"

namespace analyze {
namespace {

/// A column of a table for pelicun.
struct Demand {
  std::string label;  ///< The type, the floor and the direction.
  std::string unit;
  double factor;  ///< From a peak to that unit.
  Index quantity;
};

std::string at_floor(const std::string& type, Index dof) {
  return type + '-' + std::to_string(dof + 1) + "-1";
}

/// The storey whose drift the weights are, counted from 0, if they are one.
std::optional<Index> storey_of(telm::Weights weights) {
  std::ranges::sort(weights, {}, &telm::Weight::index);
  const bool is_lowest = weights.size() == 1 && weights[0].index == 0;
  const bool is_higher = weights.size() == 2 && weights[1].index == weights[0].index + 1 &&
                         std::abs(weights[0].value / weights[1].value + 1) < 1e-9;
  return is_lowest || is_higher ? std::optional(weights.back().index) : std::nullopt;
}

/// The size of the weights of a quantity that is one floor's, or the difference of two; and else 1.
double common_weight(const telm::Weights& weights) {
  return weights.size() == 1 || storey_of(weights) ? std::abs(weights.front().value) : 1;
}

/// A displacement as a drift ratio if its storey's height is known, or if its weights divide by what can be a
/// height. Otherwise it is a length.
void name_displacement(const Outline& problem, const telm::Weights& weights, bool has_floors,
                       Demand& demand) {
  constexpr double lowest_storey = 2;  // In metres.
  constexpr double highest_storey = 100;
  const double metre = problem.file->units.length ? problem.file->units.length->size : 1;
  const std::vector<StoreySpec>& storeys = problem.file->structure.storeys;
  const std::optional<Index> storey = has_floors ? storey_of(weights) : std::nullopt;
  const std::optional<Number> height = storey && !storeys.empty() ? storeys[*storey].height : std::nullopt;
  const double largest = std::abs(
      std::ranges::max(weights, {}, [](const telm::Weight& one) { return std::abs(one.value); }).value);
  if (height || (std::abs(largest - 1) > 1e-9 && metre / largest >= lowest_storey &&
                 metre / largest <= highest_storey)) {
    demand.unit = "rad";
    if (height) demand.factor /= largest * problem.evaluation(problem.random.mean)(*height);
    if (storey) demand.label = at_floor("PID", *storey);
    return;
  }
  demand.unit = "m";
  demand.factor *= metre / common_weight(weights);
  if (has_floors && weights.size() == 1) demand.label = at_floor("PFD", weights[0].index);
}

/// Tells a drift and a floor's acceleration by their weights, where the degrees of freedom are floors. A
/// weight that only changes the unit is divided out.
Demand demand_of(const Outline& problem, Index q) {
  const Watched& response = problem.responses[q];
  const telm::Quantity quantity = response.threshold.value_or(1) * response.quantity;
  const std::optional<telm::Dimension> dimension =
      response.threshold ? response.threshold_dimension : response.dimension;
  const Units& units = problem.file->units;
  const double metre = units.length ? units.length->size : 1;
  const bool has_floors = !problem.file->structure.storeys.empty() || problem.structure.dofs() == 1;
  Demand found{"EDP-" + std::to_string(response.entry) + "-1", "unitless", own_peak(response, 1), q};
  const auto set_unit = [&](const std::string& unit, double size) {
    found.unit = unit;
    found.factor *= size;
  };
  if (dimension == telm::dimensions::acceleration) {
    set_unit("mps2", metre / common_weight(quantity.absolute_acceleration));
    if (has_floors && quantity.absolute_acceleration.size() == 1)
      found.label = at_floor("PFA", quantity.absolute_acceleration[0].index);
  } else if (dimension == telm::dimensions::velocity) {
    set_unit("mps", metre / common_weight(quantity.velocity));
  } else if (dimension == telm::dimensions::force) {
    set_unit("N", units.force ? units.force->size : 1);
  } else if (dimension == telm::dimensions::length && quantity.measures.empty()) {
    name_displacement(problem, quantity.displacement, has_floors, found);
  } else if (dimension == telm::dimensions::length) {
    set_unit("m", metre);
  }
  const ResponseSpec& spec = problem.file->responses[response.entry];
  if (spec.demand.starts_with("PID") && found.unit != "rad")
    spec.at("demand").refuse("is a drift ratio, so the response must be a displacement over a height");
  if (!spec.demand.empty()) found.label = spec.demand;
  return found;
}

/// A response may be listed once for each of its thresholds, and then has one column.
std::vector<Demand> demands_of(const Outline& problem) {
  std::vector<Demand> all;
  for (Index q = 0; q < std::ssize(problem.responses); ++q) {
    const ResponseSpec& spec = problem.file->responses[problem.responses[q].entry];
    if (spec.collapse) continue;
    Demand demand = demand_of(problem, q);
    const auto same = std::ranges::find(all, demand.label, &Demand::label);
    const bool is_named =
        spec.has("demand") ||
        (same != all.end() && problem.file->responses[problem.responses[same->quantity].entry].has("demand"));
    if (is_named && (same != all.end() || demand.label.starts_with("PFA-0-")))
      spec.place.refuse("the demand " + in_quotes(demand.label) + " is already that of " +
                        (same != all.end() ? "another response" : "the ground"));
    if (same == all.end()) all.push_back(std::move(demand));
  }
  return all;
}

/// A row of units follows the headings, each of which begins with the number of the event. The peak
/// acceleration of the ground is that of floor 0.
Table pelicun_table(const Problem& problem, const telm::SuiteAnalysis& stripes, std::size_t stripe) {
  const std::vector<Demand> demands = demands_of(problem);
  const Units& units = problem.file->units;
  const Index first = std::ranges::find_if(problem.actions, moves_ground) - problem.actions.begin();
  const Index second = std::ranges::find_if(problem.actions,
                                            [&](const telm::Action& action) {
                                              return moves_otherwise(action, problem.actions[first]);
                                            }) -
                       problem.actions.begin();
  const std::vector<Index> grounds =
      second < std::ssize(problem.actions) ? std::vector{first, second} : std::vector{first};
  Table table{.headings = {""}, .rows = {{{"Units"}}}};
  for (std::size_t k = 0; k < grounds.size(); ++k) {
    table.headings.push_back("1-PFA-0-" + std::to_string(k + 1));
    table.rows[0].push_back({"mps2"});
  }
  for (const Demand& demand : demands) {
    table.headings.push_back("1-" + demand.label);
    table.rows[0].push_back({demand.unit});
  }
  for (const telm::MotionResponses& motion : stripes.motions) {
    const telm::MotionRun& run = motion.runs[stripe];
    std::vector<Cell> row{{std::to_string(table.rows.size() - 1)}};
    for (const Index c : grounds) {
      const Vector& pattern = problem.actions[c].pattern;  // It may hold the size of g.
      const double largest = pattern.size() > 0 ? pattern.cwiseAbs().maxCoeff() : 1;
      row.push_back(cell::number(run.intensity / motion.intensity * motion.peak_accelerations[c] *
                                 (is_size_of_g(largest) ? largest : 1) *
                                 (units.length ? units.length->size : 1)));
    }
    for (const Demand& demand : demands)
      row.push_back(cell::number(demand.factor * run.peaks()[demand.quantity]));
    table.rows.push_back(row);
  }
  return table;
}

Table all_demands_table(const Problem& problem, const MeasuredIntensity& intensity,
                        const telm::SuiteAnalysis& stripes) {
  Table table{.headings = {"motion", "stripe", intensity.heading(intensity.name()), "scale", "end"}};
  for (const Watched& response : problem.responses)
    table.headings.push_back(response.name.empty() ? entry_name(problem, response.entry) : response.name);
  for (const telm::MotionResponses& motion : stripes.motions) {
    for (std::size_t j = 0; j < motion.runs.size(); ++j) {
      const telm::MotionRun& run = motion.runs[j];
      std::vector<Cell> row{
          {motion.name},
          {std::to_string(j)},
          intensity.cell(run.intensity),
          cell::number(run.intensity / motion.intensity),
          {std::array{"finished", "collapsed", "unsolved"}.at(static_cast<std::size_t>(run.end))}};
      const Vector peaks = run.peaks();
      for (Index q = 0; q < peaks.size(); ++q)
        row.push_back(cell::number(own_peak(problem.responses[q], peaks[q])));
      table.rows.push_back(row);
    }
  }
  return table;
}

}  // namespace

void check_demand_labels(const Outline& problem) { static_cast<void>(demands_of(problem)); }

double own_peak(const Watched& response, double peak) {
  return peak * std::abs(response.threshold.value_or(1));
}

std::vector<File> demand_files(const Problem& problem, const MeasuredIntensity& intensity,
                               const telm::SuiteAnalysis& stripes) {
  std::vector<File> files{{"demands.csv", to_csv(all_demands_table(problem, intensity, stripes))}};
  for (std::size_t j = 0; j < stripes.motions.front().runs.size(); ++j)
    files.push_back({"demands-" + std::to_string(j) + ".csv", to_csv(pelicun_table(problem, stripes, j))});
  return files;
}

}  // namespace analyze

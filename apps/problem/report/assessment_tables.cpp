// The tables of the load's spectra, and of design, risk, fragility, the long term and fatigue.
#include "problem/file/assessment.hpp"
#include "problem/file/fitted_load.hpp"
#include "problem/report/drawing.hpp"
#include "problem/report/report.hpp"
#include "problem/report/table_list.hpp"

namespace analyze {
namespace {

Table results_table(std::string name, std::string title, std::vector<std::string> headings) {
  return {std::move(name), std::move(title), std::move(headings), {}, Part::results};
}

std::vector<Row> rows_under(std::vector<Row> rows, std::string_view key) {
  for (Row& row : rows) row.figures = row.figures[key];
  return rows;
}

/// A column of statuses, if one of them falls short.
std::vector<Column> with_status(std::vector<Column> columns, const std::vector<Row>& rows) {
  if (std::ranges::any_of(rows, [](const Row& row) { return row.figures.text("status") != "converged"; }))
    columns.push_back({"status", "status", Format::text});
  return columns;
}

void add_rates(TableList& list, const Table& table, const std::vector<Row>& rows, double years,
               const std::vector<Column>& more) {
  std::vector<Column> columns{{"rate a year", "annual_rate", Format::probability},
                              {"95% from", "interval/0", Format::probability},
                              {"to", "interval/1", Format::probability},
                              {"in " + general(years, 6) + " years", "probability", Format::probability}};
  columns.insert(columns.end(), more.begin(), more.end());
  list.add(table, rows, with_status(columns, rows));
}

void add_spectra(TableList& list, const Problem& problem, const Section& spectra, const std::string& suffix) {
  const std::vector<std::pair<std::string, std::string>> measures{
      {"PGA", "pga"},
      {"PGV", "pgv"},
      {"Arias intensity", "arias_intensity"},
      {"significant duration", "significant_duration"}};
  const std::vector<std::string> columns = problem.has_random_load()
                                               ? std::vector<std::string>{"median", "low", "high"}
                                               : std::vector<std::string>{"median"};
  Table table = results_table("spectra" + suffix,
                              "Intensity measures and response spectrum, " +
                                  general(100 * spectra.number("damping").value_or(0)) + "% damping" +
                                  (suffix.empty() ? "" : ", component " + suffix.substr(1)),
                              {"measure", problem.has_random_load() ? "median" : "value", "16%", "84%"});
  table.headings.resize(1 + columns.size());
  const auto add = [&](const std::string& label, const std::string& key) {
    std::vector<Cell>& row = table.rows.emplace_back(std::vector<Cell>{{label}});
    for (const std::string& fractile : columns) {
      const double value = spectra[fractile].number(key).value_or(no_value);
      row.push_back({general(value), value});
    }
  };
  for (const auto& [label, key] : measures) add(label, key);
  for (std::size_t j = 0; j < spectra["periods"].size(); ++j)
    add("Sa(" + general(spectra["periods"].number(std::to_string(j)).value_or(0)) + " s)",
        "sa/" + std::to_string(j));
  list.tables.push_back(table);
}

void add_states(TableList& list, const Problem& problem, const Result& result) {
  const std::vector<StateSpec>& states = problem.assessment->states;
  if (!result.figures["states"].exists()) return;
  Table table =
      results_table("states", "The states, and their parts of each answer", {"state", "share of time"});
  std::vector<Section> parts;
  Names keys;
  for (const StateSpec& state : states) {
    for (const auto& [name, value] : state.values) keys = joined(keys, {name});
  }
  table.headings.insert(table.headings.end(), keys.begin(), keys.end());
  for (const auto& [label, shares] : shares_by_state(problem, result)) {
    table.headings.push_back(label);
    parts.push_back(shares);
  }
  for (std::size_t j = 0; j < states.size(); ++j) {
    std::vector<Cell>& row = table.rows.emplace_back(
        std::vector{number_cell(static_cast<double>(j)), number_cell(states[j].share)});
    for (const std::string_view key : keys) {
      const std::optional<double> value = result.figures["states"].at(j).number(key);
      row.push_back(value ? number_cell(*value) : Cell());
    }
    for (const Section& shares : parts) {
      const double share = shares.number(std::to_string(j)).value_or(0);
      row.push_back({fixed(100 * share, 1) + '%', share});
    }
  }
  list.tables.push_back(table);
}

}  // namespace

void add_assessment_tables(TableList& list, const Problem& problem, const Result& result) {
  const std::vector<Row> thresholds = threshold_rows(problem, result);
  const Row whole{{}, result.figures};
  const double years = problem.assessment->years;
  const std::string intensity = intensity_name(result);

  std::vector<Column> model;
  model.reserve(rezaeian_keys.size());
  for (const auto& [key, member] : rezaeian_keys) model.push_back({std::string(key), std::string(key)});
  list.add({"fitted", "Rezaeian and Der Kiureghian's model, fitted to the record", {}, {}, Part::problem},
           nested_rows({whole}, "fitted"), model);

  const std::vector<Column> design{{"parameter", "parameter", Format::text},
                                   {"value", "value"},
                                   {"95% from", "interval/0"},
                                   {"to", "interval/1"},
                                   {"for a probability of", "probability", Format::probability},
                                   {"for a rate of", "annual_rate", Format::probability},
                                   {"histories", "cost", Format::count}};
  list.add(results_table("design", "The design threshold", {}), rows_under({whole}, "design"), design);
  list.add(results_table("design", "Design values", {"threshold"}), rows_under(thresholds, "design"), design);

  add_rates(list,
            results_table("risk", "Annual risk, and the " + intensity + " that it comes from", {"threshold"}),
            rows_under(thresholds, "risk"), years,
            {{"5% below", "contributing/0"},
             {"median", "contributing/1"},
             {"5% above", "contributing/2"},
             {"histories", "cost", Format::count}});
  list.add(
      results_table("lognormal", "Lognormal fragility in " + intensity + ", and its misfit", {"threshold"}),
      rows_under(thresholds, "lognormal"),
      {{"median", "median"},
       {"dispersion", "dispersion"},
       {"largest difference", "misfit", Format::rough},
       {"worst factor", "worst_ratio", Format::rough},
       {"at", "worst_intensity"}});
  std::vector<Row> points = nested_rows(thresholds, "fragility");
  Table fragility{"fragility", "Fragility, sampled", {"threshold", "scale"}};
  if (intensity != "scale") fragility.headings.push_back(intensity);
  for (Row& row : points) {
    for (std::size_t j = 1; j < fragility.headings.size(); ++j) {
      const double value = row.figures.number(j == 1 ? "scale" : "intensity").value_or(no_value);
      row.labels.push_back({general(value), value});
    }
  }
  // The released columns keep their names, and are TELM's.
  if (problem.asks_for("fragility")) fragility.title += ", with TELM's beta and first passage";
  list.add_sampled(fragility, points, "sampled",
                   {{"beta", "beta"}, {"first passage", "first_passage", Format::probability}});

  const std::vector<Row> values = nested_rows({whole}, "long_term/return_values");
  list.add(results_table("return-values", "Long-term extremes", {}), values,
           with_status({{"once in years", "return_period", Format::time},
                        {"value", "value"},
                        {"95% from", "interval/0"},
                        {"to", "interval/1"}},
                       values));
  add_rates(list, results_table("long-term", "Long-term rates", {"threshold"}),
            rows_under(thresholds, "long_term"), years, {});
  const std::string per = result.figures["fatigue"].text("per");
  list.add(results_table("fatigue", "Fatigue damage in one " + per, {"response"}),
           response_rows(problem, result.figures["fatigue"]),
           {{"by rainflow", "damage", Format::probability},
            {"95% from", "interval/0", Format::probability},
            {"to", "interval/1", Format::probability},
            {"Dirlik", "dirlik", Format::probability},
            {"narrow band", "narrow_band", Format::probability},
            {"life in " + per + 's', "life"}});
  add_states(list, problem, result);

  const Section spectra = result.figures["spectra"];
  for (std::size_t k = 0; k < spectra.size(); ++k)
    add_spectra(list, problem, spectra.at(k),
                spectra.size() > 1 ? '-' + general(spectra.at(k).number("component").value_or(0)) : "");
}

}  // namespace analyze

// The tables of a result. Each column names the figure that it shows; one with no figures is left out.
#include <algorithm>
#include <array>
#include <cmath>

#include "problem/analyses/analysis.hpp"
#include "problem/report/drawing.hpp"
#include "problem/report/report.hpp"

namespace analyze {
namespace {

enum class Format { number, time, rough, probability, count, text, factor };

struct Column {
  std::string heading;
  std::string key;
  Format format = Format::number;
};

struct Row {
  std::vector<Cell> labels;
  Section figures;
};

Cell number_cell(double value) { return {general(value, 6), value}; }

Cell cell_of(const Section& figures, const Column& column) {
  if (column.format == Format::text) return {figures.text(column.key)};
  const std::optional<double> value = figures.number(column.key);
  if (!value) return {};
  if (column.format == Format::time) return number_cell(*value);
  if (column.format == Format::factor) return {"x " + general(*value, 3), value};
  if (column.format == Format::count) return {grouped(std::llround(*value)), value};
  return {column.format == Format::probability ? scientific(*value, 2)
                                               : general(*value, column.format == Format::rough ? 2 : 4),
          value};
}

class TableList {
 public:
  /// `table` has the headings of the rows' labels.
  void add(Table table, const std::vector<Row>& rows, const std::vector<Column>& columns) {
    for (const Column& column : columns) table.headings.push_back(column.heading);
    bool has_figures = false;
    for (const Row& row : rows) {
      std::vector<Cell>& cells = table.rows.emplace_back(row.labels);
      for (const Column& column : columns) {
        cells.push_back(cell_of(row.figures, column));
        has_figures = has_figures || !cells.back().text.empty();
      }
    }
    if (has_figures) tables.push_back(without_empty_columns(table));
  }

  std::vector<Table> tables;
};

std::vector<Row> threshold_rows(const Problem& problem, const Result& result) {
  std::vector<Row> rows;
  for (const double threshold : problem.thresholds)
    rows.push_back({{number_cell(threshold)}, result.threshold(rows.size())});
  return rows;
}

/// A row for each entry of a list that each threshold has.
std::vector<Row> nested_rows(const std::vector<Row>& thresholds, std::string_view key) {
  std::vector<Row> rows;
  for (const Row& row : thresholds) {
    for (std::size_t i = 0; i < row.figures[key].size(); ++i)
      rows.push_back({row.labels, row.figures[key].at(i)});
  }
  return rows;
}

std::vector<Row> response_rows(const Problem& problem, const Section& figures) {
  if (!figures["responses"].exists()) return {{{{problem.responses.front().name}}, figures}};
  std::vector<Row> rows;
  for (std::size_t q = 0; q < problem.responses.size(); ++q)
    rows.push_back({{{response_name(problem, q)}}, figures["responses"].at(q)});
  return rows;
}

void add_telm_tables(TableList& list, const Problem& problem, const std::vector<Row>& rows) {
  const std::vector<Column> parameter_columns{
      {"name", "name", Format::text}, {"value", "value"}, {"importance", "importance"}};
  const std::vector<Column> point{{"response", "response", Format::count},
                                  {"side", "side", Format::text},
                                  {"at time", "time", Format::time},
                                  {"beta", "beta"}};
  std::vector<Column> critical{{"first passage", "telm/first_passage", Format::probability}};
  for (const Column& column : point)
    critical.push_back({column.heading, "critical/" + column.key, column.format});
  critical.push_back({"evaluations", "critical/evaluations", Format::count});
  list.add({"critical", "TELM, first passage from the critical design point", {"threshold"}}, rows, critical);
  if (problem.asks_for("design_points") || problem.responses.size() > 1)
    list.add({"rivals", "Other ways to fail", {"threshold"}}, nested_rows(rows, "critical/rivals"), point);
  list.add({"critical-parameters", "Random parameters at the critical point", {"threshold"}},
           nested_rows(rows, "critical/parameters"), parameter_columns);
  list.add({"telm", "TELM, first order, with beta and exceedance " + instant_text(problem), {"threshold"}},
           rows,
           {{"response", "response", Format::count},
            {"beta", "beta"},
            {"exceedance", "telm/exceedance", Format::probability},
            {"density", "telm/pdf", Format::probability},
            {"first passage", "telm/first_passage", Format::probability},
            {"evaluations", "evaluations", Format::count},
            {"no design point", "message", Format::text}});
  list.add({"telm-stationary", "TELM, crossings and first passage from a stationary start", {"threshold"}},
           rows,
           {{"crossing rate", "telm/crossing_rate", Format::probability},
            {"Vanmarcke", "telm/vanmarcke", Format::probability},
            {"Poisson", "telm/poisson", Format::probability},
            {"Bolotin", "telm/bolotin", Format::probability}});
  list.add({"parameters", "Random parameters " + instant_text(problem), {"threshold"}},
           nested_rows(rows, "parameters"), parameter_columns);
  list.add({"sensitivity", "Sensitivity of beta", {"threshold"}}, nested_rows(rows, "sensitivity"),
           {{"parameter", "parameter", Format::text},
            {"value", "value"},
            {"critical, per unit", "critical_beta"},
            {"for 1% more", "critical_beta_per_percent"},
            {instant_text(problem) + ", per unit", "beta"}});
  list.add({"sorm", "SORM, exceedance", {"threshold"}}, rows,
           {{"Breitung", "sorm/breitung", Format::probability},
            {"Hohenbichler", "sorm/hohenbichler", Format::probability},
            {"Tvedt", "sorm/tvedt", Format::probability}});
  list.add({"fragility", "Fragility, by TELM", {"threshold"}}, nested_rows(rows, "fragility"),
           {{"scale", "scale"}, {"beta", "beta"}, {"first passage", "first_passage", Format::probability}});
}

void add_sampled_table(TableList& list, std::vector<Row> rows, const std::string& key, const Table& head) {
  for (Row& row : rows) row.figures = row.figures[key];
  const std::size_t before = list.tables.size();
  std::vector<Column> columns{{"probability", "probability", Format::probability},
                              {"95% from", "interval/0", Format::probability},
                              {"to", "interval/1", Format::probability},
                              {"c.o.v.", "cov", Format::rough},
                              {"histories", "cost", Format::count},
                              {"method", "method", Format::text},
                              {"at half the step", "half_step_ratio", Format::factor},
                              {"TELM is", "telm_is", Format::text}};
  const auto falls_short = [](const Row& row) { return row.figures.text("status") != "converged"; };
  if (std::any_of(rows.begin(), rows.end(), falls_short))
    columns.push_back({"status", "status", Format::text});
  list.add(head, rows, columns);
  for (std::size_t k = 0; k < rows.size() && list.tables.size() > before; ++k) {
    if (rows[k].figures.text("status") == "no_failure") list.tables.back().rows[k][1].text.insert(0, "< ");
  }
}

}  // namespace

std::vector<Table> result_tables(const Problem& problem, const Result& result) {
  TableList list;
  const std::vector<Row> rows = threshold_rows(problem, result);
  const std::string barrier = problem.settings.barrier == telm::Barrier::two_sided ? ", double barrier" : "";
  add_telm_tables(list, problem, rows);
  add_sampled_table(
      list, rows, "telm/check",
      {"telm-check", "First passage, roughly sampled as a check of TELM" + barrier, {"threshold"}});
  add_sampled_table(list, rows, "exceedance",
                    {"exceedance", "Exceedance " + instant_text(problem) + ", sampled", {"threshold"}});
  add_sampled_table(list, rows, "first_passage",
                    {"first-passage", "First passage, sampled" + barrier, {"threshold"}});
  list.add({"reliability", "Reliability by density evolution" + barrier, {"threshold"}}, rows,
           {{"reliability", "reliability"}, {"error", "reliability_error", Format::rough}});

  const std::vector<std::array<std::string, 3>> methods{
      {"linear", "linear", "Linear system"},
      {"linearization", "linearization", "Equivalent linearization"},
      {"averaging", "averaging", "Stochastic averaging"},
      {"statistics", "statistics", "Monte Carlo statistics"},
      {"density_evolution", "density-evolution", "Density evolution"},
      {"history", "history", "Time history"}};
  for (const auto& [key, name, title] : methods) {
    list.add({name, title, {"response"}}, response_rows(problem, result.figures[key]),
             {{"mean", "mean"},
              {"deviation", "deviation"},
              {"largest deviation", "largest_deviation"},
              {"by energy", "energy_deviation"},
              {"exact", "exact_deviation"},
              {"bandwidth", "bandwidth"},
              {"skewness", "skewness"},
              {"kurtosis", "kurtosis"},
              {"mean peak", "mean_peak"},
              {"its deviation", "peak_deviation"},
              {"peak", "peak"},
              {"at time", "peak_time"},
              {"minimum", "minimum"},
              {"maximum", "maximum"},
              {"final", "final"}});
    list.add({name + "-thresholds", title + ", by threshold", {"threshold"}}, rows,
             {{"exceedance", key + "/exceedance", Format::probability},
              {"crossing rate", key + "/crossing_rate", Format::probability},
              {"first passage", key + "/first_passage", Format::probability},
              {"95% from", key + "/interval/0", Format::probability},
              {"to", key + "/interval/1", Format::probability}});
  }
  const Section averaging = result.figures["averaging"];
  list.add({"peak", "Peak response over the duration", {"of max |X|"}},
           {{{{"mean"}}, averaging["mean_peak"]}, {{{"deviation"}}, averaging["peak_deviation"]}},
           {{"advanced closure", "advanced"}, {"Poisson", "poisson"}, {"Gaussian closure", "gaussian"}});
  std::vector<Row> modes;
  for (std::size_t k = 0; k < result.figures["modes"].size(); ++k)
    modes.push_back({{number_cell(static_cast<double>(k + 1))}, result.figures["modes"].at(k)});
  list.add({"modes", "Natural modes, at the initial stiffness", {"mode"}}, modes,
           {{"period", "period"}, {"rad/s", "omega"}});
  return list.tables;
}

}  // namespace analyze

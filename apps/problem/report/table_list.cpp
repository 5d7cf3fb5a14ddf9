#include "problem/report/table_list.hpp"

#include <algorithm>
#include <cmath>

#include "problem/report/drawing.hpp"

namespace analyze {
namespace {

Cell cell_of(const Section& figures, const Column& column) {
  if (column.format == Format::text) return {figures.text(column.key)};
  const std::optional<double> value = figures.number(column.key);
  if (!value) return {};
  if (column.format == Format::time) return number_cell(*value);
  if (column.format == Format::factor) return {"x " + general(*value, 3), value};
  if (column.format == Format::count) return {grouped(std::llround(*value)), value};
  // With no failure, the figure beside the status is a bound.
  const std::string parent = column.key.substr(0, column.key.rfind('/') + 1);
  if ((column.key == parent + "probability" || column.key == parent + "annual_rate") &&
      figures.text(parent + "status") == "no_failure")
    return {"< " + scientific(*value, 2), value};
  return {column.format == Format::probability ? scientific(*value, 2)
                                               : general(*value, column.format == Format::rough ? 2 : 4),
          value};
}

}  // namespace

Cell number_cell(double value) { return {general(value, 6), value}; }

void TableList::add(Table table, const std::vector<Row>& rows, const std::vector<Column>& columns) {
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

void TableList::add_sampled(const Table& table, const std::vector<Row>& rows, const std::string& key,
                            const std::vector<Column>& more) {
  std::vector<Column> columns{{"probability", "probability", Format::probability},
                              {"95% from", "interval/0", Format::probability},
                              {"to", "interval/1", Format::probability},
                              {"c.o.v.", "cov", Format::rough},
                              {"histories", "cost", Format::count},
                              {"method", "method", Format::text},
                              {"at half the step", "half_step_ratio", Format::factor},
                              {"TELM is", "telm_is", Format::text}};
  const auto falls_short = [&](const Row& row) { return row.figures[key].text("status") != "converged"; };
  if (std::any_of(rows.begin(), rows.end(), falls_short))
    columns.push_back({"status", "status", Format::text});
  for (Column& column : columns) column.key.insert(0, key + '/');
  columns.insert(columns.end(), more.begin(), more.end());
  add(table, rows, columns);
}

std::vector<Row> threshold_rows(const Problem& problem, const Result& result) {
  std::vector<Row> rows;
  for (const double threshold : problem.thresholds)
    rows.push_back({{number_cell(threshold)}, result.threshold(rows.size())});
  return rows;
}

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

}  // namespace analyze

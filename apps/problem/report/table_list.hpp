// Tables from the figures of a result. Each column names the figure that it shows; one with no figures is
// left out, and so is a table.
#pragma once

#include <string>
#include <vector>

#include "problem/analyses/result.hpp"
#include "problem/file/problem.hpp"
#include "problem/report/table.hpp"

namespace analyze {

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

Cell number_cell(double value);

class TableList {
 public:
  /// `table` has the headings of the rows' labels.
  void add(Table table, const std::vector<Row>& rows, const std::vector<Column>& columns);
  /// With the figures of a sampled probability under `key`, and then `more`.
  void add_sampled(const Table& table, const std::vector<Row>& rows, const std::string& key,
                   const std::vector<Column>& more = {});

  std::vector<Table> tables;
};

std::vector<Row> threshold_rows(const Problem& problem, const Result& result);
/// A row for each entry of a list that each of these has.
std::vector<Row> nested_rows(const std::vector<Row>& thresholds, std::string_view key);
std::vector<Row> response_rows(const Problem& problem, const Section& figures);

void add_assessment_tables(TableList& list, const Problem& problem, const Result& result);

}  // namespace analyze

// Reads a measured history, such as that of a strain gauge or a load cell, from a text table with a column
// for each channel. Unlike a ground motion it may be in any unit, and its times need not be evenly spaced.
#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "telm/io/detail/tables/choice.hpp"
#include "telm/io/detail/tables/curve_kind.hpp"
#include "telm/io/detail/tables/unit_search.hpp"
#include "telm/io/detail/text/table.hpp"
#include "telm/io/measured_history.hpp"
#include "telm/io/text_file.hpp"

namespace telm {

namespace detail::text {

/// Returns the unit in a heading's brackets, or else after its last blank, slash or underscore.
inline std::optional<Unit> unit_in_heading(std::string_view heading) {
  for (const std::string_view clause : Heading(heading).enclosed) {
    if (is_one_of(clause, {"mpa"})) return parse_unit("MPa");  // No gauge measures millipascals.
    if (std::optional<Unit> unit = parse_unit(clause)) return unit;
  }
  const std::size_t cut = heading.find_last_of(" _");
  const std::size_t start = cut != none ? cut : heading.find('/');
  if (start == none) return std::nullopt;
  // Outside brackets, letters such as those of SG_1_PA may be part of a name.
  const std::string_view word = heading.substr(start + 1);
  constexpr std::array<std::string_view, 7> stresses{"Pa", "kPa", "MPa", "GPa", "psi", "ksi", "N/mm2"};
  std::optional<Unit> unit = parse_unit(word);
  if (unit && unit->dimension == parse_unit("Pa").value().dimension &&
      std::ranges::find(stresses, word) == stresses.end())
    return is_one_of(word, {"mpa"}) ? parse_unit("MPa") : std::nullopt;
  return unit;
}

inline bool rises(const std::vector<double>& values) {
  return std::ranges::adjacent_find(values, std::greater_equal<>()) == values.end();
}

/// The columns of a measurement, sorted into times and channels.
class MeasurementColumns {
 public:
  explicit MeasurementColumns(const Table& table) : table_(&table) {
    for (std::size_t j = 0; j < table.columns; ++j) {
      const std::string_view heading = j < table.headings.size() ? table.headings[j] : std::string_view();
      const bool is_alone = table.columns == 1;
      const bool is_timed =
          is_headed(heading, {"time", "t", "zeit", "temps", "elapsed", "sec$", "seconds"}) ||
          is_one_of(heading, {"t_s", "t_ms", "t/s", "t/ms", "t s", "t ms"});
      const bool numbers_rows =
          !table.headings.empty() && rises(table.column(j)) &&
          (heading.empty() || is_one_of(heading, {"#", "n", "i", "no", "no.", "nr", "id"}) ||
           is_headed(heading, {"index", "sample", "row", "scan", "record", "unnamed"}));
      if (!times && (is_timed || (table.headings.empty() && j == 0 && !is_alone && rises(table.column(0))))) {
        times = j;
      } else if (!numbers_rows) {
        channels.push_back(j);
        names.emplace_back(table.headings.empty() ? std::to_string(names.size()) : std::string(heading));
      }
    }
  }

  /// Returns the seconds that the times span. Throws unless they rise, in a known unit. A gap gets a note.
  [[nodiscard]] double duration(std::size_t column, std::vector<std::string>& notes) const {
    constexpr double gap_in_steps = 100;
    const std::vector<double> t = table_->column(column);
    std::vector<double> steps;
    for (std::size_t i = 1; i < t.size(); ++i) {
      if (t[i] < t[i - 1]) fail(*table_->rows[i].line, "the time falls back to " + to_text(t[i], 10));
      steps.push_back(t[i] - t[i - 1]);
    }
    const auto middle = steps.begin() + std::ssize(steps) / 2;
    std::ranges::nth_element(steps, middle);
    if (*middle == 0)
      throw FileError(R"(most times repeat: write them with more digits, or remove them and give "step")");
    if (std::ranges::max(steps) > gap_in_steps * *middle)
      notes.emplace_back("Its times have a long gap, which counts as time without cycles.");
    if (table_->headings.empty()) {
      notes.emplace_back("Its first column is taken as times in seconds.");
      return t.back() - t.front();
    }
    const std::string& heading = table_->headings[column];
    const std::optional<Unit> unit = unit_in_heading(heading);
    if (unit ? unit->dimension != dimensions::time : !Heading(heading).enclosed.empty())
      throw FileError(quote(heading) + " has no known unit of time");
    if (!unit) notes.push_back("Its column " + quote(heading) + " is taken as times in seconds.");
    return (t.back() - t.front()) * (unit ? unit->size : 1);
  }

  std::optional<std::size_t> times;
  std::vector<std::size_t> channels;
  std::vector<std::string> names;

 private:
  const Table* table_;
};

/// Throws if a value is what loggers write for a missing sample, and lies far outside the others. It would be
/// counted as the greatest cycle of all.
inline void check_no_missing_mark(const Table& table, const std::vector<double>& values) {
  const auto is_mark = [](double x) {
    const double size = std::abs(x);
    return size >= 1e30 || std::ranges::any_of(std::array{999.0, 6999.0, 7999.0, 9999.0, 99999.0, 999999.0,
                                                          32767.0, 32768.0, 65535.0},
                                               [&](double mark) { return std::floor(size) == mark; });
  };
  double least = HUGE_VAL;
  double most = -HUGE_VAL;
  for (const double x : values) {
    if (is_mark(x)) continue;
    least = std::min(least, x);
    most = std::max(most, x);
  }
  for (std::size_t i = 0; i < values.size() && least < most; ++i) {
    if (is_mark(values[i]) && std::max(values[i] - most, least - values[i]) > most - least)
      fail(*table.rows[i].line,
           to_text(values[i]) + " looks like the mark of a missing sample: remove the row");
  }
}

}  // namespace detail::text

/// Returns one channel of the measurement in `bytes`, the content of a file. Throws FileError if the table is
/// damaged, if it has several channels and none is chosen, or unless its times or the step give one duration.
inline MeasuredHistory parse_history(std::string_view bytes, const HistoryOptions& options = {}) {
  namespace text = detail::text;
  if (options.step) detail::check_positive("read_history", "step", *options.step);
  const text::Document document(bytes);
  const text::Table table = text::TableReader(document.lines()).read();
  table.check_full();
  if (text::to_number(table.left_out.substr(0, table.left_out.find(' '))))
    throw FileError("cells such as " + text::quote(table.left_out) +
                    " are not numbers: put units in the heading");
  if (table.rows.size() < 2) throw FileError("a history needs a row for each sample, and at least two");
  for (const text::Line& line : table.header) text::check_no_factor({std::string(line.text)});
  const text::MeasurementColumns columns(table);
  if (columns.channels.empty())
    throw FileError("it has no column besides times and row numbers" + table.note());

  MeasuredHistory history;
  const std::size_t column =
      columns.channels
          [text::Choice(columns.names, "column", "channels").pick(options.column).chosen(history.notes)];
  const std::vector<double> values = table.column(column);
  text::check_no_missing_mark(table, values);
  if (values.size() > 2 && text::rises(values))
    throw FileError("its values only rise, as times do, so they have no cycles" + table.note());
  history.values = Eigen::Map<const Vector>(values.data(), std::ssize(values));
  if (!table.headings.empty()) history.heading = table.headings[column];
  history.unit = text::unit_in_heading(history.heading);

  const auto intervals = static_cast<double>(values.size() - 1);
  if (!columns.times && !options.step)
    throw FileError(R"(it has no column of times: give its "step")" + table.note());
  history.duration =
      columns.times ? columns.duration(*columns.times, history.notes) : *options.step * intervals;
  if (options.step && !StatedUnit::agree(history.duration, *options.step * intervals))
    throw FileError("its times are " + detail::to_text(history.duration / intervals, 4) +
                    R"( s apart, which contradicts "step")");
  return history;
}

/// Reads one channel of the measurement in the file at `path`. Throws FileError if the file cannot be read,
/// or if parse_history refuses its content.
///
///     const telm::MeasuredHistory gauge = telm::read_history("gauges.csv", {.column = "SG2"});
inline MeasuredHistory read_history(const std::string& path, const HistoryOptions& options = {}) {
  return detail::parse_file<MeasuredHistory>(
      path, max_file_bytes, [&](std::string_view bytes) { return parse_history(bytes, options); });
}

}  // namespace telm

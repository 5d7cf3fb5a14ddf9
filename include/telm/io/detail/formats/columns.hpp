// Plain columns and CSV: values alone, one or several to a line; or a column of times beside one or more of
// values.
#pragma once

#include <cmath>
#include <string>

#include "telm/io/detail/formats/contents.hpp"
#include "telm/io/detail/formats/time_column.hpp"

namespace telm::detail::text {

class ColumnsReader {
 public:
  ColumnsReader(Lines lines, const RecordOptions& options)
      : table_(TableReader(lines).read()), options_(options) {}

  [[nodiscard]] Contents read() && {
    read_header();
    read_count_row();
    const std::size_t time = time_column();
    std::size_t column = none;
    if (time == none && is_wrapped()) {
      table_.check_full(true);
      contents_.values.assign(table_.values.begin() + static_cast<std::ptrdiff_t>(table_.rows[0].start),
                              table_.values.end());
    } else {
      table_.check_full();
      if (time != none) read_step(time);
      column = value_column(time);
      contents_.values = table_.column(column);
    }
    if (count_) check_samples(*count_, contents_.values.size());
    contents_.quantity = quantity_in(heading(column));
    contents_.units = units_of_heading(heading(column));
    // The row of headings says nothing more of this column, and may name the quantities of others.
    const bool headed = column != none && table_.columns > 1 && !table_.headings.empty() &&
                        (contents_.quantity || contents_.channels > 1);
    if (!contents_.units)
      read_description(table_.header.first(table_.header.size() - (headed ? 1 : 0)), contents_);
    return std::move(contents_);
  }

 private:
  [[nodiscard]] std::string_view heading(std::size_t column) const {
    return column < table_.headings.size() && table_.columns > 1 ? table_.headings[column]
                                                                 : std::string_view();
  }

  static bool number_follows(const Line& line, std::string_view key) {
    const std::size_t at = after(line.text, key);
    if (at == none) return false;
    std::string_view rest = trim(line.text.substr(at));
    if (rest.starts_with('(') || rest.starts_with('[')) rest.remove_prefix(rest.find_first_of(")]") + 1);
    return take_number(rest).has_value();
  }

  void read_header() {
    for (const Line& line : table_.header) {
      for (const std::string_view key :
           {"dt$", "time step$", "time interval$", "sampling interval$", "time increment$"}) {
        if (number_follows(line, key)) contents_.step = seconds_after(line, key);
      }
      for (const std::string_view key : {"npts$", "number of points$", "number of samples$"}) {
        if (number_follows(line, key)) count_ = number_after(line, key);
      }
      std::string_view rest = line.text;  // as in "4096 0.01 NPTS, DT"
      if (!mentions(rest, {"npts, dt$"})) continue;
      if (const std::optional<double> count = take_number(rest)) {
        count_ = count;
        contents_.step = take_number(rest);
      }
    }
  }

  /// A first row "11800" or "11800 0.005" is a count and a step. It shows by not fitting the rows below.
  void read_count_row() {
    const Row first = table_.rows[0];
    const double count = table_.values[0];
    if (first.size > 2 || table_.rows.size() < 3 || count < 2 || count != std::round(count)) return;
    if (first.size == 2 && table_.values[1] <= 0) return;
    const bool matches = count == static_cast<double>(table_.rows.size() - 1);
    bool stands_out = first.size != table_.columns;
    if (!stands_out && first.size == 2) {
      std::vector<double> times = table_.column(0);
      times.erase(times.begin());
      const Spacing rest = spacing_of(times);
      stands_out =
          count > times[0] && (matches || std::abs(rest.step - table_.values[1]) <= 1e-3 * rest.step);
    } else if (!stands_out) {
      double peak = 0;
      bool whole = true;
      for (std::size_t i = 1; i < table_.values.size(); ++i) {
        peak = std::max(peak, std::abs(table_.values[i]));
        whole = whole && table_.values[i] == std::round(table_.values[i]);
      }
      stands_out = !whole && first.line->text.find_first_of(".,") == none &&
                   (matches || (count >= 10 && count > 10 * peak));
    }
    if (!stands_out) return;
    count_ = count;
    if (first.size == 2) contents_.step = table_.values[1];
    table_.rows.erase(table_.rows.begin());
  }

  [[nodiscard]] std::size_t time_column() const {
    if (!options_.time_column.value_or(true)) return none;
    if (table_.columns == 1) {
      const bool hinted =
          !table_.left_out.empty() || (!table_.headings.empty() && names_time(table_.headings[0]));
      if (options_.time_column || (hinted && rises_like_time(table_.values))) {
        throw FileError("the file has a column of times, but none of values" + table_.note());
      }
      return none;
    }
    for (std::size_t j = 0; j < table_.columns; ++j) {
      if (names_time(heading(j)) && (table_.columns == 2 || rises_like_time(table_.column(j)))) return j;
    }
    if (options_.time_column || rises_like_time(table_.column(0))) return 0;
    return table_.columns == 2 && !options_.channel && !quantity_in(heading(0)) ? 0 : none;
  }

  static bool names_time(std::string_view text) {
    const std::string_view word = trim(text.substr(0, text.find_first_of("([_/")));
    return is_one_of(
        word, {"t", "s", "sec", "seconds", "time", "zeit", "temps", "tempo", "tiempo", "elapsed time"});
  }

  /// Steps of 1 or more, in no stated unit, are sample numbers or milliseconds rather than seconds.
  void read_step(std::size_t column) {
    const double spacing = even_step(table_, column);
    std::optional<double> unit = seconds_in(heading(column));
    if (!unit && table_.headings.empty() && !table_.header.empty()) {
      const std::string_view line = table_.header.back().text;
      if (const std::size_t at = after(line, "time$"); at != none) unit = seconds_in(line.substr(at, 7));
    }
    if (!unit && spacing >= 1) {
      if (contents_.step || options_.step) return;
      throw FileError("the first column rises by " + to_text(spacing) +
                      " and has no unit, so it may not be in seconds: supply the time step");
    }
    const double step = spacing * unit.value_or(1);
    if (contents_.step) check_step(step, *contents_.step, "its header says");
    if (!contents_.step) contents_.step = step;
  }

  /// Whether several values on a line follow each other in time, or belong to different channels. In a
  /// sampled motion the neighbours in time are the more alike.
  [[nodiscard]] bool is_wrapped() const {
    if (table_.columns == 1 || options_.channel) return false;
    if (table_.rows.back().size < table_.columns || options_.time_column) return true;
    std::size_t named = 0;
    for (std::size_t j = 0; j < table_.columns; ++j) named += quantity_in(heading(j)) ? 1 : 0;
    if (named > 1 || (table_.columns < 4 && !table_.headings.empty() && !count_)) return false;
    if (count_) return *count_ != static_cast<double>(table_.rows.size());
    double along = 0;
    double down = 0;
    for (std::size_t i = table_.rows[0].start + table_.columns; i < table_.values.size(); ++i) {
      along += std::abs(table_.values[i] - table_.values[i - 1]);
      down += std::abs(table_.values[i] - table_.values[i - table_.columns]);
    }
    if (table_.columns < 4) return along < 0.8 * down;
    return table_.rows.size() < 20 || along <= 1.25 * down;
  }

  std::size_t value_column(std::size_t time) {
    std::vector<std::size_t> all;
    std::vector<std::size_t> wanted;
    for (std::size_t j = 0; j < table_.columns; ++j) {
      if (j == time) continue;
      all.push_back(j);
      if (quantity_in(heading(j)) == options_.quantity.value_or(Kinematic::acceleration)) wanted.push_back(j);
    }
    contents_.channels = all.size();
    check_channel(options_, all.size());
    if (options_.channel || all.size() == 1)
      return all[static_cast<std::size_t>(options_.channel.value_or(0))];
    if (wanted.size() == 1) return wanted[0];
    throw FileError("the file has " + std::to_string(all.size()) +
                    " columns of values, and no heading singles one out: choose a channel" +
                    ", or say that it has no time column if the values run along the lines");
  }

  Table table_;
  const RecordOptions& options_;
  Contents contents_;
  std::optional<double> count_;
};

}  // namespace telm::detail::text

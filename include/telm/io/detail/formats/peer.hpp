// PEER AT2, VT2 and DT2: free text, then "NPTS= 5372, DT= .01 SEC" or the older "4096 0.01 NPTS, DT", then
// the values in reading order.
#pragma once

#include "telm/io/detail/formats/time_column.hpp"
#include "telm/io/detail/formats/timing.hpp"

namespace telm::detail::text {

/// Whether the lines start with times, as those of several channels or of several pairs do.
inline bool is_timed(Lines data) {
  std::vector<double> firsts;
  for (const Line& line : data.first(std::min<std::size_t>(data.size(), 200))) {
    std::vector<double> row;
    if (append_numbers(line.text, row).empty() && !row.empty()) firsts.push_back(row[0]);
  }
  return firsts.size() >= 3 && spacing_of(firsts).uneven_at == none;
}

inline std::optional<Contents> read_peer(Lines lines) {
  const std::size_t at = find_line(lines, "npts$");
  if (at == none || !mentions(lines[at].text, {"dt$"})) return {};
  const Line& line = lines[at];
  const Lines data = lines.subspan(at + 1);
  // Such a line is also put above a table of time and value, with or without headings.
  std::vector<double> row;
  if (data.size() > 2 && (!append_numbers(data[0].text, row).empty() || row.size() <= 2)) return {};
  if (data.size() > 2 && is_timed(data)) return {};

  const Lines header = lines.first(at + 1);
  const Timing timing(header);
  if (!timing.step || !timing.count) fail(line, "the count and the time step must be a positive number each");

  Contents contents{.values = counted_values(data, *timing.count), .step = timing.step};
  read_description(header, contents);
  return contents;
}

}  // namespace telm::detail::text

// PEER AT2, VT2 and DT2: free text, then "NPTS= 5372, DT= .01 SEC" or the older "4096 0.01 NPTS, DT", then
// the values in reading order.
#pragma once

#include "telm/io/detail/formats/contents.hpp"

namespace telm::detail::text {

inline std::optional<Contents> read_peer(Lines lines, const RecordOptions& /*options*/) {
  const std::size_t at = find_line(lines, "npts$");
  if (at == none || !mentions(lines[at].text, {"dt$"})) return {};
  const Line& line = lines[at];
  const Lines data = lines.subspan(at + 1);
  // Such a line is also put above a table of time and value, with or without headings.
  std::vector<double> row;
  if (data.size() > 2 && (!append_numbers(data[0].text, row).empty() || row.size() <= 2)) return {};

  Contents contents;
  std::string_view rest = line.text;
  std::optional<double> count = take_number(rest);
  if (count) {
    contents.step = take_number(rest);
    if (!contents.step || *contents.step <= 0)
      fail(line, "a count and a positive step must stand before \"NPTS, DT\"");
  } else {
    count = number_after(line, "npts$");
    contents.step = seconds_after(line, "dt$");
  }
  contents.values = counted_values(data, *count);
  read_description(lines.first(at), contents);
  return contents;
}

}  // namespace telm::detail::text

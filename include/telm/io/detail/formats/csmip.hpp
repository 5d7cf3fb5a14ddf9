// CSMIP Volume 2: for each channel a header and three blocks, each opened by a line such as
// "3251 POINTS OF ACCEL DATA EQUALLY SPACED AT .020 SEC. (UNITS: CM/SEC/SEC)", or "... sec, in cm/sec2.
// (8f10.5)".
#pragma once

#include "telm/io/detail/formats/contents.hpp"

namespace telm::detail::text {

inline std::optional<Contents> read_csmip(Lines lines, const RecordOptions& options) {
  constexpr std::string_view opening = "data equally spaced at";
  if (find_line(lines, opening) == none) return {};
  const Kinematic quantity = options.quantity.value_or(Kinematic::acceleration);
  std::vector<std::size_t> blocks;
  for (std::size_t i = 0; i < lines.size(); ++i) {
    if (mentions(lines[i].text, {opening}) && quantity_in(lines[i].text) == quantity) blocks.push_back(i);
  }
  if (blocks.empty()) throw FileError("the file has no block of " + std::string(name(quantity)));
  check_channel(options, blocks.size());

  const std::size_t at = blocks[static_cast<std::size_t>(options.channel.value_or(0))];
  std::size_t end = at + 1;
  while (end < lines.size() && !mentions(lines[end].text, {opening, "end of data", "corrected accel"})) ++end;
  std::string_view rest = lines[at].text;
  const std::optional<double> count = take_number(rest);
  if (!count) fail(lines[at], "the line must start with the number of points");
  Contents contents{.values = counted_values(lines.subspan(at + 1, end - at - 1), *count),
                    .step = seconds_after(lines[at], opening),
                    .quantity = quantity,
                    .channels = blocks.size()};
  read_description(lines.subspan(at, 1), contents);
  return contents;
}

}  // namespace telm::detail::text

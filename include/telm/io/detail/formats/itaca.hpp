// The older files of the Italian Accelerometric Archive: "name : value" lines, a line that names the quantity
// and its units, then five values a line.
#pragma once

#include "telm/io/detail/formats/description.hpp"

namespace telm::detail::text {

inline std::optional<Contents> read_itaca(Lines lines) {
  const std::size_t at = find_line(lines, "number of data$");
  if (at == none || find_line(lines, "time increment (s)") == none) return {};
  const std::size_t data = first_numbers(lines, at);
  Contents contents{.values = counted_values(lines.subspan(data), number_after(lines[at], "number of data")),
                    .step = Step{header_number(lines, "time increment (s)")}};
  read_description(lines.subspan(at, data - at), contents);
  return contents;
}

}  // namespace telm::detail::text

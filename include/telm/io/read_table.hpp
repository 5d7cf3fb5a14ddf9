// A table of numbers from CSV or plain columns, as people and spreadsheets save them.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "telm/io/detail/text/table.hpp"
#include "telm/io/text_file.hpp"

namespace telm {

/// The numbers of a text table.
struct NumberTable {
  std::vector<std::string> headings;  ///< One for each column, or none where the file has none.
  Matrix values;                      ///< Columns that are empty or hold text are left out.
};

/// From the bytes of a file.
inline NumberTable parse_table(std::string_view bytes) {
  const detail::text::Document document(bytes);
  const detail::text::Table table = detail::text::TableReader(document.lines()).read();
  table.check_full();
  if (detail::text::to_number(table.left_out.substr(0, table.left_out.find(' ')))) {
    throw FileError("cells such as " + detail::text::quote(table.left_out) +
                    " are not numbers: put units in the heading");
  }
  Matrix values(static_cast<Index>(table.rows.size()), static_cast<Index>(table.columns));
  for (Index i = 0; i < values.rows(); ++i) {
    for (Index j = 0; j < values.cols(); ++j)
      values(i, j) = table.at(static_cast<std::size_t>(i), static_cast<std::size_t>(j));
  }
  return {table.headings, values};
}

/// The table in a file.
inline NumberTable read_table(const std::string& path) {
  return detail::parse_file<NumberTable>(path, max_file_bytes, parse_table);
}

}  // namespace telm

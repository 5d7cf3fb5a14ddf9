#include "problem/file/problem_text.hpp"

#include <telm/core/utf8_path.hpp>
#include <telm/io/text_file.hpp>

#include "problem/limits.hpp"
#include "problem/text.hpp"

namespace analyze {

ProblemText problem_text(const std::string& path) {
  try {
    return {{printable(path), telm::read_text_file(path, limits::file_bytes)},
            telm::to_utf8(telm::path_from_utf8(path).parent_path())};
  } catch (const telm::Error& error) {
    throw BadInput(printable(error.what()));
  }
}

}  // namespace analyze

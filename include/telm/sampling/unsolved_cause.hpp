// Finds out why some samples of a structure or a first-order system cannot be solved. A batch of samples
// keeps no message, so one such sample is looked for and run alone.
#pragma once

#include <cmath>
#include <optional>
#include <string>

#include "telm/core/detail/blocks.hpp"
#include "telm/tels/response_family.hpp"

namespace telm {

/// Returns a sentence with the state at which a sample could not be solved, such as
/// by a root of a negative number. It tries some hundreds of samples from a fixed seed, spread up to five
/// times as widely as they should be. Returns nothing if all are solved, or the model is a simulator.
inline std::optional<std::string> unsolved_cause(const ResponseFamily& family) {
  constexpr int rounds = 10;
  constexpr double growth = 1.2;
  if (!detail::has_structure(family.median()) && detail::system_of(family.median()) == nullptr)
    return std::nullopt;
  Matrix u(detail::block_rows, family.variables());
  for (int round = 0; round < rounds; ++round) {
    RandomStream(0).fill_normals(static_cast<std::uint64_t>(round * detail::block_rows), u);
    u *= std::pow(growth, round);
    const Matrix x = detail::sample_histories(family, u);
    for (Index row = 0; row < u.rows(); ++row) {
      if (!detail::is_unsolved(x(row, x.cols() - 1))) continue;
      const Vector sample = u.row(row);
      try {
        static_cast<void>(family.at(sample).history(family.load_part(sample)));
      } catch (const Error& error) {
        return "In a sample that is unsolved, " + std::string(error.what()) + '.';
      }
    }
  }
  return std::nullopt;
}

}  // namespace telm

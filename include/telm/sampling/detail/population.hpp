// The paths of an ensemble, with the levels that each has passed.
#pragma once

#include <utility>
#include <vector>

#include "telm/sampling/detail/passage.hpp"
#include "telm/sampling/detail/paths.hpp"

namespace telm::detail {

/// Entry i becomes a copy of entry parents[i].
template <class T>
void inherit(std::vector<T>& entries, const std::vector<Index>& parents) {
  std::vector<T> copies;
  copies.reserve(parents.size());
  for (const Index parent : parents) copies.push_back(entries[parent]);
  entries = std::move(copies);
}

struct Population {
  Paths paths;
  Passage passage;
  std::vector<Index> passed = {};

  [[nodiscard]] bool is_safe(Index row) const { return passed[row] < passage.size(); }

  void select(const std::vector<Index>& parents) {
    paths.select(parents);
    inherit(passed, parents);
  }

  /// After an advance; see Passage::scan.
  template <std::invocable<Index, Index, Index> Cross>
  Index scan(Index first, Index count, const Cross& cross) {
    return passage.scan(paths.histories(), paths.quantities(), first, count, passed, cross);
  }
};

}  // namespace telm::detail

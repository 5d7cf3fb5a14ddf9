// The tree of a pilot run, from which the committor is fitted. Each node is a path at a renewal, and children
// follow their parents.
#pragma once

#include <algorithm>
#include <vector>

#include "telm/core/types.hpp"

namespace telm::detail {

struct Genealogy {
  enum class Fate { goes_on, failed, ended };

  struct Node {
    Index parent = -1;
    double weight = 0;
    float share = 1;       ///< The weight that it set out with, over its parent's.
    float likelihood = 1;  ///< The likelihood ratio of its pushed noise since then.
    float nearness = 0;    ///< The most since then; see Passage.
    Fate fate = Fate::goes_on;
  };

  std::vector<Node> nodes = {};
  std::vector<float> features = {};  ///< Those of each node in turn.
  std::vector<float> noises = {};    ///< Likewise the noise that led to it, in the directions of the pushes.

  /// The nodes that have a parent.
  [[nodiscard]] std::vector<Index> children() const {
    std::vector<Index> found;
    for (Index k = 0; k < std::ssize(nodes); ++k) {
      if (nodes[k].parent >= 0) found.push_back(k);
    }
    return found;
  }

  /// For each node, how rare failure is beside coming as near as it did: the weight of the failed nodes over
  /// that of all which are at least as near. With no failure, the nearest node stands for it.
  [[nodiscard]] std::vector<double> rarity_of_failure() const {
    std::vector<Index> order = children();
    const auto rank = [&](Index k) {
      return nodes[k].fate == Fate::failed ? 2 : std::min(nodes[k].nearness, 1.0F);
    };
    std::stable_sort(order.begin(), order.end(), [&](Index a, Index b) { return rank(a) > rank(b); });
    std::vector<double> ratios(nodes.size(), 0.0);
    double failed = 0;
    double as_near = 0;
    for (const Index k : order) {
      as_near += nodes[k].weight;
      if (nodes[k].fate == Fate::failed || failed == 0) failed = as_near;
      if (rank(k) > 0 && as_near > 0) ratios[k] = failed / as_near;
    }
    return ratios;
  }
};

}  // namespace telm::detail

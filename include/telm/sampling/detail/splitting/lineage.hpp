// The noise that led to each living path of an ensemble. It is recorded only when an ensemble is repeated to
// get the loads of its failures. Most paths soon have no descendant and are then forgotten, so the record of
// a long history is not much larger than the noise of one path.
#pragma once

#include <functional>
#include <utility>
#include <vector>

#include "telm/sampling/detail/vectors.hpp"

namespace telm::detail {

class Lineage {
 public:
  /// A function that is told of each failure of the ensemble: its number, and the row of its path. It returns
  /// whether it waits for a later one.
  using Watcher = std::function<bool(const Lineage&, Index number, Index row)>;

  explicit Lineage(Watcher watcher) : watcher_(std::move(watcher)) {}

  [[nodiscard]] bool is_done() const { return is_done_; }
  void note_failure(Index number, Index row) { is_done_ = is_done_ || !watcher_(*this, number, row); }

  /// Begins anew with the normals of time point 0; see Paths::start.
  void start(ConstMatrixRef normals) {
    stretches_.clear();
    stretches_.push_back({0, 1, normals, std::vector<Index>(normals.rows())});
  }

  /// Adds the noise of `count` points from `first` on. Path i is a copy of path parents[i] before them.
  void advance(Index first, Index count, ConstMatrixRef noise, const std::vector<Index>& parents) {
    constexpr std::size_t between_prunings = 64;
    stretches_.push_back({first, count, noise, parents});
    if (stretches_.size() % between_prunings == 0) prune(stretches_.size() - between_prunings);
  }

  /// Writes the normals of a path so far into u, and leaves the later ones as they are. u has the `states`
  /// normals of the start, and then noise k at time point i as number k * points + i.
  void trace(Index row, Index states, Index points, VectorRef u) const {
    for (std::size_t s = stretches_.size(); s-- > 0; row = stretches_[s].parents[row]) {
      const Stretch& stretch = stretches_[s];
      const Index skipped = s == 0 ? states : 0;
      for (Index j = 0; j < skipped; ++j) u[j] = stretch.noise(row, j);
      for (Index j = 0; j < stretch.noise.cols() - skipped; ++j)
        u[states + j / stretch.count * points + stretch.first + j % stretch.count] =
            stretch.noise(row, skipped + j);
    }
  }

 private:
  struct Stretch {
    Index first;
    Index count;
    Matrix noise;
    std::vector<Index> parents;  ///< For each row, the row of the stretch before that it continues.
  };

  /// Drops the rows that have no living descendant. The stretches before `unpruned` have been pruned before,
  /// so once one of them loses no row, no earlier one does.
  void prune(std::size_t unpruned) {
    for (std::size_t s = stretches_.size() - 1; s > 0; --s) {
      Stretch& before = stretches_[s - 1];
      std::vector<Index> new_rows(before.parents.size(), -1);
      std::vector<Index> kept;
      for (Index& parent : stretches_[s].parents) {
        if (new_rows[parent] < 0) {
          new_rows[parent] = std::ssize(kept);
          kept.push_back(parent);
        }
        parent = new_rows[parent];
      }
      const bool loses_none = kept.size() == before.parents.size();
      Matrix noise(std::ssize(kept), before.noise.cols());
      for (Index row = 0; row < noise.rows(); ++row) {
        copy_row(before.noise, kept[row], noise, row);
        kept[row] = before.parents[kept[row]];
      }
      before.noise.swap(noise);
      before.parents.swap(kept);
      if (loses_none && s <= unpruned) return;
    }
  }

  Watcher watcher_;
  bool is_done_ = false;
  std::vector<Stretch> stretches_;
};

}  // namespace telm::detail

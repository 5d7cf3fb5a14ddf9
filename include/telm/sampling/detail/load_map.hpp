// The space in which ways to fail are compared and moved in time. For first passage it is that of the load
// histories f = S u. For an event at one instant nothing moves, and it is that of u itself.
#pragma once

#include <optional>

#include "telm/excitation/any_excitation.hpp"

namespace telm::detail {

/// A history is one vector: entry c * points() + i is component c at point i.
class LoadMap {
 public:
  explicit LoadMap(Index variables) : variables_(variables), points_(variables) {}
  explicit LoadMap(const AnyExcitation& excitation)
      : excitation_(excitation),
        variables_(excitation.variables()),
        points_(excitation.time().points()),
        components_(excitation.components()) {}

  [[nodiscard]] bool in_time() const { return excitation_.has_value(); }
  [[nodiscard]] Index variables() const { return variables_; }
  [[nodiscard]] Index points() const { return points_; }
  [[nodiscard]] Index last() const { return points_ - 1; }
  [[nodiscard]] Index components() const { return components_; }
  [[nodiscard]] Index size() const { return points_ * components_; }

  /// S u, for the sample in each row.
  [[nodiscard]] Matrix loads(const Matrix& u) const {
    if (!excitation_) return u;
    Matrix f(u.rows(), size());
    excitation_->apply_batch(u, f);
    return f;
  }

  /// S' f.
  [[nodiscard]] Vector transposed(const Vector& f) const {
    if (!excitation_) return f;
    Vector u(variables_);
    excitation_->apply_transpose(Eigen::Map<const Matrix>(f.data(), points_, components_), u);
    return u;
  }

  /// The history with what was at point `from` moved to point `to`, and nothing after that.
  [[nodiscard]] Vector moved(const Vector& f, Index from, Index to) const {
    const Index length = std::min(from, to) + 1;
    Vector result = Vector::Zero(size());
    for (Index first = 0; first < size(); first += points_) {
      std::copy_n(f.data() + first + from + 1 - length, length, result.data() + first + to + 1 - length);
    }
    return result;
  }

  /// The direction in u along which a linear system with this kernel responds at `point`. A kernel is a
  /// gradient in f that was moved to the last point: an impulse response, reversed in time.
  [[nodiscard]] Vector direction(const Vector& kernel, Index point) const {
    return transposed(moved(kernel, last(), point));
  }

 private:
  std::optional<AnyExcitation> excitation_;
  Index variables_;
  Index points_;
  Index components_ = 1;
};

}  // namespace telm::detail

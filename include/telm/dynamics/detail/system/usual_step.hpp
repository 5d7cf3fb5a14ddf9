// The step that a first-order system takes nearly always: the explicit rule over a whole time step, with a
// check that it is far from unstable. Its time goes into moving numbers, so each stage has arguments of its
// own, and its rates are read where the system's functions leave them.
#pragma once

#include <utility>
#include <vector>

#include "telm/dynamics/detail/system/equations.hpp"

namespace telm::detail {

/// Returns where the rates a, b, c and d of an explicit step's stages agree so well that it is far from
/// unstable. With z = step x eigenvalue, the step times a + d - 2 c is z^4 / 4 of the state, and that times
/// c - b is z^3 / 4 of it. Either alone may vanish by chance in a step that is far from linear.
template <Scalar T>
TELM_INLINE Mask<T> stages_agree(const T& a, const T& b, const T& c, const T& d, const T& size, double step) {
  constexpr double most_disagreement = 0.04;
  return telm::abs(a + d - 2.0 * c) + 0.25 * telm::abs(c - b) <= (most_disagreement / step) * size;
}

template <Scalar T>
class UsualStep {
 public:
  /// A state beyond `largest` has run away.
  UsualStep(const SystemOutline& outline, SystemFunctions<T>& functions, double step, double largest)
      : outline_(&outline),
        functions_(&functions),
        step_(step),
        largest_(largest),
        room_(outline.arguments()),
        arguments_((stages + 1) * room_, 0.0),
        end_(stages * room_) {}

  /// Returns the arguments of the first stage. The caller puts the state there before go().
  [[nodiscard]] T* first_arguments() { return arguments_.data() + first_; }

  /// Takes the step from the time point `point`, under loads that are straight from `before` to `after`. If
  /// every lane is calm, first_arguments() then holds the new state. Otherwise it returns false.
  TELM_INLINE bool go(const T& point, const T* before, const T* after, const T* sizes) {
    const Index n = outline_->states();
    const Index m = outline_->loads;
    const Index* const slots = outline_->rate_slots.data();
    const double h = step_;
    T* const first = first_arguments();
    T* const next = arguments_.data() + end_;
    T* const second = arguments_.data() + room_;
    T* const third = second + room_;
    T* const fourth = third + room_;
    for (Index c = 0; c < m; ++c) {
      const T from = before[c];
      const T to = after[c];
      const T middle = 0.5 * (from + to);
      first[n + c] = from;
      second[n + c] = middle;
      third[n + c] = middle;
      fourth[n + c] = to;
    }
    if (outline_->reads_time) {
      first[n + m] = point * h;
      second[n + m] = third[n + m] = (point + 0.5) * h;
      fourth[n + m] = (point + 1.0) * h;
    }
    const auto lead = [&](T* from, double by, T* to) TELM_INLINE_LAMBDA {
      functions_->rates_in_place(from);
      for (Index j = 0; j < n; ++j) to[j] = first[j] + by * from[slots[j]];
    };
    lead(first, h / 2, second);
    lead(second, h / 2, third);
    lead(third, h, fourth);
    functions_->rates_in_place(fourth);

    Mask<T> calm = point >= 0.0;
    for (Index j = 0; j < n; ++j) {
      const Index k = slots[j];
      const T start = first[k];
      const T middle = third[k];
      const T last = fourth[k];
      const T end = first[j] + (h / 6) * (start + last + 2.0 * (second[k] + middle));
      calm = calm && telm::abs(end) < largest_ &&
             stages_agree(start, second[k], middle, last, sizes[j] + telm::abs(end), h);
      next[j] = end;
    }
    if (!primitive::all(calm)) return false;
    std::swap(first_, end_);
    return true;
  }

 private:
  static constexpr Index stages = 4;

  const SystemOutline* outline_;
  SystemFunctions<T>* functions_;
  double step_;
  double largest_;
  Index room_;
  std::vector<T> arguments_;  ///< Those of each stage, and room for the first of the next step.
  Index first_ = 0;  ///< Where those of the first stage begin. It changes places with end_ at each step.
  Index end_;
};

}  // namespace telm::detail

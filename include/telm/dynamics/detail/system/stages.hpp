// One Runge-Kutta step of a first-order system, over a whole time step or a piece of it, and its derivatives.
// There are two rules: the classical explicit one of fourth order, and for stiff states Alexander's implicit
// one of second order, which damps what it cannot resolve. system_step.hpp chooses between them.
#pragma once

#include <algorithm>
#include <array>
#include <memory>
#include <numbers>
#include <vector>

#include "telm/dynamics/detail/system/equations.hpp"

namespace telm::detail {

/// A Runge-Kutta rule. Stage s has the rate k_s at the state x + h sum_r a[s][r] k_r and the time t + h c[s].
/// The step ends at x + h sum_s b[s] k_s.
struct ButcherTableau {
  static constexpr int most_stages = 4;
  using Row = std::array<double, most_stages>;

  int stages;
  std::array<Row, most_stages> a;
  Row b;
  Row c;
};

inline constexpr ButcherTableau explicit_rule{
    4, {{{}, {0.5}, {0, 0.5}, {0, 0, 1}}}, {1.0 / 6, 1.0 / 3, 1.0 / 3, 1.0 / 6}, {0, 0.5, 0.5, 1}};

inline constexpr double implicit_share = 1 - std::numbers::sqrt2 / 2;
inline constexpr ButcherTableau implicit_rule{2,
                                              {{{implicit_share}, {1 - implicit_share, implicit_share}}},
                                              {1 - implicit_share, implicit_share},
                                              {implicit_share, 1}};

/// A part of a time step. Both numbers are shares of the step.
template <Scalar T>
struct StepPiece {
  T from;
  T size;
};

/// A rate or a slope beyond this has overflowed, or is that of a root at 0.
inline constexpr double singular_size = 1e100;

template <Scalar T>
class SystemStages {
 public:
  SystemStages(const SystemEquations& system, double step)
      : load_before(system.outline.loads, 0.0),
        load_after(load_before),
        k(ButcherTableau::most_stages * system.outline.states(), 0.0),
        end(system.outline.states(), 0.0),
        functions_(system.functions<T>()),
        rate_slots_(system.outline.rate_slots),
        n_(system.outline.states()),
        m_(system.outline.loads),
        step_(step),
        at_(system.outline.arguments(), 0.0),
        slopes_(n_ * (n_ + m_), 0.0),
        factors_(n_ * n_, 0.0),
        work_(end),
        predicted_(end),
        changes_(k) {}

  T point = 0.0;               ///< The number of the time point at which the step begins.
  std::vector<T> load_before;  ///< The load is straight from this to load_after.
  std::vector<T> load_after;
  std::vector<T> k;    ///< The rates of the last attempt, stage by stage.
  std::vector<T> end;  ///< The state at its end.

  [[nodiscard]] SystemFunctions<T>& functions() const { return *functions_; }

  /// Writes the rates at the state x and a share of the step.
  void rates_at(const T* x, const T& share, T* rates) {
    std::copy_n(x, n_, at_.data());
    move_to(share);
    find_rates(rates);
  }

  /// Takes a piece from x by the explicit rule.
  void go_explicitly(const T* x, const StepPiece<T>& piece) {
    const Index n = n_;
    const T h = piece.size * step_;
    const T half = 0.5 * h;
    T* const at = at_.data();
    T* const rate = k.data();
    for (Index j = 0; j < n; ++j) at[j] = x[j];
    move_to(piece.from);
    find_rates(rate);
    for (Index j = 0; j < n; ++j) at[j] = x[j] + half * rate[j];
    move_to(piece.from + 0.5 * piece.size);
    find_rates(rate + n);
    for (Index j = 0; j < n; ++j) at[j] = x[j] + half * rate[n + j];
    find_rates(rate + 2 * n);
    for (Index j = 0; j < n; ++j) at[j] = x[j] + h * rate[2 * n + j];
    move_to(piece.from + piece.size);
    find_rates(rate + 3 * n);
    const T sixth = h / 6.0;
    for (Index j = 0; j < n; ++j)
      end[j] = x[j] + sixth * (rate[j] + rate[3 * n + j] + 2.0 * (rate[n + j] + rate[2 * n + j]));
  }

  /// Takes a piece from x by the implicit rule, in the lanes that are `wanted`. `scale` holds the usual size
  /// of each state. Returns where the result can be trusted: the system was nearly linear over the piece,
  /// and had no fast growth that the rule would damp. Afterwards fastest_rate() is that at the end.
  Mask<T> go_implicitly(const T* x, const T* scale, const StepPiece<T>& piece, Mask<T> wanted) {
    const T h = piece.size * step_;
    const T own = implicit_share * h;
    std::copy_n(x, n_, at_.data());
    for (int s = 0; s < implicit_rule.stages; ++s) {
      for (Index j = 0; j < n_; ++j) end[j] = s == 0 ? x[j] : x[j] + (h - own) * k[j];
      move_to(piece.from + implicit_rule.c[s] * piece.size);
      wanted = solve_stage(own, scale, wanted);
      if (primitive::all(!wanted)) return wanted;
      for (Index j = 0; j < n_; ++j) k[s * n_ + j] = (at_[j] - end[j]) / own;
    }
    std::copy_n(at_.data(), n_, end.data());
    // A positive trace means a mode that grows, and a negative determinant one that outruns the rule.
    T trace = 0.0;
    T sign = 1.0;
    for (Index j = 0; j < n_; ++j) {
      trace += slope(j, j);
      sign = times_sign(sign, factors_[j * n_ + j]);
    }
    return wanted && h * trace < 1.0 && sign > 0.0;
  }

  /// Finds the slopes at the state x and a share of the step. Returns where the rates there are numbers.
  Mask<T> look_at(const T* x, const T& share) {
    rates_at(x, share, work_.data());
    find_slopes();
    T sum = 0.0;
    for (const T& rate : work_) sum += telm::abs(rate);
    return sum < singular_size;
  }

  /// Returns the fastest rate where the rates were last found. After the explicit rule that is its last
  /// stage, which reaches the farthest.
  [[nodiscard]] T fastest_rate_at_last_rates() {
    find_slopes();
    return fastest_rate();
  }

  /// Returns about the largest eigenvalue of the last slopes. It does not depend on the units of the states.
  [[nodiscard]] T fastest_rate() const {
    T fastest = 0.0;
    for (Index i = 0; i < n_; ++i) {
      T sum = 0.0;
      for (Index j = 0; j < n_; ++j) sum += telm::sqrt(telm::abs(slope(i, j) * slope(j, i)));
      fastest = telm::max(fastest, sum);
    }
    return fastest;
  }

  /// Carries a small change of the state over a piece that was taken from x with the given rates. `before`
  /// and `after` are the changes of load_before and load_after.
  void push_forward(const ButcherTableau& rule, const StepPiece<T>& piece, const T* x, const T* rates,
                    const T* before, const T* after, T* change) {
    const T h = piece.size * step_;
    for (int s = 0; s < rule.stages; ++s) {
      const T share = linearise(rule, s, piece, x, rates);
      combine(rule.a[s], s, change, h, changes_.data(), work_.data());
      T* const own = &changes_[s * n_];
      for (Index i = 0; i < n_; ++i) {
        own[i] = 0.0;
        for (Index j = 0; j < n_; ++j) own[i] += slope(i, j) * work_[j];
        for (Index c = 0; c < m_; ++c)
          own[i] += slope(i, n_ + c) * (before[c] + share * (after[c] - before[c]));
      }
      if (rule.a[s][s] != 0) solve(own);
    }
    combine(rule.b, rule.stages, change, h, changes_.data(), change);
  }

  /// The transpose of push_forward. It takes `gradient` from the end of the piece to its start, and adds the
  /// gradients by the loads to `before` and `after`.
  void pull_back(const ButcherTableau& rule, const StepPiece<T>& piece, const T* x, const T* rates, T* before,
                 T* after, T* gradient) {
    const T h = piece.size * step_;
    for (int s = rule.stages; s-- > 0;) {
      const T share = linearise(rule, s, piece, x, rates);
      for (Index j = 0; j < n_; ++j) {
        T sum = rule.b[s] * gradient[j];
        for (int r = s + 1; r < rule.stages; ++r) sum += rule.a[r][s] * changes_[r * n_ + j];
        work_[j] = h * sum;
      }
      if (rule.a[s][s] != 0) solve_transposed(work_.data());
      for (Index j = 0; j < n_ + m_; ++j) {
        T sum = 0.0;
        for (Index i = 0; i < n_; ++i) sum += slope(i, j) * work_[i];
        if (j < n_) {
          changes_[s * n_ + j] = sum;
        } else {
          before[j - n_] += (1.0 - share) * sum;
          after[j - n_] += share * sum;
        }
      }
    }
    combine({1, 1, 1, 1}, rule.stages, gradient, 1.0, changes_.data(), gradient);
  }

 private:
  [[nodiscard]] TELM_INLINE const T& slope(Index i, Index j) const { return slopes_[i * (n_ + m_) + j]; }

  TELM_INLINE void move_to(const T& share) {
    for (Index c = 0; c < m_; ++c) at_[n_ + c] = load_before[c] + share * (load_after[c] - load_before[c]);
    at_[n_ + m_] = (point + share) * step_;
  }

  /// Writes x + h sum_r weights[r] rates_r over the first `count` stages.
  void combine(const ButcherTableau::Row& weights, int count, const T* x, const T& h, const T* rates,
               T* sum) const {
    for (Index j = 0; j < n_; ++j) {
      T rate = 0.0;
      for (int r = 0; r < count; ++r) rate += weights[r] * rates[r * n_ + j];
      sum[j] = x[j] + h * rate;
    }
  }

  void find_rates(T* rates) {
    functions_->rates_in_place(at_.data());
    for (Index j = 0; j < n_; ++j) rates[j] = at_[rate_slots_[j]];
  }

  /// A slope that does not exist, as that of a root at 0, counts as 0.
  void find_slopes() {
    functions_->rate_slopes(at_.data(), slopes_.data());
    for (T& entry : slopes_) entry = telm::select(telm::abs(entry) < singular_size, entry, 0.0);
  }

  /// Finds the slopes at a stage of a piece that has been taken. Returns the stage's share of the step.
  T linearise(const ButcherTableau& rule, int s, const StepPiece<T>& piece, const T* x, const T* rates) {
    const T h = piece.size * step_;
    const T share = piece.from + rule.c[s] * piece.size;
    combine(rule.a[s], s + 1, x, h, rates, at_.data());
    move_to(share);
    find_slopes();
    if (rule.a[s][s] != 0) factor(rule.a[s][s] * h);
    return share;
  }

  /// Solves y = end + own f(y) by Newton's method, with y in at_. Returns where it converged near to its
  /// first iterate, which is the solution of the linearised system.
  Mask<T> solve_stage(const T& own, const T* scale, Mask<T> wanted) {
    constexpr int most_iterations = 6;
    constexpr double last_correction = 1e-7;  // The error that is left is about its square.
    constexpr double most_nonlinear = 3e-3;
    constexpr double rounding = 1e-13;
    Mask<T> converged = wanted;
    for (int iteration = 0; iteration < most_iterations; ++iteration) {
      find_rates(work_.data());
      find_slopes();
      factor(own);
      for (Index j = 0; j < n_; ++j) work_[j] = end[j] + own * work_[j] - at_[j];
      solve(work_.data());
      for (Index j = 0; j < n_; ++j) at_[j] += work_[j];
      if (iteration == 0) std::copy_n(at_.data(), n_, predicted_.data());
      converged = wanted;
      for (Index i = 0; i < n_; ++i) {
        // A state that is a difference of large terms cannot be known better than they are.
        T terms = 0.0;
        for (Index j = 0; j < n_; ++j) terms += telm::abs(slope(i, j) * at_[j]);
        const T noise = rounding * own * terms / (1.0 + telm::abs(own * slope(i, i)));
        const T size = scale[i] + telm::abs(at_[i]);
        wanted = wanted && telm::abs(at_[i] - predicted_[i]) <= most_nonlinear * size + noise;
        converged = converged && telm::abs(work_[i]) <= last_correction * size + noise;
      }
      if (primitive::all(converged || !wanted)) break;
    }
    return wanted && converged;
  }

  /// Factors 1 - own J into triangles, with the reciprocals of the pivots on the diagonal. Lanes cannot
  /// exchange rows; a pivot of 0 fails the piece, and a shorter piece has another.
  void factor(const T& own) {
    for (Index i = 0; i < n_; ++i) {
      for (Index j = 0; j < n_; ++j) factors_[i * n_ + j] = (i == j ? 1.0 : 0.0) - own * slope(i, j);
    }
    for (Index p = 0; p < n_; ++p) {
      const T inverse = factors_[p * n_ + p] = 1.0 / factors_[p * n_ + p];
      for (Index i = p + 1; i < n_; ++i) {
        if (primitive::all(telm::abs(factors_[i * n_ + p]) <= 0.0)) continue;
        const T multiple = factors_[i * n_ + p] *= inverse;
        for (Index j = p + 1; j < n_; ++j) factors_[i * n_ + j] -= multiple * factors_[p * n_ + j];
      }
    }
  }

  void solve(T* b) const {
    for (Index i = 0; i < n_; ++i) {
      for (Index j = 0; j < i; ++j) b[i] -= factors_[i * n_ + j] * b[j];
    }
    for (Index i = n_; i-- > 0;) {
      for (Index j = i + 1; j < n_; ++j) b[i] -= factors_[i * n_ + j] * b[j];
      b[i] *= factors_[i * n_ + i];
    }
  }

  void solve_transposed(T* b) const {
    for (Index i = 0; i < n_; ++i) {
      for (Index j = 0; j < i; ++j) b[i] -= factors_[j * n_ + i] * b[j];
      b[i] *= factors_[i * n_ + i];
    }
    for (Index i = n_; i-- > 0;) {
      for (Index j = i + 1; j < n_; ++j) b[i] -= factors_[j * n_ + i] * b[j];
    }
  }

  std::unique_ptr<SystemFunctions<T>> functions_;
  std::vector<Index> rate_slots_;
  Index n_;  ///< The states.
  Index m_;  ///< The loads.
  double step_;
  std::vector<T> at_;
  std::vector<T> slopes_;
  std::vector<T> factors_;
  std::vector<T> work_;
  std::vector<T> predicted_;
  std::vector<T> changes_;  ///< For each stage, the change of its rate or the gradient by its state.
};

}  // namespace telm::detail

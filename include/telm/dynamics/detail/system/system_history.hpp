// Whole histories of a first-order system and their derivatives, for one sample or for one in each SIMD lane.
// A record holds only what each step starts from. A derivative takes the step again, with the same pieces.
#pragma once

#include <algorithm>
#include <concepts>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "telm/dynamics/detail/gauge.hpp"
#include "telm/dynamics/detail/system/system_step.hpp"

namespace telm::detail {

/// A function of a time point and of the number of a load or an output.
template <class F, class T>
concept PointReader = std::convertible_to<std::invoke_result_t<const F&, Index, Index>, T>;

/// A function that takes a time point, the number of a load or an output, and a value.
template <class F, class T>
concept PointWriter = std::invocable<const F&, Index, Index, const T&>;

/// Response k of a system stands in an Output as displacement(k).
template <Scalar T>
class SystemHistory {
 public:
  explicit SystemHistory(const SteppedSystem& system)
      : system_(system),
        step_(system),
        n_(system.outline().states()),
        m_(system.outline().loads),
        carried_size_(std::ssize(step_.carried())),
        slopes_(system.outline().responses * n_, 0.0),
        at_(system.outline().arguments(), 0.0) {}

  [[nodiscard]] const SteppedSystem& system() const { return system_; }
  [[nodiscard]] SystemStep<T>& step() { return step_; }
  /// Returns the StepEnd of the last run.
  [[nodiscard]] const T& ending() const { return ending_; }
  /// Returns the first time point that the last run did not reach.
  [[nodiscard]] const T& reached() const { return reached_; }

  /// Runs over `points` time points, from time 0 if `starts` is true and otherwise from step().carried().
  /// A lane that is lost gets outputs that mean nothing. The run ends when all are lost.
  template <PointReader<T> Load, PointWriter<T> Write>
  void run(bool starts, Index points, const Load& load, std::span<const Output> outputs, const Write& write,
           bool records) {
    ending_ = StepEnd::finished;
    reached_ = static_cast<double>(points);
    if (records) record_.resize(points * carried_size_);
    const Index* const slots = system_.outline().response_slots.data();
    Mask<T> alive = ending_ <= StepEnd::finished;
    for (Index i = 0; i < points; ++i) {
      interruption_point(i);
      for (Index c = 0; c < m_; ++c) step_.next_load()[c] = translated(c, load(i, c));
      if (i == 0 && starts) {
        step_.start();
      } else if (const std::optional<T> end = step_.advance(alive)) {
        alive = lose(*end, i);
      }
      const T* const values = step_.responses();
      for (Index q = 0; q < std::ssize(outputs); ++q) {
        T x = 0.0;
        for (const Weight& weight : outputs[q].linear.quantity.displacement)
          x += weight.value * values[slots[weight.index]];
        if (const Mask<T> sound = telm::abs(x) < singular_size; !primitive::all(sound || !alive)) {
          const T cause = telm::select(telm::abs(x) > 0.0, T(StepEnd::runs_away), StepEnd::not_a_number);
          alive = lose(telm::select(sound, T(StepEnd::finished), cause), i);
        }
        write(i, q, x);
      }
      if (records) std::copy_n(step_.carried().data(), carried_size_, &record_[i * carried_size_]);
      if (primitive::all(!alive)) return;
    }
  }

  /// Writes the gradient of the sum of share(i, q) times output q at point i, up to the point `last`, by each
  /// load after its translation. It refers to the last run that was recorded.
  template <PointReader<T> Share, PointWriter<T> Write>
  void adjoint(std::span<const Output> outputs, Index last, const Share& share, const Write& write) {
    std::vector<T> gradient(n_, 0.0);
    std::vector<T> before(m_, 0.0);
    std::vector<T> after(m_, 0.0);
    for (Index i = last; i > 0; --i) {
      interruption_point(i);
      const Mask<T> alive = retake(i);
      bool has_slopes = false;
      for (Index q = 0; q < std::ssize(outputs); ++q) {
        const T weight = share(i, q);
        const Mask<T> counts = alive && telm::abs(weight) > 0.0;
        if (primitive::all(!counts)) continue;
        if (!std::exchange(has_slopes, true)) find_slopes(i);
        for (Index j = 0; j < n_; ++j)
          gradient[j] += telm::select(counts, weight * slope(outputs[q], j), 0.0);
      }
      step_.pull_back(before.data(), after.data(), gradient.data());
      for (Index c = 0; c < m_; ++c) write(i, c, std::exchange(after[c], std::exchange(before[c], T(0.0))));
    }
    for (Index c = 0; c < m_; ++c) write(0, c, after[c]);
  }

  /// Writes the first-order change of an output up to the point `last`, for a change of the translated load.
  template <PointReader<T> Change, PointWriter<T> Write>
  void differentiate(const Output& output, Index last, const Change& load_change, const Write& write) {
    std::vector<T> change(n_, 0.0);
    std::vector<T> before(m_, 0.0);
    std::vector<T> after(m_, 0.0);
    for (Index i = 0; i <= last; ++i) {
      interruption_point(i);
      for (Index c = 0; c < m_; ++c) before[c] = std::exchange(after[c], load_change(i, c));
      T sum = 0.0;
      if (i > 0) {
        retake(i);
        find_slopes(i);
        step_.push_forward(before.data(), after.data(), change.data());
        for (Index j = 0; j < n_; ++j) sum += slope(output, j) * change[j];
      }
      write(i, 0, sum);
    }
  }

  /// Returns what was carried at a point of the record, which begins with the states.
  [[nodiscard]] const T* recorded(Index point) const { return &record_[point * carried_size_]; }

 private:
  [[nodiscard]] TELM_INLINE T translated(Index c, const T& load) const {
    const std::optional<Translation>& translation = system_.translations[c];
    if (!translation) return load;
    if constexpr (std::same_as<T, double>) {
      return (*translation)(load);
    } else {
      std::array<double, Lanes::width> values = load.values();
      for (double& value : values) value = (*translation)(value);
      return Lanes::load(values.data());
    }
  }

  /// Notes the lanes that are lost at a point, and returns those that are still alive. A single sample keeps
  /// its state, for the message.
  Mask<T> lose(const T& end, Index point) {
    const Mask<T> lost = ending_ <= StepEnd::finished && end > StepEnd::finished;
    ending_ = telm::select(lost, end, ending_);
    reached_ = telm::select(lost, T(static_cast<double>(point)), reached_);
    if constexpr (!std::same_as<T, double>) step_.reset(lost);
    return ending_ <= StepEnd::finished;
  }

  /// Takes the recorded step that ends at `point` again, and returns the lanes that finished it.
  Mask<T> retake(Index point) {
    const Mask<T> alive = reached_ > static_cast<double>(point);
    std::vector<T>& carried = step_.carried();
    std::copy_n(recorded(point - 1), carried.size(), carried.data());
    std::copy_n(recorded(point) + 2 * n_, m_, step_.next_load());
    step_.advance(alive, true);
    return alive;
  }

  /// Finds the slopes of the responses at a recorded point. They do not read the loads.
  void find_slopes(Index point) {
    at_[n_ + m_] = static_cast<double>(point) * system_.step;
    std::copy_n(recorded(point), n_, at_.data());
    step_.functions().response_slopes(at_.data(), slopes_.data());
    for (T& entry : slopes_) entry = telm::select(telm::abs(entry) < singular_size, entry, 0.0);
  }

  [[nodiscard]] T slope(const Output& output, Index state) const {
    T sum = 0.0;
    for (const Weight& weight : output.linear.quantity.displacement)
      sum += weight.value * slopes_[weight.index * n_ + state];
    return sum;
  }

  SteppedSystem system_;
  SystemStep<T> step_;
  Index n_;  ///< The states.
  Index m_;  ///< The loads.
  Index carried_size_;
  std::vector<T> slopes_;
  std::vector<T> at_;
  std::vector<T> record_;
  T ending_ = StepEnd::finished;
  T reached_ = 0.0;
};

}  // namespace telm::detail

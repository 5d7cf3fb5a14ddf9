// Samples the maxima of plain histories, and reads the fractiles of a storm's maximum from them. The first
// block of histories is also run at half the time step, and the maxima are shifted to those of a step of 0.
#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>
#include <limits>
#include <numbers>
#include <string>
#include <utility>
#include <vector>

#include "telm/assessment/annual_rate.hpp"
#include "telm/assessment/detail/fractile_estimate.hpp"
#include "telm/assessment/detail/storm_pieces.hpp"
#include "telm/core/detail/lost_value.hpp"
#include "telm/core/detail/transfer.hpp"

namespace telm::detail {

class MaximumStudy {
 public:
  /// A fractile that fewer pieces pass is left to the samplers of rare events, which are then quicker.
  static constexpr double least_tail = 2e-3;

  /// The maxima are those of side * X, or of |X| under a two-sided barrier. With `jointly` there is one
  /// column, for the greatest of all quantities, and otherwise one for each. The step is made short enough
  /// for `tolerance`.
  MaximumStudy(StormPieces pieces, SamplingOptions options, double side, bool jointly, double tolerance)
      : pieces_(std::move(pieces)),
        options_(std::move(options)),
        numerics_(*pieces_.model.response.stepping().numerics),
        side_(side),
        jointly_(jointly),
        tolerance_(tolerance) {}

  [[nodiscard]] const StormPieces& pieces() const { return pieces_; }
  [[nodiscard]] const Numerics& numerics() const { return numerics_; }
  [[nodiscard]] Index columns() const { return std::ssize(sorted_); }
  [[nodiscard]] Index cost() const { return cost_; }
  [[nodiscard]] Index samples() const { return std::ssize(sorted_.front()); }
  [[nodiscard]] Index diverged() const { return diverged_; }
  [[nodiscard]] Index unsolved() const { return unsolved_; }

  /// Returns the share of the pieces that pass the fractile of a storm with this probability.
  [[nodiscard]] double tail(double probability) const {
    return -std::expm1(std::log(probability) / pieces_.count);
  }

  /// Returns the number of histories that has `beyond` of them on each side of a fractile.
  [[nodiscard]] double samples_for(double probability, double beyond) const {
    return beyond / std::min(tail(probability), 1 - tail(probability));
  }

  /// Returns the fractile of a storm's maximum. Its interval includes the error of the step.
  [[nodiscard]] FractileEstimate fractile(Index column, double probability) const {
    return corrected(column, fractile_of(sorted_[column], 1 - tail(probability)));
  }

  /// Returns the mean of a storm's maximum.
  [[nodiscard]] FractileEstimate mean(Index column) const {
    const auto size = static_cast<double>(samples());
    const double centre = sample_fractile(sorted_[column], 0.5);
    double first = 0;
    double second = 0;
    double rank = 0;
    for (const double x : sorted_[column]) {
      const double weight = std::pow((rank + 1) / size, pieces_.count) - std::pow(rank / size, pieces_.count);
      first += weight * (x - centre);
      second += weight * (x - centre) * (x - centre);
      ++rank;
    }
    if (!std::isfinite(first)) return {infinity, infinity, infinity};
    const double reach = normal_975 * std::sqrt(std::max(second - first * first, 0.0) * pieces_.count / size);
    return corrected(column, {centre + first, centre + first - reach, centre + first + reach});
  }

  /// Returns the number of histories that reach a level.
  [[nodiscard]] Index reaching(Index column, double level) const {
    return sorted_[column].end() - std::ranges::lower_bound(sorted_[column], level - shifts_[column]);
  }

  /// Returns how many times the tolerance a fractile's interval reaches from it. The tolerance is a share of
  /// the value, or of the maximum's scatter if the value is smaller than that.
  [[nodiscard]] double excess(Index column, const FractileEstimate& found) const {
    if (std::isinf(found.low) || found.low == found.high) return 0;
    if (std::isinf(found.high)) return 2;
    const double scatter = sample_fractile(sorted_[column], 0.5) - sample_fractile(sorted_[column], 0.05);
    return found.reach() / (tolerance_ * std::fmax(std::abs(found.value), scatter));
  }

  /// Samples at least `fewest` histories, and then more until excess_now() is at most 1. That is to fall as
  /// the root of their number.
  template <std::invocable Excess>
  SamplingStatus run(double fewest, const Excess& excess_now) {
    constexpr double first_samples = 128;
    constexpr double most_growth = 2;     // The excess is only an estimate.
    constexpr double short_of_aim = 0.7;  // For the same reason a round stops short of the number foreseen.
    constexpr double least_growth = 1.05;
    constexpr Index most_blocks = 512;  // Progress is reported, and can cancel, only between rounds.
    settle_step();
    for (double wanted = std::max(fewest, first_samples);;) {
      const Index left = (options_.max_samples - cost_) / block_rows;
      if (left <= 0 || samples() == 0) return SamplingStatus::budget_spent;
      const double missing = std::ceil((wanted - static_cast<double>(samples())) / block_rows);
      draw(std::clamp<Index>(std::llround(std::min(missing, 1e9)), 1, std::min(left, most_blocks)));
      const auto size = static_cast<double>(samples());
      if (size >= fewest) {
        const double excess = excess_now();
        if (excess <= 1) return SamplingStatus::converged;
        if (step_is_too_long(1)) return SamplingStatus::budget_spent;  // More samples would not help.
        wanted = size * std::clamp(short_of_aim * excess * excess, least_growth, most_growth);
      }
      if (!report_progress(options_.progress, options_.executor, {.cost = cost_}))
        return SamplingStatus::cancelled;
    }
  }

  /// Returns why the fractiles up to this probability cannot be trusted, if there is a reason.
  [[nodiscard]] std::vector<std::string> doubts(double probability) const {
    constexpr double harmless_share = 0.05;  // Of the histories that are beyond the fractile.
    std::vector<std::string> all;
    if (!numerics_.doubt.empty()) all.push_back(dependence_on_numerics(numerics_.doubt));
    if (static_cast<double>(unsolved_) > harmless_share * tail(probability) * static_cast<double>(samples()))
      all.push_back(std::to_string(unsolved_) +
                    " histories could not be solved, and the maximum is that of the others.");
    return all;
  }

 private:
  static constexpr double infinity = std::numeric_limits<double>::infinity();

  [[nodiscard]] FractileEstimate corrected(Index column, const FractileEstimate& found) const {
    if (std::isinf(found.value)) return {infinity, found.low + shifts_[column], infinity};
    const double value = found.value + shifts_[column];
    const double error = normal_975 * step_errors_[column];
    return {value, value - std::hypot(found.value - found.low, error),
            value + std::hypot(found.high - found.value, error)};
  }

  /// Returns the maxima of one quantity's histories, which begin in column `first` of x and end before `end`.
  /// That of a collapse is infinite, and that of an unsolved history is NaN.
  [[nodiscard]] Vector maxima_in(const Matrix& x, Index first, Index end) const {
    Vector highest = x.col(first);
    Vector lowest = highest;
    for (Index k = first; k < end; ++k) {
      highest = highest.cwiseMax(x.col(k));
      lowest = lowest.cwiseMin(x.col(k));
    }
    if (options_.barrier == Barrier::two_sided) highest = highest.cwiseMax(-lowest);
    if (options_.barrier == Barrier::one_sided && side_ < 0) highest = -lowest;
    for (Index row = 0; row < x.rows(); ++row) {
      if (!std::isfinite(x(row, end - 1)))
        highest[row] = is_collapsed(x(row, end - 1)) ? infinity : unsolved_value();
    }
    return highest;
  }

  /// Returns the maxima of the blocks of histories from `first` to before `end`, with a row for each history.
  [[nodiscard]] Matrix maxima_of(const LoadState& model, Index first, Index end) const {
    const HistorySource source = source_of(model);
    const Index points = source.time.points();
    const Index lead = first_counted(model.response);
    Matrix maxima((end - first) * block_rows, source.quantities);
    Matrix u(block_rows, source.variables);
    Index done = 0;
    for (const HistorySource& group : quantity_groups(source, block_rows)) {
      const Histories histories = group.histories();
      Matrix x(block_rows, points * group.quantities);
      for (Index block = first; block < end; ++block) {
        RandomStream(options_.seed).fill_normals(static_cast<std::uint64_t>(block * block_rows), u);
        histories(u, x);
        for (Index q = 0; q < group.quantities; ++q)
          maxima.col(done + q).segment((block - first) * block_rows, block_rows) =
              maxima_in(x, q * points + lead, (q + 1) * points);
      }
      done += group.quantities;
    }
    for (Index q = 0; q < numerics_.overshoot.size(); ++q)
      maxima.col(q).array() += numerics_.overshoot[q] * std::sqrt(source.time.step() / numerics_.step);
    if (!jointly_) return maxima;
    Matrix greatest = maxima.col(0);  // A history that is unsolved is so in every quantity.
    for (Index q = 1; q < maxima.cols(); ++q) greatest = greatest.cwiseMax(maxima.col(q));
    return greatest;
  }

  void keep(const Matrix& maxima) {
    sorted_.resize(static_cast<std::size_t>(maxima.cols()));
    for (Index row = 0; row < maxima.rows(); ++row) {
      const bool is_lost = maxima.row(row).hasNaN();
      unsolved_ += is_lost ? 1 : 0;
      diverged_ += std::isinf(maxima(row, 0)) ? 1 : 0;
      for (Index column = 0; column < maxima.cols() && !is_lost; ++column)
        sorted_[column].push_back(maxima(row, column));
    }
    blocks_ += maxima.rows() / block_rows;
  }

  void draw(Index blocks) {
    const Index tasks = std::min(blocks, options_.executor.size());
    const Index first = blocks_;
    for (const Matrix& part : map_results(options_.executor, tasks, [&](Index k) {
           return maxima_of(pieces_.model, first + blocks * k / tasks, first + blocks * (k + 1) / tasks);
         }))
      keep(part);
    cost_ += blocks * block_rows;
    for (std::vector<double>& column : sorted_) std::ranges::sort(column);
  }

  /// Finds one column's shift to a step of 0, from the same histories at the step and at half of it. Chaotic
  /// histories differ by chance, so the measured shift is weighed against the relative error `expected` that
  /// the choice of the step left.
  void weigh_step(Index column, const Vector& coarse, const Vector& fine, double expected) {
    constexpr double extrapolation_error = 0.1;  // The order of convergence is known only roughly.
    const bool is_first_order =
        numerics_.overshoot.size() > 0 || pieces_.model.response.stepping().scheme == Scheme::backward_euler;
    double count = 0;
    double size = 0;
    double sum = 0;
    double squares = 0;
    for (Index row = 0; row < coarse.size(); ++row) {
      const double change = (is_first_order ? 2 : 4.0 / 3) * (fine[row] - coarse[row]);
      if (!std::isfinite(change)) continue;
      ++count;
      size += std::abs(coarse[row]);
      sum += change;
      squares += change * change;
    }
    if (count < 2 || size == 0) return;
    sizes_[column] = size / count;
    const double prior = std::pow(expected * sizes_[column], 2);
    const double noise =
        options_.check_step ? std::max(squares - sum * sum / count, 0.0) / (count * (count - 1)) : infinity;
    const double weight = prior > 0 ? prior / (prior + noise) : 0;
    shifts_[column] = weight * sum / count;
    step_errors_[column] = std::hypot(std::sqrt((1 - weight) * prior), extrapolation_error * shifts_[column]);
  }

  /// Returns whether the step's error takes more than this share of the tolerance in some column.
  [[nodiscard]] bool step_is_too_long(double share) const {
    return (normal_975 * step_errors_.array() > share * tolerance_ * sizes_.array()).any();
  }

  /// Runs the first block, at a step whose error leaves most of the tolerance to the sampling.
  void settle_step() {
    constexpr double usual_error = 0.0035;  // What choose_numerics tolerates in a peak.
    constexpr double share_for_step = 0.7;  // Half of the variance.
    constexpr int most_halvings = 3;
    constexpr Index most_steps = Index{1} << 20;  // This bounds the memory of a block.
    double expected = std::max(numerics_.error, options_.check_step ? usual_error : 0);
    Matrix coarse = maxima_of(pieces_.model, 0, 1);
    cost_ = block_rows;
    shifts_ = step_errors_ = sizes_ = Vector::Zero(coarse.cols());
    for (int halving = 0; numerics_.refined && numerics_.doubt.empty(); ++halving) {
      const LoadState finer = options_.check_step ? halved(pieces_.model) : pieces_.model;
      const Matrix fine = options_.check_step ? maxima_of(finer, 0, 1) : coarse;
      cost_ += options_.check_step ? 2 * block_rows : 0;
      for (Index column = 0; column < coarse.cols(); ++column)
        weigh_step(column, coarse.col(column), fine.col(column), expected);
      if (!options_.check_step || !step_is_too_long(share_for_step) || halving == most_halvings ||
          finer.response.time().steps() > most_steps)
        break;
      pieces_.model = finer;
      coarse = fine;
      numerics_.step /= 2;
      numerics_.overshoot /= std::numbers::sqrt2;
      expected /= 4;
    }
    keep(coarse);
    for (std::vector<double>& column : sorted_) std::ranges::sort(column);
  }

  StormPieces pieces_;
  SamplingOptions options_;
  Numerics numerics_;
  double side_;
  bool jointly_;
  double tolerance_;
  std::vector<std::vector<double>> sorted_;  ///< For each column, the maxima in rising order.
  Vector shifts_;                            ///< What each column gains at a step of 0.
  Vector step_errors_;                       ///< The standard error of that.
  Vector sizes_;                             ///< The size of a usual maximum.
  Index blocks_ = 0;
  Index cost_ = 0;
  Index diverged_ = 0;
  Index unsolved_ = 0;
};

}  // namespace telm::detail

// The mean load of failing paths. Paths fail at different times and on either side, so their plain mean is
// close to the mean of all loads, and says nothing. The mean is therefore taken over one way to fail, and the
// random part of each load is moved in time so that all fail together. The known part stays where it is.
#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <tuple>
#include <vector>

#include "telm/sampling/detail/failing/replay.hpp"
#include "telm/sampling/detail/failing/shares.hpp"
#include "telm/sampling/failing_history.hpp"

namespace telm::detail {

/// Returns a Gaussian load as it acts on the structure.
inline Matrix translated_load(const AnyResponse& response, Matrix load) {
  for (Index c = 0; c < load.cols(); ++c) {
    if (const std::optional<Translation>& translation = response.actions()[c].translation) {
      for (double& value : load.col(c)) value = (*translation)(value);
    }
  }
  return load;
}

/// Sums over the moved loads f of paths with weights w, for their mean and its error. A and W are the sums of
/// w f and of w within one run.
class LoadSums {
 public:
  /// Adds a path. Those of one run must follow each other.
  void add(Index run, double weight, const Matrix& load) {
    if (run != run_) end_run();
    run_ = run;
    if (sums_.size() == 0) sums_ = Matrix::Zero(load.size(), columns);
    if (of_run_.size() == 0) of_run_ = Vector::Zero(load.size());
    for (Index j = 0; j < load.size(); ++j) {
      of_run_[j] += weight * load.data()[j];
      sums_(j, path_squares) += weight * load.data()[j] * load.data()[j];
    }
    run_weight_ += weight;
  }

  /// Must be called after the last path.
  void end_run() {
    for (Index j = 0; j < of_run_.size(); ++j) {
      sums_(j, total) += of_run_[j];
      sums_(j, run_squares) += of_run_[j] * of_run_[j];
      sums_(j, run_products) += of_run_[j] * run_weight_;
    }
    weight_squares_ += run_weight_ * run_weight_;
    of_run_.resize(0);
    run_weight_ = 0;
  }

  void add(const LoadSums& other) {
    if (other.sums_.size() == 0) return;
    if (sums_.size() == 0) sums_ = Matrix::Zero(other.sums_.rows(), columns);
    sums_ += other.sums_;
    weight_squares_ += other.weight_squares_;
  }

  /// The next three take an entry of the load, and need weights that sum to 1.
  [[nodiscard]] double mean(Index j) const { return sums_(j, total); }
  [[nodiscard]] double variance(Index j) const {
    return beyond_rounding(sums_(j, path_squares), mean(j) * mean(j));
  }
  [[nodiscard]] double variance_of_mean(Index j) const {
    return few_runs_factor(1 / weight_squares_) *
           beyond_rounding(sums_(j, run_squares) + mean(j) * mean(j) * weight_squares_,
                           2 * mean(j) * sums_(j, run_products));
  }

  auto fields() { return std::tie(sums_, weight_squares_); }

 private:
  /// The columns of the sums: of A, of w f^2, of A^2 and of A W.
  enum Column : Index { total, path_squares, run_squares, run_products, columns };

  /// Returns a - b, or 0 if rounding could have made that difference.
  static double beyond_rounding(double a, double b) { return a - b > 1e-12 * a ? a - b : 0; }

  Matrix sums_;
  double weight_squares_ = 0;
  Index run_ = -1;
  Vector of_run_;
  double run_weight_ = 0;
};

/// Chooses the paths of a mean load, moves their loads, and makes the result from their sums.
class MeanLoad {
 public:
  MeanLoad(const FailingPaths& failing, const FailingHistoriesOptions& options) : failing_(&failing) {
    mean_.mirrored = failing.safe.lower == -failing.safe.upper && is_odd(*failing.source->family);
    choose_way(options.beside);
    std::vector<const FailingPath*> of_way;
    for (const FailingPath& path : failing.paths) {
      if (fails_at(path, mean_.place)) of_way.push_back(&path);
    }
    // A known load is not moved, so its paths fail at their own times.
    const bool can_move = failing.source->family->has_random_load();
    const double time =
        options.beside && can_move ? options.beside->time : failure_times(of_way, {0.5}).front();
    point_ = std::clamp<Index>(failing.lead + std::llround(time / failing.time.step()), failing.lead,
                               failing.time.steps());
    mean_.place.time = failing.time.at(point_ - failing.lead);

    // The paths with the lowest keys are again a sample of the kind that FailureSample keeps.
    const KeptFailures& kept = failing.source->kept;
    std::vector<const Failure*> failures;
    failures.reserve(of_way.size());
    for (const FailingPath* const path : of_way)
      failures.push_back(&kept.failures[path - failing.paths.data()]);
    mean_.paths = std::min(options.mean_paths, std::ssize(failures));
    const double cutoff =
        mean_.paths < std::ssize(failures) ? failures[mean_.paths]->log_key : kept.log_cutoff;
    failures.resize(mean_.paths);
    weights_ = kept_weights(failures, cutoff);
    for (const Failure* const failure : failures) chosen_.push_back(failure - kept.failures.data());
  }

  /// Adds the paths of the mean to a list.
  void list_paths(Index request, std::vector<WantedPath>& wanted) const {
    for (Index k = 0; k < weights_.size(); ++k) {
      if (weights_[k] > 0) wanted.push_back({failing_, chosen_[k], request, weights_[k]});
    }
  }

  /// Returns the acting load of a path with its random part moved, and reversed if it fails on the other
  /// side. Where the path has no load to move, before its start or after its end, the random part is 0.
  [[nodiscard]] Matrix moved(const FailingPath& path, const AnyResponse& response, const Matrix& load) const {
    const Matrix acting = translated_load(response, load);
    const Matrix known = translated_load(response, response.excitation().mean());
    const Index delay = point_ - path.point;
    const double sign = path.side == mean_.place.side ? 1 : -1;
    Matrix result = known;
    for (Index c = 0; c < load.cols(); ++c) {
      for (Index i = std::max<Index>(-delay, 0); i < load.rows() - std::max<Index>(delay, 0); ++i)
        result(i + delay, c) += sign * (acting(i, c) - known(i, c));
    }
    return result;
  }

  [[nodiscard]] MeanFailingLoad result(const LoadSums& sums) const {
    const AnyResponse& median = failing_->source->family->median();
    const Matrix known = translated_load(median, median.excitation().mean());
    MeanFailingLoad mean = mean_;
    mean.load = mean.error = known;
    for (Index j = 0; j < known.size(); ++j) {
      mean.load.data()[j] = sums.mean(j);
      mean.error.data()[j] = std::sqrt(sums.variance_of_mean(j));
    }
    mean.effective_paths = 1 / weights_.squaredNorm();
    for (Index c = 0; c < known.cols(); ++c) {
      const auto size = [&](Index i) { return std::abs(mean.load(i, c) - known(i, c)); };
      double peak = 0;
      for (Index i = 0; i < known.rows(); ++i) peak = std::max(peak, size(i));
      double of_paths = 0;
      double of_mean = 0;
      for (Index i = 0; i < known.rows(); ++i) {
        if (size(i) < strong_share * peak) continue;
        of_paths += sums.variance(c * known.rows() + i);
        of_mean += sums.variance_of_mean(c * known.rows() + i);
      }
      if (of_mean > 0)
        mean.effective_paths = std::clamp(of_paths / of_mean, 1.0, std::max(mean.effective_paths, 1.0));
    }
    return mean;
  }

 private:
  /// A design point's way to fail is taken if it has this share of the likeliest way's probability.
  static constexpr double likely_enough = 0.25;
  /// The mean load counts as strong where it is this share of its peak away from the known load.
  static constexpr double strong_share = 1.0 / 3;

  [[nodiscard]] bool fails_at(const FailingPath& path, const FailurePlace& place) const {
    return path.quantity == place.quantity && (mean_.mirrored || path.side == place.side);
  }

  [[nodiscard]] double share_at(const FailurePlace& place) const {
    double share = 0;
    for (const FailingPath& path : failing_->paths) share += fails_at(path, place) ? path.weight : 0;
    return std::min(share, 1.0);
  }

  void choose_way(const std::optional<FailurePlace>& beside) {
    const int first_side = beside ? beside->side : 1;
    for (Index q = 0; q < failing_->quantities; ++q) {
      for (const int side : {first_side, -first_side}) {
        const double share = share_at({q, side});
        if (share <= mean_.share) continue;
        mean_.place = {q, side};
        mean_.share = share;
      }
    }
    if (!beside || share_at(*beside) < likely_enough * mean_.share) return;
    mean_.place = *beside;
    mean_.share = share_at(*beside);
  }

  const FailingPaths* failing_;
  MeanFailingLoad mean_;  ///< The result, without its load.
  Index point_ = 0;       ///< The time point at which the moved paths fail.
  std::vector<Index> chosen_;
  Vector weights_;
};

}  // namespace telm::detail

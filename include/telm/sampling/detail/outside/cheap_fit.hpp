// Fits a cheap model, one of the library's own structures, to the runs of an outside model, a costly
// simulator. The unknowns are the logarithms t of factors on the cheap model's parameters. With histories in
// units of the outside histories' amplitude, Levenberg and Marquardt's method minimises
//
//   sum over runs of (mean square error of the history + squared error of the peak) + (ridge |t|)^2.
//
// The histories determine many parameters from few runs, and the peaks are what the cheap model has to
// predict.
#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <optional>
#include <utility>
#include <vector>

#include "telm/core/detail/levenberg_marquardt.hpp"
#include "telm/sampling/detail/outside/outside_runs.hpp"

namespace telm::detail {

/// Returns the response's history under the load of a run, without the lead-in, or nothing if the time
/// stepping fails.
inline std::optional<Matrix> cheap_history(const AnyResponse& response, const OutsideRun& run) {
  try {
    return response.history_under(run.gaussian_load).bottomRows(run.load.rows() - first_counted(response));
  } catch (const StepFailure&) {
    return {};
  }
}

/// What is compared of two models. The increments of a history show its vibration, and hardly the offset that
/// yielding leaves.
enum class Compared { histories, increments };

/// Returns the history, which has at least one row, or its increments.
inline Matrix as_compared(const Matrix& history, Compared compared) {
  if (compared == Compared::histories) return history;
  return history.bottomRows(history.rows() - 1) - history.topRows(history.rows() - 1);
}

class CheapFit {
 public:
  CheapFit(const CheapModel& cheap, const std::vector<OutsideRun>& runs, const Demand& demand)
      : cheap_(cheap), demand_(demand) {
    for (const OutsideRun& run : runs) {
      const Index rows = demand.compared_rows(run.history);
      if (rows == 0) continue;
      targets_.push_back({&run, rows});
      const Matrix part = run.history.topRows(rows);
      amplitude_ =
          std::max(amplitude_, (part.colwise().maxCoeff() - part.colwise().minCoeff()).maxCoeff() / 2);
    }
  }

  /// Returns the fitted parameters, from a search that starts at `from`. It calls `watch` before each column
  /// of a Jacobian, so that the caller can interrupt a long fit.
  [[nodiscard]] Vector parameters(const Vector& from, const std::function<void()>& watch) const {
    if (from.size() == 0 || amplitude_ == 0) return from;
    const LeastSquaresProblem problem{
        .residuals = [&](const Vector& t) { return residuals(t); },
        .jacobian = [&](const Vector& t, const Vector& errors) { return jacobian(t, errors, watch); }};
    const Vector start = from.cwiseQuotient(cheap_.start()).array().log();
    return values_at(levenberg_marquardt(problem, start, {.longest_step = longest_move}).parameters);
  }

  /// Returns the response with each of its quantities scaled so that its peaks match the outside model's on
  /// average. Otherwise a quantity that the cheap model understates would never be sampled near its own
  /// failure mode. A response of one quantity is returned as it is.
  [[nodiscard]] AnyResponse balanced(const AnyResponse& response) const {
    std::vector<Quantity> quantities = response.quantities();
    if (quantities.size() == 1) return response;
    Vector outside = Vector::Zero(std::ssize(quantities));
    Vector cheap = outside;
    for (const auto& [run, rows] : targets_) {
      const std::optional<Matrix> history = cheap_history(response, *run);
      if (!history) continue;
      outside += run->history.topRows(rows).cwiseAbs().colwise().maxCoeff().transpose();
      cheap += history->topRows(rows).cwiseAbs().colwise().maxCoeff().transpose();
    }
    for (Index q = 0; q < cheap.size(); ++q) {
      if (cheap[q] > 0 && outside[q] > 0) quantities[q] = outside[q] / cheap[q] * quantities[q];
    }
    return response.with_quantities(std::move(quantities));
  }

  /// Returns a balanced response for each parameter, with that parameter changed by a fifth. Of more than 24
  /// parameters, an evenly spaced choice is taken.
  [[nodiscard]] std::vector<AnyResponse> variants(const Vector& parameters) const {
    constexpr Index most = 24;      // Bounds the cost for a model with many parameters.
    constexpr double change = 1.2;  // Enough to change the response clearly, and still a similar structure.
    std::vector<AnyResponse> found;
    for (Index j = 0; j < parameters.size(); j += (parameters.size() + most - 1) / most) {
      for (const double factor : {change, 1 / change}) {
        Vector changed = parameters;
        changed[j] *= factor;
        try {
          found.push_back(balanced(cheap_.at(changed)));
          break;
        } catch (const InvalidArgument&) {  // The parameter has left its range, so try the other direction.
        }
      }
    }
    return found;
  }

  /// Returns the typical period of the outside histories or of their increments, in time steps: 2 pi times
  /// their standard deviation divided by that of their own increments.
  [[nodiscard]] double period(Compared compared = Compared::histories) const {
    double squares = 0;
    double increments = 0;
    for (const auto& [run, rows] : targets_) {
      const Matrix x = as_compared(run->history.topRows(rows), compared);
      if (x.rows() == 0) continue;
      squares += (x.rowwise() - x.colwise().mean()).squaredNorm();
      increments += as_compared(x, Compared::increments).squaredNorm();
    }
    return increments > 0 ? 2 * pi * std::sqrt(squares / increments) : 1;
  }

 private:
  /// The weight that holds the parameters near their start: a factor of e on one costs as much as an error of
  /// 3% in one run.
  static constexpr double ridge = 0.03;
  /// The most that a logarithm changes in one step. The response is far from linear over a larger change.
  static constexpr double longest_move = 0.5;
  /// The step of the finite differences. It is wide enough to step over the kinks of a peak.
  static constexpr double difference = 1e-3;
  /// A longer history is thinned to about this many points, since its neighbouring points are much alike.
  static constexpr Index most_points = 400;

  struct Target {
    const OutsideRun* run;
    Index rows;
  };

  [[nodiscard]] Vector values_at(const Vector& t) const { return cheap_.start().array() * t.array().exp(); }

  /// Returns the weighted errors of all runs, followed by the ridge terms. Returns nothing if the parameters
  /// give no valid structure.
  [[nodiscard]] std::optional<Vector> residuals(const Vector& t) const {
    std::vector<double> errors;
    try {
      const AnyResponse response = cheap_.at(values_at(t));
      for (const Target& target : targets_) append_errors(response, target, errors);
    } catch (const Error&) {
      return {};
    }
    for (const double logarithm : t) errors.push_back(ridge * logarithm);
    return Eigen::Map<const Vector>(errors.data(), std::ssize(errors));
  }

  /// Appends the errors of one run's history and peak. Each is capped at the amplitude, and a history that
  /// cannot be completed has that error throughout.
  void append_errors(const AnyResponse& response, const Target& target, std::vector<double>& errors) const {
    const Matrix& outside = target.run->history;
    const std::optional<Matrix> cheap = cheap_history(response, *target.run);
    const auto relative = [&](double error) { return std::clamp(error / amplitude_, -1.0, 1.0); };
    const Index stride = target.rows / most_points + 1;
    const double weight =
        std::sqrt(static_cast<double>(stride) / static_cast<double>(target.rows * outside.cols()));
    for (Index q = 0; q < outside.cols(); ++q) {
      for (Index i = 0; i < target.rows; i += stride)
        errors.push_back(weight * (cheap ? relative((*cheap)(i, q) - outside(i, q)) : 1));
    }
    const double peak = cheap ? demand_.compared(*cheap) : compared_demand;
    errors.push_back(relative((peak - demand_.compared(outside)) * demand_.threshold));
  }

  /// Returns the derivatives of the residuals by forward differences, or backward ones at the upper edge of a
  /// parameter's range. A parameter that can move neither way, such as a whole number, gets derivatives of 0.
  [[nodiscard]] Matrix jacobian(const Vector& t, const Vector& errors,
                                const std::function<void()>& watch) const {
    Matrix slopes = Matrix::Zero(errors.size(), t.size());
    for (Index j = 0; j < t.size(); ++j) {
      watch();
      for (const double move : {difference, -difference}) {
        const std::optional<Vector> moved = residuals(t + move * Vector::Unit(t.size(), j));
        if (!moved) continue;
        slopes.col(j) = (*moved - errors) / move;
        break;
      }
    }
    return slopes;
  }

  const CheapModel& cheap_;
  Demand demand_;
  std::vector<Target> targets_;
  double amplitude_ = 0;
};

}  // namespace telm::detail

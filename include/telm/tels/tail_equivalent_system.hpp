// The tail-equivalent linear system (TELS): the linear system that has the same design point u* as a
// nonlinear one, and so the same first-order probability of passing the threshold x.
//
// Its response is X(t, 0) + a . u, with a = (x - X(t, 0)) u* / |u*|^2. At the design point a is parallel to
// the gradient g = S' dX/df, where S maps the normals u to the load f. So the impulse response is dX/df,
// reversed in time and scaled by |a| / (|g| dt), and no filter or envelope has to be undone.
#pragma once

#include <algorithm>
#include <cmath>
#include <memory>
#include <mutex>
#include <optional>
#include <ostream>
#include <utility>

#include "telm/dynamics/runaway.hpp"
#include "telm/excitation/scaled.hpp"
#include "telm/linear/au_beck.hpp"
#include "telm/linear/stationary.hpp"
#include "telm/tels/limit_state.hpp"
#include "telm/tels/response_design_point.hpp"

namespace telm {

class TailEquivalentSystem;

template <ResponseModel R>
TailEquivalentSystem tail_equivalent_system(const R& response, const ResponseDesignPoint& point);

/// A TELS under its excitation, with the statistics that follow from it. Every figure is of first order:
/// exact for a linear structure, and otherwise as good as Phi(-beta). tail_equivalent_system() makes one,
/// and second_order_tels() one whose tail is of second order.
class TailEquivalentSystem {
 public:
  /// Returns the threshold x for which the system is equivalent.
  [[nodiscard]] double threshold() const { return threshold_; }
  /// Returns the quantity and the time point of the design point.
  [[nodiscard]] const Probe& probe() const { return probe_; }

  /// Returns the linear system. Its impulse response is as long as the time from the start to the probe.
  [[nodiscard]] const LinearSystem& system() const { return response_.system(); }
  /// Returns the impulse response, with a row for each lag and a column for each load component.
  [[nodiscard]] const Matrix& impulse_response() const { return system().impulse_response(); }
  /// Returns the frequency response of each load component at the circular frequency `omega`.
  [[nodiscard]] ComplexVector frequency_response(double omega) const {
    return system().frequency_response(omega);
  }
  /// Returns the frequency response in each of the bands.
  [[nodiscard]] ComplexMatrix frequency_response(const FrequencyBands& bands) const {
    return system().frequency_response(bands);
  }
  /// Tells whether the impulse response has died out within its length, as the stationary figures need.
  [[nodiscard]] bool has_decayed() const { return system().has_decayed(); }

  /// Returns the system's response to the excitation. Its mean is the nonlinear response at u = 0, unless
  /// with_tail() has moved it.
  [[nodiscard]] const GaussianResponse& response() const { return response_; }

  /// Returns the reliability index at the probe.
  [[nodiscard]] double beta() const { return detail::in_deviations(distance(), deviation_); }
  /// Returns Phi(-beta), the probability that X is beyond the threshold at the probe.
  [[nodiscard]] double exceedance() const { return normal_tail(beta()); }
  /// Returns ln Phi(-beta), which does not underflow at a large beta.
  [[nodiscard]] double log_exceedance() const { return log_normal_tail(beta()); }
  /// Returns the probability that X is at most the threshold at the probe.
  [[nodiscard]] double cdf() const { return normal_cdf(detail::side_of(threshold_) * beta()); }
  /// Returns the density of X at the threshold, phi(beta) / |g|. It is |g| and not |a| that appears, because
  /// beta changes with the threshold at the rate 1 / |g|.
  [[nodiscard]] double pdf() const { return deviation_ > 0 ? normal_pdf(beta()) * secant_ / deviation_ : 0; }

  /// Tells whether the excitation has a spectrum and a constant mean.
  [[nodiscard]] bool is_stationary() const {
    return response_.excitation().is_stationary() && detail::is_constant(mean_load_);
  }

  /// Returns the spectral moments of the stationary response, which are computed once. It throws unless
  /// is_stationary().
  [[nodiscard]] SpectralMoments spectral_moments() const {
    detail::check(is_stationary(), name,
                  "the excitation is not stationary: use first_passage(), or evolving_moments(response())");
    const std::lock_guard<std::mutex> lock(moments_->mutex);
    if (!moments_->value) moments_->value = telm::spectral_moments(system(), response_.excitation());
    return *moments_->value;
  }

  /// Returns the moments with the distance from the mean to the threshold. It throws unless is_stationary().
  [[nodiscard]] StationaryBarrier stationary_barrier() const { return {spectral_moments(), distance()}; }
  /// Returns the mean crossings of the threshold per unit time, by Rice's formula. It throws unless
  /// is_stationary().
  [[nodiscard]] double crossing_rate() const { return telm::crossing_rate(spectral_moments(), distance()); }

  /// Returns first passage within any `duration` from a stationary start, by the classical formulas. It
  /// throws unless is_stationary().
  [[nodiscard]] StationaryFirstPassage stationary_first_passage(double duration) const {
    return telm::stationary_first_passage(std::vector<StationaryBarrier>{stationary_barrier()}, duration);
  }

  /// Samples first passage from rest over the excitation's duration, whether the excitation is stationary or
  /// not.
  [[nodiscard]] AuBeckEstimate first_passage(const AuBeckOptions& options = {}) const {
    return au_beck_first_passage(response_, safe_interval(threshold_), options);
  }

  /// Returns the TELS with the random part of the load multiplied by `factor`, which must not be negative. At
  /// first order this is exact: a new search would find the same load, and so the same system.
  [[nodiscard]] TailEquivalentSystem with_intensity(double factor) const {
    detail::check_non_negative(name, "the intensity factor", factor);
    return {{system(), scaled(response_.excitation(), factor), unshifted_mean()},
            mean_load_,
            threshold_,
            probe_,
            secant_,
            shift_};
  }

  /// Returns a TELS with the impulse response of `shape`, whose reliability index at the probe is `index` and
  /// grows by `slope` for each unit of the threshold. The shape is scaled to this system's standard
  /// deviation, and the mean is moved by a constant. Under another intensity or excitation the mean is moved
  /// by as many standard deviations. It throws unless the shape fits the excitation and responds to it.
  [[nodiscard]] TailEquivalentSystem with_tail(const LinearSystem& shape, double index, double slope) const {
    detail::check_finite(name, "index", index);
    detail::check_non_negative(name, "slope", slope);
    const double own =
        GaussianResponse(shape, response_.excitation(), response_.mean()).deviation(probe_.point);
    const double factor = detail::check_positive(name, "the standard deviation", deviation_) /
                          detail::check_positive(name, "the standard deviation of the shape", own);
    LinearSystem sized(
        {shape.lags().step(), factor * shape.impulse_response(), Vector(factor * shape.direct())});
    return {{std::move(sized), response_.excitation(), unshifted_mean()},
            mean_load_,
            threshold_,
            probe_,
            slope * deviation_,
            shift_ + index - beta()};
  }

  /// Returns the same system under another excitation with the same time step and components, without a new
  /// search. That is an approximation, which is close between broad-band spectra. If the duration differs,
  /// the probe moves to its end.
  [[nodiscard]] TailEquivalentSystem with_excitation(const AnyExcitation& other) const {
    const Index points = other.time().points();
    const Index last = mean_load_.rows() - 1;
    detail::check_size(name, "the excitation (its components)", other.components(), system().components());
    // Beyond the old duration the old mean load is held, and so is the response to it.
    Matrix change = other.mean();
    for (Index c = 0; c < change.cols(); ++c) {
      for (Index i = 0; i < points; ++i) change(i, c) -= mean_load_(std::min(i, last), c);
    }
    Vector mean = system().response_to(change);
    const Vector old_mean = unshifted_mean();
    for (Index i = 0; i < points; ++i) mean[i] += old_mean[std::min(i, last)];
    const Probe probe{probe_.quantity, points == last + 1 ? probe_.point : points - 1};
    return {{system(), other, std::move(mean)}, other.mean(), threshold_, probe, secant_, shift_};
  }

  /// Returns the TELS at the opposite threshold. That is right only if the structure's laws are odd, which is
  /// not checked. It throws if the threshold is 0, or the response at u = 0 is not.
  [[nodiscard]] TailEquivalentSystem mirrored() const {
    detail::check((response_.mean().array() == offset_).all(), name,
                  "a response that is not 0 at u = 0 has no mirror image");
    detail::check(threshold_ != 0, name, "a threshold of 0 has no mirror image");
    TailEquivalentSystem image = *this;
    image.threshold_ = -threshold_;
    image.offset_ = -offset_;
    image.response_ = {system(), response_.excitation(), -response_.mean()};
    return image;
  }

  friend std::ostream& operator<<(std::ostream& out, const TailEquivalentSystem& tels) {
    out << "TELS at threshold " << detail::to_text(tels.threshold_) << ": beta "
        << detail::to_text(tels.beta(), 5)
        << (tels.shift_ == 0 ? ", first-order probability " : ", probability ")
        << detail::to_text(tels.exceedance(), 3) << "\n  " << tels.system() << '\n';
    if (!tels.is_stationary()) return out;
    return out << "  " << tels.spectral_moments() << ", crossing rate "
               << detail::to_text(tels.crossing_rate(), 3) << '\n';
  }

 private:
  template <ResponseModel R>
  friend TailEquivalentSystem tail_equivalent_system(const R& response, const ResponseDesignPoint& point);

  static constexpr std::string_view name = "TailEquivalentSystem";

  struct MomentsOnDemand {
    std::mutex mutex;
    std::optional<SpectralMoments> value;
  };

  TailEquivalentSystem(GaussianResponse response, Matrix mean_load, double threshold, const Probe& probe,
                       double secant, double shift = 0)
      : response_(std::move(response)),
        mean_load_(std::move(mean_load)),
        threshold_(threshold),
        probe_(probe),
        secant_(secant),
        deviation_(response_.deviation(probe.point)),
        shift_(shift),
        offset_(-detail::side_of(threshold) * shift * deviation_) {
    if (shift_ != 0) response_ = {system(), response_.excitation(), response_.mean().array() + offset_};
  }

  [[nodiscard]] Vector unshifted_mean() const { return response_.mean().array() - offset_; }

  /// Returns the distance from the mean to the threshold at the probe, negative if the mean is beyond it.
  [[nodiscard]] double distance() const {
    return detail::side_of(threshold_) * (threshold_ - response_.mean()[probe_.point]);
  }

  GaussianResponse response_;
  Matrix mean_load_;
  double threshold_;
  Probe probe_;
  double secant_;     ///< |a| / |g|
  double deviation_;  ///< |a|
  double shift_;      ///< The standard deviations by which the mean is moved away from the threshold.
  double offset_;     ///< What that adds to the mean.
  std::shared_ptr<MomentsOnDemand> moments_ = std::make_shared<MomentsOnDemand>();
};

namespace detail {

/// Returns the point's probe. It throws unless the point has converged and has the response's size.
template <ResponseModel R>
Probe converged_probe(std::string_view function, const R& response, const ResponseDesignPoint& point) {
  if (!point.converged()) refuse(function, "the search did not converge: " + point.message);
  check_size(function, "the design point", point.u.size(), response.variables());
  return resolve_probe(response, point.probe);
}

/// Returns |a| / |g|. `value` and `gradient` are those of X at the point, and `origin` is X at u = 0. It
/// throws if they show that the point is not a design point of this response.
inline double secant_ratio(std::string_view function, const ResponseDesignPoint& point, double value,
                           double origin, const Vector& gradient) {
  // These allow for rounding: in a smooth point's residual, and in the test that X has not moved from X(0).
  constexpr double smooth_slack = 1e-8, at_origin = 1e-9;
  // A point on a kink lies just beyond the limit, by much less than this share of beta.
  constexpr double kink_distance = 1e-3;
  // On a kink the gap is of second order in the angle between u and the bundle's gradient. So the angle may
  // be a few roots of the gap, plus about the radius of the bundle.
  constexpr double kink_angle = 0.02, gap_roots = 3;
  const double slope = gradient.norm();
  const double along = gradient.dot(point.u);
  Vector across = point.u;
  across -= along / slope / slope * gradient;
  const double size = std::max(point.u.norm(), 1.0);
  const bool on_kink = !point.bundle.empty();
  const double allowed =
      (on_kink ? kink_angle + gap_roots * std::sqrt(point.residual) : 2 * point.residual + smooth_slack) *
      size;
  check(std::abs(value - point.threshold) <= (on_kink ? kink_distance * size : allowed) * slope &&
            across.norm() <= allowed,
        function, "the point is not a design point of this response");
  // At the origin the secant is the tangent.
  if (std::abs(value - origin) <= at_origin * (std::abs(origin) + slope)) return 1;
  check((value - origin) * along > 0, function,
        "the response passes the threshold nearer the origin than this point");
  return std::abs(value - origin) / (slope * point.u.norm());
}

/// Returns the linear system whose dX/df at the time point `point` is `gradient` times `factor`. The load at
/// t = 0 acts for only half a step, so its row is corrected (see DuhamelRule).
inline LinearSystem system_of_gradient(const Matrix& gradient, double factor, double step, Index point) {
  Matrix pulse(point + 1, gradient.cols());
  for (Index c = 0; c < pulse.cols(); ++c) {
    for (Index k = 0; k <= point; ++k) pulse(k, c) = factor * gradient(point - k, c);
    pulse(point, c) = 4 * pulse(point, c) - (point > 1 ? 1 : 2) * pulse(point - 1, c);
  }
  return LinearSystem::from_pulse_response(step, pulse);
}

}  // namespace detail

/// Returns the TELS of a response at one of its design points. It costs two time histories, and on a kink one
/// more for each point of the bundle. It throws InvalidArgument if the point has not converged, belongs to
/// another response, or is at t = 0.
///
///   const auto tels = telm::tail_equivalent_system(drift, telm::design_point(drift, 1.2));
///   std::cout << tels.crossing_rate();
template <ResponseModel R>
TailEquivalentSystem tail_equivalent_system(const R& response, const ResponseDesignPoint& point) {
  constexpr std::string_view name = "tail_equivalent_system";
  const Probe probe = detail::converged_probe(name, response, point);
  detail::check_count(name, "the probe's time point", probe.point);
  Evaluator<R> evaluator(response);
  Vector gradient(response.variables());
  Matrix load = mean_load(response.excitation());
  Matrix influence = Matrix::Zero(load.rows(), load.cols());
  double value = 0;
  for (const auto& [u, weight] : detail::bundle_of(point)) {
    value = evaluator.value_and_gradient(u, gradient, probe);
    influence += weight * evaluator.load_gradient();
  }
  if (!point.bundle.empty()) value = evaluator.value(point.u, probe);
  response.excitation().apply_transpose(influence, gradient);
  Vector mean = detail::held_after_runaway(
      history_until_runaway(response, Vector::Zero(gradient.size())).col(probe.quantity));
  const double secant = detail::secant_ratio(name, point, value, mean[probe.point], gradient);
  LinearSystem system = detail::system_of_gradient(influence, secant, response.time().step(), probe.point);
  return {{std::move(system), response.excitation(), std::move(mean)},
          std::move(load),
          point.threshold,
          probe,
          secant};
}

/// Returns the most likely load that brings the response to the threshold, with a row for each time point and
/// a column for each component. It throws unless the point has converged.
template <ResponseModel R>
Matrix design_point_excitation(const R& response, const ResponseDesignPoint& point) {
  detail::converged_probe("design_point_excitation", response, point);
  return load_history(response.excitation(), point.u);
}

/// Returns the nonlinear response to the design point's load, with a column for each quantity. It is NaN from
/// where it runs away, as it may once it has failed. It throws unless the point has converged.
template <ResponseModel R>
Matrix design_point_response(const R& response, const ResponseDesignPoint& point) {
  detail::converged_probe("design_point_response", response, point);
  return history_until_runaway(response, point.u);
}

}  // namespace telm

// The tail-equivalent linear systems (TELS) from which first passage is computed. There is one for each
// failure mode that matters and, under a load with an envelope, for each of a few instants. Each serves a
// span of time points, and failure is the event that any of them passes its threshold within its span.
//
// A design point u* holds the normals w of any random parameters and the normals u of the load. Its
// linearised response at the threshold x is X(0) + (x - X(0)) u* . (w, u) / |u*|^2. The part in u is a TELS.
// The part in w is taken to be constant over the span.
#pragma once

#include <algorithm>
#include <optional>
#include <utility>
#include <vector>

#include "telm/excitation/independent.hpp"
#include "telm/excitation/scaled.hpp"
#include "telm/linear/au_beck.hpp"
#include "telm/tels/detail/critical/hazard.hpp"
#include "telm/tels/limit_state.hpp"
#include "telm/tels/response_design_point.hpp"

namespace telm {

/// One TELS, and the time points that it serves.
struct SystemSpan {
  double threshold;     ///< The level that must not be passed; its sign gives the side.
  Probe probe;          ///< The quantity and the time point of the design point.
  LinearSystem system;  ///< The TELS.
  Vector mean;          ///< The history of the nonlinear response at u = 0.
  Vector parameters;    ///< The coefficients of w in the linearised response; empty for a fixed structure.
  Index first_point;    ///< The first time point served.
  Index last_point;     ///< The last time point served.
  /// How far the response passes its highest time point on average (see Numerics). First passage moves the
  /// threshold inwards by this much.
  double overshoot = 0;
};

namespace detail {

/// An excitation whose components are its own standard normals, constant in time. It brings the random
/// parameters into a linear system.
struct HeldNormals {
  TimeGrid grid;
  Index count;

  [[nodiscard]] const TimeGrid& time() const { return grid; }
  [[nodiscard]] Index variables() const { return count; }
  [[nodiscard]] Index components() const { return count; }
  static void apply(ConstVectorRef u, MatrixRef f) { f.rowwise() = u.transpose(); }
  static void apply_transpose(ConstMatrixRef f, VectorRef u) { u = f.colwise().sum(); }
  /// Returns 0, since a constant has all its power at the frequency 0.
  [[nodiscard]] ComplexMatrix cross_spectrum(double /*omega*/) const {
    return ComplexMatrix::Zero(count, count);
  }
};

/// Returns the span's response to the load and to the random parameters together.
inline GaussianResponse response_of(const SystemSpan& span, const AnyExcitation& excitation) {
  const Index count = span.parameters.size();
  if (count == 0) return {span.system, excitation, span.mean};
  const LinearSystem& system = span.system;
  Matrix impulse_response = Matrix::Zero(system.lags().points(), system.components() + count);
  impulse_response.leftCols(system.components()) = system.impulse_response();
  Vector direct(impulse_response.cols());
  direct << system.direct(), span.parameters;
  return {LinearSystem({system.lags().step(), impulse_response, direct}),
          independent(excitation, HeldNormals{excitation.time(), count}), span.mean};
}

/// Tells whether two spans watch the same linear response over the same time, on opposite sides.
inline bool are_two_sides(const SystemSpan& a, const SystemSpan& b) {
  const auto same = [](const auto& x, const auto& y) { return x.rows() == y.rows() && x == y; };
  return a.threshold > a.overshoot && -b.threshold > b.overshoot && a.first_point == b.first_point &&
         a.last_point == b.last_point && same(a.parameters, b.parameters) && same(a.mean, b.mean) &&
         same(a.system.direct(), b.system.direct()) &&
         same(a.system.impulse_response(), b.system.impulse_response());
}

}  // namespace detail

/// The linear systems of a critical point and its rivals, which together cover the duration.
/// critical_analysis() makes them.
class CriticalSystems {
 public:
  /// The first span must be that of the critical point. It throws InvalidArgument if there is none.
  explicit CriticalSystems(std::vector<SystemSpan> spans, AnyExcitation excitation)
      : spans_(std::move(spans)), excitation_(std::move(excitation)) {
    detail::check_count(name, "the number of spans", std::ssize(spans_));
  }

  /// Returns the systems with their spans, that of the critical point first.
  [[nodiscard]] const std::vector<SystemSpan>& spans() const { return spans_; }

  /// Returns the load, with the parameters of the critical point if it has any.
  [[nodiscard]] const AnyExcitation& excitation() const { return excitation_; }

  /// Tells whether the structure has random parameters.
  [[nodiscard]] bool is_random() const { return spans_.front().parameters.size() > 0; }

  /// Returns the lowest reliability index among the systems, each at the instant of its design point.
  [[nodiscard]] double beta() const {
    double least = std::numeric_limits<double>::infinity();
    for (const SystemSpan& span : spans_) {
      const double margin = detail::side_of(span.threshold) * (span.threshold - span.mean[span.probe.point]);
      const double deviation = detail::response_of(span, excitation_).deviation(span.probe.point);
      least = std::min(least, detail::in_deviations(margin, deviation));
    }
    return least;
  }

  /// Samples the probability that any system passes its threshold within the duration, which begins at rest
  /// or at the end of the response's lead-in. It throws InvalidArgument for bad options.
  [[nodiscard]] AuBeckEstimate first_passage(const AuBeckOptions& options = {}) const {
    detail::check_au_beck_options(name, options, excitation_.time());
    std::vector<LinearBarrier> barriers;
    const SystemSpan* before = nullptr;
    for (const SystemSpan& span : spans_) {
      const SafeInterval safe = narrowed(safe_interval(span.threshold), span.overshoot);
      // The two sides of an odd response share one history.
      if (before != nullptr && detail::are_two_sides(*before, span)) {
        SafeInterval& both = barriers.back().safe;
        both = {std::max(both.lower, safe.lower), std::min(both.upper, safe.upper)};
      } else {
        barriers.push_back({detail::response_of(span, excitation_), safe, span.first_point, span.last_point});
      }
      before = &span;
    }
    // The shortcut by the hazard needs independent windows of time. A random parameter is drawn once, so it
    // makes passages in different windows dependent.
    const std::optional<AuBeckEstimate> by_hazard =
        is_random() ? std::nullopt : detail::passage_by_hazard(barriers, options);
    return by_hazard ? *by_hazard : au_beck_first_passage(barriers, options);
  }

  /// Returns the systems with the random part of the load multiplied by `factor`. That needs no new search,
  /// which would find the same design loads. It throws for a random structure, of which this is not true.
  [[nodiscard]] CriticalSystems with_intensity(double factor) const {
    detail::check_non_negative(name, "the intensity factor", factor);
    detail::check(!is_random(), name,
                  "the likeliest parameters change with the intensity: search again at each");
    std::vector<SystemSpan> spans = spans_;
    for (SystemSpan& span : spans) span.overshoot *= factor;
    return CriticalSystems(std::move(spans), detail::Intensified(excitation_, factor));
  }

  /// Returns the same systems under another load with the same time step and components, without a new
  /// search. The systems that served until the end go on to the new end, where the mean response keeps its
  /// last value. It throws InvalidArgument if the load ends before the first time point that counts, or
  /// unless its mean is the present one, held at its last value.
  [[nodiscard]] CriticalSystems with_excitation(const AnyExcitation& other) const {
    const Index before = excitation_.time().steps();
    const Index last = other.time().steps();
    detail::check_size(name, "the excitation (its components)", other.components(), excitation_.components());
    const Matrix mean = excitation_.mean();
    Matrix change = other.mean();
    for (Index i = 0; i <= last; ++i) change.row(i) -= mean.row(std::min(i, before));
    constexpr double rounding = 1e-9;
    detail::check(change.cwiseAbs().maxCoeff() <= rounding * mean.cwiseAbs().maxCoeff(), name,
                  "the known part of the load changes, which needs a new search");
    std::vector<SystemSpan> spans;
    for (SystemSpan span : spans_) {
      if (span.first_point > last) continue;
      span.last_point = span.last_point >= before ? last : std::min(span.last_point, last);
      span.probe.point = std::min(span.probe.point, last);
      const double held = span.mean[before];
      span.mean.conservativeResize(last + 1);
      span.mean.tail(std::max<Index>(last - before, 0)).setConstant(held);
      spans.push_back(std::move(span));
    }
    return CriticalSystems(std::move(spans), other);
  }

 private:
  static constexpr std::string_view name = "CriticalSystems";

  std::vector<SystemSpan> spans_;
  AnyExcitation excitation_;
};

}  // namespace telm

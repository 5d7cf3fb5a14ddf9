// One type for a fixed or a random structure under its load, so that the critical search and the samplers are
// compiled once for both. A family is the set of structures that the random parameters can give; a fixed
// structure is a family of one. Its vector u holds the normals of the parameters, if there are any, and then
// those of the excitation.
#pragma once

#include <algorithm>
#include <functional>
#include <limits>
#include <optional>
#include <utility>
#include <vector>

#include "telm/core/barrier.hpp"
#include "telm/core/random.hpp"
#include "telm/dynamics/any_response.hpp"
#include "telm/dynamics/batch.hpp"
#include "telm/dynamics/runaway.hpp"
#include "telm/excitation/scaled.hpp"
#include "telm/tels/detail/critical/influence.hpp"
#include "telm/tels/limit_state.hpp"
#include "telm/uncertain/random_response.hpp"

namespace telm {

/// One way in which a response can fail: a quantity passes a level, upwards unless the level is negative.
struct FailureMode {
  Index quantity = 0;  ///< The index of the quantity in the response.
  double level = 0;    ///< The level, in the unit of the quantity.

  /// Returns 1 if the level is passed upwards, and -1 if downwards.
  [[nodiscard]] double side() const { return detail::side_of(level); }
  friend bool operator==(const FailureMode&, const FailureMode&) = default;
};

/// A fixed or a random response with its type erased. Making one runs the time history at u = 0.
class ResponseFamily {
 public:
  /// Makes the family of a fixed structure.
  explicit ResponseFamily(AnyResponse response)
      : median_(std::move(response)), origin_(history_at_origin(median_)) {}

  /// Makes the family of a structure with random parameters.
  template <ResponseModel R>
  explicit ResponseFamily(const RandomResponse<R>& random)
      : median_(random.median()),
        origin_(history_at_origin(median_)),
        random_(random.parameters()),
        build_([random](const Vector& normals) {
          return AnyResponse(random.at(random.parameters().from_normal(normals)));
        }) {}

  /// Returns the response at the medians of the parameters.
  [[nodiscard]] const AnyResponse& median() const { return median_; }
  /// Returns the history at u = 0, with a column for each quantity. It is NaN from where it runs away.
  [[nodiscard]] const Matrix& origin() const { return origin_; }
  /// Returns the random parameters, or nothing for a fixed structure.
  [[nodiscard]] const std::optional<RandomVector>& random() const { return random_; }
  [[nodiscard]] const TimeGrid& time() const { return median_.time(); }
  /// Returns the number of response quantities.
  [[nodiscard]] Index quantities() const { return std::ssize(median_.quantities()); }
  /// Returns the number of random parameters.
  [[nodiscard]] Index parameters() const { return random_ ? random_->size() : 0; }
  /// Returns the number of the excitation's normals.
  [[nodiscard]] Index load_variables() const { return median_.variables(); }
  /// Returns the size of u.
  [[nodiscard]] Index variables() const { return parameters() + load_variables(); }
  [[nodiscard]] bool has_random_load() const { return load_variables() > 0; }
  /// Tells whether the structure is known and none of its laws has a memory, such as hysteresis.
  [[nodiscard]] bool is_elastic() const {
    return detail::has_structure(median_) && std::ranges::all_of(detail::structure_of({}, median_).elements,
                                                                 [](const detail::ElementOutline& element) {
                                                                   return element.internal_variables == 0 ||
                                                                          element.load_component;
                                                                 });
  }

  /// Returns the first time point at which failure counts.
  [[nodiscard]] Index earliest() const { return earliest_; }

  /// Returns the distance from the history at u = 0 to the level at each time point. It is infinite before
  /// earliest().
  [[nodiscard]] Vector margins(const FailureMode& failure_mode) const {
    Vector margins = failure_mode.side() * (failure_mode.level - origin_.col(failure_mode.quantity).array());
    margins.head(earliest_).setConstant(std::numeric_limits<double>::infinity());
    return margins;
  }

  /// Returns the response of the structure at u, of which only the parameters' normals are read.
  [[nodiscard]] AnyResponse at(const Vector& u) const {
    return build_ ? build_(u.head(parameters())) : median_;
  }
  /// Returns the excitation's normals in u.
  [[nodiscard]] Vector load_part(const Vector& u) const { return u.tail(load_variables()); }

  /// Returns the parameters' normals of u, followed by `load`.
  [[nodiscard]] Vector with_load(const Vector& u, const Vector& load) const {
    Vector joined(parameters() + load.size());
    joined.head(parameters()) = u.head(parameters());
    joined.tail(load.size()) = load;
    return joined;
  }

  /// Returns u with its load moved `by` steps later and kept at the same length. `h` is the load's influence
  /// function, for which the load's normals are along S' h, where S maps normals to load histories. u and h
  /// may come from the same structures under another excitation. The result is NaN if the excitation is 0 at
  /// the new time.
  [[nodiscard]] Vector delayed(const Vector& u, const Matrix& h, Index by) const {
    const Vector load = detail::normals_of(at(u).excitation(), detail::delayed(h, by, time().points()));
    return with_load(u, u.tail(u.size() - parameters()).norm() / load.norm() * load);
  }

  /// Returns the same structures under `other`, whatever their parameters. Failure then counts from the first
  /// time point.
  [[nodiscard]] ResponseFamily with_excitation(const AnyExcitation& other) const {
    ResponseFamily family(median_.with_excitation(other));
    family.earliest_ = 0;
    family.random_ = random_;
    if (build_)
      family.build_ = [build = build_, other](const Vector& w) { return build(w).with_excitation(other); };
    return family;
  }

  /// Returns the same structures with the random part of their loads multiplied by `factor`.
  [[nodiscard]] ResponseFamily with_intensity(double factor) const {
    const auto shaken = [factor](const AnyResponse& response) {
      return response.with_excitation(detail::Intensified(response.excitation(), factor));
    };
    ResponseFamily family = *this;
    family.median_ = shaken(median_);
    if (build_) family.build_ = [build = build_, shaken](const Vector& w) { return shaken(build(w)); };
    return family;
  }

  /// Returns the same family with failure counted only in the second half of the time points.
  [[nodiscard]] ResponseFamily in_second_half() const {
    ResponseFamily family = *this;
    family.earliest_ = std::max(earliest_, (time().steps() + 1) / 2);
    return family;
  }

 private:
  static Matrix history_at_origin(const AnyResponse& response) {
    return history_until_runaway(response, Vector::Zero(response.variables()));
  }

  AnyResponse median_;
  Matrix origin_;
  std::optional<RandomVector> random_;
  std::function<AnyResponse(const Vector&)> build_;
  Index earliest_ = detail::first_counted(median_);
};

namespace detail {

/// Returns a failure mode for each quantity at the threshold and then, for a two-sided barrier, one for each
/// at the opposite threshold.
inline std::vector<FailureMode> failure_modes_at(Index quantities, double threshold, Barrier barrier) {
  std::vector<FailureMode> failure_modes;
  for (Index q = 0; q < quantities; ++q) failure_modes.push_back({q, threshold});
  if (barrier == Barrier::one_sided || threshold == 0) return failure_modes;
  for (Index q = 0; q < quantities; ++q) failure_modes.push_back({q, -threshold});
  return failure_modes;
}

/// Returns a row of histories for each row of u, with the quantities one after another.
inline Matrix sample_histories(const AnyResponse& response, const Matrix& u) {
  Matrix x(u.rows(), std::ssize(response.quantities()) * response.time().points());
  Batch<AnyResponse>(response).run(u, x);
  return x;
}

/// Returns a row of histories for each row of u, with the quantities one after another. A row is NaN if its
/// parameters give no valid structure.
inline Matrix sample_histories(const ResponseFamily& family, const Matrix& u) {
  if (family.parameters() == 0) return sample_histories(family.median(), u);
  Matrix x(u.rows(), family.quantities() * family.time().points());
  for (Index row = 0; row < u.rows(); ++row) {
    const Vector sample = u.row(row);
    try {
      const AnyResponse response = family.at(sample);
      // Lanes end a history once its structure has toppled, while one alone would go on in ever more pieces.
      if (has_structure(response) && structure_of({}, response).toppling) {
        x.row(row) = sample_histories(response, family.load_part(sample).transpose());
        continue;
      }
      const Matrix one = history_until_runaway(response, family.load_part(sample));
      for (Index j = 0; j < one.size(); ++j) x(row, j) = one(j);
    } catch (const InvalidArgument&) {
      x.row(row).setConstant(std::numeric_limits<double>::quiet_NaN());
    }
  }
  return x;
}

}  // namespace detail

/// Tells whether the opposite load gives the opposite response. It tests that on eight pairs of samples, from
/// the load's own strength to 128 times that. It is false if the load is not random or the response at u = 0
/// is not 0.
inline bool is_odd(const ResponseFamily& family) {
  // The load doubles from pair to pair, and the last is strong enough to bring out any nonlinearity.
  constexpr Index pairs = 8;
  // The histories may differ by this share of their peak so far, which allows for the iterations of each
  // step.
  constexpr double tolerance = 1e-7;
  if (!family.has_random_load() || !family.origin().isZero(0)) return false;
  Matrix u(2 * pairs, family.variables());
  for (Index k = 0; k < pairs; ++k) {
    const Vector draw = RandomStream(0, 4).normals(static_cast<std::uint64_t>(k), family.variables());
    const Vector load = std::pow(2.0, k) * family.load_part(draw);
    u.row(2 * k) = family.with_load(draw, load);
    u.row(2 * k + 1) = family.with_load(draw, -load);
  }
  const Matrix x = detail::sample_histories(family, u);
  for (Index k = 0; k < pairs; ++k) {
    double size = 0;
    for (Index j = 0; j < x.cols(); ++j) {
      size = std::max(j % family.time().points() == 0 ? 0 : size, std::abs(x(2 * k, j)));
      if (std::abs(x(2 * k, j) + x(2 * k + 1, j)) > tolerance * size) return false;
    }
  }
  return true;
}

}  // namespace telm

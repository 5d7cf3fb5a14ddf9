// A load whose random part sets in gradually. It is used in a lead-in, the time before the duration in which
// a response becomes stationary. A sudden start would set a lightly damped structure swinging, and that swing
// can last many times longer than the build-up of the steady response.
#pragma once

#include <algorithm>
#include <memory>
#include <optional>
#include <utility>

#include "telm/excitation/wrapper.hpp"

namespace telm {

/// An excitation whose random part is 0 up to the time `from`, rises smoothly, and has its full size from the
/// time `to` on. Its mean is that of the source throughout.
class EasedIn : public ExcitationWrapper<AnyExcitation> {
 public:
  EasedIn(AnyExcitation source, double from, double to)
      : ExcitationWrapper(std::in_place, std::move(source)),
        from_(from),
        to_(to),
        factors_(std::make_shared<const Vector>(detail::sample_on(time(), [=](double t) {
          // A polynomial whose first two derivatives vanish at both ends.
          const double x = std::clamp((t - from) / (to - from), 0.0, 1.0);
          return x * x * x * (10 + x * (6 * x - 15));
        }))) {
    detail::check(from < to, "EasedIn", "to", to, "later than from");
  }

  void apply(ConstVectorRef u, MatrixRef f) const {
    source().apply(u, f);
    f.array().colwise() *= factors_->array();
  }
  void apply_transpose(ConstMatrixRef f, const VectorRef& u) const {
    source().apply_transpose(Matrix(f.array().colwise() * factors_->array()), u);
  }
  void apply_batch(ConstMatrixRef u, MatrixRef f) const {
    source().apply_batch(u, f);
    scale(*factors_, 0, components(), f);
  }

  [[nodiscard]] Matrix mean() const { return source().mean(); }
  [[nodiscard]] ComplexMatrix cross_spectrum(double omega) const { return source().cross_spectrum(omega); }

  [[nodiscard]] std::optional<StepForm> step_form() const {
    return detail::followed_by(source().step_form(),
                               [factors = factors_, count = components()](Index first, MatrixRef& load) {
                                 scale(*factors, first, count, load);
                               });
  }
  [[nodiscard]] std::optional<AnyExcitation> at_half_step() const {
    return wrapped_half_step([&](const AnyExcitation& finer) { return EasedIn(finer, from_, to_); });
  }
  [[nodiscard]] std::optional<AnyExcitation> regridded(const Regrid& grid) const {
    return wrapped_regridded(grid, [&](const AnyExcitation& other) {
      return EasedIn(other, from_ + grid.lead_in(), to_ + grid.lead_in());
    });
  }

 private:
  /// Multiplies a batch of loads by the factors. `load` has a column for each time point from `first` on, for
  /// one component after the other.
  static void scale(const Vector& factors, Index first, Index components, MatrixRef& load) {
    const Index count = load.cols() / components;
    for (Index i = 0; i < count && factors[first + i] < 1; ++i) {
      for (Index c = 0; c < components; ++c) load.col(c * count + i) *= factors[first + i];
    }
  }

  double from_;
  double to_;
  std::shared_ptr<const Vector> factors_;
};

}  // namespace telm

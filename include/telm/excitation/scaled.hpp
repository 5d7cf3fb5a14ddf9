// An excitation times a factor, its mean included. The spectrum grows by the square of the factor.
#pragma once

#include <utility>

#include "telm/excitation/wrapper.hpp"

namespace telm {

/// An excitation multiplied by a constant. `scaled` makes one.
template <Excitation E>
class Scaled : public ExcitationWrapper<E> {
 public:
  Scaled(E source, double factor)
      : ExcitationWrapper<E>(std::in_place, std::move(source)),
        factor_(detail::check_finite("scaled", "factor", factor)) {}

  [[nodiscard]] double factor() const { return factor_; }

  void apply(ConstVectorRef u, MatrixRef f) const {
    this->source().apply(u, f);
    f *= factor_;
  }

  void apply_transpose(ConstMatrixRef f, VectorRef u) const {
    this->source().apply_transpose(f, u);
    u *= factor_;
  }

  void apply_batch(ConstMatrixRef u, MatrixRef f) const {
    detail::apply_batch(this->source(), u, f);
    f *= factor_;
  }

  [[nodiscard]] Matrix mean() const { return factor_ * mean_load(this->source()); }

  [[nodiscard]] ComplexMatrix cross_spectrum(double omega) const {
    return factor_ * factor_ * telm::cross_spectrum(this->source(), omega);
  }

  [[nodiscard]] std::optional<MarkovModel> markov_model() const {
    std::optional<MarkovModel> model = telm::markov_model(this->source());
    if (model) {
      model->c *= factor_;
      model->d *= factor_;
    }
    return model;
  }

  [[nodiscard]] std::optional<StepForm> step_form() const {
    return detail::followed_by(telm::step_form(this->source()),
                               [factor = factor_](Index /*first*/, MatrixRef& load) { load *= factor; });
  }

  [[nodiscard]] LoadOutline outline() const {
    LoadOutline outline = load_outline(this->source());
    outline.steady *= factor_;
    return outline;
  }

  [[nodiscard]] std::optional<AnyExcitation> regridded(const Regrid& grid) const {
    return this->wrapped_regridded(
        grid, [&](const AnyExcitation& other) { return Scaled<AnyExcitation>(other, factor_); });
  }

  [[nodiscard]] std::optional<AnyExcitation> at_half_step() const {
    return this->wrapped_half_step(
        [&](const AnyExcitation& finer) { return Scaled<AnyExcitation>(finer, factor_); });
  }

 private:
  double factor_;
};

/// Returns the source, mean included, multiplied by a factor. Throws InvalidArgument unless the factor is
/// finite.
template <Excitation E>
Scaled<E> scaled(E source, double factor) {
  return {std::move(source), factor};
}

namespace detail {

/// An excitation whose random part is multiplied by a factor, and whose mean is not.
class Intensified : public Scaled<AnyExcitation> {
 public:
  using Scaled::Scaled;

  [[nodiscard]] Matrix mean() const { return source().mean(); }
  [[nodiscard]] LoadOutline outline() const { return source().outline(); }
  [[nodiscard]] std::optional<AnyExcitation> regridded(const Regrid& grid) const {
    return wrapped_regridded(grid, [&](const AnyExcitation& other) { return Intensified(other, factor()); });
  }
  [[nodiscard]] std::optional<AnyExcitation> at_half_step() const {
    return wrapped_half_step([&](const AnyExcitation& finer) { return Intensified(finer, factor()); });
  }
};

}  // namespace detail
}  // namespace telm

// An excitation g multiplied by an envelope q, which makes its intensity vary in time: f(t) = q(t) g(t).
#pragma once

#include <concepts>
#include <functional>
#include <memory>
#include <utility>

#include "telm/excitation/wrapper.hpp"

namespace telm {

/// An excitation multiplied by an envelope. `modulated` makes one.
template <Excitation E>
class Modulated : public ExcitationWrapper<E> {
 public:
  /// The envelope returns one factor for each component at a time. Throws InvalidArgument if it returns
  /// another number of factors, or one that is not finite, at a time point.
  Modulated(E source, std::function<Vector(double)> envelope)
      : ExcitationWrapper<E>(std::in_place, std::move(source)), envelope_(std::move(envelope)) {
    detail::check(static_cast<bool>(envelope_), "modulated", "the envelope is an empty function");
    Matrix factors(this->time().points(), this->components());
    for (Index i = 0; i < factors.rows(); ++i) {
      const Vector q = envelope_(this->time().at(i));
      detail::check_size("modulated", "the envelope (one factor for each component)", q.size(),
                         factors.cols());
      factors.row(i) = q;
    }
    detail::check_all_finite("modulated", "the envelope", factors);
    factors_ = std::make_shared<const Matrix>(std::move(factors));
  }

  /// Returns the envelope at the time points, with a column for each component.
  [[nodiscard]] const Matrix& envelope() const { return *factors_; }

  void apply(ConstVectorRef u, MatrixRef f) const {
    this->source().apply(u, f);
    f.array() *= envelope().array();
  }

  void apply_transpose(ConstMatrixRef f, VectorRef u) const {
    const Matrix g = f.cwiseProduct(envelope());
    this->source().apply_transpose(g, u);
  }

  void apply_batch(ConstMatrixRef u, MatrixRef f) const {
    detail::apply_batch(this->source(), u, f);
    for (Index j = 0; j < f.cols(); ++j) f.col(j) *= envelope()(j);
  }

  [[nodiscard]] Matrix mean() const { return mean_load(this->source()).cwiseProduct(envelope()); }
  [[nodiscard]] static bool is_stationary() { return false; }

  [[nodiscard]] std::optional<MarkovModel> markov_model() const {
    std::optional<MarkovModel> model = telm::markov_model(this->source());
    if (model) {
      model->envelope = [inner = model->envelope, outer = envelope_](double t) {
        Vector q = outer(t);
        if (inner) q.array() *= inner(t).array();
        return q;
      };
    }
    return model;
  }

  [[nodiscard]] std::optional<StepForm> step_form() const {
    return detail::followed_by(telm::step_form(this->source()),
                               [factors = factors_](Index first, MatrixRef& load) {
                                 const Index count = load.cols() / factors->cols();
                                 for (Index j = 0; j < load.cols(); ++j)
                                   load.col(j) *= (*factors)(first + j % count, j / count);
                               });
  }

  [[nodiscard]] LoadOutline outline() const {
    LoadOutline outline = load_outline(this->source());
    outline.steady.array() *= envelope().row(0).transpose().array();
    outline.transient = outline.transient || this->variables() > 0;
    return outline;
  }

  [[nodiscard]] std::optional<AnyExcitation> regridded(const Regrid& grid) const {
    const auto delayed = [q = envelope_, lead = grid.lead_in(), stretch = grid.stretch](double t) {
      return q(std::max(t - lead, 0.0) / stretch);
    };
    return this->wrapped_regridded(
        grid, [&](const AnyExcitation& other) { return Modulated<AnyExcitation>(other, delayed); });
  }

  [[nodiscard]] std::optional<AnyExcitation> at_half_step() const {
    return this->wrapped_half_step(
        [&](const AnyExcitation& finer) { return Modulated<AnyExcitation>(finer, envelope_); });
  }

 private:
  std::function<Vector(double)> envelope_;
  std::shared_ptr<const Matrix> factors_;
};

/// Returns the source with every component, mean included, multiplied by one function of time.
///
///     const telm::AminAng envelope({.rise_end = 2, .hold_end = 10, .decay = 0.3});
///     const auto quake = telm::modulated(shaking, envelope);
template <Excitation E, RealFunction F>
Modulated<E> modulated(E source, F envelope) {
  const Index components = source.components();
  return {std::move(source), [components, q = std::move(envelope)](double t) -> Vector {
            return Vector::Constant(components, q(t));
          }};
}

/// Returns the source with each component multiplied by its own envelope. `envelope(t)` returns a Vector with
/// a factor for each component.
template <Excitation E, std::invocable<double> F>
requires std::same_as<std::invoke_result_t<F, double>, Vector> Modulated<E> modulated(E source, F envelope) {
  return {std::move(source), std::move(envelope)};
}

}  // namespace telm

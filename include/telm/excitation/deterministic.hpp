// Loads that are known in advance: alone, as an excitation with no variables, or as the mean of a random one.
#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <memory>
#include <utility>

#include "telm/excitation/detail/state_space.hpp"
#include "telm/excitation/detail/wrapper.hpp"
#include "telm/excitation/half_step.hpp"

namespace telm {

/// A known load.
class Deterministic {
 public:
  /// The load has a row for each time point and a column for each component.
  Deterministic(Matrix load, const TimeGrid& time)
      : load_(std::make_shared<const Matrix>(std::move(load))), time_(time) {
    detail::check_size("Deterministic", "a column of load (one entry for each time point)", load_->rows(),
                       time.points());
    detail::check_count("Deterministic", "the number of columns of load", load_->cols());
    detail::check_all_finite("Deterministic", "load", *load_);
  }

  /// The function is read now, at the time points and midway between them, and is not kept.
  template <RealFunction F>
  Deterministic(F load, const TimeGrid& time) : Deterministic(Matrix(detail::sample_on(time, load)), time) {
    Matrix finer = detail::with_midpoints(*load_);
    for (Index i = 1; i < finer.rows(); i += 2) {
      const double value = load(time.at(i) / 2);
      if (std::isfinite(value)) finer(i, 0) = value;
    }
    finer_ = [kept = std::make_shared<const Matrix>(std::move(finer))](const TimeGrid& grid) {
      return Deterministic(*kept, grid);
    };
  }

  [[nodiscard]] const TimeGrid& time() const { return time_; }
  [[nodiscard]] static Index variables() { return 0; }
  [[nodiscard]] Index components() const { return load_->cols(); }
  [[nodiscard]] const Matrix& mean() const { return *load_; }

  static void apply(ConstVectorRef /*u*/, MatrixRef f) { f.setZero(); }
  static void apply_transpose(ConstMatrixRef /*f*/, const VectorRef& /*u*/) {}
  static void apply_batch(ConstMatrixRef /*u*/, MatrixRef f) { f.setZero(); }

  [[nodiscard]] ComplexMatrix cross_spectrum(double /*omega*/) const {
    return ComplexMatrix::Zero(components(), components());
  }
  [[nodiscard]] std::optional<MarkovModel> markov_model() const {
    return detail::static_gain(Matrix(components(), 0));
  }
  [[nodiscard]] static std::optional<StepForm> step_form() {
    return StepForm{.advance = [](Index /*first*/, ConstMatrixRef /*noise*/, const MatrixRef& /*state*/,
                                  MatrixRef load) { load.setZero(); }};
  }
  [[nodiscard]] Deterministic at_half_step() const {
    const TimeGrid grid = detail::halved(time_);
    return finer_ ? finer_(grid) : Deterministic(detail::with_midpoints(*load_), grid);
  }

 private:
  friend Deterministic recorded(const VectorInput& samples, double step, const TimeGrid& time);

  std::shared_ptr<const Matrix> load_;
  TimeGrid time_;
  std::function<Deterministic(const TimeGrid&)> finer_;  ///< Where more is known than the time points show.
};

/// A record with a step of its own, read at the time points. It starts at t = 0, is linear between its
/// samples and is 0 after the last.
inline Deterministic recorded(const VectorInput& samples, double step, const TimeGrid& time) {
  const Vector& values = samples.values;
  const Index last = detail::check_count("recorded", "the number of samples", values.size(), 2) - 1;
  detail::check_all_finite("recorded", "samples", values);
  detail::check_positive("recorded", "step", step);
  const auto load = [&](double t) {
    const double position = t / step;
    if (position > static_cast<double>(last) * (1 + 1e-12)) return 0.0;
    const Index i = std::min(static_cast<Index>(position), last - 1);
    return values[i] + (position - static_cast<double>(i)) * (values[i + 1] - values[i]);
  };
  Deterministic record(Matrix(detail::sample_on(time, load)), time);
  record.finer_ = [kept = std::make_shared<const Vector>(values), step](const TimeGrid& grid) {
    return recorded(*kept, step, grid);
  };
  return record;
}

/// An excitation plus a known load.
template <Excitation E>
class WithMean : public detail::ExcitationWrapper<E> {
 public:
  WithMean(E source, Deterministic added)
      : detail::ExcitationWrapper<E>(std::in_place, std::move(source)), added_(std::move(added)) {
    detail::check_same_grid("with_mean", added_.time(), this->time());
    detail::check_size("with_mean", "a row of the mean (one entry for each component)", added_.components(),
                       this->components());
  }

  void apply(ConstVectorRef u, MatrixRef f) const { this->source().apply(u, f); }
  void apply_transpose(ConstMatrixRef f, VectorRef u) const { this->source().apply_transpose(f, u); }
  void apply_batch(ConstMatrixRef u, MatrixRef f) const { detail::apply_batch(this->source(), u, f); }

  [[nodiscard]] Matrix mean() const { return mean_load(this->source()) + added_.mean(); }
  [[nodiscard]] ComplexMatrix cross_spectrum(double omega) const {
    return telm::cross_spectrum(this->source(), omega);
  }
  [[nodiscard]] std::optional<MarkovModel> markov_model() const { return telm::markov_model(this->source()); }

  [[nodiscard]] std::optional<StepForm> step_form() const { return telm::step_form(this->source()); }

  [[nodiscard]] std::optional<AnyExcitation> at_half_step() const {
    return this->wrapped_half_step(
        [&](const AnyExcitation& finer) { return WithMean<AnyExcitation>(finer, added_.at_half_step()); });
  }

 private:
  Deterministic added_;
};

template <Excitation E>
WithMean<E> with_mean(E source, Deterministic mean) {
  return {std::move(source), std::move(mean)};
}

/// The mean has a row for each time point and a column for each component.
template <Excitation E>
WithMean<E> with_mean(E source, Matrix mean) {
  Deterministic added(std::move(mean), source.time());
  return {std::move(source), std::move(added)};
}

/// The same function of time for every component.
template <Excitation E, RealFunction F>
WithMean<E> with_mean(E source, F mean) {
  Matrix load = detail::sample_on(source.time(), mean).replicate(1, source.components());
  return with_mean(std::move(source), std::move(load));
}

/// The same constant for every component.
template <Excitation E>
WithMean<E> with_mean(E source, double mean) {
  return with_mean(std::move(source), [mean](double /*t*/) { return mean; });
}

}  // namespace telm

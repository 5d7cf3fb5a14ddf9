// A simulator outside the library, such as a finite-element program: slow, without a gradient, and liable to
// crash or hang. outside_command.hpp makes one of any program.
#pragma once

#include <concepts>
#include <functional>
#include <utility>

#include "telm/dynamics/any_response.hpp"
#include "telm/uncertain/simulator.hpp"

namespace telm {

/// From a load history to response histories, one run at a time. Several threads may run it at once.
class OutsideModel {
 public:
  /// A run asks this now and then. Once it is true, the run is to end by throwing.
  using GiveUp = std::function<bool()>;
  /// The load has a row for each time point from t = 0 and a column for each component. The result has the
  /// same rows, and a column for each quantity. Any std::exception is a crash of that run.
  using Run = std::function<Matrix(double step, const Matrix& load, const GiveUp& give_up)>;

  explicit OutsideModel(Run run) : run_(std::move(run)) {
    detail::check(run_ != nullptr, "OutsideModel", "it needs a function");
  }

  /// It runs in this process, so nothing can end a run that hangs.
  template <class M>
  requires(!std::same_as<M, OutsideModel> && Simulator<M>) OutsideModel(M model)
      : run_([own = std::move(model)](double step, const Matrix& load, const GiveUp&) -> Matrix {
          return own.history(step, load);
        }) {}

  [[nodiscard]] Matrix run(double step, const Matrix& load, const GiveUp& give_up) const {
    return run_(step, load, give_up);
  }

 private:
  Run run_;
};

/// A function from parameters to a response.
template <class F>
concept ResponseOfParameters = std::copy_constructible<F> && requires(const F& make, const Vector& values) {
  { make(values) } -> std::convertible_to<AnyResponse>;
};

/// A telm model of the same structure as an outside one, with the same quantities. It also defines the load.
class CheapModel {
 public:
  /// Taken as it is.
  template <ResponseModel R>
  CheapModel(const R& response) : make_([fixed = AnyResponse(response)](const Vector&) { return fixed; }) {}

  /// The parameters are fitted by factors on `start`, so each keeps its sign. Where they make no structure,
  /// `make` throws InvalidArgument. It must keep the load as it is.
  template <ResponseOfParameters F>
  CheapModel(F make, const VectorInput& start) : make_(std::move(make)), start_(start.values) {
    for (const double value : start_)
      detail::check(std::isfinite(value) && value != 0, "CheapModel", "a start", value, "finite and not 0");
  }

  [[nodiscard]] const Vector& start() const { return start_; }
  [[nodiscard]] AnyResponse at(const Vector& parameters) const { return make_(parameters); }

 private:
  std::function<AnyResponse(const Vector&)> make_;
  Vector start_;
};

}  // namespace telm

// The random part of a load, made a few steps at a time from a state. Splitting copies that state, and gives
// each copy a future of its own.
#pragma once

#include <functional>
#include <optional>
#include <utility>

#include "telm/excitation/excitation.hpp"

namespace telm {

/// A load as a recursion: its state, the normals of one step, and how they advance.
struct StepForm {
  /// advance(first, noise, state, load) makes `count` points from `first` on, for a sample in each row.
  /// Column k * count + i of `noise` is standard normal k of point first + i, and `load` is laid out likewise
  /// by component. Point 0 comes alone, and `state` then holds standard normals, for a random start. It is
  /// called from several threads.
  using Advance = std::function<void(Index first, ConstMatrixRef noise, MatrixRef state, MatrixRef load)>;

  Index states = 0;
  Index noises = 0;  ///< The normals of one step.
  Advance advance = {};
  /// Whether normal k of point i > 0 is variable k * steps + i - 1 of apply(). Else the load only has its
  /// law.
  bool takes_variables = true;
};

/// What the excitation's optional member `step_form()` gives, or nothing.
template <Excitation E>
std::optional<StepForm> step_form([[maybe_unused]] const E& excitation) {
  if constexpr (requires { excitation.step_form(); }) {
    return excitation.step_form();
  } else {
    return std::nullopt;
  }
}

namespace detail {

/// The same form, with change(first, load) applied to what it makes.
inline std::optional<StepForm> followed_by(std::optional<StepForm> form,
                                           std::function<void(Index, MatrixRef&)> change) {
  if (!form) return form;
  form->advance = [source = form->advance, then = std::move(change)](Index first, ConstMatrixRef noise,
                                                                     const MatrixRef& state, MatrixRef load) {
    source(first, noise, state, load);
    then(first, load);
  };
  return form;
}

}  // namespace detail
}  // namespace telm

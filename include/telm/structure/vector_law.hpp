// A law of several deformations, such as a bearing that slides in a plane. Its element is one element for
// each deformation, numbered in turn, whose forces the law gives together.
#pragma once

#include <array>
#include <concepts>
#include <cstddef>
#include <utility>
#include <vector>

#include "telm/structure/element.hpp"

namespace telm {

/// What such a law sees. rate() is given the means over a time step, and force() the values at its end.
template <Scalar T, std::size_t Deformations, std::size_t Internal = 0>
struct VectorLawState {
  std::array<T, Deformations> deformation;
  std::array<T, Deformations> velocity;
  std::array<T, Internal> internal;
  /// Half the changes over the step; 0 at an instant.
  std::array<T, Deformations> half_velocity_change;
  std::array<T, Internal> half_change;

  /// |velocity[i]| and |internal[i]|, as means over the step, which have no kink.
  [[nodiscard]] TELM_INLINE T abs_velocity(std::size_t i) const {
    return detail::mean_abs(velocity[i], half_velocity_change[i]);
  }
  [[nodiscard]] TELM_INLINE T abs_internal(std::size_t i) const {
    return detail::mean_abs(internal[i], half_change[i]);
  }
};

namespace detail {

template <Scalar T, class L>
using VectorStateOf = VectorLawState<T, L::deformations, internal_variables_of<L>>;

template <class L, class T>
concept HasForces = requires(const L& law, const VectorStateOf<T, L>& state) {
  { law.force(state) } -> std::same_as<std::array<T, L::deformations>>;
};

template <class L, class T>
concept HasRates = requires(const L& law, const VectorStateOf<T, L>& state) {
  { law.rate(state) } -> std::same_as<std::array<T, internal_variables_of<L>>>;
};

}  // namespace detail

/// It declares `deformations`, and has force(state), which gives a force for each. If it declares
/// `internal_variables` it has rate(state); each deformation has equally many, and those of the first come
/// first. At rest the deformations must not be coupled. longest_leg() is optional, as for a Law.
template <class L>
concept VectorLaw = std::copy_constructible<L> && detail::HasForces<L, double> &&
                    detail::HasForces<L, detail::Dual<double, 1>> &&
                    bool(internal_variables_of<L> % L::deformations == 0) &&
                    (internal_variables_of<L> == 0 || detail::HasRates<L, detail::Dual<double, 1>>);

/// One deformation of a VectorLaw. As a Law by itself, it holds the others at 0.
template <VectorLaw L>
class Direction {
 public:
  using Whole = L;
  static constexpr std::size_t internal_variables = internal_variables_of<L> / L::deformations;
  static constexpr std::string_view refuses_linearization = "part of a law of several deformations";

  Direction(L whole, std::size_t number) : whole_(std::move(whole)), number_(number) {
    detail::check_index("Direction", "number", static_cast<Index>(number), L::deformations);
  }

  [[nodiscard]] const L& whole() const { return whole_; }
  [[nodiscard]] std::size_t number() const { return number_; }
  [[nodiscard]] double longest_leg() const requires requires(const L& law) { law.longest_leg(); }
  { return whole_.longest_leg(); }

  template <Scalar T>
  [[nodiscard]] T force(const LawState<T, internal_variables>& state) const {
    return whole_.force(embedded(state))[number_];
  }

  template <Scalar T>
  [[nodiscard]] std::array<T, internal_variables> rate(const LawState<T, internal_variables>& state) const {
    const std::array<T, internal_variables_of<L>> all = whole_.rate(embedded(state));
    std::array<T, internal_variables> own;
    for (std::size_t k = 0; k < own.size(); ++k) own[k] = all[number_ * own.size() + k];
    return own;
  }

 private:
  template <Scalar T>
  [[nodiscard]] detail::VectorStateOf<T, L> embedded(const LawState<T, internal_variables>& own) const {
    detail::VectorStateOf<T, L> state{};
    state.deformation[number_] = own.deformation;
    state.velocity[number_] = own.velocity;
    for (std::size_t k = 0; k != internal_variables; ++k)
      state.internal[number_ * internal_variables + k] = own.internal[k];
    return state;
  }

  L whole_;
  std::size_t number_;
};

/// The elements of such a law, from the weights of each deformation. They must stay together and in order.
template <VectorLaw L>
std::vector<Element<Direction<L>>> vector_element(const L& law, const std::vector<Weights>& deformations) {
  detail::check_size("vector_element", "deformations", std::ssize(deformations), L::deformations);
  std::vector<Element<Direction<L>>> elements;
  elements.reserve(deformations.size());
  for (const Weights& weights : deformations) elements.push_back({{law, elements.size()}, weights});
  return elements;
}

namespace detail {

template <class L>
concept IsDirection = std::same_as<L, Direction<typename L::Whole>>;

}  // namespace detail
}  // namespace telm

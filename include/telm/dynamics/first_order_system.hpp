// A first-order system x' = f(x, t, load) of the user's own, with responses that are functions of its state.
// It is written once, as a template on its scalar type. The library calls it with doubles, with batches of
// samples, and with numbers that carry derivatives. docs/systems.md describes how it is integrated.
#pragma once

#include <algorithm>
#include <array>
#include <concepts>
#include <cstddef>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "telm/dynamics/any_response.hpp"

#ifdef TELM_SEPARATE_COMPILATION
namespace telm::detail {
Vector initial_responses(const SystemEquations&);
AnyResponse system_response(std::shared_ptr<const SystemEquations>, const Loading<AnyExcitation>&,
                            const Stepping&);
}  // namespace telm::detail
#else
#include "telm/dynamics/detail/system/system_dynamics.hpp"
#endif

namespace telm {

/// The states, the loads, the rates or the responses of a first-order system.
template <Scalar T, std::size_t N>
using Values = std::array<T, N>;

namespace detail {

template <class S, class T>
concept HasSteadyRates = requires(const S& system, const Values<T, S::states>& x,
                                  const Values<T, S::loads>& load) {
  { system.rates(x, load) } -> std::same_as<Values<T, S::states>>;
};

template <class S, class T>
concept HasRatesInTime = requires(const S& system, const Values<T, S::states>& x, const T& t,
                                  const Values<T, S::loads>& load) {
  { system.rates(x, t, load) } -> std::same_as<Values<T, S::states>>;
};

template <class S>
concept HasResponsesInTime = requires(const S& system, const Values<double, S::states>& x, const double& t) {
  system.responses(x, t);
};

}  // namespace detail

/// A system x' = f(x, t, load), as a type with these members:
///
///     static constexpr std::size_t states = 1, loads = 1;
///     template <Scalar T> Values<T, states> rates(const Values<T, states>& x, const Values<T, loads>& load)
///     const; template <Scalar T> Values<T, 2> responses(const Values<T, states>& x) const;  // Optional: any
///     number. Values<double, states> initial() const;                                        // Optional.
///
/// Either template may take the time as `const T& t` after x. Without `responses` the states are the
/// responses, and without `initial` they start at 0. The templates may use the functions of core/scalar.hpp,
/// and must be safe to call from several threads at once.
template <class S>
concept FirstOrderSystem = std::copy_constructible<S> && S::states >
0 && S::loads > 0 && (detail::HasSteadyRates<S, detail::Lanes> || detail::HasRatesInTime<S, detail::Lanes>);

namespace detail {

template <FirstOrderSystem S, Scalar T>
TELM_INLINE auto responses_of(const S& system, const Values<T, S::states>& x, [[maybe_unused]] const T& t) {
  if constexpr (HasResponsesInTime<S>) {
    return system.responses(x, t);
  } else if constexpr (requires { system.responses(Values<double, S::states>()); }) {
    return system.responses(x);
  } else {
    return x;
  }
}

/// Evaluates a user's system, and finds its slopes by automatic differentiation.
template <FirstOrderSystem S, Scalar T>
class WrittenFunctions final : public SystemFunctions<T> {
 public:
  explicit WrittenFunctions(S system) : system_(std::move(system)) {}

  void rates_in_place(T* at) override { write(rates_at<T>(at), at + n + m + 1); }
  void rate_slopes(T* at, T* slopes) override { write_slopes(rates_at<Dual<T, n + m>>(at), slopes); }
  void responses_in_place(T* at) override { write(responses_at<T>(at), at + n + m + 1); }
  void response_slopes(T* at, T* slopes) override { write_slopes(responses_at<Dual<T, n>>(at), slopes); }

 private:
  static constexpr std::size_t n = S::states;
  static constexpr std::size_t m = S::loads;

  /// Returns `count` of the arguments. If U carries derivatives, each is a variable of its own.
  template <Scalar U, std::size_t count>
  TELM_INLINE static Values<U, count> read(const T* at, std::size_t first) {
    Values<U, count> values;
    TELM_UNROLL for (std::size_t j = 0; j < count; ++j) {
      if constexpr (is_dual<U>) {
        values[j] = U::variable(at[first + j], first + j);
      } else {
        values[j] = at[first + j];
      }
    }
    return values;
  }

  template <Scalar U>
  TELM_INLINE Values<U, n> rates_at(const T* at) const {
    if constexpr (HasRatesInTime<S, Lanes>) {
      return system_.rates(read<U, n>(at, 0), U(at[n + m]), read<U, m>(at, n));
    } else {
      return system_.rates(read<U, n>(at, 0), read<U, m>(at, n));
    }
  }

  template <Scalar U>
  TELM_INLINE auto responses_at(const T* at) const {
    return responses_of<S, U>(system_, read<U, n>(at, 0), U(at[n + m]));
  }

  template <std::size_t count>
  TELM_INLINE static void write(const Values<T, count>& values, T* to) {
    TELM_UNROLL for (std::size_t j = 0; j < count; ++j) to[j] = values[j];
  }

  template <Scalar U, std::size_t count>
  static void write_slopes(const Values<U, count>& values, T* to) {
    for (const U& value : values) to = std::copy(value.slope.begin(), value.slope.end(), to);
  }

  S system_;
};

template <FirstOrderSystem S>
class WrittenSystem final : public SystemEquations {
 public:
  explicit WrittenSystem(const S& system) : SystemEquations(outline_of(system)), system_(system) {}

  [[nodiscard]] std::unique_ptr<SystemFunctions<double>> for_one() const override {
    return std::make_unique<WrittenFunctions<S, double>>(system_);
  }
  [[nodiscard]] std::unique_ptr<SystemFunctions<Lanes>> for_lanes() const override {
    return std::make_unique<WrittenFunctions<S, Lanes>>(system_);
  }

 private:
  static SystemOutline outline_of(const S& system) {
    using Responses = decltype(responses_of<S, double>(system, {}, 0));
    SystemOutline outline{Vector::Zero(S::states), S::loads, std::tuple_size_v<Responses>,
                          HasRatesInTime<S, Lanes> || HasResponsesInTime<S>};
    if constexpr (requires { system.initial(); }) {
      const Values<double, S::states> initial = system.initial();
      std::copy(initial.begin(), initial.end(), outline.initial.data());
    }
    for (std::size_t j = 0; j < S::states; ++j) outline.names.push_back("x[" + std::to_string(j) + ']');
    for (std::size_t c = 0; c < S::loads; ++c) outline.names.push_back("load[" + std::to_string(c) + ']');
    const Index results = S::states + S::loads + 1;  // They follow the arguments.
    for (Index j = 0; j < outline.states(); ++j) outline.rate_slots.push_back(results + j);
    for (Index k = 0; k < outline.responses; ++k) outline.response_slots.push_back(results + k);
    outline.room = results + std::max(outline.states(), outline.responses);
    return outline;
  }

  S system_;
};

/// Returns the excitation with actions that leave it as it is.
inline Loading<AnyExcitation> as_inputs(const AnyExcitation& excitation) {
  return {excitation, std::vector<Action>(excitation.components(), Action::none())};
}

}  // namespace detail

/// Returns the response of a first-order system whose loads are the components of `excitation`. It goes to
/// every analysis but the classical methods, which need a structure. Noise is physical, that is
/// Stratonovich's.
///
/// There is a quantity for each of the system's responses, and with_quantities knows response k as
/// displacement(k). The `displacement` of its Motion holds the states. Throws InvalidArgument if the number
/// of components is wrong, a response is not finite at the start, or a rate is not linear in white noise.
///
///     const AnyResponse tipping = driven(DoubleWell{}, WhiteNoise(level, time));
template <FirstOrderSystem S>
AnyResponse driven(const S& system, const AnyExcitation& excitation, const Stepping& stepping = {}) {
  return detail::system_response(std::make_shared<const detail::WrittenSystem<S>>(system),
                                 detail::as_inputs(excitation), stepping);
}

/// The same, for loads that may be translated to non-Gaussian ones. Only the translations of the actions
/// count, so Action::none() serves.
template <FirstOrderSystem S, Excitation E>
AnyResponse driven(const S& system, const Loading<E>& loading, const Stepping& stepping = {}) {
  return detail::system_response(std::make_shared<const detail::WrittenSystem<S>>(system),
                                 {loading.excitation, loading.actions}, stepping);
}

}  // namespace telm

// A response that hides the types of its structure and excitation, so that they can be chosen at run time or
// compiled in another file. It makes a virtual call once for each history, and never inside a time step.
#pragma once

#include <memory>
#include <utility>
#include <vector>

#include "telm/dynamics/response.hpp"
#include "telm/excitation/any_excitation.hpp"

namespace telm {
namespace detail {

/// The type-erased form of Dynamics (see response.hpp), which a simulator or a first-order system can also
/// stand behind.
struct AnyDynamics {
  using Single = std::unique_ptr<SingleWorkspace>;
  using Many = std::unique_ptr<LaneWorkspace>;

  struct Interface {
    virtual ~Interface() = default;
    /// Returns the structure's equation and elements, or null if the model is no structure.
    [[nodiscard]] virtual const ModelOutline* outline() const = 0;
    /// Returns the outline of a first-order system, or null if the model is none.
    [[nodiscard]] virtual const SystemOutline* system() const { return nullptr; }
    /// Returns the excitation that a response holds for this load. It gives the same histories.
    [[nodiscard]] virtual AnyExcitation as_felt(const AnyExcitation& load) const { return load; }
    /// Returns the cost of one gradient, counted in histories, if the load history has `loads` entries.
    [[nodiscard]] virtual Index gradient_cost(Index /*loads*/) const { return 1; }
    [[nodiscard]] virtual Output output_of(const Quantity& quantity) const = 0;
    [[nodiscard]] virtual Single single() const = 0;
    [[nodiscard]] virtual Many many() const = 0;
    [[nodiscard]] virtual AnyDynamics with_step(double step, const std::vector<Action>& actions,
                                                const Stepping& stepping) const = 0;
  };

  std::shared_ptr<const Interface> held;

  [[nodiscard]] const ModelOutline* outline() const { return held->outline(); }
  [[nodiscard]] const SystemOutline* system() const { return held->system(); }
  [[nodiscard]] Output output_of(const Quantity& quantity) const { return held->output_of(quantity); }
  [[nodiscard]] Single single() const { return held->single(); }
  [[nodiscard]] Many many() const { return held->many(); }
  [[nodiscard]] AnyDynamics with_step(double step, const std::vector<Action>& actions,
                                      const Stepping& stepping) const {
    return held->with_step(step, actions, stepping);
  }
};

/// Wraps a structure's Dynamics in an AnyDynamics.
template <Oscillator S>
AnyDynamics erased(const Dynamics<S>& given) {
  struct Holder final : AnyDynamics::Interface {
    explicit Holder(Dynamics<S> held) : dynamics(std::move(held)) {}
    [[nodiscard]] const ModelOutline* outline() const override { return dynamics.outline(); }
    [[nodiscard]] Output output_of(const Quantity& quantity) const override {
      return dynamics.output_of(quantity);
    }
    [[nodiscard]] AnyDynamics::Single single() const override { return dynamics.single(); }
    [[nodiscard]] AnyDynamics::Many many() const override { return dynamics.many(); }
    [[nodiscard]] AnyDynamics with_step(double step, const std::vector<Action>& actions,
                                        const Stepping& stepping) const override {
      return erased(dynamics.with_step(step, actions, stepping));
    }

    Dynamics<S> dynamics;
  };
  return {std::make_shared<const Holder>(given)};
}

}  // namespace detail

/// Holds any Response, or the response of a simulator or a first-order system, in one type. Copies are cheap.
/// Passing it to the analyses compiles each of them once for all models.
///
///     const AnyResponse drift = Response(frame, ground_motion(shaking), displacement(0));
class AnyResponse : public detail::ResponseBase<detail::AnyDynamics, AnyExcitation> {
 public:
  template <Oscillator S, Excitation E>
  AnyResponse(const Response<S, E>& response)
      : ResponseBase(detail::erased(detail::ResponseAccess::dynamics(response)),
                     {response.excitation(), response.actions()}, response.quantities(),
                     response.stepping()) {}

  /// Returns the response of the same structure to another excitation, with the same actions and quantities.
  /// Throws InvalidArgument if the number of components differs.
  [[nodiscard]] AnyResponse with_excitation(const AnyExcitation& other) const {
    return {dynamics_for(other), {as_felt(other), actions()}, quantities(), stepping()};
  }

  /// Returns the response of the same structure and loading with other quantities.
  [[nodiscard]] AnyResponse with_quantities(std::vector<Quantity> others) const {
    return {
        detail::ResponseAccess::dynamics(*this), {excitation(), actions()}, std::move(others), stepping()};
  }

  /// Returns the same response with other options of time stepping.
  [[nodiscard]] AnyResponse with_stepping(const Stepping& other) const {
    return with_loading({excitation(), actions()}, other);
  }
  /// Returns the response of the same structure and quantities with another loading and other options of time
  /// stepping. The loading's components must act on the structure as the present ones do; only their
  /// translations may differ.
  [[nodiscard]] AnyResponse with_loading(const Loading<AnyExcitation>& loading, const Stepping& other) const {
    return {detail::ResponseAccess::dynamics(*this).with_step(
                loading.excitation.time().step(),
                detail::under_steady_mean(loading.actions, loading.excitation), other),
            {as_felt(loading.excitation), loading.actions},
            quantities(),
            other};
  }

  /// \cond
  AnyResponse(detail::AnyDynamics dynamics, Loading<AnyExcitation> loading, std::vector<Quantity> quantities,
              const Stepping& stepping)
      : ResponseBase(std::move(dynamics), std::move(loading), std::move(quantities), stepping) {}
  /// \endcond

 private:
  [[nodiscard]] AnyExcitation as_felt(const AnyExcitation& load) const {
    return detail::ResponseAccess::dynamics(*this).held->as_felt(load);
  }
};

}  // namespace telm

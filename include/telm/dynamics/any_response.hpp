// A response whose structure and excitation are chosen at run time, or compiled in another file. The virtual
// call is made once a history, never inside a time step.
#pragma once

#include <memory>
#include <utility>
#include <vector>

#include "telm/dynamics/response.hpp"
#include "telm/excitation/any_excitation.hpp"

namespace telm {
namespace detail {

struct AnyDynamics {
  using Single = std::unique_ptr<SingleWorkspace>;
  using Many = std::unique_ptr<LaneWorkspace>;

  struct Interface {
    virtual ~Interface() = default;
    /// Null for a simulator.
    [[nodiscard]] virtual const ModelOutline* outline() const = 0;
    /// In histories, for a load of so many numbers.
    [[nodiscard]] virtual Index gradient_cost(Index /*loads*/) const { return 1; }
    [[nodiscard]] virtual Output output_of(const Quantity& quantity) const = 0;
    [[nodiscard]] virtual Single single() const = 0;
    [[nodiscard]] virtual Many many() const = 0;
    [[nodiscard]] virtual AnyDynamics with_step(double step, const std::vector<Action>& actions,
                                                const Stepping& stepping) const = 0;
  };

  std::shared_ptr<const Interface> held;

  [[nodiscard]] const ModelOutline* outline() const { return held->outline(); }
  [[nodiscard]] Output output_of(const Quantity& quantity) const { return held->output_of(quantity); }
  [[nodiscard]] Single single() const { return held->single(); }
  [[nodiscard]] Many many() const { return held->many(); }
  [[nodiscard]] AnyDynamics with_step(double step, const std::vector<Action>& actions,
                                      const Stepping& stepping) const {
    return held->with_step(step, actions, stepping);
  }
};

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

/// Any Response, or a simulator's, behind one type. Copies are cheap.
class AnyResponse : public detail::ResponseBase<detail::AnyDynamics, AnyExcitation> {
 public:
  template <Oscillator S, Excitation E>
  AnyResponse(const Response<S, E>& response)
      : ResponseBase(detail::erased(detail::ResponseAccess::dynamics(response)),
                     {response.excitation(), response.actions()}, response.quantities(),
                     response.stepping()) {}

  [[nodiscard]] AnyResponse with_excitation(const AnyExcitation& other) const {
    return {dynamics_for(other), {other, actions()}, quantities(), stepping()};
  }

  [[nodiscard]] AnyResponse with_quantities(std::vector<Quantity> others) const {
    return {
        detail::ResponseAccess::dynamics(*this), {excitation(), actions()}, std::move(others), stepping()};
  }

  [[nodiscard]] AnyResponse with_stepping(const Stepping& other) const {
    return with_loading({excitation(), actions()}, other);
  }
  /// The same structure and quantities under another loading, which has the same components.
  [[nodiscard]] AnyResponse with_loading(const Loading<AnyExcitation>& loading, const Stepping& other) const {
    return {detail::ResponseAccess::dynamics(*this).with_step(
                loading.excitation.time().step(),
                detail::under_steady_mean(loading.actions, loading.excitation), other),
            loading, quantities(), other};
  }

  /// \cond
  AnyResponse(detail::AnyDynamics dynamics, Loading<AnyExcitation> loading, std::vector<Quantity> quantities,
              const Stepping& stepping)
      : ResponseBase(std::move(dynamics), std::move(loading), std::move(quantities), stepping) {}
  /// \endcond
};

}  // namespace telm

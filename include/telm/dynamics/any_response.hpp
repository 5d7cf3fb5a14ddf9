// A response whose structure and excitation are chosen at run time, or compiled in another file. The virtual
// call is made once a history, never inside a time step.
#pragma once

#include <memory>
#include <span>
#include <utility>
#include <vector>

#include "telm/dynamics/response.hpp"
#include "telm/excitation/any_excitation.hpp"

namespace telm {
namespace detail {

class AnyDynamics {
  struct SingleInterface {
    virtual ~SingleInterface() = default;
    virtual Matrix history(const Matrix& load, const std::vector<Output>& outputs) = 0;
    virtual Motion motion(const Matrix& load, const Vector& displacement) = 0;
    virtual double value(const Matrix& load, const Output& output, Index point, bool record) = 0;
    virtual Index follow(const Matrix& load, const Output& output, Index last, bool record, Vector& x) = 0;
    virtual Index resonate(Matrix& load, const Vector& gains, const Output& output,
                           const SafeInterval& safe) = 0;
    virtual void adjoint(const Output& output, Index point, std::span<const double> shares,
                         Matrix& gradient) = 0;
    virtual Vector differentiate(const Matrix& load_change, const Output& output, Index point) = 0;
  };

  struct ManyInterface {
    virtual ~ManyInterface() = default;
    virtual void run(const Matrix& load, const std::vector<Output>& outputs, MatrixRef& x) = 0;
    [[nodiscard]] virtual CarriedSize carried_size() const = 0;
    virtual void advance(bool starts, ConstMatrixRef load, const std::vector<Output>& outputs,
                         MatrixRef& state, MatrixRef& x) = 0;
  };

 public:
  struct Single {
    std::unique_ptr<SingleInterface> held;

    [[nodiscard]] Matrix history(const Matrix& load, const std::vector<Output>& outputs) const {
      return held->history(load, outputs);
    }
    [[nodiscard]] Motion motion(const Matrix& load, const Vector& displacement = {}) const {
      return held->motion(load, displacement);
    }
    double value(const Matrix& load, const Output& output, Index point, bool record) const {
      return held->value(load, output, point, record);
    }
    Index follow(const Matrix& load, const Output& output, Index last, bool record, Vector& x) const {
      return held->follow(load, output, last, record, x);
    }
    Index resonate(Matrix& load, const Vector& gains, const Output& output, const SafeInterval& safe) const {
      return held->resonate(load, gains, output, safe);
    }
    void adjoint(const Output& output, Index point, std::span<const double> shares, Matrix& gradient) const {
      held->adjoint(output, point, shares, gradient);
    }
    [[nodiscard]] Vector differentiate(const Matrix& load_change, const Output& output, Index point) const {
      return held->differentiate(load_change, output, point);
    }
  };

  struct Many {
    std::unique_ptr<ManyInterface> held;

    void run(const Matrix& load, const std::vector<Output>& outputs, MatrixRef x) const {
      held->run(load, outputs, x);
    }
    [[nodiscard]] CarriedSize carried_size() const { return held->carried_size(); }
    void advance(bool starts, ConstMatrixRef load, const std::vector<Output>& outputs, MatrixRef state,
                 MatrixRef x) const {
      held->advance(starts, load, outputs, state, x);
    }
  };

  template <Oscillator S>
  explicit AnyDynamics(const Dynamics<S>& dynamics) : held_(std::make_shared<const Holder<S>>(dynamics)) {}

  [[nodiscard]] const Equation& equation() const { return held_->equation(); }
  [[nodiscard]] const std::vector<ElementOutline>& outlines() const { return held_->outlines(); }
  [[nodiscard]] const InitialState& initial() const { return held_->initial(); }
  [[nodiscard]] Single single() const { return held_->single(); }
  [[nodiscard]] Many many() const { return held_->many(); }
  [[nodiscard]] AnyDynamics with_step(double step, const std::vector<Action>& actions,
                                      const Stepping& stepping) const {
    return held_->with_step(step, actions, stepping);
  }

 private:
  struct Interface {
    virtual ~Interface() = default;
    [[nodiscard]] virtual const Equation& equation() const = 0;
    [[nodiscard]] virtual const std::vector<ElementOutline>& outlines() const = 0;
    [[nodiscard]] virtual const InitialState& initial() const = 0;
    [[nodiscard]] virtual Single single() const = 0;
    [[nodiscard]] virtual Many many() const = 0;
    [[nodiscard]] virtual AnyDynamics with_step(double step, const std::vector<Action>& actions,
                                                const Stepping& stepping) const = 0;
  };

  template <Oscillator S>
  struct SingleHolder final : SingleInterface {
    explicit SingleHolder(const Dynamics<S>& dynamics) : integrator(dynamics.model) {}
    Matrix history(const Matrix& load, const std::vector<Output>& outputs) override {
      return integrator.history(load, outputs);
    }
    Motion motion(const Matrix& load, const Vector& displacement) override {
      return integrator.motion(load, displacement);
    }
    double value(const Matrix& load, const Output& output, Index point, bool record) override {
      return integrator.value(load, output, point, record);
    }
    Index follow(const Matrix& load, const Output& output, Index last, bool record, Vector& x) override {
      return integrator.follow(load, output, last, record, x);
    }
    Index resonate(Matrix& load, const Vector& gains, const Output& output,
                   const SafeInterval& safe) override {
      return integrator.resonate(load, gains, output, safe);
    }
    void adjoint(const Output& output, Index point, std::span<const double> shares,
                 Matrix& gradient) override {
      integrator.adjoint(output, point, shares, gradient);
    }
    Vector differentiate(const Matrix& load_change, const Output& output, Index point) override {
      return integrator.differentiate(load_change, output, point);
    }

    Integrator<S> integrator;
  };

  template <Oscillator S>
  struct ManyHolder final : ManyInterface {
    explicit ManyHolder(const Dynamics<S>& dynamics) : integrator(dynamics.model) {}
    void run(const Matrix& load, const std::vector<Output>& outputs, MatrixRef& x) override {
      integrator.run(load, outputs, x);
    }
    [[nodiscard]] CarriedSize carried_size() const override { return integrator.carried_size(); }
    void advance(bool starts, ConstMatrixRef load, const std::vector<Output>& outputs, MatrixRef& state,
                 MatrixRef& x) override {
      integrator.advance(starts, load, outputs, state, x);
    }

    LaneIntegrator<S> integrator;
  };

  template <Oscillator S>
  struct Holder final : Interface {
    explicit Holder(Dynamics<S> held) : dynamics(std::move(held)) {}
    [[nodiscard]] const Equation& equation() const override { return dynamics.equation(); }
    [[nodiscard]] const std::vector<ElementOutline>& outlines() const override { return dynamics.outlines(); }
    [[nodiscard]] const InitialState& initial() const override { return dynamics.initial(); }
    [[nodiscard]] Single single() const override { return {std::make_unique<SingleHolder<S>>(dynamics)}; }
    [[nodiscard]] Many many() const override { return {std::make_unique<ManyHolder<S>>(dynamics)}; }
    [[nodiscard]] AnyDynamics with_step(double step, const std::vector<Action>& actions,
                                        const Stepping& stepping) const override {
      return AnyDynamics(dynamics.with_step(step, actions, stepping));
    }

    Dynamics<S> dynamics;
  };

  std::shared_ptr<const Interface> held_;
};

}  // namespace detail

class AnyResponse : public detail::ResponseBase<detail::AnyDynamics, AnyExcitation> {
 public:
  template <Oscillator S, Excitation E>
  AnyResponse(const Response<S, E>& response)
      : ResponseBase(detail::AnyDynamics(detail::ResponseAccess::dynamics(response)),
                     {response.excitation(), response.actions()}, response.quantities(),
                     response.stepping()) {}

  [[nodiscard]] AnyResponse with_excitation(const AnyExcitation& other) const {
    return {dynamics_for(other.time()), {other, actions()}, quantities(), stepping()};
  }

  [[nodiscard]] AnyResponse with_quantities(std::vector<Quantity> others) const {
    return {dynamics_for(time()), {excitation(), actions()}, std::move(others), stepping()};
  }

 private:
  AnyResponse(detail::AnyDynamics dynamics, Loading<AnyExcitation> loading, std::vector<Quantity> quantities,
              const Stepping& stepping)
      : ResponseBase(std::move(dynamics), std::move(loading), std::move(quantities), stepping) {}
};

}  // namespace telm

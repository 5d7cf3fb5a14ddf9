// A response is a structure, an excitation that acts on it, and the quantities that are watched: a map from
// standard normals u to histories X(t, u). Every analysis starts from one.
#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>
#include <memory>
#include <utility>
#include <vector>

#include "telm/dynamics/detail/lane_integrator.hpp"
#include "telm/dynamics/detail/output.hpp"

namespace telm {

/// Stands for the time point at the end of the duration.
inline constexpr Index last_point = -1;

/// One quantity of a response at one time point.
struct Probe {
  Index quantity = 0;
  Index point = last_point;
};

namespace detail {

/// A model, and the workspaces that integrate it.
template <Oscillator S>
struct Dynamics {
  using Single = std::unique_ptr<Integrator<S>>;
  using Many = std::unique_ptr<LaneWorkspace>;

  std::shared_ptr<const Model<S>> model;

  [[nodiscard]] const ModelOutline* outline() const { return &model->outline(); }
  [[nodiscard]] Output output_of(const Quantity& quantity) const {
    return detail::output_of(*outline(), quantity);
  }
  [[nodiscard]] Single single() const { return std::make_unique<Integrator<S>>(model); }
  [[nodiscard]] Many many() const { return lane_integrator(model); }
  [[nodiscard]] Dynamics with_step(double step, const std::vector<Action>& actions,
                                   const Stepping& stepping) const {
    const bool retranslates = std::ranges::any_of(model->equation().translations, [&](const auto& own) {
      return !(actions[own.first].translation == own.second);
    });
    if (step == model->discrete().step && stepping.scheme == model->discrete().scheme &&
        steady_load_of(actions) == model->equation().steady && !retranslates)
      return *this;
    return {std::make_shared<const Model<S>>(model->structure(), actions, step, stepping)};
  }
};

/// The library's way in to what a response holds.
struct ResponseAccess {
  template <class R>
  static const typename R::DynamicsType& dynamics(const R& response) {
    return response.dynamics_;
  }
  template <class R>
  static const std::vector<Output>& outputs(const R& response) {
    return response.outputs_;
  }
};

template <class D, Excitation E>
class ResponseBase {
 public:
  using DynamicsType = D;
  using ExcitationType = E;

  [[nodiscard]] const TimeGrid& time() const { return time_; }
  /// The size of u.
  [[nodiscard]] Index variables() const { return loading_.excitation.variables(); }
  [[nodiscard]] const E& excitation() const { return loading_.excitation; }
  [[nodiscard]] const std::vector<Action>& actions() const { return loading_.actions; }
  [[nodiscard]] const std::vector<Quantity>& quantities() const { return quantities_; }
  [[nodiscard]] const Stepping& stepping() const { return stepping_; }

  /// X(t, u), with a column for each quantity. Like all that follow, it throws StepFailure if it runs away.
  [[nodiscard]] Matrix history(ConstVectorRef u) const {
    return history_under(load_history(excitation(), u));
  }

  /// The quantities under any load history, which has a column for each component.
  [[nodiscard]] Matrix history_under(ConstMatrixRef load) const {
    return dynamics_.single()->history(checked(load), outputs_);
  }

  [[nodiscard]] Motion motion(ConstVectorRef u) const { return motion_under(load_history(excitation(), u)); }
  [[nodiscard]] Motion motion_under(ConstMatrixRef load) const {
    return dynamics_.single()->motion(checked(load), {}, false);
  }

 protected:
  ResponseBase(D dynamics, Loading<E> loading, std::vector<Quantity> quantities, const Stepping& stepping)
      : dynamics_(std::move(dynamics)),
        loading_(std::move(loading)),
        time_(loading_.excitation.time()),
        quantities_(std::move(quantities)),
        stepping_(stepping) {
    check_size("Response", "actions (one for each component)", std::ssize(actions()),
               excitation().components());
    check_count("Response", "the number of quantities", std::ssize(quantities_));
    for (const Quantity& quantity : quantities_) outputs_.push_back(dynamics_.output_of(quantity));
  }

  template <Excitation Other>
  [[nodiscard]] D dynamics_for(const Other& other) const {
    return dynamics_.with_step(other.time().step(), under_steady_mean(actions(), other), stepping_);
  }

 private:
  friend struct ResponseAccess;

  [[nodiscard]] Matrix checked(ConstMatrixRef load) const {
    check_size("Response", "a load history (a row for each time point)", load.rows(), time_.points());
    check_size("Response", "a row of a load history", load.cols(), excitation().components());
    check_all_finite("Response", "the load", load);
    return load;
  }

  D dynamics_;
  Loading<E> loading_;
  TimeGrid time_;
  std::vector<Quantity> quantities_;
  std::vector<Output> outputs_;
  Stepping stepping_;
};

}  // namespace detail

/// Copies share the structure's data, and all members may be called from several threads.
template <Oscillator S, Excitation E>
class Response : public detail::ResponseBase<detail::Dynamics<detail::StructureOf<S>>, E> {
  using Checked = detail::StructureOf<S>;
  using Base = detail::ResponseBase<detail::Dynamics<Checked>, E>;

 public:
  /// Several quantities, of which any may fail.
  Response(const S& system, const Loading<E>& loading, std::vector<Quantity> quantities,
           const Stepping& stepping = {})
      : Base({std::make_shared<const detail::Model<Checked>>(
                 detail::as_structure(system), detail::under_steady_mean(loading.actions, loading.excitation),
                 loading.excitation.time().step(), stepping)},
             loading, std::move(quantities), stepping) {}

  template <ResponseQuantity Q>
  Response(const S& system, const Loading<E>& loading, const Q& quantity, const Stepping& stepping = {})
      : Response(system, loading, std::vector<Quantity>(1, quantity), stepping) {}

  [[nodiscard]] const Checked& structure() const {
    return detail::ResponseAccess::dynamics(*this).model->structure();
  }

  /// The same structure and actions under another excitation.
  template <Excitation Other>
  [[nodiscard]] Response<S, Other> with_excitation(Other other) const {
    typename Base::DynamicsType dynamics = this->dynamics_for(other);
    return {
        std::move(dynamics), {std::move(other), this->actions()}, this->quantities(), this->stepping(), 0};
  }

  [[nodiscard]] Response with_quantities(std::vector<Quantity> others) const {
    return {detail::ResponseAccess::dynamics(*this),
            {this->excitation(), this->actions()},
            std::move(others),
            this->stepping(),
            0};
  }

 private:
  template <Oscillator, Excitation>
  friend class Response;

  Response(typename Base::DynamicsType dynamics, Loading<E> loading, std::vector<Quantity> quantities,
           const Stepping& stepping, int /*from_dynamics*/)
      : Base(std::move(dynamics), std::move(loading), std::move(quantities), stepping) {}
};

/// A Response or an AnyResponse. `simulated` makes one of any model of your own.
template <class R>
concept ResponseModel =
    std::derived_from<R, detail::ResponseBase<typename R::DynamicsType, typename R::ExcitationType>>;

/// A response whose laws can be looked at: not an AnyResponse.
template <class R>
concept StructuredResponse = ResponseModel<R> && requires(const R& response) {
  response.structure();
};

namespace detail {

template <ResponseModel R>
bool has_structure(const R& response) {
  return ResponseAccess::dynamics(response).outline() != nullptr;
}

template <ResponseModel R>
const ModelOutline& structure_of(std::string_view function, const R& response) {
  check(has_structure(response), function,
        "it needs a structure's masses and laws, which a simulator does not show");
  return *ResponseAccess::dynamics(response).outline();
}

/// The time point at which the counting begins: the end of any lead-in.
template <ResponseModel R>
Index first_counted(const R& response) {
  const std::shared_ptr<const Numerics>& numerics = response.stepping().numerics;
  return numerics ? std::llround(numerics->lead_in / response.time().step()) : 0;
}

/// The probe, checked, with last_point replaced by its number.
template <ResponseModel R>
Probe resolve_probe(const R& response, const Probe& probe) {
  const Index point = probe.point == last_point ? response.time().steps() : probe.point;
  return {check_index("Probe", "quantity", probe.quantity, std::ssize(response.quantities())),
          check_index("Probe", "point", point, response.time().points())};
}

}  // namespace detail
}  // namespace telm

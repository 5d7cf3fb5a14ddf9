// A response joins a structure, an excitation that acts on it, and the quantities of interest. It maps a
// vector u of independent standard normals to the histories X(t, u) of those quantities. Every analysis of a
// structure starts from one.
#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>
#include <memory>
#include <utility>
#include <vector>

#include "telm/dynamics/detail/lane_integrator.hpp"
#include "telm/dynamics/detail/output.hpp"
#include "telm/dynamics/detail/system/equations.hpp"

namespace telm {

/// As a Probe's `point`, selects the time point at the end of the duration.
inline constexpr Index last_point = -1;

/// Selects one quantity of a response at one time point.
struct Probe {
  Index quantity = 0;        ///< The quantity's number, counted from 0.
  Index point = last_point;  ///< The time point's number, counted from 0, or last_point.
};

namespace detail {

/// The structure's side of a response. It shares a Model, and makes integrators for it: single() for one
/// sample at a time, and many() for a sample in each SIMD lane.
template <Oscillator S>
struct Dynamics {
  using Single = std::unique_ptr<SingleWorkspace>;
  using Many = std::unique_ptr<LaneWorkspace>;

  std::shared_ptr<const Model<S>> model;

  [[nodiscard]] const ModelOutline* outline() const { return &model->outline(); }
  [[nodiscard]] static const SystemOutline* system() { return nullptr; }
  [[nodiscard]] Output output_of(const Quantity& quantity) const {
    return detail::output_of(*outline(), quantity);
  }
  [[nodiscard]] Single single() const { return make_integrator<SingleWorkspace, Integrator>(model); }
  [[nodiscard]] Many many() const { return make_integrator<LaneWorkspace, LaneIntegrator>(model); }
  /// Returns the dynamics for another time step, steady load, translation or scheme. The model is rebuilt
  /// only if one of those differs.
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

/// Gives the library's analyses access to the private parts of a response.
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

/// The members that Response and AnyResponse share. D is Dynamics or AnyDynamics.
template <class D, Excitation E>
class ResponseBase {
 public:
  using DynamicsType = D;
  using ExcitationType = E;

  [[nodiscard]] const TimeGrid& time() const { return time_; }
  /// Returns the number of standard normals in u.
  [[nodiscard]] Index variables() const { return loading_.excitation.variables(); }
  [[nodiscard]] const E& excitation() const { return loading_.excitation; }
  [[nodiscard]] const std::vector<Action>& actions() const { return loading_.actions; }
  [[nodiscard]] const std::vector<Quantity>& quantities() const { return quantities_; }
  [[nodiscard]] const Stepping& stepping() const { return stepping_; }

  /// Returns the histories X(t, u), with a row for each time point and a column for each quantity. Throws
  /// StepFailure if the response runs away or a step cannot be solved.
  [[nodiscard]] Matrix history(ConstVectorRef u) const {
    return history_under(load_history(excitation(), u));
  }

  /// Returns the histories of the quantities under a given load, which has a row for each time point and a
  /// column for each component. Throws InvalidArgument if the load has another shape or is not finite, and
  /// StepFailure as history() does.
  [[nodiscard]] Matrix history_under(ConstMatrixRef load) const {
    return dynamics_.single()->history(checked(load), outputs_);
  }

  /// Returns the motion of every degree of freedom and element under `u`. Throws StepFailure as history()
  /// does.
  [[nodiscard]] Motion motion(ConstVectorRef u) const { return motion_under(load_history(excitation(), u)); }
  /// Returns the motion of every degree of freedom and element under a given load. Throws as history_under()
  /// does.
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

/// The response of a structure to a random excitation. Copies share the structure's data, and all members may
/// be called from several threads at once.
///
///     const Response drift(frame, ground_motion(shaking), displacement(0));
///     const Matrix x = drift.history(RandomStream(1).normals(0, drift.variables()));
template <Oscillator S, Excitation E>
class Response : public detail::ResponseBase<detail::Dynamics<detail::StructureOf<S>>, E> {
  using Checked = detail::StructureOf<S>;
  using Base = detail::ResponseBase<detail::Dynamics<Checked>, E>;

 public:
  /// Builds a response with several quantities. In a reliability analysis, the structure fails when any of
  /// them does. Throws InvalidArgument if the loading or a quantity does not fit the structure, or if there
  /// is no stable equilibrium under the static load.
  Response(const S& system, const Loading<E>& loading, std::vector<Quantity> quantities,
           const Stepping& stepping = {})
      : Base({std::make_shared<const detail::Model<Checked>>(
                 detail::as_structure(system), detail::under_steady_mean(loading.actions, loading.excitation),
                 loading.excitation.time().step(), stepping)},
             loading, std::move(quantities), stepping) {}

  /// Builds a response with one quantity.
  template <ResponseQuantity Q>
  Response(const S& system, const Loading<E>& loading, const Q& quantity, const Stepping& stepping = {})
      : Response(system, loading, std::vector<Quantity>(1, quantity), stepping) {}

  /// Returns the structure, converted to a Structure if it was a user's own Oscillator.
  [[nodiscard]] const Checked& structure() const {
    return detail::ResponseAccess::dynamics(*this).model->structure();
  }

  /// Returns the response of the same structure to another excitation, with the same actions and quantities.
  /// Throws InvalidArgument if the number of components differs.
  template <Excitation Other>
  [[nodiscard]] Response<S, Other> with_excitation(Other other) const {
    typename Base::DynamicsType dynamics = this->dynamics_for(other);
    return {
        std::move(dynamics), {std::move(other), this->actions()}, this->quantities(), this->stepping(), 0};
  }

  /// Returns the response of the same structure and loading with other quantities.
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

/// A Response or an AnyResponse. To analyse a model of your own, make an AnyResponse of it with `driven` or
/// `simulated`.
template <class R>
concept ResponseModel =
    std::derived_from<R, detail::ResponseBase<typename R::DynamicsType, typename R::ExcitationType>>;

/// A response that shows its structure and the types of its laws. A Response does, and an AnyResponse does
/// not.
template <class R>
concept StructuredResponse = ResponseModel<R> && requires(const R& response) {
  response.structure();
};

namespace detail {

/// Returns the outline of the response's first-order system, or null if it has none.
template <ResponseModel R>
const SystemOutline* system_of(const R& response) {
  return ResponseAccess::dynamics(response).system();
}

/// Returns false for the response of a simulator or of a first-order system.
template <ResponseModel R>
bool has_structure(const R& response) {
  return ResponseAccess::dynamics(response).outline() != nullptr;
}

/// Returns the equation and the elements of a response. Throws InvalidArgument, in the name of `function`,
/// if it has no structure.
template <ResponseModel R>
const ModelOutline& structure_of(std::string_view function, const R& response) {
  check(system_of(response) == nullptr, function,
        "it needs a structure's masses and laws, which a first-order system does not have");
  check(has_structure(response), function,
        "it needs a structure's masses and laws, which a simulator does not show");
  return *ResponseAccess::dynamics(response).outline();
}

/// Returns the first time point that counts towards a result, which is the end of the lead-in (see Numerics),
/// or 0 if there is none.
template <ResponseModel R>
Index first_counted(const R& response) {
  const std::shared_ptr<const Numerics>& numerics = response.stepping().numerics;
  return numerics ? std::llround(numerics->lead_in / response.time().step()) : 0;
}

/// Returns the probe with last_point replaced by its number. Throws InvalidArgument if it is out of range.
template <ResponseModel R>
Probe resolve_probe(const R& response, const Probe& probe) {
  const Index point = probe.point == last_point ? response.time().steps() : probe.point;
  return {check_index("Probe", "quantity", probe.quantity, std::ssize(response.quantities())),
          check_index("Probe", "point", point, response.time().points())};
}

}  // namespace detail
}  // namespace telm

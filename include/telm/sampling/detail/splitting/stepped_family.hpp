// A fixed or a random structure under a load that has a step form, as splitting runs it. All paths of one
// ensemble share one draw of the structure's parameters, so they can run side by side in SIMD lanes.
#pragma once

#include <cmath>
#include <limits>
#include <optional>
#include <utility>

#include "telm/sampling/detail/splitting/parameter_proposal.hpp"
#include "telm/sampling/detail/splitting/weighted_ensemble.hpp"
#include "telm/sampling/history_source.hpp"
#include "telm/tels/response_family.hpp"

namespace telm::detail {

/// What the pilot has learnt, by which ensembles are led towards failure.
struct Steering {
  ParameterProposal parameters;
  Index interval = 1;  ///< The time steps between renewals.
  double noise = 1;    ///< The factor on the load's normals.
  std::optional<Committor> committor = {};
  std::optional<SafeInterval> guarded = {};  ///< See EnsemblePlan.

  /// Notes an ensemble's estimate of the last level, for the next fit of the parameters' proposal.
  void observe(const EnsembleSums& sums) {
    if (sums.normals.size() > 0) parameters.observe(sums.normals, sums.aimed() / sums.weight);
  }
};

class SteppedFamily {
 public:
  SteppedFamily(ResponseFamily family, StepForm form) : family_(std::move(family)), form_(std::move(form)) {}

  [[nodiscard]] const ResponseFamily& family() const { return family_; }
  [[nodiscard]] const StepForm& form() const { return form_; }
  [[nodiscard]] Index parameters() const { return family_.parameters(); }

  /// Runs ensemble `number` of a stream. The sums of passed weight are NaN if the drawn parameters give a
  /// load without the same step form.
  [[nodiscard]] EnsembleSums run(const Steering& steering, const Passage& passage, EnsemblePlan plan,
                                 const RandomStream& stream, Index number) const {
    plan.interval = steering.interval;
    plan.noise = steering.noise;
    plan.guarded = steering.guarded;
    plan.committor = steering.committor ? &*steering.committor : nullptr;
    if (parameters() == 0)
      return WeightedEnsemble(family_.median(), form_, passage, plan, stream, number).run({});
    const DrawnParameters drawn = steering.parameters.draw(stream, number);
    plan.log_weight = std::log(drawn.weight);
    EnsembleSums sums = EnsembleSums::none(passage);
    sums.normals = drawn.normals;
    std::optional<AnyResponse> response;
    try {
      response = family_.at(drawn.normals);
    } catch (const InvalidArgument&) {
      if (plan.genealogy != nullptr || plan.states != nullptr) return sums;
      if (drawn.normals.cwiseAbs().maxCoeff() <= farthest_structure) throw;
      sums.unsolved.row(0).setOnes();
      sums.unsolved_paths.setOnes();
    }
    if (response) {
      const std::optional<StepForm> form = response->excitation().step_form();
      if (form && form->noises == form_.noises) {
        sums = WeightedEnsemble(*response, *form, passage, plan, stream, number).run(drawn.normals);
      } else {
        sums.passed.setConstant(std::numeric_limits<double>::quiet_NaN());
      }
    }
    sums.passed *= drawn.weight;
    sums.unsolved *= drawn.weight;
    sums.collapsed *= drawn.weight;
    sums.by_twins *= drawn.weight;
    sums.normals = drawn.normals;
    sums.weight = drawn.weight;
    return sums;
  }

 private:
  ResponseFamily family_;
  StepForm form_;
};

}  // namespace telm::detail

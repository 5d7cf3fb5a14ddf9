// A fixed or a random structure under a load that can be stepped. The paths of one ensemble share a
// structure, so they run in the lanes. Parameters are drawn once and cannot be split, so they are drawn
// towards failure, with weights: the committor at the start says where that is.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <limits>
#include <optional>
#include <utility>
#include <vector>

#include "telm/sampling/detail/histories.hpp"
#include "telm/sampling/detail/vectors.hpp"
#include "telm/sampling/detail/weighted_ensemble.hpp"
#include "telm/tels/detail/response_family.hpp"

namespace telm::detail {

/// What the pilot runs have taught.
struct Steering {
  Index interval = 1;
  double noise = 1;
  std::optional<Committor> committor = {};
  Vector shift = {};  ///< The mean of the parameters' normals, given failure.
};

class SteppedFamily {
 public:
  SteppedFamily(ResponseFamily family, StepForm form) : family_(std::move(family)), form_(std::move(form)) {}

  [[nodiscard]] const ResponseFamily& family() const { return family_; }
  [[nodiscard]] const StepForm& form() const { return form_; }
  [[nodiscard]] Index parameters() const { return family_.parameters(); }

  /// Ensemble `number` of a stream. Its sums are NaN if the drawn parameters leave the load no step form.
  [[nodiscard]] EnsembleSums run(const Steering& steering, const Passage& passage, EnsemblePlan plan,
                                 const RandomStream& stream, Index number) const {
    plan = steered(plan, steering);
    if (parameters() == 0)
      return WeightedEnsemble(family_.median(), form_, passage, plan, stream, number).run({});
    const Candidate drawn =
        pick(candidates(steering, passage, stream, number, 64), stream.uniform(number, 1));
    EnsembleSums sums(passage);
    std::optional<AnyResponse> response;
    try {
      response = family_.at(drawn.normals);
    } catch (const InvalidArgument&) {
      if (plan.genealogy != nullptr || plan.states != nullptr) return sums;
      if (drawn.normals.cwiseAbs().maxCoeff() <= farthest_structure) throw;
      sums.passed.row(0).setOnes();
      sums.by_twins = sums.failures.setOnes();
      sums.diverged = 1;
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
    sums.by_twins *= drawn.weight;
    return sums;
  }

  /// By a few rounds of importance sampling on the committor alone.
  void shift_parameters(Steering& steering, const Passage& passage, const RandomStream& stream) const {
    for (Index round = 0; round < 3 && parameters() > 0; ++round) {
      Vector sum = Vector::Zero(parameters());
      double total = 0;
      for (const Candidate& one : candidates(steering, passage, stream, round, 512)) {
        add_scaled(sum, one.weight * one.value, one.normals);
        total += one.weight * one.value;
      }
      if (total > 0) steering.shift = sum / total;
    }
  }

 private:
  struct Candidate {
    Vector normals;
    double weight = 1;  ///< Its density over that of the proposal.
    double value = 1;   ///< The committor at the start.
  };

  static EnsemblePlan steered(EnsemblePlan plan, const Steering& steering) {
    plan.interval = steering.interval;
    plan.noise = steering.noise;
    plan.committor = steering.committor ? &*steering.committor : nullptr;
    return plan;
  }

  /// Three in four come from about the shift, and the rest from a wide normal about the origin. The
  /// parameters are annealed with the load, but less far, since their far tails are often no structure.
  [[nodiscard]] std::vector<Candidate> candidates(const Steering& steering, const Passage& passage,
                                                  const RandomStream& stream, Index number,
                                                  Index count) const {
    const auto n = static_cast<double>(parameters());
    const double own = std::min(steering.noise, 1.5);
    const double wide = own * (steering.committor ? 1 + 1 / std::sqrt(n) : 1);
    // Its noise must not be that of the ensemble which follows.
    WeightedEnsemble start(family_.median(), form_, passage, steered({.size = 1}, steering), RandomStream(0),
                           0);
    std::vector<Candidate> all;
    for (Index k = 0; k < count; ++k) {
      const std::uint64_t sample =
          (static_cast<std::uint64_t>(number + 1) << 36U) - static_cast<std::uint64_t>(k + 1);
      Vector u = (k % 4 == 0 ? wide : own) * stream.normals(sample, parameters());
      if (k % 4 != 0) u += steering.shift;
      const double square = u.squaredNorm() / (2 * own * own);
      const double proposal =
          0.75 * std::exp(square - (u - steering.shift).squaredNorm() / (2 * own * own)) +
          0.25 * std::exp(square - u.squaredNorm() / (2 * wide * wide) - n * std::log(wide / own));
      const double value = std::max(start.value_at_start(u), std::numeric_limits<double>::min());
      all.push_back({std::move(u), 1 / proposal, value});
    }
    return all;
  }

  /// One candidate, in proportion to a power of weight times value: below 1, since the value may err.
  static Candidate pick(std::vector<Candidate> all, double uniform) {
    const auto chance = [](const Candidate& one) { return std::pow(one.weight * one.value, 0.75); };
    double total = 0;
    for (const Candidate& one : all) total += chance(one);
    std::size_t k = 0;
    for (double left = uniform * total; k + 1 < all.size() && (left -= chance(all[k])) > 0;) ++k;
    all[k].weight *= total / (chance(all[k]) * static_cast<double>(all.size()));
    return all[k];
  }

  ResponseFamily family_;
  StepForm form_;
};

}  // namespace telm::detail

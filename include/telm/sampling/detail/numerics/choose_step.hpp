// The time step. Histories are run at a step, at half of it and at a quarter, under the same load refined.
// The step is fine enough when their ranges and their deviations no longer move.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "telm/sampling/detail/numerics/structure_traits.hpp"
#include "telm/sampling/detail/numerics/trials.hpp"

namespace telm::detail {

/// A mean of some logarithms of ratios, with its standard error.
struct MeanChange {
  double mean = 0;
  double error = 0;

  static MeanChange of(const std::vector<double>& changes) {
    const Eigen::Map<const Vector> all(changes.data(), std::ssize(changes));
    const auto n = static_cast<double>(all.size());
    if (n < 2) return {all.sum(), 0};
    return {all.mean(), std::sqrt((all.array() - all.mean()).square().sum() / (n * (n - 1)))};
  }
};

/// What the histories at one step and at its halves say of that step.
class StepComparison {
 public:
  /// A peak that is off by this share moves a probability of 1e-6 by under 10%, which the samplers correct.
  static constexpr double random_tolerance = 0.0035;
  static constexpr double known_tolerance = 0.001;  ///< Under a known load nothing corrects it later.

  /// `levels` are the response at the step, at half of it and at a quarter.
  StepComparison(const std::array<AnyResponse, 3>& levels, const Matrix& u, Index lead)
      : histories_{TrialHistories(levels[0], u, lead), TrialHistories(levels[1], u, 2 * lead),
                   TrialHistories(levels[2], u, 4 * lead)},
        overshoot_(Vector::Zero(histories_[0].quantities())) {
    for (Index q = 0; q < overshoot_.size(); ++q) judge(q);
  }

  [[nodiscard]] double excess() const { return excess_; }  ///< The error, in units of what is tolerated.
  [[nodiscard]] double error() const { return error_; }
  [[nodiscard]] double steps_a_period() const { return steps_a_period_; }  ///< Of the slowest quantity.
  [[nodiscard]] const Vector& overshoot() const { return overshoot_; }

  /// The factor on the load at which an ordinary history of the most exposed quantity would reach a
  /// threshold.
  [[nodiscard]] double factor_to_reach(double threshold) const {
    double least = std::numeric_limits<double>::infinity();
    for (Index q = 0; q < overshoot_.size(); ++q) {
      const std::vector<Index> rows = finest().ordinary_rows(q);
      const double centre = finest().mean(rows, q);
      std::vector<double> peaks;
      peaks.reserve(rows.size());
      for (const Index row : rows) peaks.push_back((finest().of(row, q).array() - centre).abs().maxCoeff());
      least = std::fmin(least, std::abs(threshold - centre) / median_of_values(peaks));
    }
    return least;
  }

 private:
  /// Where histories part ways at any step, as chaotic ones do, so many steps to a period are taken to do.
  static constexpr double ample_steps_a_period = 64;
  /// A Brownian motion passes the highest of the means of its neighbouring points by this many deviations of
  /// a step, on average. Newmark's scheme gives such means.
  static constexpr double brownian_overshoot = 0.887;
  /// A simulator may give the points themselves. Siegmund's 0.583 holds for those, and their fourth
  /// differences are the root of 8 times as large.
  static constexpr double overshoot_of_points = 0.583 / 2.828;

  [[nodiscard]] const TrialHistories& finest() const { return histories_[2]; }

  /// The deviation of a step of the Brownian motion that would be as jagged as the histories are near their
  /// peaks. Fourth differences remove what is smooth, and their median is blind to a few jumps.
  [[nodiscard]] double jaggedness(std::size_t level, Index q, const std::vector<Index>& rows,
                                  double centre) const {
    constexpr Index reach = 64;
    constexpr double median_of_unit = 0.6745 * 1.5811;  // A normal's median size, times the root of 5/2.
    std::vector<double> sizes;
    for (const Index row : rows) {
      const Eigen::Map<const Vector> x = histories_.at(level).of(row, q);
      Index peak = 0;
      (x.array() - centre).abs().maxCoeff(&peak);
      for (Index i = std::max<Index>(peak - reach, 2); i < std::min(peak + reach, x.size() - 2); ++i)
        sizes.push_back(std::abs(x[i - 2] + x[i + 2] - 4 * (x[i - 1] + x[i + 1]) + 6 * x[i]));
    }
    return median_of_values(sizes) / median_of_unit;
  }

  /// A Brownian motion's second differences have twice the variance of its first. For the means of its
  /// neighbouring points they have the same.
  [[nodiscard]] bool are_points(Index q, const std::vector<Index>& rows) const {
    double excess = 0;
    for (const Index row : rows) {
      const Eigen::Map<const Vector> x = finest().of(row, q);
      const Vector changes = x.tail(x.size() - 1) - x.head(x.size() - 1);
      excess += squared_changes(changes) - 1.5 * changes.squaredNorm();
    }
    return excess > 0;
  }

  /// The rows to compare, each with the steps before any runaway.
  [[nodiscard]] std::vector<std::pair<Index, Index>> stretches(Index q,
                                                               const std::vector<Index>& ordinary) const {
    const Index steps = histories_[0].of(0, q).size() - 1;
    std::vector<std::pair<Index, Index>> all;
    all.reserve(ordinary.size());
    for (const Index row : ordinary) all.emplace_back(row, steps);
    for (Index row = 0; row < finest().rows() && 4 * std::ssize(ordinary) < finest().rows(); ++row) {
      const Eigen::Map<const Vector> x = finest().of(row, q);
      const Index finite =
          std::find_if(x.data(), x.data() + x.size(), [](double one) { return !std::isfinite(one); }) -
          x.data();
      // Half the way to a runaway, in steps that are four times as long.
      if (finite < x.size() && finite >= 8) all.emplace_back(row, finite / 8);
    }
    return all;
  }

  void judge(Index q) {
    const std::vector<Index> ordinary = finest().ordinary_rows(q);
    const bool is_known = finest().rows() == 1;
    const double centre = finest().mean(ordinary, q);
    if (!is_known) {
      // Halving the step takes a Brownian motion's jaggedness to 0.71 of itself, and its integral's to 0.35.
      const double fine = jaggedness(2, q, ordinary, centre);
      const double ratio = fine / jaggedness(1, q, ordinary, centre);
      if (ratio > 0.58 && ratio < 0.85)
        overshoot_[q] = (are_points(q, ordinary) ? overshoot_of_points : brownian_overshoot) * 2 * fine;
    }

    std::array<std::vector<double>, 4>
        changes;  // Of the range and the deviation, from the step and from its half.
    double squares = 0;
    double rates = 0;
    Index lost = 0;
    for (const auto& [row, steps] : stretches(q, ordinary)) {
      std::array<double, 3> ranges{};
      std::array<double, 3> deviations{};
      for (std::size_t level = 0; level < 3; ++level) {
        const Eigen::Map<const Vector> x(histories_.at(level).of(row, q).data(), (steps << level) + 1);
        ranges.at(level) = x.maxCoeff() - x.minCoeff() + 2 * overshoot_[q] / std::sqrt(1U << level);
        const double ends = (std::pow(x[0] - centre, 2) + std::pow(x[x.size() - 1] - centre, 2)) / 2;
        deviations.at(level) =
            std::sqrt(((x.array() - centre).square().sum() - ends) / static_cast<double>(x.size() - 1));
        if (level < 2) continue;
        squares += deviations[2] * deviations[2];
        rates += squared_changes(x) / static_cast<double>(x.size() - 1);
      }
      // A quantity that only rounding moves has nothing to resolve.
      if (!(ranges[2] > 1e-9 * std::abs(centre))) continue;
      if (!std::isfinite(std::log(deviations[0] * deviations[1] * ranges[0] * ranges[1]))) {
        ++lost;
        continue;
      }
      for (std::size_t level = 0; level < 2; ++level) {
        changes.at(2 * level).push_back(std::log(ranges[2] / ranges.at(level)));
        changes.at(2 * level + 1).push_back(std::log(deviations[2] / deviations.at(level)));
      }
    }
    if (8 * lost > finest().rows()) excess_ = std::max(excess_, 4.0);
    if (changes[0].empty()) return;

    // The mean period in steps. Those of the finest histories are a quarter as long.
    const double period = 2 * pi * std::sqrt(squares / rates) / 4;
    steps_a_period_ = std::fmax(steps_a_period_, period);
    const double tolerance = is_known ? known_tolerance : random_tolerance;
    for (std::size_t k = 0; k < changes.size(); ++k) {
      const MeanChange change = MeanChange::of(changes.at(k));
      // The second halving must move less than the two together may, or a mode is only beginning to show.
      const double allowed = k < 2 ? tolerance : tolerance / 2;
      excess_ = std::max(excess_, (std::abs(change.mean) - 2 * change.error) / allowed);
      // A change that may be chance passes the test above. Where the step is not plainly short, a change must
      // also be surely small.
      if (period < ample_steps_a_period)
        excess_ = std::max(excess_, (std::abs(change.mean) + change.error) / (2 * tolerance));
      if (k < 2) error_ = std::max(error_, std::hypot(change.mean, std::min(change.error, tolerance)));
    }
  }

  std::array<TrialHistories, 3> histories_;
  Vector overshoot_;
  double excess_ = 0;
  double error_ = 0;
  double steps_a_period_ = 0;
};

/// The longest step that follows each contact or hardening spring as far as these samples deform it.
/// Histories with impacts are chaotic, so a comparison of them would not tell.
inline double step_for_contacts(const AnyResponse& response, const Matrix& u) {
  constexpr double steps_a_contact_period = 16;
  constexpr std::size_t most_elements = 32;
  constexpr double far = 1e9;  // Beyond any gap, in any units.
  double step = std::numeric_limits<double>::infinity();
  if (!has_structure(response)) return step;
  const ModelOutline& model = structure_of({}, response);
  std::vector<const ElementOutline*> hardens;
  for (const ElementOutline& element : model.elements) {
    if (element.internal_variables == 0 &&
        hardening(element, -far, far) > 0.01 * std::abs(element.rest.stiffness))
      hardens.push_back(&element);
  }
  if (hardens.empty()) return step;
  const SparseFactors mass(model.equation.dofs, model.equation.mass);
  for (std::size_t first = 0; first < hardens.size(); first += most_elements) {
    std::vector<Quantity> deformations;
    for (std::size_t k = first; k < std::min(first + most_elements, hardens.size()); ++k)
      deformations.push_back({.displacement = hardens[k]->deformation});
    const TrialHistories histories(response.with_quantities(deformations), u, 0);
    for (Index q = 0; q < histories.quantities(); ++q) {
      const ElementOutline& element = *hardens[first + static_cast<std::size_t>(q)];
      double stiffness = 0;
      for (const Index row : histories.ordinary_rows(q))
        stiffness = std::max(
            stiffness, hardening(element, histories.of(row, q).minCoeff(), histories.of(row, q).maxCoeff()));
      step = std::min(step, 2 * pi / std::sqrt(stiffness * mobility(model.equation, mass, element)) /
                                steps_a_contact_period);
    }
  }
  return step;
}

/// The regimes of the load in which the step is to be fine enough.
struct StepNeeds {
  bool is_known = false;           ///< Nothing random acts.
  std::vector<double> thresholds;  ///< Also under a load that is strong enough to reach these,
  bool small_motions = false;      ///< and under one so weak that the structure is linear.
  double shortest = 0;             ///< No step may be shorter.
};

struct ChosenStep {
  double step = 0;
  double error = std::numeric_limits<double>::infinity();
  bool is_settled = false;
  double response_period = 0;
  Vector overshoot = {};
};

/// `step` halved as often as needed.
inline ChosenStep choose_step(const TrialModel& model, double step, double cutoff, const StepNeeds& needs) {
  constexpr int most_rounds = 12;
  constexpr double strongest = 4;  // A probability of 1e-9 lies within this many times an ordinary peak.

  const bool is_linear =
      has_structure(model.response()) && structure_of({}, model.response()).elements.empty();
  ChosenStep chosen{step};
  for (int round = 0; round < most_rounds && model.fits(4 * model.steps(step)); ++round) {
    const auto halve = [](const AnyResponse& response) {
      return response.with_excitation(at_half_step(response.excitation()));
    };
    const AnyResponse whole = model.at(step, cutoff);
    const AnyResponse half = halve(whole);
    const std::array<AnyResponse, 3> levels{whole, half, halve(half)};
    Matrix u = needs.is_known ? Matrix(Matrix::Zero(1, levels[2].variables()))
                              : trial_normals(levels[2].variables());

    const StepComparison usual(levels, u, model.lead());
    chosen = {step, usual.error(), false, usual.steps_a_period() * step, usual.overshoot()};
    double excess = usual.excess();
    if (!is_linear && !needs.is_known && excess <= 1) {
      if (needs.small_motions)
        excess = std::max(excess, StepComparison(levels, weakest_load * u, model.lead()).excess());
      double factor = 1;
      for (const double threshold : needs.thresholds)
        factor = std::clamp(usual.factor_to_reach(threshold), factor, strongest);
      if (factor > 1.25)
        excess = std::max(excess, StepComparison(levels, u *= factor, model.lead()).excess());
    }
    const double for_contacts = is_linear ? step : step_for_contacts(whole, u);
    chosen.is_settled = excess <= 1 && step <= for_contacts;
    if (chosen.is_settled || step / 2 < needs.shortest) break;

    // The error of a smooth response falls to a quarter at each halving.
    step /= excess > 8 && step / 4 >= needs.shortest ? 4 : 2;
    while (step > for_contacts && step / 2 >= needs.shortest) step /= 2;
  }
  return chosen;
}

}  // namespace telm::detail

// The choice of the time step. Trial histories are run at a step, at half of it and at a quarter, under the
// same load refined. The step is fine enough when their ranges and their standard deviations hardly change.
//
// A rough quantity, such as a velocity under white noise, is locally like a Brownian motion. Its peaks lie
// between the time points and converge only as the root of the step. Their mean excess over the highest
// point, the overshoot, is estimated and added, so that it does not force a tiny step.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "telm/sampling/detail/numerics/structure_traits.hpp"
#include "telm/sampling/detail/numerics/trials.hpp"

namespace telm::detail {

/// The mean of some relative changes, given as logarithms of ratios, with its standard error.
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

/// Judges a time step by comparing histories at that step, at half of it and at a quarter.
class StepComparison {
 public:
  /// The relative error of a peak that is tolerated under a random load. It changes a probability of 1e-6 by
  /// less than 10%, which the samplers then correct.
  static constexpr double random_tolerance = 0.0035;
  /// The tolerance under a known load is tighter, since nothing corrects the error later.
  static constexpr double known_tolerance = 0.001;

  /// `levels` are the response at the step, at half of it and at a quarter. `u` has a row of normals for each
  /// history, and the first `lead` steps are not compared.
  StepComparison(const std::array<AnyResponse, 3>& levels, const Matrix& u, Index lead)
      : histories_{TrialHistories(levels[0], u, lead), TrialHistories(levels[1], u, 2 * lead),
                   TrialHistories(levels[2], u, 4 * lead)},
        overshoot_(Vector::Zero(histories_[0].quantities())) {
    for (Index q = 0; q < overshoot_.size(); ++q) judge(q);
  }

  /// Returns the worst error as a multiple of its tolerance, so that the step passes at 1 or less.
  [[nodiscard]] double excess() const { return excess_; }
  /// Returns the relative error that the step leaves in a range or a deviation.
  [[nodiscard]] double error() const { return error_; }
  /// Returns the steps in a mean period of the slowest quantity.
  [[nodiscard]] double steps_a_period() const { return steps_a_period_; }
  [[nodiscard]] const Vector& overshoot() const { return overshoot_; }

  /// Returns the factor on the load at which the median peak of some quantity would reach the threshold, if
  /// the response were proportional to the load.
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
  /// With this many steps in a period, a change that may be chance is accepted. Chaotic histories differ at
  /// any step, and would otherwise never pass.
  static constexpr double ample_steps_a_period = 64;
  /// The mean overshoot of a Brownian motion over the highest mean of two neighbouring points, in standard
  /// deviations of one step. Newmark's scheme gives such means.
  static constexpr double brownian_overshoot = 0.887;
  /// The overshoot for a simulator that gives the points themselves. Siegmund's constant 0.583 holds for
  /// those, and their fourth differences are sqrt(8) times as large.
  static constexpr double overshoot_of_points = 0.583 / 2.828;

  /// Halving the step takes the jaggedness of a Brownian motion to 0.71 of itself, that of its integral to
  /// 0.35, and that of noise to 1 or more. A quantity is rough between these limits.
  static constexpr double least_rough_ratio = 0.58;
  static constexpr double most_rough_ratio = 0.85;

  /// If over an eighth of the histories are lost only at the coarser steps, the step fails by this much,
  /// which asks for one halving.
  static constexpr double excess_when_lost = 4;

  [[nodiscard]] const TrialHistories& finest() const { return histories_[2]; }

  /// Returns the standard deviation of one step of a Brownian motion that is as jagged as the histories are
  /// near their peaks. Fourth differences remove what is smooth, and their median ignores a few jumps.
  [[nodiscard]] double jaggedness(std::size_t level, Index q, const std::vector<Index>& rows,
                                  double centre) const {
    constexpr Index reach = 64;  // The points on each side of a peak: enough for a median.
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

  /// Returns whether a rough quantity is given at the time points themselves, and not as means of
  /// neighbouring points. A Brownian motion's second differences have twice the variance of its first
  /// differences, and for such means the same variance; the test lies half way.
  [[nodiscard]] bool are_points(Index q, const std::vector<Index>& rows) const {
    double excess = 0;
    for (const Index row : rows) {
      const Eigen::Map<const Vector> x = finest().of(row, q);
      const Vector changes = x.tail(x.size() - 1) - x.head(x.size() - 1);
      excess += squared_changes(changes) - 1.5 * changes.squaredNorm();
    }
    return excess > 0;
  }

  /// Returns the rows to compare, each with the number of steps to compare. If few histories are ordinary, it
  /// adds the first half of those that run away.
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
      // Take half the time to the runaway, counted in steps that are four times as long.
      if (finite < x.size() && finite >= 8) all.emplace_back(row, finite / 8);
    }
    return all;
  }

  /// Compares quantity q at the three steps, and updates the worst errors.
  void judge(Index q) {
    const std::vector<Index> ordinary = finest().ordinary_rows(q);
    const bool is_known = finest().rows() == 1;
    const double centre = finest().mean(ordinary, q);
    if (!is_known) {
      const double fine = jaggedness(2, q, ordinary, centre);
      const double ratio = fine / jaggedness(1, q, ordinary, centre);
      if (ratio > least_rough_ratio && ratio < most_rough_ratio)
        overshoot_[q] = (are_points(q, ordinary) ? overshoot_of_points : brownian_overshoot) * 2 * fine;
    }

    // The changes of the range and of the deviation from the step to its quarter, then both from its half.
    std::array<std::vector<double>, 4> changes;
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
    if (8 * lost > finest().rows()) excess_ = std::max(excess_, excess_when_lost);
    if (changes[0].empty()) return;

    // The mean period in steps. Those of the finest histories are a quarter as long.
    const double period = 2 * pi * std::sqrt(squares / rates) / 4;
    steps_a_period_ = std::fmax(steps_a_period_, period);
    const double tolerance = is_known ? known_tolerance : random_tolerance;
    for (std::size_t k = 0; k < changes.size(); ++k) {
      const MeanChange change = MeanChange::of(changes.at(k));
      // The second halving gets half the tolerance. A larger change there means that a vibration mode is only
      // beginning to be resolved.
      const double allowed = k < 2 ? tolerance : tolerance / 2;
      excess_ = std::max(excess_, (std::abs(change.mean) - 2 * change.error) / allowed);
      // The test above passes a change that may be chance. Unless the step is plainly short, the change must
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

/// Returns the longest step that resolves the vibration on each contact or hardening spring, at the largest
/// deformation that the samples u give it. Histories with impacts are chaotic, so comparing them would not
/// show this.
inline double step_for_contacts(const AnyResponse& response, const Matrix& u) {
  // A contact lasts half a period, and so gets eight steps.
  constexpr double steps_a_contact_period = 16;
  // The elements are tried this many at a time, to bound the memory.
  const auto most_elements =
      static_cast<std::size_t>(std::clamp<Index>(most_values_in_blocks / response.time().points(), 1, 32));
  // This deformation is beyond any gap, in any units.
  constexpr double far = 1e9;
  // A smaller gain of stiffness changes no period noticeably.
  constexpr double least_hardening = 0.01;
  double step = std::numeric_limits<double>::infinity();
  if (!has_structure(response)) return step;
  const ModelOutline& model = structure_of({}, response);
  std::vector<const ElementOutline*> hardens;
  for (const ElementOutline& element : model.elements) {
    if (element.internal_variables == 0 &&
        hardening(element, -far, far) > least_hardening * std::abs(element.rest.stiffness))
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

/// The loads under which the step must be fine enough, besides the given one.
struct StepNeeds {
  bool is_known = false;           ///< Whether nothing random acts.
  std::vector<double> thresholds;  ///< The step must also do under a load that reaches these.
  bool small_motions = false;  ///< Whether it must also do under a load so weak that the structure is linear.
  double shortest = 0;         ///< No step may be shorter.
};

struct ChosenStep {
  double step = 0;
  /// The relative error; infinite if no trial fitted in memory.
  double error = std::numeric_limits<double>::infinity();
  bool is_settled = false;  ///< Whether the step passed the comparison.
  double response_period = 0;
  Vector overshoot = {};
};

/// Returns the response at a step, at half of it and at a quarter.
inline std::array<AnyResponse, 3> halvings_of(const AnyResponse& whole) {
  const auto halve = [](const AnyResponse& response) {
    return response.with_excitation(at_half_step(response.excitation()));
  };
  const AnyResponse half = halve(whole);
  return {whole, half, halve(half)};
}

/// Tells whether a formula of the time varies between the points of a step and of its halves, as a sine does
/// whose zeros they all meet. A step that is no round share of it then gives far other histories.
inline bool hides_forcing(const TrialModel& model, double step, double cutoff, Index rows, bool is_known) {
  constexpr double odd_share = 0.618034;
  // This many times the tolerance is far more than a jump in time makes of the error.
  constexpr double gross_excess = 50;
  const AnyResponse& response = model.response();
  const bool reads_time =
      has_structure(response)
          ? std::ranges::any_of(structure_of({}, response).elements, &ElementOutline::reads_time)
          : system_of(response) != nullptr && system_of(response)->reads_time;
  if (!reads_time || !response.excitation().regridded({TimeGrid::from_steps(odd_share * step, 2)}))
    return false;
  const std::array<AnyResponse, 3> levels = halvings_of(model.at(odd_share * step, cutoff));
  const Matrix u =
      is_known ? Matrix(Matrix::Zero(1, levels[2].variables())) : trial_normals(levels[2].variables(), rows);
  return StepComparison(levels, u, model.lead()).excess() > gross_excess;
}

/// Returns `step`, halved as often as needed. `cutoff` is that of the load's harmonics.
inline ChosenStep choose_step(const TrialModel& model, double step, double cutoff, const StepNeeds& needs) {
  // Twelve halvings or more are beyond what any history has memory for.
  constexpr int most_rounds = 12;
  constexpr double strongest = 4;  // A probability of 1e-9 lies within this many times an ordinary peak.

  // A load that is less than this much stronger is already covered by the stronger samples of the first
  // trial.
  constexpr double worth_a_trial = 1.25;
  // The error of a smooth response falls to a quarter at each halving, so beyond this excess one is surely
  // too few.
  constexpr double two_halvings = 8;
  const bool is_linear =
      has_structure(model.response()) && structure_of({}, model.response()).elements.empty();
  ChosenStep chosen{step};
  for (int round = 0; round < most_rounds; ++round) {
    const Index rows = model.compared_rows(4 * model.steps(step));
    if (rows == 0) break;
    const AnyResponse whole = model.at(step, cutoff);
    const std::array<AnyResponse, 3> levels = halvings_of(whole);
    Matrix u = needs.is_known ? Matrix(Matrix::Zero(1, levels[2].variables()))
                              : trial_normals(levels[2].variables(), rows);

    const StepComparison usual(levels, u, model.lead());
    chosen = {step, usual.error(), false, usual.steps_a_period() * step, usual.overshoot()};
    double excess = usual.excess();
    if (!is_linear && !needs.is_known && excess <= 1) {
      if (needs.small_motions)
        excess = std::max(excess, StepComparison(levels, weakest_load * u, model.lead()).excess());
      double factor = 1;
      for (const double threshold : needs.thresholds)
        factor = std::clamp(usual.factor_to_reach(threshold), factor, strongest);
      if (factor > worth_a_trial)
        excess = std::max(excess, StepComparison(levels, u *= factor, model.lead()).excess());
    }
    if (excess <= 1 && hides_forcing(model, step, cutoff, rows, needs.is_known)) excess = 2 * two_halvings;
    const double for_contacts = is_linear ? step : step_for_contacts(whole, u);
    chosen.is_settled = excess <= 1 && step <= for_contacts;
    if (chosen.is_settled || step / 2 < needs.shortest) break;

    step /= excess > two_halvings && step / 4 >= needs.shortest ? 4 : 2;
    while (step > for_contacts && step / 2 >= needs.shortest) step /= 2;
  }
  return chosen;
}

}  // namespace telm::detail

// The second-order corrections of a design point's probability, and the linear system that has that tail.
#include <map>
#include <telm/io/csv.hpp>
#include <telm/reliability/sorm.hpp>
#include <telm/tels/second_order.hpp>
#include <telm/uncertain/random_limit_state.hpp>

#include "problem/analyses/random_response.hpp"
#include "problem/analyses/system_files.hpp"
#include "problem/analyses/telm.hpp"
#include "problem/run/drawing.hpp"

namespace analyze {
namespace {

/// The second-order figures of one threshold.
struct Corrected {
  std::optional<telm::SecondOrderPoint> at_point = {};  ///< From the design point's own curvatures.
  std::optional<double> beta = {};                      ///< Of the exceedance.
  std::optional<double> cov = {};
  std::optional<double> unexplained = {};
  std::string message = {};  ///< Why there is no beta.
  Index evaluations = 0;
  std::optional<telm::TailEquivalentSystem> system = {};
  std::optional<telm::AuBeckEstimate> first_passage = {};

  void take(const telm::QuadraticFit& fit) {
    evaluations += fit.evaluations;
    message = fit.message;
    if (!fit.converged()) return;
    beta = fit.index;
    cov = fit.cov;
    unexplained = fit.unexplained;
  }

  [[nodiscard]] std::optional<double> exceedance() const {
    return beta ? std::optional(telm::normal_tail(*beta)) : std::nullopt;
  }
  [[nodiscard]] std::optional<double> crossing_rate() const {
    return system && system->is_stationary() ? std::optional(system->crossing_rate()) : std::nullopt;
  }
  [[nodiscard]] std::optional<double> passage() const {
    return first_passage ? std::optional(first_passage->probability) : std::nullopt;
  }

  void write(const Json& entry) const {
    entry.set("exceedance", exceedance());
    entry.set("exceedance_cov", cov);
    entry.set("beta", beta);
    entry.set("unexplained", unexplained);
    if (!beta) entry.set_text("message", message);
    entry.set_count("evaluations", evaluations);
    if (at_point) {
      entry.set("breitung", at_point->breitung);
      entry.set("hohenbichler", at_point->hohenbichler);
      entry.set("tvedt", at_point->tvedt);
      entry.set("paraboloid", at_point->paraboloid);
      entry.set("paraboloid_cov", at_point->cov);
    }
    if (!system) return;
    const telm::TailEquivalentSystem& tels = *system;
    entry.set("cdf", tels.cdf());
    entry.set("pdf", tels.pdf());
    entry["system"].set("mean", tels.response().mean()[tels.probe().point]);
    entry["system"].set("deviation", tels.response().deviation(tels.probe().point));
    entry["system"].set_list("direct", to_numbers(tels.system().direct()));
    entry.set("crossing_rate", crossing_rate());
    if (!first_passage) return;
    entry.set("first_passage", first_passage->probability);
    entry.set("first_passage_cov", first_passage->cov);
  }
};

struct SormFindings : Findings {
  std::map<std::size_t, Corrected> by_threshold;

  void write(const Problem& /*problem*/, const Json& result) const override {
    for (const auto& [k, found] : by_threshold) found.write(threshold_entry(result, k)["sorm"]);
  }

  void report(Report& report) const override {
    Table fitted{"second-order", "Second order, with beta and exceedance " + report.instant_text()};
    Table formulas{"sorm", "SORM, exceedance from the curvatures at the design point alone"};
    const std::string how = "at second order, not checked by sampling";
    for (const auto& [k, found] : by_threshold) {
      fitted.add({report.threshold_column(k),
                  {"beta", cell::number(found.beta)},
                  {"exceedance", cell::probability(found.exceedance())},
                  {"c.o.v.", cell::rough(found.cov)},
                  {"unexplained", cell::rough(found.unexplained)},
                  {"crossing rate", cell::probability(found.crossing_rate())},
                  {"first passage", cell::probability(found.passage())},
                  {"no figure", {found.message}}});
      if (found.exceedance())
        report.offer_approximation(Question::exceedance, k, "sorm", *found.exceedance(), how);
      if (found.passage())
        report.offer_approximation(Question::first_passage, k, "sorm", *found.passage(), how);
      if (!found.at_point) continue;
      formulas.add({report.threshold_column(k),
                    {"Breitung", cell::probability(found.at_point->breitung)},
                    {"Hohenbichler", cell::probability(found.at_point->hohenbichler)},
                    {"Tvedt", cell::probability(found.at_point->tvedt)},
                    {"paraboloid", cell::probability(found.at_point->paraboloid)}});
    }
    report.add(fitted);
    report.add(formulas);
    const auto marks = [&](std::optional<double> (Corrected::*figure)() const) {
      return report.by_threshold("Second order", styles::second_order, [&](std::size_t k) {
        return std::array<double, 3>{
            by_threshold.contains(k) ? (by_threshold.at(k).*figure)().value_or(no_value) : no_value};
      });
    };
    report.tail_marks.push_back(marks(&Corrected::exceedance));
    if (std::ranges::any_of(by_threshold, [](const auto& one) { return one.second.passage().has_value(); }))
      report.passage_marks.push_back(marks(&Corrected::passage));
  }
};

/// Returns the figures from the curvatures at the design point.
template <telm::LimitState G>
Corrected by_curvatures(const Job& job, const G& limit, const telm::ResponseDesignPoint& point) {
  const std::string where = at_threshold(point.threshold);
  if (!point.bundle.empty()) {
    job.results.note(where + "the design point lies on a kink, which has no curvature for SORM's formulas.");
    return {.message = "the design point lies on a kink"};
  }
  const telm::SecondOrderPoint found = telm::sorm(limit, point, {.seed = job.problem.settings.sampling.seed});
  if (job.problem.has_random_load()) {
    job.results.note(
        "Under a random process SORM's formulas, which take the curvatures at the design point alone, can be "
        "far further from the truth than first order.");
    return {.at_point = found, .evaluations = found.evaluations};
  }
  if (!found.breitung || !found.hohenbichler || !found.tvedt)
    job.results.note(where + "the limit state is too sharply curved for some of SORM's formulas.");
  return {.at_point = found,
          .beta = telm::inverse_normal_tail(found.paraboloid.value_or(0)),
          .cov = found.cov,
          .evaluations = found.evaluations};
}

/// First passage of the system, with that of the opposite barrier if there is one. One system stands for the
/// whole duration only under a stationary load, and only if its impulse response is as long as that.
std::optional<telm::AuBeckEstimate> second_order_passage(const Job& job, const telm::ThresholdAnalysis& found,
                                                         const telm::TailEquivalentSystem& tels) {
  const Problem& problem = job.problem;
  if (!tels.is_stationary() || tels.probe().point < problem.time().steps()) return std::nullopt;
  const Vector& overshoot = problem.numerics()->overshoot;
  std::vector<telm::LinearBarrier> barriers;
  const auto add_barrier = [&](const telm::TailEquivalentSystem& one) {
    barriers.push_back({one.response(), telm::narrowed(telm::safe_interval(one.threshold()),
                                                       overshoot.size() > 0 ? overshoot[0] : 0)});
  };
  add_barrier(tels);
  if (found.points.size() > 1) {
    const telm::SecondOrderTels opposite =
        telm::second_order_tels(job.response, found.points.back(), {.seed = problem.settings.sampling.seed});
    if (!opposite.system) {
      job.results.note(at_threshold(found.threshold) +
                       "no second-order first passage, since at the opposite barrier " +
                       opposite.fit.message + '.');
      return std::nullopt;
    }
    add_barrier(*opposite.system);
  }
  telm::AuBeckOptions options = half_space_options(problem);
  options.first_point = problem.lead();
  return telm::au_beck_first_passage(barriers, options);
}

/// Under a known load the few variables fail near the design point, so its paraboloid gives the exceedance.
/// Under a random load the fitted quadratic does.
Corrected second_order_at(const Job& job, const telm::ThresholdAnalysis& found) {
  // It holds the normals of the random parameters too, if there are any.
  const telm::ResponseDesignPoint& point = found.points.front();
  const telm::QuadraticFitOptions options{.seed = job.problem.settings.sampling.seed};
  job.progress.begin("sorm at " + general(point.threshold));
  Corrected second;
  if (job.problem.has_random_structure()) {
    const telm::RandomLimitState limit(random_response(job.problem), point.threshold, point.probe);
    second = by_curvatures(job, limit, point);
    if (job.problem.has_random_load()) second.take(telm::quadratic_fit(limit, point, options));
  } else {
    second = by_curvatures(job, telm::ResponseLimitState(job.response, point.threshold, point.probe), point);
    telm::SecondOrderTels fitted = telm::second_order_tels(job.response, point, options);
    second.take(fitted.fit);
    second.system = std::move(fitted.system);
  }
  if (second.system) second.first_passage = second_order_passage(job, found, *second.system);
  if (!second.beta)
    job.results.note(at_threshold(point.threshold) + "no second-order exceedance: " + second.message +
                     R"(. The analysis "exceedance" gives the true figure.)");
  return second;
}

class SormAnalysis : public Analysis {
 public:
  [[nodiscard]] About about() const override {
    return {"sorm", "",
            "[Second-order](second-order.md) exceedance of a single response, and the linear system that has "
            "that tail. It includes `telm`."};
  }
  [[nodiscard]] Traits traits() const override {
    return {.turn = 42, .needs = Needs::randomness, .needs_thresholds = true, .includes = "telm"};
  }

  void check_needs(const Outline& problem) const override {
    if (problem.responses.size() > 1) problem.refuse_for(*this, "a single response");
  }

  void check_load(const Problem& problem) const override {
    const Index variables = problem.loading.excitation.variables();
    if (variables > limits::sorm_variables)
      problem.refuse_for(*this, "at most " + grouped(limits::sorm_variables) +
                                    " random variables in the load, which has " + grouped(variables));
  }

  void run(const Job& job) const override {
    const TelmFindings* const first_order = job.results.find<TelmFindings>();
    const Job& resolved = job.on(Grid::resolved);
    if (const Index variables = resolved.response.variables(); variables > limits::sorm_variables)
      return job.results.fall_short("sorm: at the step that was needed the load has " + grouped(variables) +
                                    " random variables, beyond the limit of " +
                                    grouped(limits::sorm_variables));
    SormFindings& findings = job.results.add<SormFindings>();
    for (std::size_t k = 0; first_order != nullptr && k < first_order->thresholds.size(); ++k) {
      if (first_order->exceedance(k))
        findings.by_threshold.emplace(k, second_order_at(resolved, first_order->thresholds[k]));
    }
    std::map<std::size_t, telm::LinearSystem> systems;
    for (const auto& [k, found] : findings.by_threshold) {
      if (found.system) systems.emplace(k, found.system->system());
    }
    export_systems(resolved,
                   {"second-order", "Second-order impulse response functions",
                    "Of the linear system that has the second-order tail at each threshold."},
                   systems);
  }
};

const Registered<Analysis, SormAnalysis> sorm_analysis;

}  // namespace
}  // namespace analyze

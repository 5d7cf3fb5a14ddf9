// The stages of outside_first_passage:
//   1. Fit the cheap model to a few runs of the outside model, in two rounds.
//   2. Draw a pool of weighted loads that is dense near the cheap model's failures (tail_pool.hpp).
//   3. Run the outside model on some, to find the weight of those that fail in it (pool_correction.hpp).
//   4. With S the cheap model's demand, and s the demand at which the ratio below is about 1, return
//        P = P(S >= s) x (weight of the pool that fails outside) / (weight of the pool with S >= s).
// The pool's own error is large, but cancels in the ratio. first_passage finds P(S >= s) precisely.
//
// If S turns out not to foretell the outside model's failures, severity_analysis.hpp takes over the runs.
#pragma once

#include <algorithm>
#include <cmath>
#include <map>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "telm/sampling/detail/outside/cheap_lead_in.hpp"
#include "telm/sampling/detail/outside/collapse_forecast.hpp"
#include "telm/sampling/detail/outside/final_estimate.hpp"
#include "telm/sampling/detail/outside/folder_check.hpp"
#include "telm/sampling/detail/outside/forecaster.hpp"
#include "telm/sampling/detail/outside/model_agreement.hpp"
#include "telm/sampling/detail/outside/pool_correction.hpp"
#include "telm/sampling/detail/outside/run_log.hpp"
#include "telm/sampling/detail/outside/severity_analysis.hpp"
#include "telm/sampling/probability.hpp"

namespace telm::detail {

/// One call of outside_first_passage.
class OutsideAnalysis {
 public:
  OutsideAnalysis(const OutsideModel& outside, const CheapModel& cheap, double threshold,
                  const OutsideOptions& options)
      : definition_(outside.definition()),
        given_(cheap),
        cheap_(with_lead_in_at(cheap, cheap.start())),
        options_(options),
        demand_{threshold, options.barrier},
        response_(with_random_load(cheap_.at(cheap.start()))),
        folder_(options.folder, response_.time().step()),
        runner_(outside, folder_, response_.time().step(), std::ssize(response_.quantities()), demand_,
                options),
        log_(demand_) {
    result_.probability = ModelAgreement::unknown;
    result_.parameters = cheap.start();
  }

  OutsideProbability run() {
    try {
      fit();
      const bool drifts_apart = !doubt_about({.history_correlation = correlation_from(0)}).empty();
      if (!(drifts_apart && rank_by_severity())) correct();
    } catch (const Cancelled&) {
      static_cast<Estimate&>(result_) = {.probability = ModelAgreement::unknown};
      result_.status = SamplingStatus::cancelled;
    }
    log_.count(result_);
    if (const Index lead = lead_in_steps(response_); lead > 0) {
      result_.notes.push_back("The start is stationary: each load begins with a lead-in of " +
                              to_text(response_.time().at(lead)) +
                              " s, in which the response does not count.");
    }
    return result_;
  }

 private:
  struct Cancelled {};

  /// The runs for the two rounds of the fit. The first range from ordinary loads to failures of the guessed
  /// model, and the second lie about the failures of the first fit.
  static constexpr Index first_runs = 8;
  static constexpr Index second_runs = 16;
  /// The estimate needs this many draws, since fewer say too little about how the models can differ.
  static constexpr Index least_draws = 64;
  /// A load is near failure if its cheap demand is exceeded at most this many times as often as that of a
  /// failure.
  static constexpr double near_miss = 300;
  /// The share of the target c.o.v. that the cheap model's own probability may take. It adds only 9% to the
  /// variance, and cheap histories cost little.
  static constexpr double cheap_share = 0.3;
  /// The share of the target c.o.v. that the finite size of the pool may take, as far as most_blocks allows.
  static constexpr double pool_share = 0.4;
  /// The blocks of chains in the second pool, which only places runs for the fit.
  static constexpr Index second_blocks = 2;
  /// The blocks of the last pool far from failure, where few loads are run.
  static constexpr Index last_blocks = 8;
  /// The most blocks of the last pool near failure, which bounds its memory: 16,384 samples a level.
  static constexpr Index most_blocks = 128;
  /// The probability at which a pool ends if it has met no failure. The first pool ends sooner, as its model
  /// is only a guess.
  static constexpr double rarest = 1e-15;
  static constexpr double rarest_guess = 1e-8;

  /// The weakest load of the fit is an ordinary one, whose demand is exceeded with this probability.
  static constexpr double ordinary_tail = 0.9;

  /// The second round of the fit spans these factors about the probability of failure. It reaches further on
  /// the safe side, where the outside model's histories are complete.
  static constexpr double second_likelier = 50;
  static constexpr double second_rarer = 5;

  /// Below this slope of the link, a threshold that seems out of reach is more likely a fault of the cheap
  /// model.
  static constexpr double least_slope = 0.5;

  /// The forecast of the draws still needed is rough, so it is capped at this multiple of the draws so far,
  /// and a round takes half of it.
  static constexpr double most_growth = 2;

  /// The most failures that may be forecast far from the cheap model's failures, as a share of all. Few loads
  /// are run there.
  static constexpr double most_distant_share = 0.25;

  /// Lost runs may raise the estimate by this factor over their forecast. Beyond it the forecast is too far
  /// off to aim the runs.
  static constexpr double most_lost_factor = 1.5;

  /// Before any run the cheap model is taken to be nearly exact, so that the first pool ends just beyond its
  /// failure.
  static constexpr double first_scatter = 0.01;

  static AnyResponse with_random_load(AnyResponse response) {
    check(response.variables() > 0, outside_name, "the cheap model's load must be random");
    return response;
  }

  void report(Index runs) const {
    if (options_.progress && !options_.progress({stage_, runs})) throw Cancelled();
  }
  [[nodiscard]] std::function<void()> watch() const {
    return [this] { report(log_.spent()); };
  }
  RandomStream new_stream() { return RandomStream(options_.seed, 0x6f757473696465U + streams_++); }

  /// Draws a new pool, up to a cheap demand one scatter beyond that at which half the outside runs fail.
  void sample_pool(PoolSampler::Plan plan) {
    stage_ = "sampling the cheap model";
    plan.top = link_.centre + link_.scatter / link_.slope;
    plan.threads = options_.workers;
    pool_ = PoolSampler(response_, demand_, std::move(plan), new_stream()).run(watch());
  }

  /// Returns the plan of the last pool. A pool's variance is inversely proportional to its size near failure,
  /// so the variance of the second pool tells the size that is needed.
  [[nodiscard]] PoolSampler::Plan last_plan() const {
    const Forecast forecast = plain_forecast(pool_, link_);
    const double weight = foretold(pool_, forecast);
    const double goal = pool_share * options_.cov * weight;
    const double blocks = second_blocks * pool_variance(pool_, forecast, weight) / (goal * goal);
    return {.blocks = last_blocks,
            .rarest = rarest,
            .dense_blocks = blocks < most_blocks ? std::lround(blocks) : most_blocks,
            .dense_from = near_demand()};
  }

  /// Returns the probability of exceeding the cheap demand at which half the outside runs fail.
  [[nodiscard]] double central_tail() const { return sample_at_demand(pool_, link_.centre).tail; }
  /// Returns the least cheap demand of a load that is near failure.
  [[nodiscard]] double near_demand() const {
    return sample_at_tail(pool_, near_miss * central_tail()).demand;
  }

  /// Runs the outside model on the samples, and returns the position of each one's run in the log.
  std::vector<std::size_t> run_samples(const std::vector<const PoolSample*>& samples) {
    stage_ = "running the outside model";
    return log_.run(runner_, response_, samples, [&](Index ended) { report(log_.spent() + ended); });
  }

  void refit() {
    const CheapFit fit(cheap_, log_.runs(), demand_);
    adopt(fit, fitted_parameters(fit, result_.parameters));
  }

  Vector fitted_parameters(const CheapFit& fit, const Vector& from) {
    stage_ = "fitting the cheap model";
    return fit.parameters(from, watch());
  }

  /// Makes the cheap model with these parameters the present one.
  void adopt(const CheapFit& fit, const Vector& parameters) {
    const AnyResponse fitted = fit.balanced(cheap_.at(parameters));
    check(fitted.time().step() == response_.time().step() && fitted.variables() == response_.variables() &&
              probe_load(fitted) == probe_load(response_),
          outside_name, "the cheap model's parameters must not change its load");
    result_.parameters = parameters;
    response_ = fitted;
    log_.compare_all(response_);
  }

  /// Returns the load under one fixed sample, by which two responses are seen to have the same load.
  static Matrix probe_load(const AnyResponse& response) {
    return acting_load(response, RandomStream(0).normals(0, response.variables()));
  }

  [[nodiscard]] double highest_compared() const { return compared_demand * std::max(link_.centre, 1.0); }

  /// Returns the link that the finished runs from `first` on give, as far as their cheap demand is below
  /// `most`.
  [[nodiscard]] DemandLink link_below(double most, std::size_t first = 0) const {
    return fit_link(log_.within(first, -largest, most).demands, link_);
  }

  /// Refits the link and the forecast to the runs near failure. A cheap model that collapses has no
  /// forecaster.
  void learn(const std::optional<Forecaster>& forecaster) {
    const RunLog::Selection close = log_.within(first_near_run_, near_demand(), highest_compared());
    link_ = fit_link(close.demands, link_);
    forecast_ = forecaster ? forecaster->learn(link_, close.samples, close.demands)
                           : collapse_forecast(pool_, log_, first_near_run_);
    result_.agreement.scatter = forecaster ? forecast_.scatter : link_.scatter;
  }

  [[nodiscard]] Forecaster new_forecaster() const {
    const CheapFit fit(cheap_, log_.runs(), demand_);
    const PoolSample& first = sample_at_tail(pool_, near_miss * central_tail());
    return {pool_,
            static_cast<std::size_t>(&first - pool_.data()),
            {response_, fit.variants(result_.parameters), fit.period(), demand_},
            options_.workers,
            watch()};
  }

  /// Makes the first runs, and fits the cheap model to them. Stored runs must be repeated before any is
  /// reused.
  void fit_first_round(FolderCheck& folder) {
    stage_ = "checking the folder";
    runner_.set_lead_in(lead_in_steps(response_));
    folder.run(probe_load(response_), [&](Index) { report(log_.spent()); });
    sample_pool({.rarest = rarest_guess});
    run_samples(samples_between(pool_, ordinary_tail, std::max(central_tail(), rarest_guess), first_runs));
    if (!log_.has_complete_run()) {
      throw Error(std::string(outside_name) +
                  ": none of the outside model's first runs was complete: " + log_.runs().front().fault);
    }
    refit();
  }

  /// Stage 1: fits the cheap model and the link.
  void fit() {
    FolderCheck folder(folder_, runner_, demand_, definition_, options_.same_model);
    fit_first_round(folder);
    // A guess with too much damping gives too short a lead-in. The first round is then made again.
    if (const CheapModel fitted = with_lead_in_at(given_, result_.parameters);
        lead_in_steps(fitted.at(result_.parameters)) > lead_in_steps(response_)) {
      cheap_ = fitted;
      response_ = cheap_.at(result_.parameters);
      log_.set_aside();
      fit_first_round(folder);
    }
    link_ = link_below(highest_compared());
    sample_pool({.blocks = second_blocks, .rarest = rarest});
    const std::size_t second = log_.runs().size();
    run_samples(samples_between(pool_, std::min(second_likelier * central_tail(), ordinary_tail),
                                central_tail() / second_rarer, second_runs));
    refit();
    link_ = link_below(highest_compared(), second);
    fitted_runs_ = log_.runs().size();
    first_near_run_ = second;
  }

  /// Returns the outcomes of the runs: 1 for a failure and 0 for none. A lost run counts as a failure if
  /// `lost_runs_fail`, or if it resembles the cheap model's collapses, and otherwise as its forecast chance
  /// of failure.
  [[nodiscard]] PoolCorrection::Outcome outcomes(bool lost_runs_fail) const {
    const bool do_fail =
        lost_runs_fail || (collapses_in(pool_) && log_.lost_runs_resemble_failures(log_.cheap_demands()) &&
                           log_.least_of_lost(log_.cheap_demands()) >= near_demand());
    return [this, do_fail](std::size_t sample) -> double {
      const OutsideRun& run = log_.runs()[place_of_.at(sample)];
      if (run.lost()) return do_fail ? 1 : forecast_.chance(sample);
      return demand_.of(run.history) >= 1 ? 1 : 0;
    };
  }

  void run_round(PoolCorrection& correction, Index draws) {
    const std::vector<std::size_t> drawn = correction.draw(forecast_, draws);
    const std::vector<std::size_t> places = run_samples(samples_at(pool_, drawn));
    for (std::size_t k = 0; k < drawn.size(); ++k) place_of_[drawn[k]] = places[k];
    log_.compare_new(response_);
  }

  /// Stages 2 to 4: draws the last pool, and runs rounds until the target or the budget is reached.
  void correct() {
    sample_pool(last_plan());
    if (pool_.back().demand < link_.centre) {
      result_.agreement.history_correlation = correlation_from(0);
      std::string doubt = doubt_about(result_.agreement);
      if (doubt.empty() && link_.slope < least_slope)
        doubt = "the outside model's peaks hardly rise with its own";
      if (((log_.has_failure() || !doubt.empty()) && rank_by_severity()) || is_too_poor(doubt)) return;
      result_.notes.push_back("The cheap model leads to no failure down to a probability of " +
                              to_text(pool_.back().tail, 1) +
                              ": the threshold is out of reach, or the outside model fails in another way.");
      return;
    }
    const std::optional<Forecaster> forecaster =
        collapses_in(pool_) ? std::nullopt : std::optional(new_forecaster());
    learn(forecaster);
    PoolCorrection correction(pool_, new_stream());
    PoolCorrection::Sum sum;
    const double goal = (1 - cheap_share * cheap_share) * options_.cov * options_.cov;
    for (Index draws = least_draws / 2; draws > 0;) {
      run_round(correction, draws);
      learn(forecaster);
      sum = correction.sum(outcomes(false), forecast_);
      if (sum.draws < least_draws) continue;
      const double allowed = goal * sum.weight * sum.weight;
      const std::string doubt = judge_cheap_model();
      if ((!doubt.empty() || has_unforeseen_collapses(correction, sum)) && rank_by_severity()) return;
      if (is_too_poor(doubt) || sum.run_variance + sum.pool_variance <= allowed) break;
      const double growth = sum.run_variance / std::max(allowed - sum.pool_variance, allowed / 10) - 1;
      const double half_of_rest = std::min(growth, most_growth) * static_cast<double>(sum.draws) / 2;
      draws = std::min({std::max<Index>(std::lround(half_of_rest), second_runs),
                        options_.max_runs - log_.spent(), 2 * options_.max_runs - sum.draws});
    }
    conclude(correction.sum(outcomes(true), forecast_), sum);
  }

  /// Returns the correlation of the two models' histories in the runs from `first` on.
  [[nodiscard]] double correlation_from(std::size_t first) const {
    return history_correlation(response_, std::span(log_.runs()).subspan(first), demand_);
  }

  /// Returns whether much of the probability comes from lost runs that resemble collapses, and that the
  /// forecast misses because it learns from finished runs alone.
  [[nodiscard]] bool has_unforeseen_collapses(const PoolCorrection& correction,
                                              const PoolCorrection::Sum& hopeful) const {
    return correction.sum(outcomes(true), forecast_).weight > most_lost_factor * hopeful.weight &&
           log_.lost_runs_resemble_failures(log_.cheap_demands());
  }

  /// Hands the work over to SeverityAnalysis, if the models vibrate alike and enough runs are left. Returns
  /// whether it did.
  bool rank_by_severity() {
    if (options_.max_runs - log_.spent() < SeverityAnalysis::least_runs) return false;
    // A fit to collapses that the cheap model cannot follow leads it astray, so it is fitted again without
    // them.
    const std::vector<OutsideRun> standing = log_.standing_runs();
    const CheapFit fit(cheap_, standing, demand_);
    const Vector parameters = fitted_parameters(fit, cheap_.start());
    if (!vibrate_alike(cheap_.at(parameters), standing, demand_)) return false;
    adopt(fit, parameters);
    fitted_runs_ = log_.runs().size();
    const double period = fit.period(Compared::increments);
    sample_pool({.blocks = second_blocks, .rarest = rarest_guess});
    const auto run = [this](const std::vector<const PoolSample*>& samples) {
      std::vector<std::size_t> places = run_samples(samples);
      log_.compare_new(response_);
      stage_ = "sampling the cheap model";
      return places;
    };
    SeverityAnalysis({response_, demand_, options_, log_, run, [this] { return new_stream(); }, watch()},
                     {response_, demand_, pool_, period})
        .run(result_);
    const DemandLink link = link_below(highest_compared(), fitted_runs_);
    result_.agreement.history_correlation = correlation_from(fitted_runs_);
    result_.agreement.bias = 1 / link.centre;
    result_.agreement.scatter = link.scatter;
    return true;
  }

  /// Fills in the agreement of the two models, and returns any reason to doubt the cheap one.
  std::string judge_cheap_model() {
    ModelAgreement& agreement = result_.agreement;
    agreement.history_correlation = correlation_from(fitted_runs_);
    agreement.bias = 1 / link_.centre;
    agreement.overlap = foretold(pool_, forecast_, 2) / foretold(pool_, forecast_);
    std::string doubt = doubt_about(agreement);
    // Few loads far from failure are run, so a line through those runs alone must forecast few failures
    // there.
    const DemandLink distant = link_below(near_demand());
    if (doubt.empty() &&
        foretold_below(pool_, distant, near_demand()) > foretold(pool_, forecast_) * most_distant_share)
      doubt = "the outside model comes near the threshold under loads that leave the cheap one far from it";
    return doubt;
  }

  bool is_too_poor(const std::string& doubt) {
    if (doubt.empty()) return false;
    result_.notes.push_back("The cheap model is too poor to trust: " + doubt + '.');
    return result_.agreement.too_poor = true;
  }

  SampledProbability cheap_probability(double demand) {
    stage_ = "sampling the cheap model";
    const auto go_on = [this](const SamplingProgress&) { return report(log_.spent()), true; };
    return first_passage(as_run_outside(response_), demand * demand_.threshold,
                         {.cov = cheap_share * options_.cov,
                          .seed = options_.seed,
                          .barrier = options_.barrier,
                          .compare_with_telm = false,
                          .executor = Threads(options_.workers),
                          .progress = go_on,
                          .check_step = false,
                          .keep_failing = false});
  }

  /// Stage 4: sets the estimate and its status. `sum` counts lost runs as failures, and `hopeful` counts them
  /// as forecast.
  void conclude(const PoolCorrection::Sum& sum, const PoolCorrection::Sum& hopeful) {
    result_.samples = sum.draws;
    if (result_.agreement.too_poor) return;
    if (hopeful.weight <= 0 || !log_.has_failure()) {
      result_.notes.emplace_back("Too few runs of the outside model failed to give an estimate.");
      return;
    }
    // The samplers take a threshold's side from its sign, so s is positive; and they need it finite.
    const double highest = collapses_in(pool_) ? compared_demand : 1e3;
    const double level = std::clamp(sample_at_tail(pool_, hopeful.weight).demand, 1e-3, highest);
    const SampledProbability cheap = cheap_probability(level);
    set_estimate({sum, hopeful, cheap.probability / sample_at_demand(pool_, level).tail, cheap.cov,
                  cheap.status, log_.lost_runs_resemble_failures(log_.cheap_demands()),
                  log_.least_of_lost(log_.cheap_demands()) < near_demand(), log_.seen_failures()},
                 options_.cov, result_);
  }

  static constexpr double largest = std::numeric_limits<double>::max();

  const ModelDefinition& definition_;
  const CheapModel& given_;
  CheapModel cheap_;  ///< The given one, with its lead-in.
  const OutsideOptions& options_;
  Demand demand_;
  AnyResponse response_;
  RunFolder folder_;
  OutsideRunner runner_;
  RunLog log_;
  std::size_t first_near_run_ = 0;
  std::size_t fitted_runs_ = 0;
  TailPool pool_;
  /// For each drawn sample of the last pool, the position of its run.
  std::map<std::size_t, std::size_t> place_of_;
  DemandLink link_ = {.scatter = first_scatter};
  Forecast forecast_;
  std::string_view stage_;
  std::uint64_t streams_ = 0;
  OutsideProbability result_;
};

}  // namespace telm::detail

// The failing paths of every sampler, against the failures of a plain Monte Carlo loop that is written here.
#include "telm/sampling/failing_histories.hpp"

#include <set>

#include "sampling/fixtures.hpp"
#include "support/all_laws.hpp"
#include "telm/excitation/deterministic.hpp"
#include "telm/excitation/envelopes.hpp"
#include "telm/excitation/filtered.hpp"
#include "telm/excitation/harmonics.hpp"
#include "telm/excitation/modulated.hpp"
#include "telm/sampling/probability.hpp"

namespace failing_paths_test {

using namespace sampling_fixtures;
using support::contains;
using support::within_abs;
using support::within_rel;

SamplingOptions by(SamplingMethod method, double cov = 0.05) {
  return {.cov = cov, .method = method, .compare_with_telm = false, .check_step = false};
}

struct PlainFailure {
  Index point;
  Index quantity;
  int side;
  Vector load;
  double parameter;
};

/// The first point at which a history leaves the interval, with the quantity that is then farthest out.
std::optional<PlainFailure> first_exit(const std::function<double(Index point, Index quantity)>& x,
                                       Index points, Index quantities, const SafeInterval& safe) {
  for (Index i = 0; i < points; ++i) {
    std::optional<PlainFailure> exit;
    double farthest = 0;
    for (Index q = 0; q < quantities; ++q) {
      const double beyond = std::max(x(i, q) - safe.upper, safe.lower - x(i, q));
      if (!(beyond >= farthest)) continue;
      farthest = beyond;
      exit = {i, q, x(i, q) >= safe.upper ? 1 : -1, {}, 0};
    }
    if (exit) return exit;
  }
  return std::nullopt;
}

/// Adds the failures among `count` independent samples, from number `first` on.
void add_plain_failures(const AnyResponse& response, const SafeInterval& safe, Index first, Index count,
                        std::vector<PlainFailure>& failures, double parameter = 0) {
  constexpr Index rows = 32;
  const Index points = response.time().points();
  const Index quantities = std::ssize(response.quantities());
  Batch<AnyResponse> batch(response);
  Matrix u(rows, response.variables());
  Matrix x(rows, quantities * points);
  for (Index sample = first; sample < first + count; sample += rows) {
    RandomStream(2024).fill_normals(sample, u);
    batch.run(u, x);
    const Vector highest = x.rowwise().maxCoeff();
    const Vector lowest = x.rowwise().minCoeff();
    for (Index row = 0; row < rows; ++row) {
      if (highest[row] < safe.upper && lowest[row] > safe.lower) continue;
      PlainFailure failure =
          first_exit([&](Index i, Index q) { return x(row, q * points + i); }, points, quantities, safe)
              .value();
      failure.load = load_history(response.excitation(), Vector(u.row(row))).col(0);
      failure.parameter = parameter;
      failures.push_back(std::move(failure));
    }
  }
}

/// The mean of independent values, and its standard error.
FailureMean plain_mean(const std::vector<PlainFailure>& failures,
                       const std::function<double(const PlainFailure&)>& figure) {
  const auto n = static_cast<double>(failures.size());
  double mean = 0;
  double square = 0;
  for (const PlainFailure& one : failures) {
    mean += figure(one) / n;
    square += figure(one) * figure(one) / n;
  }
  const double deviation = std::sqrt(std::max(square - mean * mean, 0.0));
  return {mean, deviation / std::sqrt(n), deviation};
}

void check_same(double found, double error, const FailureMean& plain) {
  CHECK_THAT(found, within_abs(plain.mean, 4 * std::hypot(error, plain.error)));
}

void check_share(const FailureShare& found, const std::vector<PlainFailure>& failures,
                 const std::function<bool(const PlainFailure&)>& counts) {
  const FailureMean plain =
      plain_mean(failures, [&](const PlainFailure& one) { return counts(one) ? 1 : 0; });
  // A stretch of time with a few failures in one sample may have none in the other.
  check_same(found.share, std::hypot(found.error, 1 / static_cast<double>(failures.size())), plain);
  CHECK(found.error < 0.06);
  CHECK((found.interval[0] <= found.share && found.share <= found.interval[1]));
}

void check_shares(const FailingPaths& failing, const std::vector<PlainFailure>& plain) {
  const FailureShares shares = failure_shares(failing);
  for (Index q = 0; q < failing.quantities; ++q)
    check_share(shares.by_quantity[q], plain, [&](const PlainFailure& one) { return one.quantity == q; });
  check_share(shares.upper, plain, [](const PlainFailure& one) { return one.side > 0; });
  check_share(shares.lower, plain, [](const PlainFailure& one) { return one.side < 0; });
  const Index width = failing.time.steps() / std::ssize(shares.by_time);
  for (Index j = 0; j < std::ssize(shares.by_time); ++j) {
    INFO("stretch " << j);
    check_share(shares.by_time[j], plain, [&](const PlainFailure& one) {
      return one.point > j * width && one.point <= (j + 1) * width;
    });
  }
  const auto by_median = [&](double slack) {
    return plain_mean(plain,
                      [&](const PlainFailure& one) {
                        return failing.time.at(one.point) < shares.time_quantiles[1] + slack ? 1 : 0;
                      })
        .mean;
  };
  CHECK(by_median(-1e-9) < 0.65);
  CHECK(by_median(1e-9) > 0.35);
}

/// The load must have no known part.
void check_mean_load(const MeanFailingLoad& mean, double step, std::vector<PlainFailure> plain) {
  std::erase_if(plain, [&](const PlainFailure& one) {
    return one.quantity != mean.place.quantity || (!mean.mirrored && one.side != mean.place.side);
  });
  double clearest = 0;
  for (Index i = 0; i < mean.load.rows(); ++i) {
    INFO("point " << i);
    const FailureMean expected = plain_mean(plain, [&](const PlainFailure& one) {
      const Index own = i - std::llround(mean.place.time / step) + one.point;
      return own < 0 || own >= one.load.size() ? 0 : one.side * mean.place.side * one.load[own];
    });
    // At the ends only the few paths that failed early or late have a load.
    if (expected.error < 0.01 * plain.front().load.cwiseAbs().maxCoeff() / std::sqrt(plain.size())) continue;
    const double error = std::hypot(mean.error(i, 0), expected.error);
    CHECK_THAT(mean.load(i, 0), within_abs(expected.mean, 4.5 * error));
    clearest = std::max(clearest, std::abs(expected.mean) / error);
  }
  CHECK(clearest > 8);  // So a mean of 0, or one at another time, would not have passed.
  CHECK(mean.effective_paths > 20);
  CHECK(mean.effective_paths <= static_cast<double>(mean.paths) + 1e-6);
}

/// Every path fails in the scalar integrator, at its time and in its way. `history` runs one from its
/// normals.
void check_replay(const FailingPaths& failing, const std::function<Matrix(const Vector&)>& history) {
  const auto fails_as_stated = [&](const FailingPath& path, const Matrix& x) {
    const std::optional<PlainFailure> exit =
        first_exit([&](Index i, Index q) { return x(i, q); }, x.rows(), x.cols(), failing.safe);
    return exit && exit->point == path.point && exit->quantity == path.quantity && exit->side == path.side;
  };
  Index wrong = 0;
  for (const Vector& right :
       map_failing_paths(failing, [&](const FailingPath&path, const Vector&u, const AnyResponse&response) {
         const bool by_normals = !failing.takes_variables || fails_as_stated(path, history(u));
         return Vector::Constant(1, by_normals && fails_as_stated(path, response.history(Vector())) ? 1 : 0);
       }))
    wrong += right[0] == 1 ? 0 : 1;
  CHECK(wrong == 0);
}

/// A yielding oscillator in a short earthquake, with a limit on its displacement and one on its velocity.
AnyResponse shaken() {
  const WhiteNoise bedrock(two_sided_per_radian(0.02), TimeGrid({.step = 0.04, .duration = 4}));
  const AnyExcitation ground = modulated(filtered(bedrock, Filter::kanai_tajimi({15, 0.6})),
                                         AminAng({.rise_end = 1, .hold_end = 2.5, .decay = 1.5}));
  return support::bouc_wen_response(
      BoucWen::from_yield({.stiffness = 40, .alpha = 0.1, .yield_deformation = 0.02, .exponent = 2}),
      {.mass = 1, .damping = 0.6}, ground_motion(ground), {displacement(0), velocity({0.41})});
}
constexpr SafeInterval uneven{-0.32, 0.295};

TEST_CASE("the failing paths of each method replay, and agree with plain failures at 1e-3", "[slow]") {
  constexpr Index samples = 1'000'000;
  const AnyResponse response = shaken();
  std::vector<PlainFailure> plain;
  add_plain_failures(response, uneven, 0, samples, plain);
  CHECK_THAT(static_cast<double>(plain.size()) / samples, within_rel(1e-3, 0.5));
  const auto fails_as_first = [](const auto& one) { return one.quantity == 0 && one.side > 0; };
  CHECK_THAT(plain_mean(plain, fails_as_first).mean, within_abs(0.4, 0.25));

  for (const SamplingMethod method : {SamplingMethod::splitting, SamplingMethod::monte_carlo,
                                      SamplingMethod::importance, SamplingMethod::subset}) {
    INFO(name(method));
    const SampledProbability found = first_passage(response, uneven, by(method));
    REQUIRE(found.method == method);
    REQUIRE(found.failing != nullptr);
    const FailingPaths& failing = *found.failing;
    CHECK(failing.takes_variables);
    check_replay(failing, [&](const Vector& u) { return response.history(u); });
    check_shares(failing, plain);
    check_share(failure_share(failing, fails_as_first), plain, fails_as_first);

    const FailingHistories histories = failing_histories(failing);
    REQUIRE(histories.mean);
    CHECK_FALSE(histories.mean->mirrored);
    check_mean_load(*histories.mean, 0.04, plain);
    std::set<Index> runs;
    for (const FailingHistory& one : histories.typical) {
      runs.insert(one.run);
      CHECK((one.x - response.history(one.u)).cwiseAbs().maxCoeff() < 1e-9);
    }
    CHECK(runs.size() == 7);

    // The load goes on after the failure, as strong as that of a plain failure.
    const auto last_pulses = [](const Vector& load) { return load.tail(10).squaredNorm(); };
    Vector energies(std::ssize(failing.paths));
    Index k = 0;
    for (const Vector& energy :
         map_failing_paths(failing, [&](const auto&, const auto&, const AnyResponse& own) {
           return Vector::Constant(1, last_pulses(own.excitation().mean().col(0)));
         }))
      energies[k++] = energy[0];
    const FailureMean energy = failure_mean(failing, energies);
    check_same(energy.mean, energy.error,
               plain_mean(plain, [&](const PlainFailure& one) { return last_pulses(one.load); }));
  }
}

TEST_CASE("typical histories are drawn in proportion to the weights", "[slow]") {
  // The response is in proportion to u_0, and importance sampling gives very uneven weights. Given failure,
  // which is u_0 > 3, it exceeds 3.3 with a known chance.
  const AnyResponse response = tampered_spring([](ConstVectorRef u, MatrixRef f) {
    f.setZero();
    f(1, 0) = -u[0];
  });
  const double unit = response.history(Vector::Unit(response.variables(), 0)).maxCoeff();
  const SampledProbability found = first_passage(response, 3 * unit, by(SamplingMethod::importance, 0.02));
  const std::vector<FailingHistory> typical = failing_histories(*found.failing, {.count = 200}).typical;
  REQUIRE(typical.size() == 200);
  const auto beyond =
      std::ranges::count_if(typical, [](const FailingHistory& one) { return one.u[0] > 3.3; });
  CHECK_THAT(static_cast<double>(beyond) / 200, within_abs(normal_tail(3.3) / normal_tail(3), 0.11));
}

TEST_CASE("under harmonics, the paths of splitting agree with plain failures at each threshold", "[slow]") {
  const Harmonics sea(Spectrum::jonswap({.significant_height = 8, .peak_period = 1.1}),
                      TimeGrid({.step = 0.05, .duration = 4}), {120, 20});
  const AnyResponse response = spring(ground_motion(AnyExcitation(sea)));
  SamplingOptions options = by(SamplingMethod::splitting);
  options.barrier = Barrier::two_sided;
  const std::vector<SampledProbability> tail = first_passage_tail(response, {0.41, 0.5}, options);
  CHECK(tail[0].cost == tail[1].cost);
  for (const SampledProbability& found : tail) {
    CHECK_FALSE(found.failing->takes_variables);
    check_replay(*found.failing, {});
  }
  std::vector<PlainFailure> plain;
  add_plain_failures(response, {-0.41, 0.41}, 0, 500'000, plain);
  CHECK_THAT(static_cast<double>(plain.size()), within_rel(500, 0.5));
  check_shares(*tail[0].failing, plain);

  const FailingHistoriesOptions beside{.beside = FailurePlace{.side = -1, .time = 3}};
  const std::vector<FailingHistories> both =
      failing_histories({{*tail[0].failing, beside}, {*tail[1].failing}});
  const MeanFailingLoad& mean = both[0].mean.value();
  CHECK((mean.mirrored && mean.place.side == -1 && mean.place.time == 3));
  check_mean_load(mean, 0.05, plain);
  CHECK(mean.load.isApprox(failing_histories(*tail[0].failing, beside).mean.value().load, 1e-12));
  for (const FailingHistory& one : both[1].typical) CHECK(one.x.cwiseAbs().maxCoeff() >= 0.5);
}

TEST_CASE("the parameters of a random structure's failing paths are those of plain failures", "[slow]") {
  const RandomVariable stiffness = lognormal_variable({.mean = 40, .cov = 0.25});
  const auto build = [](double k) {
    return support::linear_response({.mass = 1, .damping = 1, .stiffness = k},
                                    support::white_ground(1, 0.04, 4));
  };
  const RandomResponse<AnyResponse> random(stiffness, [&](const Vector& theta) { return build(theta[0]); });
  // Each of some equally likely stiffnesses gets the same number of plain samples.
  constexpr Index strata = 4096;
  constexpr Index each = 128;
  std::vector<PlainFailure> plain;
  for (Index k = 0; k < strata; ++k) {
    const double own = stiffness.from_normal(inverse_normal_tail((static_cast<double>(k) + 0.5) / strata));
    add_plain_failures(build(own), {.upper = 1.16}, k * each, each, plain, own);
  }
  CHECK_THAT(static_cast<double>(plain.size()) / (strata * each), within_rel(1e-3, 0.5));
  const FailureMean expected = plain_mean(plain, [](const PlainFailure& one) { return one.parameter; });
  REQUIRE(expected.mean < 30);

  for (const SamplingMethod method : {SamplingMethod::splitting, SamplingMethod::importance}) {
    INFO(name(method));
    const SampledProbability found = first_passage(random, 1.16, by(method));
    const FailureMean given = failure_shares(*found.failing).parameters.at(0);
    check_same(given.mean, given.error, expected);
    CHECK(given.error < 0.6);
    CHECK_THAT(given.deviation, within_rel(expected.deviation, 0.25));
    check_shares(*found.failing, plain);
    check_replay(*found.failing, [&](const Vector& u) { return random.history(u); });
    const FailingHistories histories = failing_histories(*found.failing);
    check_mean_load(histories.mean.value(), 0.04, plain);
    for (const FailingHistory& one : histories.typical)
      CHECK(build(one.parameters[0]).history_under(one.load).maxCoeff() >= 1.16);
  }
}

TEST_CASE("a known load of random strength is not moved, and its mean has the strength given failure") {
  const TimeGrid time({.step = 0.05, .duration = 3});
  const Vector pulse = Deterministic([](double t) { return t * std::sin(5 * t); }, time).mean();
  const auto build = [&](const Vector& theta) {
    return spring(applied_load(AnyExcitation(Deterministic(Matrix(theta[0] * pulse), time))));
  };
  const RandomResponse<AnyResponse> random(normal_variable({.mean = 10, .cov = 0.1}), build);
  const double unit = build(Vector::Ones(1)).history(Vector()).maxCoeff();
  const SampledProbability found = first_passage(random, 13 * unit, {.check_step = false});
  const double strength = 10 + normal_pdf(3) / normal_tail(3);
  const FailureMean given = failure_shares(*found.failing).parameters.at(0);
  CHECK_THAT(given.mean, within_abs(strength, 4 * given.error));
  const MeanFailingLoad mean = failing_histories(*found.failing).mean.value();
  CHECK((mean.load.col(0) - strength * pulse).cwiseAbs().maxCoeff() < 0.005 * strength * pulse.maxCoeff());
}

TEST_CASE("a path that collapses has its side, and is a whole history until then", "[slow]") {
  const AnyResponse ship = support::as_given(support::any_response(
      {.mass = 1, .damping = 0.3}, {{CubicSpring({.stiffness = 1, .cubic = -1}), {{0, 1}}}},
      support::white_ground(0.002, 0.1, 40), {displacement(0)}));
  const SampledProbability found = first_passage(ship, 5.0, by(SamplingMethod::automatic));
  const FailingPaths& failing = *found.failing;
  // It capsizes to either side alike, and downwards it passes no barrier.
  const FailureShares shares = failure_shares(failing);
  CHECK_THAT(shares.lower.share, within_abs(0.5, 4 * shares.lower.error));
  CHECK_THAT(shares.collapsed.share, within_abs(found.collapsed_share, 0.05));
  CHECK(failure_share(failing, [](const FailingPath& one) { return one.side < 0 && !one.collapsed; }).share ==
        0);
  const std::vector<FailingHistory> typical =
      failing_histories(failing, {.count = 20, .mean_paths = 0}).typical;
  REQUIRE(typical.size() == 20);
  for (const FailingHistory& one : typical) {
    // The last step of a runaway is singular, so the two integrators may lose a history a point apart.
    const Index finite = one.x.col(0).array().isFinite().count();
    CHECK(one.side * one.x(finite - 1, 0) > 1);
    CHECK(one.load.bottomRows(1).norm() > 0);
    if (one.collapsed) CHECK(std::abs(finite - one.point) <= 1);
  }
}

TEST_CASE("failing paths change no probability, and do not depend on the threads", "[slow]") {
  const auto method = GENERATE(SamplingMethod::splitting, SamplingMethod::monte_carlo,
                               SamplingMethod::importance, SamplingMethod::subset);
  const auto sample = [&](int threads, bool keeps) {
    SamplingOptions options = by(method, method == SamplingMethod::monte_carlo ? 0.015 : 0.2);
    options.executor = Threads(threads);
    options.keep_failing = keeps;
    return first_passage(short_spring(), method == SamplingMethod::monte_carlo ? 0.3 : 0.6, options);
  };
  const SampledProbability one = sample(1, true);
  const SampledProbability three = sample(3, true);
  const SampledProbability without = sample(1, false);
  CHECK(without.failing == nullptr);
  CHECK(without.interval == one.interval);
  CHECK(one.failing->paths.size() <= 2048);
  CHECK(failure_shares(*one.failing).by_time[10].interval ==
        failure_shares(*three.failing).by_time[10].interval);
  const FailingHistories alone = failing_histories(*one.failing, {}, Threads(1));
  const FailingHistories shared = failing_histories(*three.failing, {}, Threads(3));
  CHECK((alone.mean.value().load == shared.mean.value().load));
  CHECK((alone.mean.value().error == shared.mean.value().error));
  CHECK(alone.typical.back().u == shared.typical.back().u);
}

TEST_CASE("failing histories refuse options that are out of range") {
  const SampledProbability found = first_passage(short_spring(), 0.3, by(SamplingMethod::monte_carlo, 0.2));
  const FailingPaths& failing = *found.failing;
  CHECK_THROWS_WITH(failing_histories(failing, {.count = -1}), contains("count"));
  CHECK_THROWS_WITH(failing_histories(failing, {.beside = FailurePlace{.quantity = 1}}),
                    contains("quantity"));
  CHECK_THROWS_WITH(failing_histories(failing, {.beside = FailurePlace{.time = 4}}), contains("time"));
  CHECK_THROWS_WITH(failure_mean(failing, Vector::Zero(1)), contains("one for each path"));
  CHECK(exceedance(short_spring(), 0.2, by(SamplingMethod::monte_carlo, 0.2)).failing == nullptr);
}

}  // namespace failing_paths_test

// Run on two ranks or more. A rank that is left waiting shows as a timeout.
#include "telm/sampling/mpi_executor.hpp"

#include <algorithm>
#include <atomic>
#include <chrono>
#include <functional>
#include <iostream>
#include <stdexcept>
#include <string>
#include <thread>

#include "support/cases.hpp"
#include "telm/assessment/risk.hpp"
#include "telm/sampling/failing_histories.hpp"
#include "telm/sampling/failure_probability.hpp"
#include "telm/sampling/probability.hpp"

namespace {

using namespace telm;

SampledProbability sample(const std::function<double(const Vector&)>& g, const SamplingOptions& options) {
  return failure_probability(limit_state(3, g), options);
}

double saddle(const Vector& u) { return 8 - u[0] * u[1] - u[2]; }

template <class Exception>
bool throws(const std::string& text, const std::function<void()>& call) {
  try {
    call();
  } catch (const Exception& error) {
    return std::string(error.what()).find(text) != std::string::npos;
  }
  return false;
}

/// Gives each task to another rank than in the last round.
struct Restless {
  MpiExecutor ranks;
  Index* rounds;

  [[nodiscard]] std::vector<Vector> map(Index count, const Task& task) const {
    const Index shift = count > 0 ? ++*rounds % count : 0;
    std::vector<Vector> results =
        ranks.map(count, [&](Index i) { return task((i + count - shift) % count); });
    std::rotate(results.begin(), results.begin() + shift, results.end());
    return results;
  }
  [[nodiscard]] bool any(bool flag) const { return ranks.any(flag); }
};

/// The rank at fault gets its own exception, and the others an Error.
bool all_throw(bool at_fault, const std::string& elsewhere, const std::function<void()>& call) {
  return at_fault ? throws<std::domain_error>("mine", call) : throws<Error>(elsewhere, call);
}

}  // namespace

int main(int argc, char** argv) {
  int faults = 0;
  const auto check = [&](bool holds, const char* what) {
    if (!holds) std::cerr << "failed: " << what << '\n';
    faults += holds ? 0 : 1;
  };
  check(throws<InvalidArgument>("MPI_Init", [] { return MpiExecutor(); }), "it needs MPI to be running");
  MPI_Init(&argc, &argv);
  const MpiExecutor ranks;
  const bool last = ranks.rank() == ranks.size() - 1;
  check(ranks.size() > 1, "there are several ranks");

  const Task uneven = [](Index i) { return Vector::Constant(i % 3, static_cast<double>(i)); };
  for (const Index count : {0, 1, 7}) check(ranks.map(count, uneven) == Threads().map(count, uneven), "map");

  int level = 0;
  MPI_Query_thread(&level);
  const std::thread::id caller = std::this_thread::get_id();
  std::atomic<bool> elsewhere = false;
  static_cast<void>(MpiExecutor(MPI_COMM_WORLD, Threads(4)).map(16, [&](Index) {
    std::this_thread::sleep_for(std::chrono::milliseconds(5));
    if (std::this_thread::get_id() != caller) elsewhere = true;
    return Vector();
  }));
  check(level > MPI_THREAD_SINGLE || !elsewhere, "no threads unless MPI allows them");
  check(throws<Error>("disagree", [&] { return ranks.map(last ? 3 : 4, uneven); }), "ranks that disagree");

  for (const auto method :
       {SamplingMethod::monte_carlo, SamplingMethod::importance, SamplingMethod::subset}) {
    const SampledProbability shared = sample(saddle, {.cov = 0.2, .method = method, .executor = ranks});
    const SampledProbability alone = sample(saddle, {.cov = 0.2, .method = method, .executor = Threads(2)});
    check(shared.converged() && shared.interval == alone.interval && shared.cost == alone.cost,
          "ranks equal threads");
  }

  const AnyResponse spring =
      support::linear_response({.mass = 1, .damping = 2, .stiffness = 40}, support::white_ground(1, 0.05, 3));
  const auto split = [&](const AnyExecutor& executor) {
    return first_passage(
        spring, 0.9, {.method = SamplingMethod::splitting, .compare_with_telm = false, .executor = executor});
  };
  const SampledProbability on_ranks = split(ranks);
  const SampledProbability on_threads = split(Threads(2));
  check(on_ranks.converged() && on_ranks.interval == on_threads.interval &&
            on_ranks.cost == on_threads.cost && on_ranks.half_step_ratio == on_threads.half_step_ratio,
        "splitting on ranks equals threads");
  const FailingHistories shared_histories = failing_histories(*on_ranks.failing, {}, ranks);
  const FailingHistories own_histories = failing_histories(*on_threads.failing, {}, Threads(2));
  check(shared_histories.typical.back().x == own_histories.typical.back().x && shared_histories.mean &&
            own_histories.mean && shared_histories.mean->load == own_histories.mean->load,
        "failing histories on ranks equal threads");
  Index rounds = 0;
  check(split(Restless{ranks, &rounds}).interval == on_threads.interval && rounds > 10,
        "a rank grows the pilot's trees that it lacks");

  const auto risk = [&](const AnyExecutor& executor) {
    return annual_risk(spring, {0.9}, HazardCurve({0.1, 10}, {1e-1, 1e-7}),
                       {.intensities = {1, 1.5, 2, 3, 4},
                        .sampling = {.cov = 0.1, .compare_with_telm = false, .executor = executor}})
        .front();
  };
  const AnnualRisk shared_risk = risk(ranks);
  check(shared_risk.annual_rate > 0 && shared_risk.interval == risk(Threads(1)).interval,
        "risk on ranks equals one thread");

  const auto throwing = [&](const Vector& u) { return last ? throw std::domain_error("mine") : saddle(u); };
  check(all_throw(last, "mine", [&] { sample(throwing, {.executor = ranks}); }), "an exception on one rank");

  const auto bad_callback = [&](const SamplingProgress&) {
    return last ? throw std::domain_error("mine") : true;
  };
  check(all_throw(last, "callback", [&] { sample(saddle, {.executor = ranks, .progress = bad_callback}); }),
        "an exception in one rank's callback");

  const auto cancel = [&](const SamplingProgress&) { return !last; };
  check(sample(saddle, {.executor = ranks, .progress = cancel}).status == SamplingStatus::cancelled,
        "one rank cancels all");

  MPI_Finalize();
  return faults;
}

#include "problem/file/time.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "problem/file/problem_file.hpp"

namespace analyze {
namespace {

/// With fewer steps, the trials that choose the numerics would see nothing of the response.
constexpr Index fewest_first_steps = 50;
/// The first grid where neither the file nor a record gives a step.
constexpr Index steps_without_a_step = 200;
/// A duration that misses a whole number of steps by this share of a step is taken to have that number.
constexpr double step_rounding = 1e-3;

double duration_of(const ProblemFile& file, const RecordSpan& records) {
  if (records.duration == 0) {
    file.require({"time"});
    file.time.require({"duration"});
  }
  if (file.time.duration && !file.has_only_records()) return *file.time.duration;
  const std::optional<double> step = file.time.given_step();
  return step ? *step * std::ceil(records.duration / *step - 1e-6) : records.duration;
}

/// The longest step at which every part of the load can be made.
double longest_step(const ProblemFile& file, const Evaluation& at, double duration) {
  double longest = duration / fewest_first_steps;
  for (const ComponentSpec& entry : file.excitation) {
    GridRequest grid{duration, file.time.given_step().has_value(), {}};
    if (entry.harmonics) grid.step_of_harmonics = std::numbers::pi / at(entry.harmonics->cutoff) * (1 + 1e-6);
    for (const SpectrumSpec* const spectrum : entry.spectra())
      longest = std::min(longest, spectrum->longest_step(grid, at));
  }
  return longest;
}

void check_steps(const ProblemFile& file, double steps) {
  if (steps <= limits::steps + 0.5) return;
  file.at_or_top("time").refuse("duration / step is " + general(steps, 7) + ", beyond the limit of " +
                                grouped(limits::steps) + " steps");
}

}  // namespace

About TimeSpec::about() const {
  return {"", "TimeGrid",
          "The duration and its steps. [Numerics](numerics.md) says how the step, the harmonics and the "
          "lead-in are chosen."};
}

void TimeSpec::describe(Keys& keys) {
  keys.optional("step", step, "s",
                "The coarsest step that may be used, and that of the histories which are written out.")
      .positive()
      .one_of({"automatic"})
      .by_default("`automatic`");
  keys.optional("duration", duration, "s",
                "The length of a history. If it cuts a `record` short, each answer says so. `records` are "
                "run to their ends.")
      .positive()
      .by_default("that of the longest record");
  keys.optional("scheme", scheme, "", "The [rule of time stepping](dynamics.md).")
      .one_of({"smooth", "backward_euler"});
  keys.optional("refine", refine, "",
                "`false` takes the step and the `harmonics` as given, with a note if the step is too coarse. "
                "The duration must then be a whole number of steps. An `impulse_response` implies it.");
  keys.optional("start", start, "",
                "Whether the load begins at time 0 or has long been acting. `history`, `averaging` and "
                "`linearization` do not follow it.")
      .one_of({"rest", "stationary"})
      .by_default(
          "`stationary` for seas and wind with no envelope, and for `fatigue` and `long_term` under any "
          "steady load");
}

void TimeSpec::check() const {
  if (!refine && !given_step()) at("refine").refuse(R"(is false, which needs a number as "step")");
}

std::optional<double> TimeSpec::given_step() const {
  const auto* const number = std::get_if<double>(&step);
  return number != nullptr ? std::optional(*number) : std::nullopt;
}

telm::Stepping stepping_of(const ProblemFile& file) {
  const TimeSpec& time = file.time;
  telm::Stepping stepping{.scheme = time.scheme, .refine = time.refine};
  if (time.start)
    stepping.start = time.start == TimeSpec::Start::rest ? telm::Start::rest : telm::Start::stationary;
  if (!file.has_spectrum_with(&SpectrumSpec::Traits::is_given_at_the_step)) return stepping;

  const std::string reason = ", since the values of an impulse response are given at the step";
  file.require({"time"});
  if (!time.given_step())
    (time.has("step") ? time.at("step") : time.place).refuse("the step cannot be automatic" + reason);
  if (time.has("refine") && time.refine) time.at("refine").refuse("cannot be true" + reason);
  stepping.refine = false;
  return stepping;
}

RecordSpan record_span(const ProblemFile& file, const Evaluation& at) {
  RecordSpan span;
  for (const ComponentSpec& entry : file.excitation) {
    if (entry.records && !entry.is_random()) {
      constexpr double finest_step =
          0.005;  // The analyses of a suite refine the step from there if they must.
      const std::shared_ptr<const Records> records = entry.records->read(at);
      for (const telm::GroundMotion& motion : records->motions)
        span = {std::min(span.step, std::max(motion.step, finest_step)),
                std::max(span.duration, motion.duration())};
    }
    if (!entry.record) continue;
    const telm::Record record = entry.record->motion(at);
    span = {std::min(span.step, record.step()), std::max(span.duration, record.duration())};
  }
  return span;
}

telm::TimeGrid first_grid(const ProblemFile& file, const Evaluation& at, bool refine,
                          const RecordSpan& records) {
  const std::optional<double> given = file.time.given_step();
  const double duration = duration_of(file, records);
  if (!refine) {
    check_steps(file, duration / given.value());
    return file.time.blame([&] { return telm::TimeGrid({*given, duration}); });
  }
  double steps = std::ceil(duration / given.value_or(records.step) - step_rounding);
  if (steps < 1) steps = given ? 1 : steps_without_a_step;
  check_steps(file, steps);
  double step = given && std::abs(duration / *given - steps) <= step_rounding ? *given : duration / steps;
  const double longest = longest_step(file, at, duration);
  while (step > longest * (1 + 1e-9) && steps <= limits::steps) {
    step /= 2;
    steps *= 2;
  }
  check_steps(file, steps);
  return telm::TimeGrid::from_steps(step, std::llround(steps));
}

}  // namespace analyze

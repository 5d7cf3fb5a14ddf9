// The "time" of a problem file, and the first grid on which its load is read. The analyses refine from there.
#include <algorithm>
#include <cmath>
#include <numbers>

#include "problem/file/read.hpp"
#include "problem/limits.hpp"

namespace analyze {

namespace {

/// A first grid has at least so many steps. It takes more than the other only where a load cannot do without.
constexpr Index fewest_first_steps = 50;
constexpr Index steps_without_a_step = 200;
constexpr double most_first_steps = 51'200;

/// The entries of "excitation", and their "terms".
std::vector<Value> load_parts(const Value& root) {
  std::vector<Value> parts;
  for (const Value& entry : root["excitation"].one_or_list(limits::components)) {
    parts.push_back(entry);
    for (const Value& term : entry.list_at("terms", limits::components)) parts.push_back(term);
  }
  return parts;
}

bool has_spectrum_of(const Value& part, const Names& types) {
  return part.has("spectrum") && part["spectrum"].has("type") &&
         contains(types, part["spectrum"]["type"].text());
}

std::optional<Value> time_key(const Value& root, std::string_view key) {
  return root.has("time") ? root["time"].find(key) : std::nullopt;
}

double read_duration(const Value& root, const std::optional<double>& step, const Sources& sources) {
  if (sources.record_duration == 0 || time_key(root, "duration")) return root["time"]["duration"].positive();
  return step ? *step * std::ceil(sources.record_duration / *step - 1e-6) : sources.record_duration;
}

/// The longest step at which one part of the load can be made.
double step_for(const Value& part, double duration, bool has_step, Sources& sources) {
  constexpr double for_earthquakes = 0.01;
  double step = duration;
  if (part.has("harmonics")) step = std::numbers::pi / read_bands(part["harmonics"]).cutoff * (1 + 1e-6);
  if (has_spectrum_of(part, {"eurocode_8", "asce_7", "response_spectrum"})) {
    const Value spectrum = part["spectrum"];
    const double shortest =
        spectrum.has("shortest_period") ? spectrum["shortest_period"].positive() : duration;
    return std::min({step, for_earthquakes, shortest / 5});
  }
  if (has_spectrum_of(part, {"rezaeian_der_kiureghian"})) return (has_step ? 2 : 1) * for_earthquakes;
  if (part.has("harmonics") ||
      !has_spectrum_of(part, {"pierson_moskowitz", "jonswap", "davenport", "kaimal", "table"}))
    return step;
  const telm::Spectrum spectrum =
      read_process(part, telm::TimeGrid::from_steps(duration, 1), sources).spectrum.value();
  if (has_step && !spectrum.is_sea_or_wind()) return step;
  return std::max(std::numbers::pi / spectrum.usual_cutoff(), duration / most_first_steps);
}

void check_steps(const Value& root, double steps) {
  if (steps <= limits::steps + 0.5) return;
  root.find("time").value_or(root).refuse("duration / step is " + general(steps, 7) +
                                          ", beyond the limit of " + grouped(limits::steps) + " steps");
}

}  // namespace

void read_stepping(const Value& root, Settings& settings) {
  if (root.has("time")) root["time"].allow({"step", "duration", "scheme", "refine", "start"});
  if (const std::optional<Value> step = time_key(root, "step")) {
    if (step->is_text() && step->text() != "automatic")
      step->refuse(R"(must be a number or "automatic", not a text)");
    if (!step->is_text()) settings.given_step = step->positive();
  }
  telm::Stepping& stepping = settings.stepping;
  if (const std::optional<Value> scheme = time_key(root, "scheme"))
    stepping.scheme = static_cast<telm::Scheme>(scheme->choice({"smooth", "backward_euler"}));
  if (const std::optional<Value> start = time_key(root, "start"))
    stepping.start = start->choice({"rest", "stationary"}) == 0 ? telm::Start::rest : telm::Start::stationary;
  const std::optional<Value> refine = time_key(root, "refine");
  if (refine) stepping.refine = refine->flag();
  if (refine && !stepping.refine && !settings.given_step)
    refine->refuse(R"(is false, which needs a number as "step")");
  if (std::ranges::none_of(load_parts(root),
                           [](const Value& part) { return has_spectrum_of(part, {"impulse_response"}); }))
    return;
  const std::string reason = ", since the values of an impulse response are given at the step";
  if (!settings.given_step)
    time_key(root, "step").value_or(root["time"]).refuse("the step cannot be automatic" + reason);
  if (refine && stepping.refine) refine->refuse("cannot be true" + reason);
  stepping.refine = false;
}

telm::TimeGrid read_first_grid(const Value& root, const Settings& settings, Sources& sources) {
  const Value fixed = root.under(nullptr);
  const std::vector<Value> parts = load_parts(root);
  for (const Value& part : parts) {
    if (!part.has("record")) continue;
    const telm::Record record = read_record_entry(part["record"], sources);
    sources.record_step = std::min(sources.record_step, record.step());
    sources.record_duration = std::max(sources.record_duration, record.duration());
  }
  const std::optional<double>& given = settings.given_step;
  const double duration = read_duration(fixed, given, sources);
  if (!settings.stepping.refine) {
    const double step = given.value();
    check_steps(fixed, duration / step);
    return fixed["time"].blame([&] { return telm::TimeGrid({step, duration}); });
  }
  double steps = std::ceil(duration / given.value_or(sources.record_step) - 1e-3);
  if (steps < 1) steps = given ? 1 : steps_without_a_step;
  check_steps(fixed, steps);
  double step = given && std::abs(duration / *given - steps) <= 1e-3 ? *given : duration / steps;
  double longest = duration / fewest_first_steps;
  for (const Value& part : parts)
    longest = std::min(longest, step_for(part, duration, given.has_value(), sources));
  while (step > longest * (1 + 1e-9) && steps <= limits::steps) {
    step /= 2;
    steps *= 2;
  }
  check_steps(fixed, steps);
  return telm::TimeGrid::from_steps(step, std::llround(steps));
}

}  // namespace analyze

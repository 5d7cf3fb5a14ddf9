// The options of the analyses.
#include "problem/file/read.hpp"
#include "problem/limits.hpp"

namespace analyze {
namespace {

/// The largest whole number that every JSON reader holds exactly.
constexpr Index largest_seed = (Index{1} << 53) - 1;

double read_fraction(const Value& value) {
  if (value.positive() > 1)
    value.refuse("is " + exact(value.number()) + ", but must be at most 1: 5% is written 0.05");
  return value.number();
}

void read_search(const Value& given, SearchSettings& search) {
  given.allow({"tolerance", "max_iterations", "seed", "solver"});
  if (given.has("solver"))
    search.solver = static_cast<SearchSettings::Solver>(
        given["solver"].choice({"quasi_newton", "hl_rf", "improved_hl_rf"}));
  if (given.has("tolerance")) search.tolerance = read_fraction(given["tolerance"]);
  if (given.has("max_iterations"))
    search.max_iterations = static_cast<int>(given["max_iterations"].whole(1, limits::iterations));
  if (given.has("seed")) search.seed = given["seed"].whole(0, largest_seed);
}

void read_sampling(const Value& given, Settings& settings) {
  telm::SamplingOptions& sampling = settings.sampling;
  given.allow({"cov", "seed", "max_samples", "method", "telm_check"});
  if (given.has("telm_check")) settings.checks_telm = given["telm_check"].choice({"rough", "none"}) == 0;
  if (given.has("cov")) sampling.cov = read_fraction(given["cov"]);
  if (given.has("seed")) sampling.seed = given["seed"].whole(0, largest_seed);
  if (given.has("max_samples")) sampling.max_samples = given["max_samples"].whole(1, limits::samples);
  if (given.has("method")) {
    const std::size_t method =
        given["method"].choice({"automatic", "monte_carlo", "importance", "subset", "splitting"});
    sampling.method = static_cast<telm::SamplingMethod>(method);
  }
}

void read_statistics(const Value& given, double duration, Settings& settings) {
  given.allow({"samples", "settling_time"});
  if (given.has("samples")) settings.monte_carlo_samples = given["samples"].whole(2, limits::samples);
  if (given.has("settling_time")) {
    settings.settling_time = given["settling_time"].non_negative();
    if (given["settling_time"].number() >= duration)
      given["settling_time"].refuse("must be less than the duration");
  }
}

}  // namespace

void read_settings(const Value& root, double duration, Settings& settings) {
  if (root.has("barrier"))
    settings.barrier = static_cast<telm::Barrier>(root["barrier"].choice({"single", "double"}));
  settings.sampling.barrier = settings.barrier;

  if (const std::optional<Value> instant = root.find("instant")) {
    settings.instant = instant->positive();
    if (instant->number() > duration * (1 + 1e-9)) instant->refuse("must be at most the duration");
  }
  if (root.has("search")) read_search(root["search"], settings.search);
  if (root.has("sampling")) read_sampling(root["sampling"], settings);
  if (root.has("statistics")) read_statistics(root["statistics"], duration, settings);
  if (const std::optional<Value> linearization = root.find("linearization")) {
    linearization->allow({"form"});
    settings.evolving = (*linearization)["form"].choice({"automatic", "evolving"}) == 1;
  }
  if (const std::optional<Value> density = root.find("density_evolution")) {
    density->allow({"points"});
    if (density->has("points"))
      settings.density_points = (*density)["points"].whole(2, limits::density_points);
  }
}

}  // namespace analyze

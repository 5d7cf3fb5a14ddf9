// Stochastic averaging of one degree of freedom, and the peak response by censored closure.
#include <array>
#include <telm/averaging/averaging.hpp>
#include <telm/averaging/exact_density.hpp>
#include <telm/averaging/peak_response.hpp>

#include "problem/analyses/approximation.hpp"
#include "problem/report/drawing.hpp"

namespace analyze {
namespace {

void add_peaks(const Job& job, const telm::AveragedResponse& averaged) {
  struct Closure {
    telm::PeakMethod method;
    std::string key;
    std::string label;
  };
  const std::array<Closure, 3> closures{{{telm::PeakMethod::advanced, "advanced", "Advanced closure"},
                                         {telm::PeakMethod::poisson, "poisson", "Poisson"},
                                         {telm::PeakMethod::gaussian, "gaussian", "Gaussian closure"}}};
  const double duration = job.problem.time().duration();
  const Axis peak = peak_axis(job.problem, 0);
  Plot growth{"peak-mean",
              "Peak response over time",
              "The mean and the standard deviation (the lower curves) of the largest absolute value, from a "
              "stationary start.",
              time_axis(),
              {.label = peak.label, .least = 0}};
  Plot density{"peak-density",
               "Density of the peak",
               "Over the whole duration.",
               {.label = peak.label, .tight = true},
               {"Probability density"}};
  for (const Closure& closure : closures) {
    std::string reason;
    const std::optional<telm::PeakResponse> found = where_it_applies(
        [&] {
          return closure.method == telm::PeakMethod::gaussian
                     ? telm::peak_response(job.response, closure.method)
                     : telm::peak_response(averaged, duration, closure.method);
        },
        &reason);
    if (!found) {
      job.result.note(closure.label + " gives no peak: " + reason);
      continue;
    }
    job.result.figures["averaging/mean_peak"].set(closure.key, found->mean());
    job.result.figures["averaging/peak_deviation"].set(closure.key, found->deviation());
    if (!job.options.plots) continue;
    const Style style = styles::numbered(2 * density.series.size());
    const auto at = [&](double y) {
      return where_it_applies([&] { return found->density(y); }).value_or(no_value);
    };
    growth.series.push_back(curve(
        closure.label, 0, duration, [&](double t) { return found->mean(t); }, style));
    growth.series.push_back(curve(
        "", 0, duration, [&](double t) { return found->deviation(t); }, style));
    density.series.push_back(curve(closure.label, std::max(found->mean() - 4 * found->deviation(), 0.0),
                                   found->mean() + 5 * found->deviation(), at, style));
  }
  job.result.plots.insert(job.result.plots.end(), {growth, density});
}

void add_answers(const Job& job, const telm::AveragedResponse& found) {
  const auto first_passage = [&](Index /*q*/, double x) {
    return found.first_passage(telm::safe_interval(x, job.problem.settings.barrier),
                               job.problem.time().duration());
  };
  const Approximation method{"averaging",
                             "Averaging",
                             styles::averaged,
                             [&](Index /*q*/, double x) { return found.exceedance(x); },
                             [&](Index /*q*/, double x) { return found.crossing_rate(x); },
                             first_passage};
  write_answers(job, method);
  add_curves(job, method);
}

}  // namespace

void run_averaging(const Job& job) {
  std::string reason;
  const auto amplitude = where_it_applies([&] { return telm::stochastic_averaging(job.response); }, &reason);
  const auto energy =
      where_it_applies([&] { return telm::stochastic_averaging(job.response, telm::AveragingForm::energy); });
  const auto exact = where_it_applies([&] { return telm::exact_stationary_density(job.response); });
  if (!amplitude && !energy) throw telm::InvalidArgument(reason);
  if (!amplitude)
    job.result.note("Averaging is in the energy form, since the amplitude form does not apply: " + reason);
  const telm::AveragedResponse& found = amplitude ? *amplitude : *energy;
  const Section section = job.result.figures["averaging"];
  section.set_text("form", amplitude ? "amplitude" : "energy");
  section.set("mean", found.mean());
  section.set("deviation", found.deviation());
  if (found.has_spectrum()) section.set("bandwidth", found.bandwidth());
  add_peaks(job, found);
  if (energy) section.set("energy_deviation", energy->deviation());
  if (exact) section.set("exact_deviation", exact->deviation());
  add_answers(job, found);
  if (!job.options.plots) return;

  Plot density{"stationary-density",
               "Stationary density",
               "By stochastic averaging.",
               response_axis(job.problem, 0),
               {"Probability density"}};
  density.x.tight = true;
  const auto add_density = [&](std::string label, const telm::StationaryDensity& law) {
    const auto at = [&](double x) { return law.covers(x) ? law.density(x) : no_value; };
    density.series.push_back(curve(std::move(label), found.mean() - 4 * found.deviation(),
                                   found.mean() + 4 * found.deviation(), at,
                                   styles::numbered(2 * density.series.size())));
  };
  if (amplitude) add_density("Amplitude form", *amplitude);
  if (energy) add_density("Energy form", *energy);
  if (exact) add_density("Exact", *exact);
  job.result.plots.push_back(density);
  if (!found.has_spectrum()) return;
  const double omega = std::sqrt(found.moments().second / found.moments().zeroth);
  job.result.plots.push_back(spectrum_plot(
      "averaged-spectrum", "By stochastic averaging.",
      curve(
          "", 0, 2.5 * omega, [&](double w) { return found.spectrum(w); }, styles::numbered(0))));
}

}  // namespace analyze

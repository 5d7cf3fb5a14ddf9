// Stochastic averaging of one degree of freedom, and the peak response by censored closure.
#include <telm/averaging/averaging.hpp>
#include <telm/averaging/exact_density.hpp>
#include <telm/averaging/peak_response.hpp>

#include "problem/analyses/approximation.hpp"
#include "problem/run/drawing.hpp"

namespace analyze {
namespace {

struct Closure {
  telm::PeakMethod method;
  std::string_view key;
  std::string_view label;
  std::string_view heading;
};

constexpr std::array<Closure, 3> closures{
    {{telm::PeakMethod::advanced, "advanced", "Advanced closure", "advanced closure"},
     {telm::PeakMethod::poisson, "poisson", "Poisson", "Poisson"},
     {telm::PeakMethod::gaussian, "gaussian", "Gaussian closure", "Gaussian closure"}}};

struct AveragingFindings : ApproximateFindings {
  using ByClosure = std::array<std::optional<double>, closures.size()>;

  bool is_in_amplitude_form = true;
  std::optional<double> bandwidth;
  std::optional<double> energy_deviation;
  std::optional<double> exact_deviation;
  ByClosure mean_peak;
  ByClosure peak_deviation;

  void write(const Problem& problem, const Json& result) const override {
    const Json section = result["averaging"];
    section.set_text("form", is_in_amplitude_form ? "amplitude" : "energy");
    ApproximateFindings::write(problem, result);
    section.set("bandwidth", bandwidth);
    for (std::size_t i = 0; i < closures.size(); ++i) {
      section["mean_peak"].set(closures[i].key, mean_peak[i]);
      section["peak_deviation"].set(closures[i].key, peak_deviation[i]);
    }
    section.set("energy_deviation", energy_deviation);
    section.set("exact_deviation", exact_deviation);
  }

  void extend_row(std::vector<Column>& row) const override {
    row.insert(row.end(), {{"by energy", cell::number(energy_deviation)},
                           {"exact", cell::number(exact_deviation)},
                           {"bandwidth", cell::number(bandwidth)}});
  }

  void report(Report& report) const override {
    ApproximateFindings::report(report);
    if (std::ranges::count(mean_peak, std::optional<double>()) == std::ssize(mean_peak)) return;
    Table table{"peak", "Peak response over the duration"};
    for (const ByClosure* const figures : {&mean_peak, &peak_deviation}) {
      std::vector<Column> row{{"of max |X|", {figures == &mean_peak ? "mean" : "deviation"}}};
      for (std::size_t i = 0; i < closures.size(); ++i)
        row.push_back({closures[i].heading, cell::number((*figures)[i])});
      table.add(row);
    }
    report.add(table);
  }
};

void add_peaks(const Job& job, const telm::AveragedResponse& averaged, AveragingFindings& findings) {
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
  for (std::size_t i = 0; i < closures.size(); ++i) {
    const telm::PeakMethod method = closures[i].method;
    const std::string label(closures[i].label);
    std::string reason;
    const std::optional<telm::PeakResponse> found = where_it_applies(
        [&] {
          return method == telm::PeakMethod::gaussian ? telm::peak_response(job.response, method)
                                                      : telm::peak_response(averaged, duration, method);
        },
        &reason);
    if (!found) {
      job.results.note(std::string(label).append(" gives no peak: ").append(reason));
      continue;
    }
    findings.mean_peak[i] = found->mean();
    findings.peak_deviation[i] = found->deviation();
    if (!job.options.plots) continue;
    const Style style = styles::numbered(2 * density.series.size());
    const auto at = [&](double y) {
      return where_it_applies([&] { return found->density(y); }).value_or(no_value);
    };
    growth.series.push_back(curve(
        label, 0, duration, [&](double t) { return found->mean(t); }, style));
    growth.series.push_back(curve(
        "", 0, duration, [&](double t) { return found->deviation(t); }, style));
    density.series.push_back(curve(label, std::max(found->mean() - 4 * found->deviation(), 0.0),
                                   found->mean() + 5 * found->deviation(), at, style));
  }
  job.results.plots.insert(job.results.plots.end(), {growth, density});
}

void add_density_plots(const Job& job, const telm::AveragedResponse& found,
                       const std::vector<std::pair<std::string, const telm::StationaryDensity*>>& densities) {
  Plot plot{"stationary-density",
            "Stationary density",
            "By stochastic averaging.",
            response_axis(job.problem, 0),
            {"Probability density"}};
  plot.x.tight = true;
  for (const auto& named : densities) {
    const telm::StationaryDensity* const law = named.second;
    if (law == nullptr) continue;
    const auto at = [&](double x) { return law->covers(x) ? law->density(x) : no_value; };
    plot.series.push_back(curve(named.first, found.mean() - 4 * found.deviation(),
                                found.mean() + 4 * found.deviation(), at,
                                styles::numbered(2 * plot.series.size())));
  }
  job.results.plots.push_back(plot);
  if (!found.has_spectrum()) return;
  const double omega = std::sqrt(found.moments().second / found.moments().zeroth);
  job.results.plots.push_back(spectrum_plot(
      "averaged-spectrum", "By stochastic averaging.",
      curve(
          "", 0, 2.5 * omega, [&](double w) { return found.spectrum(w); }, styles::numbered(0))));
}

class AveragingAnalysis : public Analysis {
 public:
  [[nodiscard]] About about() const override {
    return {"averaging", "",
            "Stochastic averaging, and the peak by censored closure, for one degree of freedom without "
            "hysteresis under white noise."};
  }
  [[nodiscard]] Traits traits() const override {
    return {.turn = 11,
            .grid = Grid::from_rest,
            .needs = Needs::random_load,
            .fixes_parameters = true,
            .ignores_instant = true,
            .needs_structure = true,
            .draws_tail = true};
  }

  void run(const Job& job) const override {
    std::string reason;
    const auto amplitude =
        where_it_applies([&] { return telm::stochastic_averaging(job.response); }, &reason);
    const auto energy = where_it_applies(
        [&] { return telm::stochastic_averaging(job.response, telm::AveragingForm::energy); });
    const auto exact = where_it_applies([&] { return telm::exact_stationary_density(job.response); });
    if (!amplitude && !energy) throw telm::InvalidArgument(reason);
    if (!amplitude)
      job.results.note("Averaging is in the energy form, since the amplitude form does not apply: " + reason);
    const telm::AveragedResponse& found = amplitude ? *amplitude : *energy;

    AveragingFindings& findings = job.results.add<AveragingFindings>();
    findings.names = {"averaging", "Stochastic averaging", "by stochastic averaging"};
    findings.is_in_amplitude_form = amplitude.has_value();
    findings.moments = {{found.mean(), found.deviation()}};
    if (found.has_spectrum()) findings.bandwidth = found.bandwidth();
    if (energy) findings.energy_deviation = energy->deviation();
    if (exact) findings.exact_deviation = exact->deviation();
    add_peaks(job, found, findings);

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
    findings.thresholds = method.figures(job);
    method.add_curves(job);
    if (!job.options.plots) return;
    add_density_plots(job, found,
                      {{"Amplitude form", amplitude ? &*amplitude : nullptr},
                       {"Energy form", energy ? &*energy : nullptr},
                       {"Exact", exact ? &*exact : nullptr}});
  }
};

const Registered<Analysis, AveragingAnalysis> averaging_analysis;

}  // namespace
}  // namespace analyze

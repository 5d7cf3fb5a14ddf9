#include "problem/analyses/system_files.hpp"

#include <telm/io/csv.hpp>

#include "problem/limits.hpp"
#include "problem/run/drawing.hpp"

namespace analyze {
namespace {

/// Adds the whole impulse response, and the frequency response up to the highest frequency of the step.
void add_system_files(Results& results, const std::string& name, std::size_t k,
                      const telm::LinearSystem& system) {
  const telm::TimeGrid& lags = system.lags();
  const Index components = system.components();
  const telm::ComplexMatrix response = system.frequency_response({lags.points(), lags.nyquist()});
  const double width = lags.nyquist() / static_cast<double>(lags.points());
  Matrix irf(lags.points(), 1 + components);
  Matrix frf(lags.points(), 1 + 2 * components);
  irf.col(0) = lags.times();
  frf.col(0) = Vector::LinSpaced(lags.points(), width / 2, lags.nyquist() - width / 2);
  std::vector<std::string> irf_headings{"lag (s)"};
  std::vector<std::string> frf_headings{"omega (rad/s)"};
  for (Index c = 0; c < components; ++c) {
    const std::string of = components > 1 ? " of component " + std::to_string(c) : "";
    irf_headings.push_back("impulse response" + of);
    frf_headings.insert(frf_headings.end(), {"real" + of, "imaginary" + of});
    irf.col(1 + c) = system.impulse_response().col(c);
    // What acts at once is part of lag 0, whose weight in the trapezoidal rule is half a step.
    irf(0, 1 + c) += 2 * system.direct()[c] / lags.step();
    frf.col(1 + 2 * c) = response.col(c).real();
    frf.col(2 + 2 * c) = response.col(c).imag();
  }
  results.files.push_back({name + "-irf-" + std::to_string(k) + ".csv", telm::to_csv(irf_headings, irf)});
  results.files.push_back({name + "-frf-" + std::to_string(k) + ".csv", telm::to_csv(frf_headings, frf)});
}

/// The impulse responses of the first few thresholds, up to the lag at which all have faded.
Plot impulse_response_plot(const Problem& problem, const SystemKind& kind,
                           const std::map<std::size_t, telm::LinearSystem>& systems, Index component) {
  constexpr double visible_share = 0.02;
  Plot plot{kind.name + "-irf",
            kind.title,
            kind.caption,
            {.label = axis_label("Lag", "t", "s"), .tight = true},
            {axis_label("Impulse response", "h")}};
  for (const auto& [k, system] : systems) {
    if (plot.series.size() == most_plotted) break;
    const Vector h = system.impulse_response().col(component);
    const double visible = visible_share * h.cwiseAbs().maxCoeff();
    Index shown = h.size();
    while (shown > 2 && std::abs(h[shown - 1]) < visible) --shown;
    plot.series.push_back(over_time(problem, threshold_label(problem, problem.thresholds[k]), h.head(shown),
                                    styles::numbered(plot.series.size())));
  }
  return numbered(plot, "component", component, problem.loading.actions.size());
}

}  // namespace

void export_systems(const Job& job, const SystemKind& kind,
                    const std::map<std::size_t, telm::LinearSystem>& systems) {
  if (!job.options.plots || systems.empty()) return;
  for (std::size_t c = 0; c < std::min(job.problem.loading.actions.size(), most_plotted); ++c)
    job.results.plots.push_back(impulse_response_plot(job.problem, kind, systems, static_cast<Index>(c)));
  Index values = 0;
  for (const auto& [k, system] : systems) {
    values += system.lags().points() * (2 + 3 * system.components());
    if (values > limits::written_values)
      return job.results.note("The " + kind.name + " systems from " + general(job.problem.thresholds[k], 6) +
                              " on are not written as files, which would hold over " +
                              grouped(limits::written_values) + " numbers.");
    add_system_files(job.results, kind.name, k, system);
  }
}

}  // namespace analyze

#include "problem/run/suite_overview.hpp"

#include "problem/run/drawing.hpp"
#include "problem/run/load_samples.hpp"
#include "problem/run/record_report.hpp"

namespace analyze {
namespace {

Plot suite_spectra_plot(const Job& job) {
  constexpr Index most_drawn = 50;
  constexpr double damping = 0.05;
  const Problem& problem = job.problem;
  const Index component = std::ranges::find_if(problem.actions, moves_ground) - problem.actions.begin();
  const Vector periods = telm::log_spaced_periods(0.05, 6, 48);
  const telm::SampledMotions records = measured_records(problem, component, periods, damping);
  const ShownUnit unit = acceleration_unit(problem, component);
  Plot plot = response_spectrum_plot("suite-spectra", damping, unit.name);
  plot.title = "Response spectra of the records, before they are scaled";
  plot.chapter = Chapter::problem;
  plot.y = {.label = plot.y.label, .logarithmic = true, .unit = unit.size};
  const Numbers x = to_numbers(periods);
  for (Index i = 0; i < std::min(records.spectra.rows(), most_drawn); ++i)
    plot.series.push_back({"", x, to_numbers(records.spectra.row(i)), {.colour = "#bbbbbb", .width = 0.6}});
  plot.series.push_back({"Median of the records", x, to_numbers(records.spectrum()), {.width = 1.8}});
  if (!problem.file->has_random_ground()) return plot;
  const telm::SampledMotions simulated = sampled_motions(
      job, periods, {.samples = 256, .component = component, .measures = telm::WantedMeasures::none});
  plot.series.push_back(
      {"Median of the simulated motions", x, to_numbers(simulated.spectrum()), styles::numbered(1)});
  return plot;
}

}  // namespace

telm::SampledMotions measured_records(const Problem& problem, Index component, const Vector& periods,
                                      double damping) {
  const std::vector<telm::GroundMotion>& records = problem.suite.value().records();
  const Index column =
      std::count_if(problem.actions.begin(), problem.actions.begin() + component, moves_ground);
  telm::SampledMotions found{periods, Matrix(std::ssize(records), periods.size())};
  for (const telm::GroundMotion& record : records) {
    const auto history = record.acceleration.col(column);
    found.spectra.row(std::ssize(found.measures)) =
        telm::spectral_accelerations(history, record.step, periods, damping);
    found.measures.push_back(telm::intensity_measures(history, record.step, problem.file->units.gravity()));
  }
  return found;
}

void describe_suite(const Job& job) {
  const Problem& problem = job.problem;
  for (const ComponentSpec& entry : problem.file->excitation) {
    if (!entry.records) continue;
    const std::shared_ptr<const Records> records =
        entry.records->read(problem.evaluation(problem.random.mean));
    for (const std::string& warning : records->warnings) job.results.note(warning);
  }
  if (problem.file->has_only_records() && problem.file->time.duration)
    job.results.note(R"(The "duration" has no effect: each record of a suite is run to its end.)");
  if (job.options.plots) job.results.plots.push_back(suite_spectra_plot(job));
}

}  // namespace analyze

// The load itself: what it was fitted to, its response spectra, its samples as files, and its plots.
#include <telm/assessment/load_intensity.hpp>
#include <telm/excitation/full_detail.hpp>
#include <telm/io/path_series.hpp>
#include <telm/linear/sampled_motions.hpp>

#include "problem/analyses/analysis.hpp"
#include "problem/analyses/jobs.hpp"
#include "problem/file/assessment.hpp"
#include "problem/file/fitted_load.hpp"
#include "problem/limits.hpp"
#include "problem/report/drawing.hpp"
#include "problem/report/record_report.hpp"

namespace analyze {
namespace {

using telm::detail::WantedMeasures;

/// The median, and a deviation to either side of it for a lognormal measure.
const std::vector<std::pair<std::string_view, double>> fractiles{
    {"median", 0.5}, {"low", 0.16}, {"high", 0.84}};

/// The entry of "excitation" that makes a component.
Value entry_of(const Problem& problem, Index component) {
  const std::vector<Value> entries = Value(*problem.document)["excitation"].one_or_list(limits::components);
  for (const Value& entry : entries) {
    component -= entry.has("morison") ? 2 * entry["morison"]["segments"].size() : 1;
    if (component < 0) return entry;
  }
  return entries.back();
}

const FittedLoad* fit_of(const Problem& problem, Index component) {
  const auto found = problem.sources.fitted.find(entry_of(problem, component).path());
  return found == problem.sources.fitted.end() ? nullptr : found->second.get();
}

Vector acting(const Problem& problem, const Matrix& load, Index component) {
  const std::optional<telm::Translation>& translation = problem.loading.actions[component].translation;
  return translation ? load.col(component).unaryExpr(*translation).eval() : load.col(component).eval();
}

Matrix sample_load(const Problem& problem, Index sample) {
  const telm::AnyExcitation& load = problem.loading.excitation;
  return telm::load_history(
      load, telm::RandomStream(problem.settings.sampling.seed).normals(sample, load.variables()));
}

telm::SampledMotions motions_of(const Job& job, Index component, const Vector& periods, double damping,
                                Index samples, WantedMeasures wanted) {
  const telm::AnyExcitation& load = job.problem.loading.excitation;
  return telm::detail::motions_with(
      wanted, job.problem.settings.stepping.refine ? telm::in_full_detail(load) : load, periods,
      {.damping = damping,
       .samples = job.problem.has_random_load() ? samples : 1,
       .seed = job.problem.settings.sampling.seed,
       .component = component,
       .executor = telm::Threads(job.options.threads)});
}

/// The median PGA of the continuous load over that of its samples, which miss the peaks between their points.
double gain_of_peak(const Job& job, Index component, const telm::SampledMotions& motions) {
  const telm::AnyExcitation& load = job.problem.loading.excitation;
  const double sampled = motions.fractile(0.5).peak_acceleration;
  if (!job.problem.settings.stepping.refine || sampled == 0 || !load.mean().col(component).isZero(0))
    return 1;
  return telm::median_intensity(load, {.component = component}, telm::Threads(job.options.threads)).value /
         sampled;
}

void write_fit(const Job& job, Index component, const FittedLoad& fit) {
  const Section section = job.result.figures["fitted"].at(job.result.figures["fitted"].size());
  section.set_count("component", component);
  if (fit.rezaeian) {
    for (const auto& [key, member] : rezaeian_keys) section.set(key, *fit.rezaeian.*member);
    return;
  }
  // Shorter periods hold little but the peak acceleration, and are fitted more loosely.
  const Vector errors = (fit.median.array() / fit.target.array() - 1).abs();
  Index worst = errors.size() - 1;
  for (Index j = 0; j < errors.size(); ++j)
    worst = fit.periods[j] >= 0.1 && errors[j] > errors[worst] ? j : worst;
  section.set("misfit", errors[worst]);
  section.set_list("periods", to_numbers(fit.periods));
  section.set_list("target", to_numbers(fit.target));
  section.set_list("median", to_numbers(fit.median));
  const std::string load =
      "The load that is fitted to the response spectrum of " + entry_of(job.problem, component).path();
  if (errors[worst] > 0.05) {
    job.result.note(load + " gives " + general(fit.median[worst] / fit.target[worst], 3) +
                    " times the target at a period of " + general(fit.periods[worst], 3) + " s.");
  }
  const std::optional<double> period = job.result.figures["modes"].at(0).number("period");
  if (!period || (*period >= 0.999 * fit.periods.minCoeff() && *period <= fit.periods.maxCoeff())) return;
  const std::string text = load + " holds from " + general(fit.periods.minCoeff(), 3) + " to " +
                           general(fit.periods.maxCoeff(), 3) + " s, but the structure's period is " +
                           general(*period, 3) + " s.";
  // A stiff structure feels the peak acceleration, which the longer periods have settled.
  *period < std::min(fit.periods.minCoeff(), 0.05) || !job.problem.settings.stepping.refine
      ? job.result.note(text)
      : job.result.fall_short(text);
}

Plot response_spectra_plot(const Job& job, Index component) {
  const Problem& problem = job.problem;
  const FittedLoad* const fit = fit_of(problem, component);
  const double shortest = std::max(2 * problem.time().step(), problem.time().duration() / 2000);
  const Vector periods =
      fit != nullptr
          ? fit->periods
          : telm::log_spaced_periods(shortest, std::max(problem.time().duration() / 2, shortest), 60);
  const double damping = fit != nullptr ? fit->damping : 0.05;
  const Index samples = std::clamp<Index>(
      2'000'000 / std::max<Index>(problem.time().points(), problem.settings.stepping.refine ? 4000 : 0), 32,
      fit != nullptr ? 1024 : 256);
  const telm::SampledMotions motions =
      motions_of(job, component, periods, damping, samples, WantedMeasures::none);
  Plot plot = response_spectrum_plot(
      "load-spectrum", damping,
      moves_ground(problem.loading.actions[component]) ? problem.units.acceleration() : "");
  if (problem.has_random_load()) {
    Series band{"16% to 84%",
                to_numbers(periods),
                to_numbers(motions.spectrum(0.16)),
                {.colour = "#cfe3f1", .line = Line::none, .filled = true}};
    const Numbers high = to_numbers(motions.spectrum(0.84));
    const Numbers back = to_numbers(periods.reverse());
    band.x.insert(band.x.end(), back.begin(), back.end());
    band.y.insert(band.y.end(), high.rbegin(), high.rend());
    plot.series.push_back(band);
  }
  plot.series.push_back({problem.has_random_load() ? "Median" : "", to_numbers(periods),
                         to_numbers(motions.spectrum()), styles::numbered(0)});
  if (fit == nullptr) return plot;
  const Value entry = entry_of(problem, component);
  const double scale = entry.has("scale") && entry["scale"].is_number() ? entry["scale"].number() : 1;
  plot.series.push_back({std::string(fit->rezaeian ? "Record" : "Target") + (scale == 1 ? "" : ", scaled"),
                         to_numbers(periods),
                         to_numbers(scale * fit->target),
                         {.line = Line::dashed, .width = 1.1}});
  return plot;
}

/// Another program takes a load as straight between its points, so load files are of the discrete model that
/// the problem gives. Where it gives none that can be made, they have the load in full detail.
Problem problem_of_files(Problem problem) {
  if (!problem.settings.stepping.refine) return problem;
  try {
    if (problem.settings.given_step)
      return read_problem(problem.document, problem.sources.folder, problem.sources.threads, true);
  } catch (const BadInput&) {
    // The step is too long for the load, or the harmonics are too few.
  }
  problem.loading.excitation = telm::in_full_detail(problem.loading.excitation);
  return problem;
}

Plot power_spectrum_plot(const Problem& problem, Index component) {
  const auto density = [&](double omega) {
    return problem.loading.excitation.cross_spectrum(omega)(component, component).real();
  };
  // A first look finds the band that holds the power.
  const double nyquist = problem.time().nyquist();
  const auto plot_to = [&](double top) {
    return spectrum_plot("load-spectrum", "Of the random part of the load.",
                         curve("", top / 400, top, density, styles::numbered(0)));
  };
  Plot plot = plot_to(std::min(plot_to(nyquist).x.most.value_or(nyquist) + nyquist / 200, nyquist));
  plot.title = "Power spectrum of the load";
  plot.y.most = 2 * std::ranges::max(plot.series.front().y);
  return plot;
}

}  // namespace

void describe_load(const Job& job) {
  constexpr Index most_components = 3;
  constexpr Index most_points = 4000;
  const Problem& problem = job.problem;
  const std::vector<telm::Action>& actions = problem.loading.actions;
  for (const std::string& warning : problem.sources.warnings) job.result.note(warning);
  for (Index c = 0; c < std::ssize(actions); ++c) {
    if (const FittedLoad* const fit = fit_of(problem, c)) write_fit(job, c, *fit);
  }
  if (!job.options.plots) return;
  const Matrix sample = sample_load(problem, 0);
  for (Index c = 0; c < std::min(std::ssize(actions), most_components); ++c) {
    const Vector f = acting(problem, sample, c);
    const bool is_random = !(sample.col(c) - problem.loading.excitation.mean().col(c)).isZero(0);
    const bool has_density = is_random && telm::is_stationary(problem.loading.excitation);
    const Index shown = has_density ? std::min(f.size(), most_points) : f.size();
    for (Plot plot :
         {Plot{"load-sample",
               is_random ? "A sample of the load" : "The load",
               shown < f.size() ? "The first part of the duration." : "",
               time_axis(),
               load_axis(problem, c),
               {over_time(problem, "", f.head(shown), {.colour = styles::numbered(0).colour, .width = 0.8})}},
          has_density && fit_of(problem, c) == nullptr ? power_spectrum_plot(problem, c)
                                                       : response_spectra_plot(job, c)}) {
      plot.part = Part::problem;
      job.result.plots.push_back(numbered(std::move(plot), "component", c, actions.size()));
    }
  }
}

void run_spectra(const Job& job) {
  const Problem& problem = job.problem;
  const Assessment& assessment = *problem.assessment;
  const Vector periods = Eigen::Map<const Vector>(assessment.periods.data(), std::ssize(assessment.periods));
  for (Index c = 0; c < std::ssize(problem.loading.actions); ++c) {
    if (!moves_ground(problem.loading.actions[c])) continue;
    if (problem.loading.actions[c].translation)
      throw telm::InvalidArgument(R"(the analysis "spectra" needs a ground motion without a "marginal")");
    const std::optional<telm::MarkovModel> model = problem.loading.excitation.markov_model();
    const bool is_white = model && !model->d.row(c).isZero(0);
    if (is_white)
      job.result.note(
          "White noise has no PGA and no Arias intensity: both grow without bound as the step falls.");
    const telm::SampledMotions motions =
        motions_of(job, c, periods, assessment.damping, 2048, WantedMeasures::all);
    const Section section = job.result.figures["spectra"].at(job.result.figures["spectra"].size());
    section.set_count("component", c);
    section.set("damping", assessment.damping);
    section.set_list("periods", assessment.periods);
    const double gain = is_white ? 1 : gain_of_peak(job, c, motions);
    for (const auto& [key, fraction] : fractiles) {
      telm::IntensityMeasures measures = motions.fractile(fraction);
      measures.peak_acceleration *= gain;
      write_measures(section[key], measures, motions.spectrum(fraction));
    }
  }
  if (!problem.units.length.empty() && problem.units.length != "m")
    job.result.note("The Arias intensity takes gravity as 9.80665, which holds only for lengths in metres.");
}

void add_load_files(const Job& job, const std::string& name, const std::string& what, const Matrix& load) {
  const Problem& problem = job.problem;
  std::vector<File>& files = job.result.files;
  if (files.empty())
    files.push_back({"opensees.tcl", "# A time series for each load file here. Source it in this folder.\n"});
  for (Index c = 0; c < load.cols(); ++c) {
    const std::string file = name + (load.cols() > 1 ? "-component-" + std::to_string(c) : "") + ".txt";
    files.front()
        .content.append("\n# ")
        .append(what)
        .append("\ntimeSeries Path ")
        .append(std::to_string(files.size()))
        .append(" -dt ")
        .append(exact(problem.time().step()))
        .append(" -filePath ")
        .append(file)
        .push_back('\n');
    files.push_back({file, telm::to_path_series(acting(problem, load, c))});
  }
}

void run_motions(const Job& job) {
  const Index count = job.problem.assessment->motions;
  job.result.figures.set_count("motions/count", count);
  if (!job.options.plots)
    return job.result.note(R"(The analysis "motions" writes its files only under --out.)");
  const Problem problem = problem_of_files(job.problem);
  const Job on_given_grid{problem, job.response, job.options, job.progress, job.result};
  warn_of_step(on_given_grid);
  for (Index sample = 0; sample < count; ++sample)
    add_load_files(on_given_grid, "motion-" + std::to_string(sample), "Sample " + std::to_string(sample),
                   sample_load(problem, sample));
}

}  // namespace analyze

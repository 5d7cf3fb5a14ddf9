#include "problem/run/load_samples.hpp"

#include <telm/excitation/full_detail.hpp>
#include <telm/io/path_series.hpp>
#include <telm/sampling/outside_loads.hpp>

#include "problem/run/drawing.hpp"
#include "problem/run/record_report.hpp"

namespace analyze {
namespace {

Series band_between(const Numbers& x, const Numbers& low, const Numbers& high) {
  Series band{"16% to 84%", x, low, {.colour = "#cfe3f1", .line = Line::none, .filled = true}};
  band.x.insert(band.x.end(), x.rbegin(), x.rend());
  band.y.insert(band.y.end(), high.rbegin(), high.rend());
  return band;
}

/// Enough samples for a smooth median, in about a second.
Index plotted_samples(const Problem& problem, bool is_fitted) {
  constexpr Index points_in_all = 2'000'000;
  const Index points = std::max<Index>(problem.time().points(),
                                       problem.settings.stepping.refine ? telm::full_detail_steps : 0);
  return std::clamp<Index>(points_in_all / points, 32, is_fitted ? 1024 : 256);
}

Plot response_spectra_plot(const Job& job, Index component) {
  const Problem& problem = job.problem;
  const FittedLoad* const fit = fit_of(problem, component).get();
  const double shortest = std::max(2 * problem.time().step(), problem.duration() / 2000);
  const Vector periods =
      fit != nullptr ? fit->periods
                     : telm::log_spaced_periods(shortest, std::max(problem.duration() / 2, shortest), 60);
  const double damping = fit != nullptr ? fit->damping : FittedLoad().damping;
  const telm::SampledMotions motions = sampled_motions(job, periods,
                                                       {.damping = damping,
                                                        .samples = plotted_samples(problem, fit != nullptr),
                                                        .component = component,
                                                        .measures = telm::WantedMeasures::none});

  Plot plot =
      response_spectrum_plot("load-spectrum", damping,
                             moves_ground(problem.actions[component]) ? problem.units().acceleration() : "");
  const Numbers x = to_numbers(periods);
  if (problem.has_random_load())
    plot.series.push_back(
        band_between(x, to_numbers(motions.spectrum(0.16)), to_numbers(motions.spectrum(0.84))));
  plot.series.push_back(
      {problem.has_random_load() ? "Median" : "", x, to_numbers(motions.spectrum()), styles::numbered(0)});
  if (fit == nullptr) return plot;

  const ComponentSpec& entry = problem.file->excitation[problem.file->entry_of(component)];
  const double scale = problem.evaluation(problem.random.mean)(entry.scale);
  Numbers target = to_numbers(fit->target);
  for (double& value : target) value *= scale;
  plot.series.push_back(
      {std::string(fit->is_of_record() ? "Record" : "Target") + (scale == 1 ? "" : ", scaled"),
       x,
       target,
       {.line = Line::dashed, .width = 1.1}});
  return plot;
}

Plot power_spectrum_plot(const Problem& problem, Index component) {
  const auto density = [&](double omega) {
    return problem.loading.excitation.cross_spectrum(omega)(component, component).real();
  };
  const auto plot_to = [&](double top) {
    return spectrum_plot("load-spectrum", "Of the random part of the load.",
                         curve("", top / 400, top, density, styles::numbered(0)));
  };
  // A first look finds the band that holds the power.
  const double nyquist = problem.time().nyquist();
  Plot plot = plot_to(std::min(plot_to(nyquist).x.most.value_or(nyquist) + nyquist / 200, nyquist));
  plot.title = "Power spectrum of the load";
  plot.y.most = 2 * std::ranges::max(plot.series.front().y);
  return plot;
}

}  // namespace

const std::shared_ptr<const FittedLoad>& fit_of(const Problem& problem, Index component) {
  return problem.first_load.sources[problem.file->entry_of(component)].fit;
}

telm::SampledMotions sampled_motions(const Job& job, const Vector& periods, telm::MotionOptions options) {
  const telm::AnyExcitation& load = job.problem.loading.excitation;
  if (!job.problem.has_random_load()) options.samples = 1;
  options.seed = job.problem.settings.sampling.seed;
  options.executor = telm::Threads(job.options.threads);
  return telm::sample_motions(job.problem.settings.stepping.refine ? telm::in_full_detail(load) : load,
                              periods, options);
}

void add_load_plots(const Job& job) {
  constexpr Index most_components = 3;
  constexpr Index most_stationary_points = 4000;  // More would be drawn as a solid band.
  const Problem& problem = job.problem;
  const Vector u = telm::RandomStream(problem.settings.sampling.seed).normals(0, job.response.variables());
  const Matrix sample = telm::acting_load(job.response, u);
  const Matrix median = telm::acting_load(job.response, Vector::Zero(u.size()));
  for (Index c = 0; c < std::min(sample.cols(), most_components); ++c) {
    const Vector f = sample.col(c);
    const bool is_random = f != median.col(c);
    const bool has_density = is_random && telm::is_stationary(problem.loading.excitation);
    const Index shown = has_density ? std::min(f.size(), most_stationary_points) : f.size();
    for (Plot plot :
         {Plot{"load-sample",
               is_random ? "A sample of the load" : "The load",
               shown < f.size() ? "The first part of the duration." : "",
               time_axis(),
               load_axis(problem, c),
               {over_time(problem, "", f.head(shown), {.colour = styles::numbered(0).colour, .width = 0.8})}},
          has_density && !fit_of(problem, c) ? power_spectrum_plot(problem, c)
                                             : response_spectra_plot(job, c)}) {
      plot.chapter = Chapter::problem;
      job.results.plots.push_back(numbered(std::move(plot), "component", c, problem.actions.size()));
    }
  }
}

void add_load_files(Results& results, const std::string& name, const std::string& what,
                    const telm::AnyResponse& response, const Vector& u) {
  add_load_files(results, name, what, telm::acting_load(response, u), response.time(),
                 telm::lead_in_steps(response));
}

void add_load_files(Results& results, const std::string& name, const std::string& what, const Matrix& load,
                    const telm::TimeGrid& time, Index lead) {
  const std::string comment =
      what + (lead > 0 ? ", after a lead-in of " + general(time.at(lead), 10) + " s" : "");
  std::vector<File>& files = results.files;
  const auto is_list = [](const File& file) { return file.name == "opensees.tcl"; };
  if (std::ranges::none_of(files, is_list))
    files.push_back({"opensees.tcl", "# A time series for each load file here. Source it in this folder.\n"});
  for (Index c = 0; c < load.cols(); ++c) {
    const std::string file = name + (load.cols() > 1 ? "-component-" + std::to_string(c) : "") + ".txt";
    std::string& list = std::ranges::find_if(files, is_list)->content;
    const auto number =
        1 + std::ranges::count_if(files, [](const File& one) { return one.name.ends_with(".txt"); });
    list.append("\n# ").append(comment).append("\ntimeSeries Path ").append(std::to_string(number));
    list.append(" -dt ").append(exact(time.step())).append(" -filePath ").append(file).push_back('\n');
    files.push_back({file, telm::to_path_series(Vector(load.col(c)))});
  }
}

}  // namespace analyze

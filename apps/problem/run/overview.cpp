#include "problem/run/overview.hpp"

#include <telm/core/random.hpp>
#include <telm/dynamics/wear.hpp>

#include "problem/run/drawing.hpp"
#include "problem/run/load_samples.hpp"
#include "problem/run/load_tables.hpp"
#include "problem/run/report.hpp"
#include "problem/run/suite_overview.hpp"

namespace analyze {
namespace {

/// Shorter periods hold little but the peak acceleration, and are fitted more loosely.
constexpr double shortest_judged_period = 0.1;
/// A fit that misses its target by more gets a note.
constexpr double largest_quiet_misfit = 0.05;
/// A structure with a shorter period feels the peak acceleration, which the longer periods have settled.
constexpr double rigid_period = 0.05;

constexpr std::size_t longest_shown_formula = 200;

std::string counted(Index count, const std::string& one, const std::string& several) {
  return grouped(count) + ' ' + (count == 1 ? one : several);
}

/// "ground motion, random, of the spectrum eurocode_8, under an envelope".
std::string load_text(const ComponentSpec& entry) {
  constexpr std::array<std::pair<std::string_view, std::string_view>, 9> ways{
      {{"ground", "ground motion"},
       {"support", "support motion"},
       {"load", "force"},
       {"drag", "drag"},
       {"stiffness", "varying stiffness"},
       {"morison", "waves on a pile"},
       {"transfer", "forces through a transfer function"},
       {"waves", "waves on the body"},
       {"drift", "slow drift"}}};
  std::string text;
  for (const auto& [key, words] : ways) {
    if (entry.has(key)) text.append(text.empty() ? "" : " and ").append(words);
  }
  if (entry.has("input")) text = "the input " + printable(entry.input);
  if (entry.record) text += ", the record " + entry.record->file.name;
  if (entry.records) text += ", a suite of records";
  if (entry.history) text += ", a known history";
  if (!entry.terms.empty()) text += ", a sum of random terms";
  if (entry.spectrum)
    text.append(entry.records ? ", and also random, of the spectrum " : ", random, of the spectrum ")
        .append(entry.spectrum->about().tag);
  return text + (entry.envelope ? ", under an envelope" : "") + (entry.marginal ? ", not Gaussian" : "");
}

/// "4,000 steps of 0.005 s, from rest, with 400 harmonics up to 60 rad/s".
std::string numerics_line(const Problem& problem, const telm::Numerics* numerics) {
  const double step = numerics != nullptr ? numerics->step : problem.time().step();
  std::string line =
      counted(std::llround(problem.duration() / step), "step", "steps") + " of " + general(step, 6) + " s";
  if (numerics == nullptr) return line;
  line += numerics->start == telm::Start::stationary
              ? ", from a stationary start after a lead-in of " + general(numerics->lead_in, 3) + " s"
          : problem.system ? ", from its initial state"
                           : ", from rest";
  if (numerics->harmonics > 0)
    line += ", with " + counted(numerics->harmonics, "harmonic", "harmonics") + " up to " +
            general(numerics->cutoff, 3) + " rad/s";
  return line;
}

struct ComponentFit {
  Index component;
  std::shared_ptr<const FittedLoad> load;
  double misfit = 0;  ///< The largest of |median / target - 1|.
};

struct Overview : Findings {
  std::vector<VibrationMode> modes;
  std::vector<ComponentFit> fits;

  void write(const Problem& problem, const Json& result) const override {
    const Units& units = problem.file->units;
    if (units.converts && units.length) result["units"].set_text("length", units.length->name);
    if (units.converts && units.force) result["units"].set_text("force", units.force->name);
    write_load_tables(problem, result);
    for (std::size_t k = 0; k < modes.size(); ++k) {
      const Json mode = result["modes"].at(k);
      mode.set("period", modes[k].period);
      mode.set("omega", modes[k].omega);
      mode.set_list("shape", modes[k].shape);
    }
    for (std::size_t k = 0; k < fits.size(); ++k) {
      const Json entry = result["fitted"].at(k);
      const FittedLoad& fit = *fits[k].load;
      entry.set_count("component", fits[k].component);
      for (const auto& [key, value] : fit.parameters) entry.set(key, value);
      if (fit.is_of_record()) continue;
      entry.set("misfit", fits[k].misfit);
      entry.set_list("periods", to_numbers(fit.periods));
      entry.set_list("target", to_numbers(fit.target));
      entry.set_list("median", to_numbers(fit.median));
    }
  }

  void report(Report& report) const override {
    add_lines(report);
    report_load_tables(report);
    Table fitted{"fitted", "Rezaeian and Der Kiureghian's model, fitted to the record", Chapter::problem};
    for (const ComponentFit& fit : fits) {
      std::vector<Column> row;
      for (const auto& [key, value] : fit.load->parameters) row.push_back({key, cell::number(value)});
      if (!row.empty()) fitted.add(row);
    }
    report.add(fitted);
    Table table{"modes", "Natural modes, at the initial stiffness", Chapter::problem};
    for (std::size_t k = 0; k < modes.size(); ++k)
      table.add({{"mode", cell::given(static_cast<double>(k + 1))},
                 {"period", cell::number(modes[k].period)},
                 {"rad/s", cell::number(modes[k].omega)}});
    report.add(table);
    // Only storeys have an order in which a shape means anything.
    if (report.problem.file->structure.storeys.size() > 2) report.plots.push_back(shapes_plot());
  }

  void add_lines(Report& report) const {
    const Problem& problem = report.problem;
    std::vector<std::string>& lines = report.problem_lines;
    const std::optional<SystemSpec>& system = problem.file->system;
    lines = {(system ? "A first-order system of " + counted(std::ssize(system->rates), "state", "states")
                     : counted(problem.structure.dofs(), "degree of freedom", "degrees of freedom") + ", " +
                           counted(std::ssize(problem.structure.elements), "element", "elements")) +
                 ", " + counted(std::ssize(problem.random.names), "random parameter", "random parameters"),
             numerics_line(problem, report.results.finest_numerics())};
    for (std::size_t j = 0; system && j < std::min(system->rates.size(), most_plotted); ++j)
      lines.push_back(system->rates[j].first +
                      "' = " + shortened(system->rate_text(j), longest_shown_formula));
    if (problem.file->units.converts)
      lines.push_back("Where no unit is named, lengths are in " + problem.units().length +
                      (problem.units().force.empty() ? "" : ", forces in " + problem.units().force) +
                      " and times in s");
    const std::vector<ComponentSpec>& entries = problem.file->excitation;
    for (std::size_t c = 0; c < std::min(entries.size(), most_plotted) && problem.file->has("excitation");
         ++c)
      lines.push_back((entries.size() > 1 ? "Load " + std::to_string(c) : "Load") + ": " +
                      load_text(entries[c]));
    for (const ComponentFit& fit : fits) {
      if (fit.load->is_of_record()) continue;
      const Numbers periods = to_numbers(fit.load->periods);
      lines.push_back("Its median response spectrum is within " + general(100 * fit.misfit, 2) +
                      "% of the target from " +
                      general(std::max(periods.front(), shortest_judged_period), 3) + " to " +
                      general(periods.back(), 3) + " s");
    }
  }

  [[nodiscard]] Plot shapes_plot() const {
    constexpr std::size_t drawn_modes = 3;
    constexpr std::size_t most_marked_floors = 30;
    Plot plot{"modes",
              "Mode shapes",
              "At the initial stiffness, with their periods.",
              {.label = "Floor", .tight = true},
              {"Shape"},
              {},
              Chapter::problem};
    for (std::size_t k = 0; k < std::min(modes.size(), drawn_modes); ++k) {
      const Numbers& shape = modes[k].shape;
      plot.series.push_back(
          {general(modes[k].period, 3) + " s", counting(shape.size()), shape, styles::numbered(k)});
      if (shape.size() <= most_marked_floors) plot.series.back().style.marker = Marker::circle;
    }
    return plot;
  }
};

/// The lowest ten. A structure that is free or unstable at rest has none.
std::vector<VibrationMode> modes_of(const Problem& problem) {
  constexpr Index count = 10;
  try {
    return problem.structure.modes(problem.actions, count);
  } catch (const telm::Error&) {
    return {};
  }
}

/// Notes a law that wears out in one ordinary history.
void warn_of_wear(const Job& job) {
  const std::vector<std::string> warnings =
      telm::wear_warnings(job.response, telm::RandomStream(0).normals(0, job.response.variables()));
  if (!warnings.empty())
    job.results.note(warnings.front() +
                     " Check that the losses are for a unit of energy in this problem's units.");
}

/// Finds the misfit of a load that was fitted to a target, and warns if it does not serve the structure.
void judge_fit(const Job& job, ComponentFit& fit, const std::vector<VibrationMode>& modes) {
  const FittedLoad& load = *fit.load;
  const auto error_at = [&](Index j) { return std::abs(load.median[j] / load.target[j] - 1); };
  const Index last = load.periods.size() - 1;
  Index worst = last;
  for (Index j = 0; j < last; ++j) {
    if (load.periods[j] >= shortest_judged_period && error_at(j) > error_at(worst)) worst = j;
  }
  fit.misfit = error_at(worst);
  const ProblemFile& file = *job.problem.file;
  const std::string subject = "The load that is fitted to the response spectrum of " +
                              file.excitation[file.entry_of(fit.component)].place.path;
  if (fit.misfit > largest_quiet_misfit) {
    job.results.note(subject + " gives " + general(load.median[worst] / load.target[worst], 3) +
                     " times the target at a period of " + general(load.periods[worst], 3) + " s.");
  }
  if (modes.empty()) return;
  const double period = modes.front().period;
  if (period >= 0.999 * load.periods[0] && period <= load.periods[last]) return;
  const std::string text = subject + " holds from " + general(load.periods[0], 3) + " to " +
                           general(load.periods[last], 3) + " s, but the structure's period is " +
                           general(period, 3) + " s.";
  period < std::min(load.periods[0], rigid_period) || !job.problem.settings.stepping.refine
      ? job.results.note(text)
      : job.results.fall_short(text);
}

}  // namespace

void add_overview(const Job& job) {
  const Problem& problem = job.problem;
  Overview& overview = job.results.add<Overview>();
  for (const std::string& note : problem.system ? system_notes(problem) : problem.structure.notes)
    job.results.note(note);
  if (!problem.system) {
    warn_of_wear(job);
    overview.modes = modes_of(problem);
  }
  warn_of_step(problem, job.results);
  for (const std::string& note : problem.site->notes) job.results.note(note);
  for (const Source& source : problem.first_load.sources) {
    for (const std::string& warning : source.warnings) job.results.note(warning);
  }
  for (Index c = 0; c < std::ssize(problem.actions); ++c) {
    const std::shared_ptr<const FittedLoad>& fit = fit_of(problem, c);
    if (!fit) continue;
    overview.fits.push_back({c, fit});
    if (!fit->is_of_record()) judge_fit(job, overview.fits.back(), overview.modes);
  }
  if (problem.suite) describe_suite(job);
  if (job.options.plots && problem.file->has("excitation") && !problem.file->has_only_records())
    add_load_plots(job);
}

}  // namespace analyze

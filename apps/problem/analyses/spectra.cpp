// The intensity measures and the response spectrum of each ground motion.
#include <telm/assessment/load_intensity.hpp>

#include "problem/run/drawing.hpp"
#include "problem/run/load_samples.hpp"
#include "problem/run/record_report.hpp"
#include "problem/run/report.hpp"
#include "problem/run/suite_overview.hpp"

namespace analyze {
namespace {

struct SpectraOptions : Part {
  OneOrList<double> periods;
  double damping = 0.05;

  [[nodiscard]] About about() const override { return {"", "SpectraOptions", "The options of `spectra`."}; }
  void describe(Keys& keys) override {
    keys.optional("periods", periods, "s", "The periods of the response spectrum.")
        .positive()
        .at_most(limits::thresholds)
        .by_default("21 from 0.01 to 10");
    keys.optional("damping", damping, "", "Its damping ratio.").damping_ratio();
  }
};

struct Fractile {
  std::string_view key;
  std::string_view heading;
  double share;
};

/// The median, and a deviation to either side of it for a lognormal measure.
constexpr std::array<Fractile, 3> fractiles{
    {{"median", "median", 0.5}, {"low", "16%", 0.16}, {"high", "84%", 0.84}}};

struct SpectraFindings : Findings {
  struct Component {
    Index number = 0;
    std::array<MotionMeasures, fractiles.size()> measures = {};
  };

  Numbers periods;
  double damping = 0;
  std::vector<Component> components;

  void write(const Problem& /*problem*/, const Json& result) const override {
    for (std::size_t k = 0; k < components.size(); ++k) {
      const Json entry = result["spectra"].at(k);
      entry.set_count("component", components[k].number);
      entry.set("damping", damping);
      entry.set_list("periods", periods);
      for (std::size_t i = 0; i < fractiles.size(); ++i)
        components[k].measures[i].write(entry[fractiles[i].key]);
    }
  }

  void report(Report& report) const override {
    const bool is_random = report.problem.has_random_load() || report.problem.suite;
    for (const Component& component : components) report.add(table_of(component, is_random));
    if (components.empty()) return;
    const ShownUnit unit = acceleration_unit(report.problem, components.front().number);
    const auto pga = [&](std::size_t i) {
      return three_digits(components.front().measures[i].intensity.peak_acceleration / unit.size);
    };
    const std::string spread = is_random ? "16% to 84% of the motions: " + pga(1) + " to " + pga(2) : "";
    report.answer(Question::load, "spectra",
                  {.label = is_random ? "median PGA of the load" : "PGA of the load",
                   .figure = with_unit(pga(0), unit.name),
                   .method = spread,
                   .before = is_random ? "The median PGA is " : "The PGA is ",
                   .after = is_random ? " (" + spread + ')' : ""});
  }

  [[nodiscard]] Table table_of(const Component& component, bool is_random) const {
    const std::string number = std::to_string(component.number);
    Table table{components.size() > 1 ? "spectra-" + number : "spectra",
                "Intensity measures and response spectrum, " + general(100 * damping) + "% damping" +
                    (components.size() > 1 ? ", component " + number : ""),
                Chapter::results};
    const auto add = [&](const std::string& label,
                         const std::function<double(const MotionMeasures&)>& measure) {
      std::vector<Column> row{{"measure", {label}}};
      for (std::size_t i = 0; i < (is_random ? fractiles.size() : 1); ++i)
        row.push_back(
            {is_random ? fractiles[i].heading : "value", cell::number(measure(component.measures[i]))});
      table.add(row);
    };
    add("PGA", [](const MotionMeasures& of) { return of.intensity.peak_acceleration; });
    add("PGV", [](const MotionMeasures& of) { return of.intensity.peak_velocity; });
    add("Arias intensity", [](const MotionMeasures& of) { return of.intensity.arias_intensity; });
    add("CAV", [](const MotionMeasures& of) { return of.intensity.cumulative_absolute_velocity; });
    add("significant duration", [](const MotionMeasures& of) { return of.intensity.significant_duration; });
    for (std::size_t j = 0; j < periods.size(); ++j)
      add("Sa(" + general(periods[j]) + " s)", [j](const MotionMeasures& of) { return of.spectrum[j]; });
    return table;
  }
};

/// The median PGA of the continuous load over that of its samples, which miss the peaks between their points.
double gain_of_peak(const Job& job, Index component, const telm::SampledMotions& motions) {
  const telm::AnyExcitation& load = job.problem.loading.excitation;
  const double sampled = motions.fractile(0.5).peak_acceleration;
  if (!job.problem.settings.stepping.refine || sampled == 0 || !load.mean().col(component).isZero(0))
    return 1;
  return telm::median_intensity(load, {.component = component}, telm::Threads(job.options.threads)).value /
         sampled;
}

SpectraFindings::Component spectra_of(const Job& job, Index component, const Numbers& periods,
                                      double damping) {
  constexpr Index samples = 2048;  // They give a median to about 1%.
  const std::optional<telm::MarkovModel> model = job.problem.loading.excitation.markov_model();
  const bool is_white = model && !model->d.row(component).isZero(0);
  if (is_white)
    job.results.note(
        "White noise has no PGA and no Arias intensity: both grow without bound as the step falls.");
  telm::MotionOptions options{.damping = damping, .samples = samples, .component = component};
  options.gravity = job.problem.file->units.gravity();
  const telm::SampledMotions motions =
      job.problem.suite ? measured_records(job.problem, component, to_vector(periods), damping)
                        : sampled_motions(job, to_vector(periods), options);
  const double gain = is_white || job.problem.suite ? 1 : gain_of_peak(job, component, motions);
  SpectraFindings::Component found{component};
  for (std::size_t i = 0; i < fractiles.size(); ++i) {
    found.measures[i] = {motions.fractile(fractiles[i].share),
                         to_numbers(motions.spectrum(fractiles[i].share))};
    found.measures[i].intensity.peak_acceleration *= gain;
  }
  return found;
}

class SpectraAnalysis : public Analysis {
 public:
  [[nodiscard]] About about() const override {
    return {
        "spectra", "",
        "The intensity measures and the response spectrum of each ground motion: medians, and the 16% and "
        "84% fractiles."};
  }
  [[nodiscard]] Traits traits() const override {
    return {.turn = 20, .fixes_parameters = true, .takes_suite = true};
  }
  void describe(Keys& keys) override {
    keys.optional("spectra", options_, "", "The options of the analysis `spectra`.");
  }
  [[nodiscard]] bool is_called_for(const ProblemFile& file) const override { return file.has("spectra"); }

  void check_needs(const Outline& problem) const override {
    if (std::ranges::none_of(problem.actions, moves_ground))
      problem.refuse_for(*this, R"(a "ground" or "support" motion)");
    for (const ComponentSpec& entry : problem.file->excitation) {
      if ((entry.ground || entry.support) && entry.marginal)
        problem.refuse_for(*this, R"(a ground motion without a "marginal")");
    }
  }

  void run(const Job& job) const override {
    const Problem& problem = job.problem;
    SpectraFindings& findings = job.results.add<SpectraFindings>();
    findings.periods = options_.periods.empty() ? usual_periods() : Numbers(options_.periods);
    findings.damping = options_.damping;
    for (Index c = 0; c < std::ssize(problem.actions); ++c) {
      if (moves_ground(problem.actions[c]))
        findings.components.push_back(spectra_of(job, c, findings.periods, findings.damping));
    }
    if (!problem.file->units.converts && !problem.units().length.empty() && problem.units().length != "m")
      job.results.note(
          "The Arias intensity takes gravity as 9.80665, which holds only for lengths in metres.");
  }

 private:
  SpectraOptions options_;
};

const Registered<Analysis, SpectraAnalysis> spectra_analysis;

}  // namespace
}  // namespace analyze

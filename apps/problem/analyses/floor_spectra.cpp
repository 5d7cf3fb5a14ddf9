// The response spectra of the floors' accelerations, for the equipment that stands on them.
#include "problem/analyses/demand_tables.hpp"
#include "problem/analyses/stripes.hpp"
#include "problem/analyses/suites.hpp"
#include "problem/run/drawing.hpp"
#include "problem/run/record_report.hpp"

namespace analyze {
namespace {

struct FloorSpectraOptions : Part {
  OneOrList<double> periods;
  double damping = 0.05;

  [[nodiscard]] About about() const override {
    return {"", "FloorSpectraOptions", "The options of `floor_spectra`."};
  }
  void describe(Keys& keys) override {
    keys.optional("periods", periods, "s", "The periods of the equipment.")
        .positive()
        .at_most(limits::thresholds)
        .by_default("40 from 0.04 to 5, and those of the structure's modes");
    keys.optional("damping", damping, "", "Its damping ratio.").damping_ratio();
  }
};

struct FloorSpectraFindings : Findings {
  struct Spectrum {
    std::size_t response;
    double intensity;
    std::array<Numbers, stripe_fractiles.size()> fractiles;
  };

  MeasuredIntensity intensity;
  Numbers periods;
  double damping = 0;
  std::string basis;              ///< Empty under one known motion.
  std::vector<Spectrum> spectra;  ///< Stripe by stripe.

  void write(const Problem& /*problem*/, const Json& result) const override {
    for (std::size_t k = 0; k < spectra.size(); ++k) {
      const Json entry = result["floor_spectra"].at(k);
      entry.set_count("response", static_cast<Index>(spectra[k].response));
      entry.set("intensity", spectra[k].intensity);
      entry.set("damping", damping);
      entry.set_list("periods", periods);
      for (std::size_t i = 0; i < stripe_fractiles.size(); ++i)
        entry.set_list(stripe_fractiles[i].first, spectra[k].fractiles[i]);
    }
  }

  void report(Report& report) const override {
    const Problem& problem = report.problem;
    const double top = spectra.back().intensity;
    const std::string where = intensity.is_scale() && top == 1
                                  ? ""
                                  : " at a " + intensity.name() + " of " + in_unit(top, intensity.unit, 3);
    const std::string measure = intensity.heading(intensity.name());
    const ShownUnit unit = acceleration_unit(
        problem, std::ranges::find_if(problem.actions, moves_ground) - problem.actions.begin());
    Plot plot = response_spectrum_plot("floor-spectra", damping, unit.name);
    plot.title = "Floor response spectra" + where;
    plot.caption += basis.empty() ? "" : " Each line is the median " + basis + '.';
    plot.y.unit = unit.size;
    plot.chapter = Chapter::results;
    Table table{"floor-spectra", "The peak of each floor spectrum, " + general(100 * damping) + "% damping",
                Chapter::results};
    std::pair<double, double> highest{0, 0};
    for (const Spectrum& spectrum : spectra) {
      const Numbers& median = spectrum.fractiles[0];
      const std::size_t peak = std::ranges::max_element(median) - median.begin();
      const std::string name = entry_name(problem, spectrum.response);
      table.add({{measure, where.empty() ? Cell() : intensity.cell(spectrum.intensity)},
                 {"response", {name}},
                 {"at the period", cell::number(periods[peak])},
                 {basis.empty() ? "Sa" : "median Sa", cell::number(median[peak])},
                 {"84%", basis.empty() ? Cell() : cell::number(spectrum.fractiles[2][peak])}});
      if (spectrum.intensity != top) continue;
      highest = std::max(highest, std::pair(median[peak], periods[peak]));
      if (plot.series.size() < most_plotted)
        plot.series.push_back({name, periods, median, styles::numbered(plot.series.size())});
    }
    report.add(table);
    report.plots.push_back(plot);
    const std::string what =
        (basis.empty() ? "highest floor spectrum" : "highest median floor spectrum") + where;
    const std::string how =
        "at a period of " + general(highest.second, 3) + " s" + (basis.empty() ? "" : ", " + basis);
    report.answer(Question::peak, "floor_spectra",
                  {.label = what,
                   .figure = std::isinf(highest.first) ? "a collapse" : in_unit(highest.first, unit, 3),
                   .method = how,
                   .before = "The " + what + " is ",
                   .after = ", " + how});
  }
};

class FloorSpectraAnalysis : public Analysis {
 public:
  [[nodiscard]] About about() const override {
    return {"floor_spectra", "",
            "[The response spectrum](earthquakes.md#floor-spectra) of each response that is an "
            "`absolute_acceleration`: under a record, or its median and fractiles under a suite or a random "
            "load. "
            "It is found at the intensities of `stripes` if the file has that key."};
  }
  [[nodiscard]] Traits traits() const override {
    return {.turn = 29, .needs_structure = true, .takes_suite = true};
  }
  void describe(Keys& keys) override {
    keys.optional("floor_spectra", options_, "", "The options of the analysis `floor_spectra`.");
  }
  [[nodiscard]] bool is_called_for(const ProblemFile& file) const override {
    return file.has("floor_spectra");
  }

  void check_needs(const Outline& problem) const override {
    if (std::ranges::none_of(problem.actions, moves_ground))
      problem.refuse_for(*this, R"(a "ground" or "support" motion)");
    if (std::ranges::all_of(problem.responses,
                            [](const Watched& one) { return one.quantity.absolute_acceleration.empty(); }))
      problem.refuse_for(*this, R"(a response that is an "absolute_acceleration")");
  }

  void run(const Job& job) const override {
    const Problem& problem = job.problem;
    const StripesAnalysis& stripes = problem.file->analysis<StripesAnalysis>();
    const bool has_stripes = problem.file->has("stripes") || problem.asks_for("stripes");
    telm::SuiteOptions options = suite_options(job, problem);
    if (has_stripes) options.intensities = stripes.levels_of(problem);
    options.motions = stripes.options().count;
    options.floor_periods = periods_of(problem);
    options.floor_damping = options_.damping;
    const telm::Suite suite = main_suite(problem);
    const telm::SuiteAnalysis found = stripe_analysis(problem, suite, {}, options);
    judge_suite(job, name(), found);
    FloorSpectraFindings& findings = job.results.add<FloorSpectraFindings>();
    findings.intensity =
        has_stripes ? stripes.intensity_of(problem) : MeasuredIntensity{&intensity_spec(*problem.file)};
    findings.periods = options.floor_periods;
    findings.damping = options_.damping;
    if (found.motions.size() > 1)
      findings.basis = basis_of(suite, found) + (options.intensities.empty() ? ", not scaled" : "");
    const std::vector<telm::MotionRun>& runs = found.motions.front().runs;
    for (Index j = 0; j < std::ssize(runs); ++j) {
      for (Index floor = 0; floor < std::ssize(found.floors); ++floor) {
        const Watched& response = problem.responses[found.floors[floor]];
        FloorSpectraFindings::Spectrum spectrum{response.entry, runs[j].intensity, {}};
        for (std::size_t i = 0; i < stripe_fractiles.size(); ++i)
          spectrum.fractiles[i] =
              to_numbers(own_peak(response, 1) * found.floor_spectrum(j, floor, stripe_fractiles[i].second));
        findings.spectra.push_back(spectrum);
      }
    }
  }

 private:
  /// A floor's spectrum has narrow peaks at the periods of the structure, which a fixed list would miss.
  [[nodiscard]] Numbers periods_of(const Problem& problem) const {
    constexpr Index modes = 10;
    constexpr double shortest = 0.04;
    if (!options_.periods.empty()) return options_.periods;
    Numbers periods = to_numbers(telm::log_spaced_periods(shortest, 5, 40));
    try {
      for (const VibrationMode& mode : problem.structure.modes(problem.actions, modes)) {
        if (mode.period > shortest / 2) periods.push_back(mode.period);
      }
    } catch (const telm::Error&) {
      // A structure that is free at rest has no modes.
    }
    std::ranges::sort(periods);
    return periods;
  }

  FloorSpectraOptions options_;
};

const Registered<Analysis, FloorSpectraAnalysis> floor_spectra_analysis;

}  // namespace
}  // namespace analyze

#include "problem/analyses/stripes.hpp"

#include "problem/analyses/demand_tables.hpp"
#include "problem/analyses/fragility.hpp"
#include "problem/analyses/risk.hpp"
#include "problem/analyses/suites.hpp"
#include "problem/file/sizes.hpp"
#include "problem/run/drawing.hpp"

namespace analyze {
namespace {

struct StripesFindings : Findings {
  MeasuredIntensity intensity;
  telm::SuiteAnalysis found;
  std::string basis;

  [[nodiscard]] std::size_t stripes() const { return found.motions.front().runs.size(); }
  [[nodiscard]] double level(std::size_t j) const { return found.motions.front().runs[j].intensity; }
  [[nodiscard]] Index lost(std::size_t j) const {
    return std::ranges::count_if(found.motions, [&](const telm::MotionResponses& motion) {
      return motion.runs[j].end != telm::MotionRun::End::finished;
    });
  }
  /// In the response's own unit. It is infinite if so many motions collapse.
  [[nodiscard]] double peak(const Problem& problem, std::size_t j, std::size_t q, double fraction) const {
    return own_peak(problem.responses[q],
                    found.peak_fractile(static_cast<Index>(j), static_cast<Index>(q), fraction));
  }

  void write(const Problem& problem, const Json& result) const override {
    if (!problem.asks_for("fragility") && !problem.asks_for("risk")) intensity.write(result["intensity"]);
    for (std::size_t j = 0; j < stripes(); ++j) {
      const Json stripe = result["stripes"].at(j);
      stripe.set("intensity", level(j));
      if (problem.site->hazard && !intensity.is_scale())
        stripe.set("return_period", 1 / (*problem.site->hazard)(level(j)));
      stripe.set_count("motions", std::ssize(found.motions));
      stripe.set_count("collapsed", lost(j));
      for (const auto& [key, fraction] : stripe_fractiles) {
        Numbers peaks;
        for (std::size_t q = 0; q < problem.responses.size(); ++q)
          peaks.push_back(peak(problem, j, q, fraction));
        stripe.set_list(key, peaks);
      }
    }
    for (std::size_t k = 0; k < found.fragilities.size(); ++k) {
      const telm::SuiteFragility& curve = found.fragilities[k];
      const Json entry = threshold_entry(result, k)["stripes"];
      for (std::size_t j = 0; j < curve.points.size(); ++j) {
        entry["fragility"].at(j).set("intensity", curve.points[j].intensity);
        SampledFigure{curve.points[j].first_passage}.write(entry["fragility"].at(j)["sampled"]);
      }
      write_summary(entry, curve);
      if (curve.risk) write_risk(problem, entry["risk"], *curve.risk);
    }
  }

  void report(Report& report) const override {
    const Problem& problem = report.problem;
    const std::string measure = intensity.heading(intensity.name());
    Table demands{"stripes", "Peak demands " + basis, Chapter::results};
    for (std::size_t j = 0; j < stripes(); ++j) {
      for (std::size_t q = 0; q < problem.responses.size(); ++q) {
        const Watched& response = problem.responses[q];
        demands.add(
            {{measure, intensity.cell(level(j))},
             {"response", {response.name.empty() ? entry_name(problem, response.entry) : response.name}},
             {"median", cell::number(peak(problem, j, q, 0.5))},
             {"16%", cell::number(peak(problem, j, q, 0.16))},
             {"84%", cell::number(peak(problem, j, q, 0.84))},
             {"collapsed", {.text = grouped(lost(j)), .number = lost(j), .is_usual = lost(j) == 0}}});
      }
    }
    report.add(demands);
    add_fragilities(report, measure);
    report.plots.push_back(demands_plot(problem));
    if (found.fragilities.empty() || !found.fragilities.front().lognormal)
      report.answer(Question::peak, "stripes", demand_answer(report));
  }

  [[nodiscard]] Answer demand_answer(const Report& report) const {
    const Problem& problem = report.problem;
    const std::size_t top = stripes() - 1;
    const Watched& first = problem.responses.front();
    const double median = peak(problem, top, 0, 0.5);
    const std::string whose = problem.responses.size() > 1 ? " of the first response" : "";
    const std::string where =
        intensity.is_scale() && level(top) == 1
            ? ""
            : " at a " + intensity.name() + " of " + in_unit(level(top), intensity.unit, 3);
    return {.label = "median peak" + whose + where,
            .figure =
                std::isinf(median)
                    ? "a collapse"
                    : in_unit(median, first.threshold ? first.threshold_unit : response_unit(problem, 0), 4),
            .method = basis,
            .before = "The median peak" + whose + where + " is ",
            .after = ", " + basis};
  }

  void add_fragilities(Report& report, const std::string& measure) const {
    const std::string median = intensity.heading("median");
    Table shares{"stripe-fragility", "The share of each stripe's motions that reach a threshold",
                 Chapter::results};
    Table fits{"stripe-fits", "The lognormal fragility of greatest likelihood for the stripes",
               Chapter::results};
    for (std::size_t k = 0; k < found.fragilities.size(); ++k) {
      const telm::SuiteFragility& curve = found.fragilities[k];
      for (const telm::SampledFragility::Point& point : curve.points) {
        const telm::SampledProbability& share = point.first_passage;
        shares.add({report.threshold_column(k),
                    {measure, intensity.cell(point.intensity)},
                    {"share", cell::number(std::isinf(share.cov) ? 0 : share.probability)},
                    {"95% from", cell::rough(share.interval[0])},
                    {"to", cell::rough(share.interval[1])}});
      }
      if (!curve.lognormal) continue;
      fits.add({report.threshold_column(k),
                {median, intensity.cell(curve.lognormal->median)},
                {"dispersion", cell::number(curve.lognormal->dispersion)},
                {"rate a year", curve.risk ? cell::probability(curve.risk->annual_rate) : Cell()}});
    }
    report.add(shares);
    report.add(fits);
    for (const std::size_t k : report.answered_thresholds()) {
      const telm::SuiteFragility& curve = found.fragilities[k];
      if (curve.risk) {
        report.answer(Question::part_of_risk, "stripes",
                      risk_answer(report, k, *curve.risk, "by stripes " + basis));
      } else if (curve.median) {
        report.answer(Question::fragility, "stripes",
                      fragility_answer(report, intensity, k, curve, "by stripes " + basis));
      }
    }
  }

  [[nodiscard]] Plot demands_plot(const Problem& problem) const {
    constexpr std::size_t most_drawn = 100;
    Plot plot{"stripes",
              "Stripes",
              "The peak of the first response under each motion that does not end in a collapse.",
              peak_axis(problem, 0),
              intensity.axis(),
              {},
              Chapter::results};
    plot.x.label = "Peak of " + axis_label(response_name(problem, 0), "", problem.responses.front().unit);
    plot.x.logarithmic = true;
    Series all{.style = {.colour = "#999999", .line = Line::none, .marker = Marker::circle, .hollow = true}};
    Series medians{.label = "Median",
                   .style = {.colour = styles::numbered(1).colour, .marker = Marker::diamond}};
    for (std::size_t j = 0; j < stripes(); ++j) {
      for (std::size_t i = 0; i < std::min(found.motions.size(), most_drawn); ++i) {
        const telm::MotionRun& run = found.motions[i].runs[j];
        if (run.end != telm::MotionRun::End::finished) continue;
        all.x.push_back(run.peaks()[0]);
        all.y.push_back(run.intensity);
      }
      medians.x.push_back(found.peak_fractile(static_cast<Index>(j), 0, 0.5));
      medians.y.push_back(level(j));
    }
    plot.series = {all, medians};
    return plot;
  }
};

const Registered<Analysis, StripesAnalysis> stripes_analysis;

}  // namespace

About StripesSpec::about() const {
  return {"", "StripesOptions",
          "The options of `stripes`. The intensity is measured as `hazard` says, or else `fragility`. With "
          "neither "
          "that nor `levels`, there is one stripe of the motions as they are."};
}

void StripesSpec::describe(Keys& keys) {
  keys.optional("levels", levels, "that of the intensity", "The intensities of the stripes.")
      .positive()
      .at_most(limits::stripes);
  keys.optional("return_periods", return_periods, "years",
                "In place of `levels`: their return periods under the `hazard`.")
      .positive()
      .at_most(limits::stripes)
      .by_default("those of 43, 72, 225, 475, 975, 2,475, 4,975 and 9,975 years that the hazard table holds");
  keys.optional("count", count, "", "The number of simulated motions in a stripe.")
      .whole(telm::fewest_records, limits::stripe_motions);
}

void StripesSpec::check() const {
  if (has("levels")) require_one_of({"levels", "return_periods"});
}

About StripesAnalysis::about() const {
  return {"stripes", "",
          "[The peak demands of each motion](earthquakes.md#stripes-and-demands) of a suite at a few "
          "intensities, "
          "also as tables for pelicun under `--out`. With thresholds it fits a fragility, and gives its "
          "annual rate."};
}

void StripesAnalysis::describe(Keys& keys) {
  keys.optional("stripes", options_, "", "The options of the analysis `stripes`.");
}

bool StripesAnalysis::is_called_for(const ProblemFile& file) const {
  return file.has("stripes") || (file.has_only_records() && !file.has_thresholds() && !file.has("design") &&
                                 !file.has("spectra") && !file.has("floor_spectra"));
}

Numbers StripesAnalysis::levels_of(const Outline& problem) const {
  const std::optional<telm::HazardCurve>& hazard = problem.site->hazard;
  if (!hazard) options_.forbid({"return_periods"}, R"(needs a "hazard")");
  Numbers levels = stated_intensities(problem, options_.levels, options_.place["levels"]);
  if (hazard && levels.empty()) {
    const Numbers usual{43, 72, 225, 475, 975, 2475, 4975, 9975};
    for (const double years : options_.return_periods.empty() ? usual : options_.return_periods) {
      if (1 / years <= (*hazard)(hazard->lowest()) && 1 / years >= (*hazard)(hazard->highest())) {
        levels.push_back(hazard->level_at(1 / years));
      } else if (options_.has("return_periods")) {
        options_.at("return_periods").refuse(general(years, 6) + " years are outside the hazard table");
      }
    }
  }
  std::ranges::sort(levels);
  levels.erase(std::unique(levels.begin(), levels.end()), levels.end());
  return levels;
}

MeasuredIntensity StripesAnalysis::intensity_of(const Problem& problem) const {
  return levels_of(problem).empty() ? MeasuredIntensity{&intensity_spec(*problem.file)}
                                    : intensity_in(problem, options_.levels);
}

void StripesAnalysis::check_needs(const Outline& problem) const {
  if (std::ranges::none_of(problem.actions, moves_ground))
    problem.refuse_for(*this, R"(a "ground" or "support" motion)");
  if (problem.suite) options_.forbid({"count"}, R"(is that of simulated motions, but there are "records")");
  check_demand_labels(problem);
  const std::size_t stripes = levels_of(problem).size();
  if (stripes == 0 && intensity_spec(*problem.file).intensity != IntensitySpec::Kind::scale)
    problem.refuse_for(*this, R"(the "levels" of its stripes)");
  if (stripes > 1) FragilityAnalysis::require_scalable_load(problem, *this);
  const Index motions = problem.suite ? std::ssize(problem.suite->records()) : options_.count;
  check_product(problem, *this, "the motions times the stripes and the responses",
                motions * static_cast<Index>(std::max<std::size_t>(stripes, 1) * problem.responses.size()),
                limits::written_values);
}

void StripesAnalysis::run(const Job& job) const {
  const Problem& problem = job.problem;
  telm::SuiteOptions options = suite_options(job, problem);
  options.intensities = levels_of(problem);
  options.motions = options_.count;
  const telm::Suite suite = main_suite(problem);
  telm::SuiteAnalysis found = stripe_analysis(problem, suite, problem.thresholds, options);
  judge_suite(job, name(), found);
  for (const telm::SuiteFragility& curve : found.fragilities) {
    const std::string where = at_threshold(curve.threshold) + "by stripes, ";
    // Beside an incremental analysis, the stripes are there for their demands.
    if (problem.asks_for("risk") || problem.asks_for("fragility") || options.intensities.size() < 2) continue;
    if (curve.risk) judge_risk(job.results, where, *curve.risk);
    if (!curve.lognormal)
      job.results.fall_short(
          where + "there is no fragility: it needs two stripes in which some motions fail and some do not.");
  }
  StripesFindings& findings = job.results.add<StripesFindings>();
  findings.intensity = intensity_of(problem);
  findings.intensity.of_load = found.intensity;
  findings.basis = basis_of(suite, found) + (options.intensities.empty() ? ", not scaled" : "");
  findings.found = std::move(found);
  if (const Index lost = findings.lost(findings.stripes() - 1); lost > 0 && job.options.plots)
    job.results.note(grouped(lost) +
                     " histories of the highest stripe end in a collapse. The tables of demands have "
                     "their peaks until then, and the column \"end\" of demands.csv marks them.");
  for (File& file : demand_files(problem, findings.intensity, findings.found))
    job.results.files.push_back(std::move(file));
}

}  // namespace analyze

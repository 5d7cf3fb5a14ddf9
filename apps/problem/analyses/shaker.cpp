// A random vibration test: RMS values, spectra per Hz, and the 3-sigma level beside the true peak.
#include <telm/assessment/shaker.hpp>

#include "problem/analyses/fatigue_spec.hpp"
#include "problem/analyses/maximum.hpp"
#include "problem/analyses/sampled.hpp"
#include "problem/run/drawing.hpp"

namespace analyze {
namespace {

struct ShakerSpec : Part {
  FractileKeys shared{.tolerance = telm::ShakerOptions().tolerance};

  [[nodiscard]] About about() const override {
    return {"", "ShakerOptions", "The options of `shaker`, for the peak of each response's absolute value."};
  }
  void describe(Keys& keys) override { shared.describe(keys, "0.02"); }
  void check() const override { shared.check(*this); }
};

/// Accelerations are shown in g wherever the problem's "units" say how large that is.
ShownUnit shaker_unit(const Problem& problem, bool is_acceleration, const std::string& own) {
  const Units& units = problem.file->units;
  return is_acceleration && units.converts ? ShownUnit{"g", units.gravity()} : ShownUnit{own};
}

ShownUnit shaker_input_unit(const Problem& problem, std::size_t c) {
  const bool is_motion = moves_ground(problem.actions[c]);
  return shaker_unit(problem, is_motion, is_motion ? problem.units().acceleration() : "");
}

ShownUnit shaker_response_unit(const Problem& problem, std::size_t q) {
  const Watched& response = problem.responses[q];
  return shaker_unit(problem, response.dimension == telm::dimensions::acceleration, response.unit);
}

struct ShakerFindings : Findings {
  telm::ShakerTest found;

  void write(const Problem& /*problem*/, const Json& result) const override {
    const Json section = result["shaker"];
    for (const auto& [q, entry] : response_entries(section, found.responses.size())) {
      const telm::ShakerResponse& one = found.responses[q];
      entry.set("mean", one.mean);
      entry.set("rms", one.rms.value);
      entry.set_interval("interval", one.rms.interval);
      entry.set("three_sigma", one.three_sigma());
      entry.set("kurtosis", one.kurtosis);
      write_maximum(entry["peak"], found.peaks.quantities[q]);
    }
    for (std::size_t c = 0; c < found.inputs.size(); ++c)
      section["inputs"].at(c).set("rms", found.inputs[c].rms.value_or(no_value));
    write_effort(section, found.peaks);
  }

  void report(Report& report) const override {
    const Problem& problem = report.problem;
    for (std::size_t c = 0; c < std::min(found.inputs.size(), most_plotted); ++c) {
      const std::optional<double> rms = found.inputs[c].rms;
      const std::string label = "RMS of the input" + (found.inputs.size() > 1 ? ' ' + std::to_string(c) : "");
      if (rms)
        report.answer(Question::return_value, "shaker",
                      {.label = label,
                       .figure = in_unit(*rms, shaker_input_unit(problem, c), 4),
                       .method = "from its spectrum",
                       .before = "The " + label + " is "});
    }
    for (std::size_t q = 0; q < std::min(found.responses.size(), most_plotted); ++q) {
      const MaximumWords words{"shaker", "peak", shaker_response_unit(problem, q)};
      answer_rms(report, q, words.unit);
      answer_maximum(report, found.peaks, q, words);
      report.plots.push_back(density_plot(problem, q, words.unit));
      report.plots.push_back(peak_plot(problem, q, words));
    }
    report.add(table(report));
  }

  void answer_rms(Report& report, std::size_t q, const ShownUnit& unit) const {
    const telm::ShakerResponse& one = found.responses[q];
    const std::string whose = of_response(report.problem, q);
    const std::string label = "RMS" + (whose.empty() ? " of the response" : whose);
    const std::string usual = "3 sigma is " + in_unit(one.three_sigma(), unit, 4);
    const IntervalText interval =
        interval_text({one.rms.interval[0] / unit.size, one.rms.interval[1] / unit.size}, four_digits);
    report.answer(Question::return_value, "shaker",
                  {.label = label,
                   .figure = in_unit(one.rms.value, unit, 4),
                   .interval = interval.in_table(),
                   .method = usual,
                   .before = "The " + label + " is ",
                   .after = interval.in_sentence() + ", and " + usual});
  }

  [[nodiscard]] Table table(const Report& report) const {
    Table made{"shaker", "The test of " + time_in_words(report.problem.duration()), Chapter::results};
    std::vector<std::string> headings;
    for (const telm::MaximumValue& one : found.peaks.quantities.front().fractiles)
      headings.push_back(general(100 * one.probability, 10) + "% peak");
    for (std::size_t q = 0; q < found.responses.size(); ++q) {
      const telm::ShakerResponse& one = found.responses[q];
      const telm::QuantityMaximum& peak = found.peaks.quantities[q];
      const ShownUnit unit = shaker_response_unit(report.problem, q);
      std::vector<Column> row{
          report.response_column(q),
          {"unit", {unit.name}},
          {"mean", one.mean != 0 ? cell::number(one.mean / unit.size) : Cell()},
          {"RMS", cell::number(one.rms.value / unit.size)},
          {"kurtosis", cell::number(one.kurtosis)},
          {"3 sigma", cell::number(one.three_sigma() / unit.size)},
          {"most probable peak", cell::number(peak.most_probable.value / unit.size)},
          {"in sigmas", cell::number((peak.most_probable.value - std::abs(one.mean)) / one.rms.value)}};
      for (std::size_t k = 0; k < headings.size(); ++k)
        row.push_back({headings[k], cell::number(peak.fractiles[k].value / unit.size)});
      made.add(row);
    }
    return made;
  }

  /// An acceleration is drawn beside the motions that cause it.
  [[nodiscard]] Plot density_plot(const Problem& problem, std::size_t q, const ShownUnit& unit) const {
    constexpr double least_share = 1e-8;  // Further down, a sampled spectrum is only the leak of its peak.
    const Vector& density = found.responses[q].density;
    const bool is_plain = unit.name.find_first_of("/ ") == std::string::npos;
    const std::string squared =
        unit.name.empty() ? "per Hz" : (is_plain ? unit.name : '(' + unit.name + ')') + "²/Hz";
    Plot plot{"shaker-spectrum",
              "Power spectral density",
              "One-sided. That of the response is sampled, by Welch's method.",
              {.label = axis_label("Frequency", "f", "Hz"), .logarithmic = true, .tight = true},
              {.label = axis_label("Spectral density", "", squared),
               .logarithmic = true,
               .unit = unit.size * unit.size},
              {{response_name(problem, q), to_numbers(found.frequencies), to_numbers(density),
                styles::numbered(0)}},
              Chapter::results};
    if (density.size() > 0 && density.minCoeff() < least_share * density.maxCoeff())
      plot.y.least = least_share * density.maxCoeff();
    for (std::size_t c = 0; c < std::min(found.inputs.size(), most_plotted); ++c) {
      if (moves_ground(problem.actions[c]) &&
          problem.responses[q].dimension == telm::dimensions::acceleration)
        plot.series.push_back({found.inputs.size() > 1 ? "Input " + std::to_string(c) : "Input",
                               to_numbers(found.frequencies), to_numbers(found.inputs[c].density),
                               c == 0 ? styles::linear : styles::numbered(c)});
    }
    return numbered(plot, "response", q, problem.responses.size());
  }

  [[nodiscard]] Plot peak_plot(const Problem& problem, std::size_t q, const MaximumWords& words) const {
    Plot plot = maximum_plot(problem, found.peaks, q, words);
    const Numbers x = plot.series.front().x;
    const double level = found.responses[q].three_sigma();
    if (x.size() > 1)
      plot.series.push_back({"3 sigma", {x.front(), x.back()}, {level, level}, styles::linearized});
    return plot;
  }
};

class ShakerAnalysis : public Analysis {
 public:
  [[nodiscard]] About about() const override {
    return {"shaker", "",
            "[A random vibration test](shaker.md) that lasts for the duration: the RMS and the spectra of "
            "the input and of "
            "each response, and the 3-sigma level beside the true peak."};
  }
  [[nodiscard]] Traits traits() const override {
    return {.turn = 69, .needs = Needs::random_load, .fixes_parameters = true};
  }
  void describe(Keys& keys) override {
    keys.optional("shaker", options_, "", "The options of the analysis `shaker`.");
  }
  [[nodiscard]] bool is_called_for(const ProblemFile& file) const override { return file.has("shaker"); }
  void check_needs(const Outline& problem) const override { check_size_of_maximum(problem, *this); }

  void run(const Job& job) const override {
    telm::ShakerOptions options{options_.shared.fractiles, options_.shared.tolerance, sampling_options(job)};
    options.sampling.executor = grouped_sampling_threads(job);
    const telm::ShakerTest found = telm::shaker_test(job.response, options);
    job.results.add<ShakerFindings>().found = found;
    judge_maximum(job, name(), found.peaks);
  }

 private:
  ShakerSpec options_;
};

const Registered<Analysis, ShakerAnalysis> shaker_analysis;

}  // namespace
}  // namespace analyze

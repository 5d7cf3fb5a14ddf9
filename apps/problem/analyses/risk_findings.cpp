// How the annual rates are written and shown.
#include "problem/analyses/risk.hpp"
#include "problem/analyses/sampled.hpp"
#include "problem/run/drawing.hpp"

namespace analyze {

void write_risk(const Problem& problem, const Json& entry, const telm::AnnualRisk& risk) {
  write_rate(problem, entry, risk);
  entry.set_count("cost", risk.fragility.cost);
  if (risk.fragility.step_check)
    entry.set("half_step_ratio", risk.fragility.step_check->first_passage.half_step_ratio.value_or(no_value));
  if (risk.intensities.size() > 0) {
    entry.set_list("contributing", {risk.contributing.begin(), risk.contributing.end()});
    entry["by_intensity"].set_list("intensity", to_numbers(risk.intensities));
    entry["by_intensity"].set_list("share", to_numbers(risk.cumulative));
    entry.set("missing_below", risk.missing_below);
    entry.set("missing_above", risk.missing_above);
  }
  entry.set_flag("table_is_too_short", risk.table_is_too_short);
}

Answer risk_answer(const Report& report, std::size_t k, const telm::AnnualRisk& risk,
                   const std::string& basis) {
  constexpr double largest_unsaid_part =
      0.1;  // If the hazard table leaves out more, the answer says "at least".
  Answer answer = rate_answer(report, k, risk, risk.missing_below + risk.missing_above > largest_unsaid_part);
  if (basis.empty()) return answer;
  answer.method += ", " + basis;
  answer.after += ", " + basis;
  return answer;
}

void judge_risk(Results& results, const std::string& where, const telm::AnnualRisk& risk) {
  std::string failure =
      where + "risk: " + std::string(name(risk.status)) + (risk.table_is_too_short ? "." : "");
  for (const std::string& note : risk.notes) {
    if (risk.table_is_too_short) {
      failure.append(" ").append(note);
    } else {
      results.note(where + note);
    }
  }
  if (!risk.converged()) results.fall_short(failure);
}

void RiskFindings::write(const Problem& problem, const Json& result) const {
  for (std::size_t k = 0; k < risks.size(); ++k)
    write_risk(problem, threshold_entry(result, k)["risk"], risks[k]);
}

void RiskFindings::report(Report& report) const {
  const std::string in_years = years_heading(report.problem);
  const std::array headings{intensity.heading("5% below"), intensity.heading("median"),
                            intensity.heading("5% above")};
  Table table{"risk", "Annual risk, and the " + intensity.name() + " that it comes from", Chapter::results};
  for (std::size_t k = 0; k < risks.size(); ++k) {
    const telm::AnnualRisk& risk = risks[k];
    const auto from = [&](std::size_t i) {
      return risk.intensities.size() > 0 ? intensity.cell(risk.contributing[i]) : Cell();
    };
    std::vector<Column> row = rate_row(report, k, risk, in_years);
    row.insert(row.end(), {{headings[0], from(0)},
                           {headings[1], from(1)},
                           {headings[2], from(2)},
                           {"histories", risk.fragility.cost > 0 ? cell::count(risk.fragility.cost) : Cell()},
                           status_column(risk.status)});
    table.add(row);
  }
  report.add(table);
  for (const std::size_t k : report.answered_thresholds())
    report.answer(Question::risk, "risk", risk_answer(report, k, risks[k], basis));
  add_plots(report);
}

void RiskFindings::add_plots(Report& report) const {
  const Problem& problem = report.problem;
  const telm::HazardCurve& hazard = problem.site->hazard.value();
  Plot rates{
      "risk",
      "Hazard and risk",
      "The annual rate of events beyond each intensity, and of those among them that reach each threshold. "
      "Each curve starts from the whole risk, and falls over the intensities that it comes from.",
      intensity.axis(),
      {"Annual rate", true},
      {{"All events", to_numbers(hazard.levels()), to_numbers(hazard.rates()), {.width = 1.6}}},
      Chapter::results};
  Plot shares{"risk-shares",
              "Where the risk comes from",
              "The share of each annual rate that comes from events up to an intensity.",
              intensity.axis(),
              {.label = "Share of the rate", .least = 0, .most = 1.02},
              {},
              Chapter::results};
  double least = hazard.rates()[0];
  for (std::size_t k = 0; k < std::min(risks.size(), most_plotted); ++k) {
    const telm::AnnualRisk& risk = risks[k];
    if (risk.intensities.size() == 0) continue;
    Series series{threshold_label(problem, problem.thresholds[k]), to_numbers(risk.intensities),
                  to_numbers(risk.cumulative), styles::numbered(k)};
    series.style.width = 1.6;
    shares.series.push_back(series);
    for (double& y : series.y) y = risk.annual_rate * (1 - y);
    rates.series.push_back(series);
    least = std::min(least, risk.annual_rate);
  }
  rates.x.tight = shares.x.tight = true;
  const double rarest = hazard.rates().minCoeff();
  rates.y.least = std::pow(10.0, std::floor(std::log10(std::max(least / 30, rarest < least ? rarest : 0))));
  report.plots.insert(report.plots.end(), {rates, shares});
}

}  // namespace analyze

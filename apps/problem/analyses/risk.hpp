// The annual rate of reaching each threshold under a site's hazard: how it is judged, written and shown.
#pragma once

#include <string>
#include <telm/assessment/risk_result.hpp>
#include <vector>

#include "problem/analyses/intensity.hpp"

namespace analyze {

struct RiskFindings : Findings {
  MeasuredIntensity intensity;
  std::string basis;                    ///< Such as "under 44 records"; or empty.
  std::vector<telm::AnnualRisk> risks;  ///< For each threshold.

  void write(const Problem& problem, const Json& result) const override;
  void report(Report& report) const override;

 private:
  void add_plots(Report& report) const;
};

void write_risk(const Problem& problem, const Json& entry, const telm::AnnualRisk& risk);
/// `basis` ends the answer.
Answer risk_answer(const Report& report, std::size_t k, const telm::AnnualRisk& risk,
                   const std::string& basis);
/// Keeps the notes and the shortfall of a rate, each after `where`. Where the hazard table is too short, the
/// notes say why, and belong to the shortfall.
void judge_risk(Results& results, const std::string& where, const telm::AnnualRisk& risk);
/// Runs a problem that has no model, but gives its fragility.
void add_given_risk(const Problem& problem, Results& results);

}  // namespace analyze

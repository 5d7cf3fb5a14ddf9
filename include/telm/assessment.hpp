// Analyses that combine many probabilities for a decision: fragility curves, annual risk, long-term extremes,
// the maximum of a storm, shaker tests, fatigue, and design for a target probability.
#pragma once

#include "telm/assessment/design_for_risk.hpp"
#include "telm/assessment/dnv_curves.hpp"
#include "telm/assessment/fatigue.hpp"
#include "telm/assessment/gaussian_long_term.hpp"
#include "telm/assessment/inverse_design.hpp"
#include "telm/assessment/long_term.hpp"
#include "telm/assessment/risk.hpp"
#include "telm/assessment/sampled_fragility.hpp"
#include "telm/assessment/shaker.hpp"
#include "telm/assessment/storm_maximum.hpp"
#include "telm/assessment/suite_analysis.hpp"

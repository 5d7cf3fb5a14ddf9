// Structural reliability for any limit state: design points, FORM, SORM, series systems and random variables.
#pragma once

#include "telm/reliability/any_solver.hpp"
#include "telm/reliability/descent.hpp"
#include "telm/reliability/gradient_check.hpp"
#include "telm/reliability/multistart.hpp"
#include "telm/reliability/physical_limit_state.hpp"
#include "telm/reliability/quadratic_fit.hpp"
#include "telm/reliability/search.hpp"
#include "telm/reliability/sorm.hpp"
#include "telm/reliability/wide_probe.hpp"

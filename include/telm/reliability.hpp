// Design points, FORM, SORM and random variables, for any limit state.
#pragma once

#include "telm/reliability/any_solver.hpp"
#include "telm/reliability/gradient_check.hpp"
#include "telm/reliability/physical_limit_state.hpp"
#include "telm/reliability/sorm.hpp"

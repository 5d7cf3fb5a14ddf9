// Separate compilation, which shortens the build of a program that has several source files. Formulas, the
// samplers, suites, path integration and the search for the critical instant do not depend on your types, so
// they need to be compiled only once. Define TELM_SEPARATE_COMPILATION in every source file, and include this
// header in exactly one of them.
#pragma once

#include "telm/assessment/detail/suite/stripes.hpp"
#include "telm/averaging/detail/paths/study.hpp"
#include "telm/core/detail/student.hpp"
#include "telm/dynamics/detail/system/system_dynamics.hpp"
#include "telm/excitation/detail/state_space_algebra.hpp"
#include "telm/formula/detail/algebra.hpp"
#include "telm/formula/detail/compiler.hpp"
#include "telm/formula/detail/faults.hpp"
#include "telm/formula/detail/machine.hpp"
#include "telm/formula/detail/parser.hpp"
#include "telm/sampling/detail/failing/histories.hpp"
#include "telm/sampling/detail/numerics/choice.hpp"
#include "telm/sampling/detail/plain/plain_statistics.hpp"
#include "telm/sampling/detail/scaled_sampling.hpp"
#include "telm/structure/detail/law_compiler.hpp"
#include "telm/tels/detail/analyses.hpp"

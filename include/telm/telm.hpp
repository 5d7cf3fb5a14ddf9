// The whole library, but for sampling/mpi_executor.hpp, which needs MPI. Each folder has a header like this,
// and each header can also be included alone.
#pragma once

#include "telm/assessment.hpp"
#include "telm/averaging.hpp"
#include "telm/core.hpp"
#include "telm/density.hpp"
#include "telm/dynamics.hpp"
#include "telm/excitation.hpp"
#include "telm/formula.hpp"
#include "telm/io.hpp"
#include "telm/linear.hpp"
#include "telm/linearization.hpp"
#include "telm/reliability.hpp"
#include "telm/sampling.hpp"
#include "telm/structure.hpp"
#include "telm/tels.hpp"
#include "telm/uncertain.hpp"
#include "telm/version.hpp"

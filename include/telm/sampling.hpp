// True probabilities and statistics by sampling. Left out are sampling/mpi_executor.hpp, which needs MPI,
// and sampling/outside_first_passage.hpp and outside_command.hpp, which start threads and processes.
#pragma once

#include "telm/sampling/failure_probability.hpp"
#include "telm/sampling/monte_carlo.hpp"
#include "telm/sampling/time_step.hpp"

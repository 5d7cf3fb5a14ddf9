// True probabilities and statistics by sampling. sampling/mpi_executor.hpp needs MPI, and is left out.
#pragma once

#include "telm/sampling/failure_probability.hpp"
#include "telm/sampling/monte_carlo.hpp"
#include "telm/sampling/time_step.hpp"

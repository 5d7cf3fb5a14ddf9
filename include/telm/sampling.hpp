// Probabilities and statistics of the nonlinear system itself, found by sampling. Three headers must be
// included by name: sampling/mpi_executor.hpp, which needs MPI, and sampling/outside_first_passage.hpp and
// sampling/outside_command.hpp, which start threads and processes.
#pragma once

#include "telm/sampling/counted_histories.hpp"
#include "telm/sampling/failing_histories.hpp"
#include "telm/sampling/failing_history.hpp"
#include "telm/sampling/failing_paths.hpp"
#include "telm/sampling/failure_probability.hpp"
#include "telm/sampling/history_source.hpp"
#include "telm/sampling/monte_carlo.hpp"
#include "telm/sampling/probability.hpp"
#include "telm/sampling/sampled_response.hpp"
#include "telm/sampling/samplers.hpp"
#include "telm/sampling/time_step.hpp"
#include "telm/sampling/unsolved_cause.hpp"

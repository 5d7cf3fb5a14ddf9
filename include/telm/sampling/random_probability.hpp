// This header has moved.
#pragma once

#include "telm/sampling/monte_carlo.hpp"
#include "telm/sampling/probability.hpp"
#include "telm/tels/random_limit_state.hpp"

// Random structures, and a user's own simulator.
#pragma once

#include "telm/uncertain/random_field.hpp"
#include "telm/uncertain/random_limit_state.hpp"
#include "telm/uncertain/simulator.hpp"

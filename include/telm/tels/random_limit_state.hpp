// This header has moved.
#pragma once

#include "telm/tels/limit_state.hpp"
#include "telm/uncertain/random_limit_state.hpp"

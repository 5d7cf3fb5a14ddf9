// This header has moved.
#pragma once

#include "telm/sampling/monte_carlo.hpp"

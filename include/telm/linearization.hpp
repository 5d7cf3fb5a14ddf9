// Equivalent linearization.
#pragma once

#include "telm/linearization/evolving.hpp"
#include "telm/linearization/stationary.hpp"

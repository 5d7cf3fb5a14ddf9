// Stochastic averaging, exact stationary densities and the peak response.
#pragma once

#include "telm/averaging/exact_density.hpp"
#include "telm/averaging/peak_response.hpp"

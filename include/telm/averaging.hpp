// Stochastic averaging, exact stationary densities and path integration of one degree of freedom, and the
// peak of a stationary response by censored closure.
#pragma once

#include "telm/averaging/exact_density.hpp"
#include "telm/averaging/path_integration.hpp"
#include "telm/averaging/peak_response.hpp"

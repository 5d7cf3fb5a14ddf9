// Probability density evolution.
#pragma once

#include "telm/density/evolution.hpp"

// The critical point, tail-equivalent systems and the TELM analysis.
#pragma once

#include "telm/tels/analysis.hpp"
#include "telm/tels/fragility.hpp"

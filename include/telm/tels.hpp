// The tail-equivalent linearization method (TELM): design points of a response, the linear systems that they
// define, the critical point over all instants, and the analyses built on those.
#pragma once

#include "telm/tels/analysis.hpp"
#include "telm/tels/analysis_options.hpp"
#include "telm/tels/fragility.hpp"
#include "telm/tels/matched_system.hpp"
#include "telm/tels/response_family.hpp"
#include "telm/tels/second_order.hpp"

// Random vibration of linear systems: spectra, moments, crossings and first passage. Also earthquake response
// spectra, and random loads that fit a design spectrum or a record.
#pragma once

#include "telm/linear/au_beck.hpp"
#include "telm/linear/compatible_load.hpp"
#include "telm/linear/deviation_profile.hpp"
#include "telm/linear/deviation_ratio.hpp"
#include "telm/linear/evolving.hpp"
#include "telm/linear/half_space_union.hpp"
#include "telm/linear/local_peaks.hpp"
#include "telm/linear/response_amplitudes.hpp"
#include "telm/linear/rezaeian_fit.hpp"
#include "telm/linear/structure_spectra.hpp"

// From standard normal variables to load histories.
#pragma once

#include "telm/excitation/check_excitation.hpp"
#include "telm/excitation/coherence.hpp"
#include "telm/excitation/convolved.hpp"
#include "telm/excitation/correlated_harmonics.hpp"
#include "telm/excitation/deterministic.hpp"
#include "telm/excitation/filtered.hpp"
#include "telm/excitation/harmonics.hpp"
#include "telm/excitation/independent.hpp"
#include "telm/excitation/mixed.hpp"
#include "telm/excitation/modulated.hpp"
#include "telm/excitation/rezaeian_der_kiureghian.hpp"
#include "telm/excitation/scaled.hpp"
#include "telm/excitation/step_warnings.hpp"
#include "telm/excitation/superposed.hpp"
#include "telm/excitation/white_noise.hpp"

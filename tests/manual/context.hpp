// The names that the manual's fragments take as given.
#pragma once

#include <iostream>
#include <numbers>
#include <telm/telm.hpp>
#ifdef WITH_MPI
#include <telm/sampling/mpi_executor.hpp>
#endif

namespace manual {

using namespace telm;
using std::numbers::pi;

extern const TimeGrid time;
extern const WhiteNoise noise, shaking;
extern const AnyExcitation east, north;
extern const Filter stiff_soil, soft_soil;
extern const AminAng early, late, envelope;
extern const Spectrum soil;
extern const BoucWen spring, lower, upper;
extern const GeneralizedBoucWen strap;
extern const PowerLawDamper damper;
extern const Structure<dynamic, BoucWen> building;
extern const AnyResponse response, drift;
extern const RandomResponse<AnyResponse> random;
extern const std::function<RandomResponse<AnyResponse>(double)> make_response;
extern const Vector u;
extern const Matrix load;
extern const double damping;

}  // namespace manual

#include "support/cases.hpp"

#include "telm/excitation/envelopes.hpp"
#include "telm/excitation/filtered.hpp"
#include "telm/excitation/harmonics.hpp"
#include "telm/excitation/independent.hpp"
#include "telm/excitation/modulated.hpp"
#include "telm/excitation/white_noise.hpp"
#include "telm/structure/builders.hpp"
#include "telm/structure/laws/generalized_bouc_wen.hpp"
#include "telm/structure/laws/springs.hpp"

namespace support {

using namespace telm;

namespace {
AnyExcitation white(double level, double step, double duration) {
  return WhiteNoise(two_sided_per_radian(level), TimeGrid({.step = step, .duration = duration}));
}

BoucWen bouc_wen(double stiffness, double alpha, double exponent, double gamma, double eta) {
  return BoucWen({.stiffness = stiffness, .alpha = alpha, .exponent = exponent, .gamma = gamma, .eta = eta});
}
}  // namespace

AnyResponse as_given(const AnyResponse& response) {
  return response.with_stepping(
      {.scheme = response.stepping().scheme, .refine = false, .start = Start::rest});
}

AnyResponse continuous(const AnyResponse& response) {
  return response.with_stepping({.scheme = response.stepping().scheme});
}

Loading white_ground(double level, double step, double duration) {
  return ground_motion(white(level, step, duration));
}

AnyResponse bouc_wen_response(const BoucWen& law, const OscillatorParts& parts, const Loading& loading,
                              const Quantities& quantities, const Stepping& stepping) {
  return as_given(Response(oscillator(parts, law), loading, quantities, stepping));
}

AnyResponse bouc_wen_frame_response(const Structure<dynamic, BoucWen>& frame, const Loading& loading,
                                    const Quantities& quantities) {
  return as_given(Response(frame, loading, quantities));
}

AnyResponse linear_response(const LinearParts& parts, const Loading& loading, const Quantities& quantities) {
  return as_given(Response(structure(parts), loading, quantities));
}

AnyResponse bouc_wen_oscillator() {
  return bouc_wen_response(bouc_wen(2.1e7, 0.1, 3, 18.5929, 18.5929), {.mass = 3e5, .damping = 1.5e5},
                           white_ground(1, 0.02, 12));
}

AnyResponse drifting_oscillator() {
  return bouc_wen_response(bouc_wen(60, 0.02, 3, 62500, 62500), {.mass = 1, .damping = 0.5},
                           white_ground(0.02, 0.01, 8));
}

AnyResponse clough_penzien_harmonics() {
  const Filter soil =
      Filter::clough_penzien({.omega = 15, .zeta = 0.6, .omega_high_pass = 1.5, .zeta_high_pass = 0.6});
  const Harmonics shaking(Spectrum::filtered(two_sided_per_radian(0.004), soil),
                          TimeGrid({.step = 0.005, .duration = 10}), {.count = 400, .cutoff = 157.08});
  return bouc_wen_response(bouc_wen(2e8, 0.1, 3, 18518500, 18518500), {.mass = 3e5, .damping = 1.5e5},
                           ground_motion(AnyExcitation(shaking)));
}

AnyResponse duffing() {
  return as_given(
      Response(oscillator({.mass = 1, .damping = 0.1}, CubicSpring({.stiffness = 1, .cubic = 0.1})),
               applied_load(white(1, 0.02, 100)), displacement(0)));
}

AnyResponse linear_oscillator() {
  return as_given(Response(oscillator({.mass = 1, .damping = 0.314, .stiffness = 61.6225}),
                           applied_load(white(1, 0.005, 30)), displacement(0)));
}

AnyResponse substation(double metre) {
  GeneralizedBoucWen::Parameters strap = GeneralizedBoucWen::connector(Connector::pge_30_2021).parameters();
  for (double& beta : strap.beta) beta /= metre;
  strap.smoothing_length *= metre;
  const auto items = structure<2>(
      {.mass = {553.889, 276.945}, .damping = {139.208, 348.019}, .stiffness = {21866.7, 273333}},
      element_between(GeneralizedBoucWen(strap), 0, 1));
  return as_given(Response(items, white_ground(0.15306 * metre * metre, 0.01, 12), displacement({-1, 1})));
}

AnyResponse eccentric_storey() {
  const BoucWen frame = bouc_wen(2.1e7, 0.1, 3, 148.148, 148.148);
  const auto storey = structure(
      {.mass = {3e5, 3e5, 3.25e7}, .damping = {{1.5e5, 0, -4.5e5}, {0, 3e5, 0}, {-4.5e5, 0, 6.885e7}}},
      std::vector{element(frame, {0, 1, -15}), element(frame, {0, 1, 15}), element(frame, {1, 0, -3})});
  const AnyExcitation shaking = independent(std::vector(2, white(1, 0.01, 6)));
  return bouc_wen_frame_response(storey,
                                 loading(shaking, {Action::ground({1, 0, 0}), Action::ground({0, 1, 0})}),
                                 {displacement({0, 1, -15})});
}

AnyResponse three_storey_modulated() {
  const auto law = [](double stiffness) { return bouc_wen(stiffness, 0.1, 2, 3111.11, 1333.33); };
  const std::vector<Storey<BoucWen>> storeys{
      {1e5, law(6e7), 2.4e5}, {1e5, law(5e7), 2e5}, {8e4, law(3.5e7), 1.4e5}};
  const AnyExcitation shaking =
      modulated(filtered(white(0.02, 0.01, 8), Filter::kanai_tajimi({.omega = 15.708, .zeta = 0.6})),
                AminAng({.rise_end = 2, .hold_end = 7.5, .decay = 0.5}));
  return bouc_wen_frame_response(shear_building(storeys), ground_motion(shaking), {displacement(0)});
}

AnyResponse six_storey_any_drift() {
  const std::vector<Storey<BoucWen>> storeys(6, {8000, bouc_wen(1e7, 0.1, 1, 400, 400), 12956.9});
  const Harmonics shaking(Spectrum::white(two_sided_per_radian(0.00085)),
                          TimeGrid({.step = 0.005, .duration = 15}), {.count = 500, .cutoff = 78.5398});
  Quantities drifts;
  for (Index i = 0; i < 6; ++i) drifts.push_back(storey_drift(i));
  return bouc_wen_frame_response(with_damping(shear_building(storeys), {.mass_factor = 6065.5 / 8000}),
                                 ground_motion(AnyExcitation(shaking)), drifts);
}

}  // namespace support

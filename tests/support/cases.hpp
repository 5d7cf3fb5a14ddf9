// The reference problems, compiled once. examples/problems/ holds the same ones as files.
// Their references are of discrete models, so every response here takes its numerics as given.
#pragma once

#include <vector>

#include "telm/dynamics/any_response.hpp"
#include "telm/structure/laws/bouc_wen.hpp"

namespace support {

/// From rest, on its own step and harmonics.
telm::AnyResponse as_given(const telm::AnyResponse& response);
/// With the default numerics again.
telm::AnyResponse continuous(const telm::AnyResponse& response);

telm::AnyResponse bouc_wen_oscillator();
telm::AnyResponse drifting_oscillator();
telm::AnyResponse clough_penzien_harmonics();
telm::AnyResponse duffing();
telm::AnyResponse linear_oscillator();
/// `metre` is the length of a metre in the unit to work in.
telm::AnyResponse substation(double metre = 1);
telm::AnyResponse eccentric_storey();
telm::AnyResponse three_storey_modulated();
telm::AnyResponse six_storey_any_drift();

using Loading = telm::Loading<telm::AnyExcitation>;
using Quantities = std::vector<telm::Quantity>;

/// Ground motion of white noise, at a two-sided level per rad/s.
Loading white_ground(double level, double step, double duration);

telm::AnyResponse bouc_wen_response(const telm::BoucWen& law, const telm::OscillatorParts& parts,
                                    const Loading& loading,
                                    const Quantities& quantities = {telm::displacement(0)},
                                    const telm::Stepping& stepping = {});

telm::AnyResponse bouc_wen_frame_response(const telm::Structure<telm::dynamic, telm::BoucWen>& frame,
                                          const Loading& loading, const Quantities& quantities);

telm::AnyResponse linear_response(const telm::LinearParts& parts, const Loading& loading,
                                  const Quantities& quantities = {telm::displacement(0)});

}  // namespace support

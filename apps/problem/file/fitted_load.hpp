// What a spectrum of the file was fitted to, and what came of it.
#pragma once

#include <array>
#include <optional>
#include <string_view>
#include <telm/excitation/rezaeian_der_kiureghian.hpp>
#include <telm/excitation/spectral_level.hpp>
#include <utility>

namespace analyze {

using RezaeianParameters = telm::RezaeianDerKiureghian::Parameters;

inline constexpr std::array<std::pair<std::string_view, double RezaeianParameters::*>, 6> rezaeian_keys{
    {{"arias_intensity", &RezaeianParameters::arias_intensity},
     {"significant_duration", &RezaeianParameters::significant_duration},
     {"mid_time", &RezaeianParameters::mid_time},
     {"omega_mid", &RezaeianParameters::omega_mid},
     {"omega_rate", &RezaeianParameters::omega_rate},
     {"zeta", &RezaeianParameters::zeta}}};

struct FittedLoad {
  /// White noise and its filter, for a target spectrum; or else the model of a record.
  std::optional<telm::SpectralLevel> level = {};
  std::optional<telm::Filter> filter = {};
  std::optional<RezaeianParameters> rezaeian = {};
  double damping = 0.05;
  telm::Vector periods = {};
  telm::Vector target = {};  ///< Or the record's own response spectrum.
  telm::Vector median = {};  ///< Only for a target.
};

}  // namespace analyze

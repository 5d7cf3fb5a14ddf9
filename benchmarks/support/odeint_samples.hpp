// Plain Monte Carlo as one would write it with Boost.Odeint: RK4 at the problem's step, and normals from the
// standard library. Each function returns the share of its samples that pass a threshold.
#pragma once

#include <algorithm>
#include <array>
#include <boost/numeric/odeint/stepper/runge_kutta4.hpp>
#include <cmath>
#include <cstddef>
#include <numbers>
#include <random>
#include <string>
#include <telm/dynamics/batch.hpp>
#include <vector>

#include "support/ratios.hpp"

namespace odeint_samples {

/// step(state, i, noise) advances by step i, in which white noise of the two-sided level is noise(t). It
/// returns the response.
template <class State, class Step>
double share_passing(double threshold, telm::Index samples, double level, double dt, int steps,
                     const Step& step) {
  std::mt19937_64 engine(1);
  std::normal_distribution<double> pulse(0, std::sqrt(2 * std::numbers::pi * level / dt));
  double failures = 0;
  for (telm::Index sample = 0; sample < samples; ++sample) {
    State state{};
    double before = 0;
    double peak = 0;
    for (int i = 0; i < steps; ++i) {
      const double slope = (pulse(engine) - before) * (1 / dt);
      peak = std::max(peak, step(state, i, [&](double t) { return before + slope * t; }));
      before += slope * dt;
    }
    failures += peak >= threshold ? 1 : 0;
  }
  return failures / static_cast<double>(samples);
}

inline double bouc_wen_oscillator(double threshold, telm::Index samples) {
  using State = std::array<double, 3>;
  boost::numeric::odeint::runge_kutta4<State> stepper;
  return share_passing<State>(threshold, samples, 1, 0.02, 600, [&](State& state, int, const auto& noise) {
    const auto system = [&](const State& s, State& rate, double t) {
      const auto& [x, v, z] = s;
      rate = {v, -noise(t) - 0.5 * v - 7 * x - 63 * z,
              v - 18.5929 * z * z * (std::abs(v) * z + v * std::abs(z))};
    };
    stepper.do_step(system, state, 0.0, 0.02);
    return state[0];
  });
}

/// For a unit mass on each floor, with Rayleigh damping.
template <std::size_t Count>
struct BilinearStoreys {
  std::array<double, Count> stiffness;
  double yield;
  double by_mass;
  double by_stiffness;
};

/// The largest drift of either sign, under the Clough-Penzien earthquake of the ordinary problems.
template <std::size_t Count>
double bilinear_building(const BilinearStoreys<Count>& storeys, double threshold, telm::Index samples) {
  using State = std::array<double, 3 * Count + 4>;  // x, v and z of each storey, and the two filters.
  constexpr double dt = 0.01;
  constexpr std::size_t filter = 3 * Count;
  std::vector<double> envelope;
  for (int i = 0; i <= 2000; ++i)
    envelope.push_back(std::min({std::pow(i * dt / 2, 2), 1.0, std::exp(-0.4 * (i * dt - 10))}));
  boost::numeric::odeint::runge_kutta4<State> stepper;
  return share_passing<State>(
      threshold, samples, 0.01, dt, 2000, [&](State& state, int i, const auto& noise) {
        const auto system = [&](const State& s, State& rate, double t) {
          const double soil = -(2 * 0.6 * 15.7 * s[filter + 1] + 15.7 * 15.7 * s[filter]);
          const double passed = soil - 2 * 0.6 * 1.57 * s[filter + 3] - 1.57 * 1.57 * s[filter + 2];
          rate[filter] = s[filter + 1];
          rate[filter + 1] = soil - noise(t);
          rate[filter + 2] = s[filter + 3];
          rate[filter + 3] = passed;
          const double ground = (envelope[i] + (envelope[i + 1] - envelope[i]) * (t * (1 / dt))) * passed;
          double above = 0;
          for (std::size_t k = Count; k-- > 0;) {
            const double drift = s[3 * k] - (k > 0 ? s[3 * k - 3] : 0);
            const double v = s[3 * k + 1] - (k > 0 ? s[3 * k - 2] : 0);
            const double z = s[3 * k + 2];
            const double shear = storeys.stiffness[k] * (0.05 * drift + 0.95 * z + storeys.by_stiffness * v);
            rate[3 * k] = s[3 * k + 1];
            rate[3 * k + 1] = above - shear - storeys.by_mass * s[3 * k + 1] - ground;
            rate[3 * k + 2] = std::abs(z) < storeys.yield || z * v < 0 ? v : 0;
            above = shear;
          }
        };
        stepper.do_step(system, state, 0.0, dt);
        double largest = 0;
        for (std::size_t k = 0; k < Count; ++k) {
          state[3 * k + 2] = std::clamp(state[3 * k + 2], -storeys.yield, storeys.yield);
          largest = std::max(largest, std::abs(state[3 * k] - (k > 0 ? state[3 * k - 3] : 0)));
        }
        return largest;
      });
}

inline double bilinear_pier(double threshold, telm::Index samples) {
  return bilinear_building<1>({{61.69}, 0.03, 0.7854, 0}, threshold, samples);
}

inline double nine_storeys(double threshold, telm::Index samples) {
  BilinearStoreys<9> storeys{{}, 0.015, 2 * 0.03 * 5.5 * 25 / (5.5 + 25), 2 * 0.03 / (5.5 + 25)};
  for (std::size_t k = 0; k < 9; ++k) storeys.stiffness[k] = 4e8 * (1 - static_cast<double>(k) / 18) / 3e5;
  return bilinear_building(storeys, threshold, samples);
}

/// That of the Bouc-Wen oscillator, for the lanes of this build.
inline ratios::Target target() {
  if (telm::batch_width < 16) return {};
  return ratios::at_least(telm::batch_width >= 32 ? 10 : 6);
}

/// Adds the ratio of samples a second, and checks that the two probabilities agree. `ours` runs eight times
/// the samples.
template <std::invocable<telm::Index> Theirs, std::invocable<telm::Index> Ours>
void compare(ratios::Table& table, const std::string& name, telm::Index samples, const Theirs& theirs,
             const Ours& ours, ratios::Target wanted = {}) {
  double by_odeint = 0;
  double by_telm = 0;
  table.time_ratio(name + ": samples a second, " + std::to_string(telm::batch_width) + " lanes / Odeint",
                   {"Odeint RK4", [&] { by_odeint = theirs(samples); }},
                   {"telm", [&] { by_telm = ours(8 * samples); }}, wanted, 8);
  const double variance = by_odeint * (1 - by_odeint) * (1 + 1.0 / 8) / static_cast<double>(samples);
  table.count(name + ": probabilities apart, in standard errors",
              std::abs(by_odeint - by_telm) / std::sqrt(variance), ratios::at_most(3.5));
}

}  // namespace odeint_samples

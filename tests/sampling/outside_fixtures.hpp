// telm models that stand in for outside ones, so that the truth is known.
#pragma once

#include <atomic>
#include <filesystem>
#include <memory>
#include <random>
#include <string>

#include "sampling/fixtures.hpp"
#include "telm/sampling/outside_first_passage.hpp"
#include "telm/structure/builders.hpp"

namespace outside_fixtures {

using namespace sampling_fixtures;

inline OutsideModel standing_in(const AnyResponse& truth) {
  return OutsideModel(
      [truth](double, const Matrix& load, const OutsideModel::GiveUp&) { return truth.history_under(load); });
}

/// With a period of 1 s, under 3 s of white noise. `metre` is the length of a metre.
inline AnyResponse linear_spring(double damping_ratio, double omega = 2 * detail::pi, double metre = 1) {
  return support::linear_response(
      {.mass = 1.0, .damping = 2 * damping_ratio * omega, .stiffness = omega * omega},
      support::white_ground(metre * metre, 0.05, 3));
}

/// Of the damping ratio and the frequency, from guesses that are 100% and 15% off a spring of 10%.
inline CheapModel guessed_spring(double metre = 1) {
  return {[metre](const Vector& p) { return linear_spring(p[0], p[1], metre); }, {0.2, 5.4}};
}

/// A name that no folder has yet. What is made under it is removed.
struct TemporaryFolder {
  std::filesystem::path path =
      std::filesystem::temp_directory_path() / ("telm-test-" + std::to_string(std::random_device()()));

  TemporaryFolder() = default;
  TemporaryFolder(const TemporaryFolder&) = delete;
  TemporaryFolder& operator=(const TemporaryFolder&) = delete;
  ~TemporaryFolder() { std::filesystem::remove_all(path); }
};

inline std::string notes_of(const OutsideProbability& result) {
  std::string all;
  for (const std::string& note : result.notes) all += note + '\n';
  return all;
}

}  // namespace outside_fixtures

// A suite is a set of ground motions, recorded or simulated, each of which is scaled to the intensity that is
// asked for.
#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "telm/assessment/motion_intensity.hpp"
#include "telm/excitation/deterministic.hpp"

namespace telm {

/// One ground motion, which is linear between its samples.
struct GroundMotion {
  Matrix acceleration = {};  ///< A row for each sample, and a column for each component.
  double step = 0;           ///< The time between the samples, in seconds.
  std::string name = {};     ///< For results and messages.

  /// Returns the time from the first sample to the last.
  [[nodiscard]] double duration() const { return step * static_cast<double>(acceleration.rows() - 1); }
  /// Returns the motion as a known load on its own time grid.
  [[nodiscard]] Deterministic load() const {
    return {acceleration, TimeGrid::from_steps(step, acceleration.rows() - 1)};
  }
};

/// How simulated motions differ from each other, as standard deviations of logarithms. The defaults are those
/// of recorded motions of one scenario.
struct MotionVariability {
  /// Of the spectral acceleration at any period, including the scatter that the random load has by itself. 0
  /// leaves every motion the load's own spectrum.
  double spectrum = 0.6;
  /// Of the duration. A motion is at most 2.5 times as long or as short as the load.
  double duration = 0.5;
};

/// The motions of a fragility analysis. Copies are cheap.
///
///     const Suite records({{first.acceleration(), first.step(), "El Centro"}, ...});
///     const Suite simulated = Suite::simulated();
class Suite {
 public:
  /// Makes a suite of records, which may differ in step and length. They take the place of the components of
  /// a response's load that move the ground or a support. Throws InvalidArgument, with the record's name,
  /// unless all have the same components, at least two samples, and some that are not 0.
  explicit Suite(std::vector<GroundMotion> records) {
    detail::check_count("Suite", "the number of records", std::ssize(records));
    for (std::size_t i = 0; i < records.size(); ++i) {
      GroundMotion& record = records[i];
      if (record.name.empty()) record.name = std::to_string(i);
      const std::string what = "the record " + record.name;
      detail::check_positive("Suite", "the step of " + what, record.step);
      detail::check_count("Suite", "the number of samples of " + what, record.acceleration.rows(), 2);
      detail::check_size("Suite", "a row of " + what, record.acceleration.cols(),
                         records[0].acceleration.cols());
      detail::check_all_finite("Suite", what, record.acceleration);
      detail::check(!record.acceleration.isZero(0), "Suite",
                    what + " is 0 throughout, so it cannot be scaled");
    }
    records_ = std::make_shared<const std::vector<GroundMotion>>(std::move(records));
  }

  /// Returns a suite of samples of a response's own random load, as many as an analysis needs. Throws
  /// InvalidArgument unless both deviations are from 0 to 1.5.
  [[nodiscard]] static Suite simulated(const MotionVariability& variability = {}) {
    constexpr double largest = 1.5;  // Twice that of any region, so a larger one is a percentage or a factor.
    detail::check_between("Suite", "spectrum", variability.spectrum, 0, largest);
    detail::check_between("Suite", "duration", variability.duration, 0, largest);
    return Suite(variability);
  }

  /// Returns the records, of which a simulated suite has none.
  [[nodiscard]] const std::vector<GroundMotion>& records() const { return *records_; }
  [[nodiscard]] bool is_recorded() const { return !records_->empty(); }
  [[nodiscard]] const MotionVariability& variability() const { return variability_; }

 private:
  explicit Suite(const MotionVariability& variability) : variability_(variability) {}

  std::shared_ptr<const std::vector<GroundMotion>> records_ =
      std::make_shared<const std::vector<GroundMotion>>();
  MotionVariability variability_ = {0, 0};
};

}  // namespace telm

// A ground motion: equally spaced samples in SI units, the first at t = 0.
#pragma once

#include <algorithm>
#include <cmath>
#include <ostream>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "telm/core/time_grid.hpp"
#include "telm/excitation/deterministic.hpp"

namespace telm {

/// In m/s^2. A record in units of g is multiplied by it.
inline constexpr double standard_gravity = 9.80665;

/// What a record's samples measure.
enum class Kinematic { acceleration, velocity, displacement };

/// In words, for printing.
constexpr std::string_view name(Kinematic quantity) {
  if (quantity == Kinematic::acceleration) return "acceleration";
  return quantity == Kinematic::velocity ? "velocity" : "displacement";
}

/// A recorded motion, and what its file says of it.
class Record {
 public:
  /// The step is in seconds, the values in m/s^2, m/s or m.
  Record(Kinematic quantity, double step, VectorInput values, std::vector<std::string> warnings = {})
      : quantity_(quantity),
        step_(detail::check_positive("Record", "step", step)),
        values_(std::move(values.values)),
        warnings_(std::move(warnings)) {
    detail::check_count("Record", "the number of samples", samples(), 2);
    detail::check_all_finite("Record", "values", values_);
    for (Index i = 1; i < samples(); ++i) {
      if (std::abs(values_[i]) > peak()) peak_index_ = i;
    }
  }

  [[nodiscard]] Kinematic quantity() const { return quantity_; }
  [[nodiscard]] double step() const { return step_; }
  [[nodiscard]] Index samples() const { return values_.size(); }
  [[nodiscard]] double duration() const { return step_ * static_cast<double>(samples() - 1); }
  [[nodiscard]] TimeGrid time() const { return TimeGrid::from_steps(step_, samples() - 1); }
  [[nodiscard]] const Vector& values() const { return values_; }
  /// The largest absolute value, and the first sample that has it.
  [[nodiscard]] double peak() const { return std::abs(values_[peak_index_]); }
  [[nodiscard]] Index peak_index() const { return peak_index_; }
  /// Sentences on what may make the file unfit as a load. Scaled and resampled records keep them.
  [[nodiscard]] const std::vector<std::string>& warnings() const { return warnings_; }

  /// The values, for use as a ground acceleration. A record of anything else is refused.
  [[nodiscard]] const Vector& acceleration() const {
    if (quantity_ == Kinematic::acceleration) return values_;
    detail::refuse("Record", "this is a " + std::string(name(quantity_)) + " record, not an acceleration");
  }

  [[nodiscard]] Record scaled(double factor) const {
    return {quantity_, step_, values_ * detail::check_finite("Record::scaled", "factor", factor), warnings_};
  }

  [[nodiscard]] Record scaled_to_peak(double target) const {
    detail::check_positive("Record::scaled_to_peak", "peak", target);
    detail::check(peak() > 0, "Record::scaled_to_peak", "every sample is 0, so no factor gives that peak");
    Vector values = values_;
    for (Index i = 0; i < samples(); ++i) values[i] = values[i] / peak() * target;  // exact at the peak
    return {quantity_, step_, values, warnings_};
  }

  /// The values at the time points: linear between samples, and 0 after the last.
  [[nodiscard]] Vector at(const TimeGrid& grid) const { return recorded(values_, step_, grid).mean(); }

  /// The same motion at another step, over as much of the duration as whole steps cover. A finer step
  /// interpolates linearly. A coarser one first removes the frequencies that it would alias.
  [[nodiscard]] Record resampled(double step) const {
    const double ratio = detail::check_positive("Record::resampled", "step", step) / step_;
    const double steps = std::floor(static_cast<double>(samples() - 1) / ratio * (1 + 1e-13));
    detail::check_between("Record::resampled", "duration / step", steps, 1, TimeGrid::max_steps);
    const TimeGrid grid = TimeGrid::from_steps(step, static_cast<Index>(steps));
    if (ratio <= 1 + 1e-9) return {quantity_, step, at(grid), warnings_};
    Vector values(grid.points());
    for (Index i = 0; i < values.size(); ++i) values[i] = low_passed(static_cast<double>(i) * ratio, ratio);
    return {quantity_, step, values, warnings_};
  }

  friend std::ostream& operator<<(std::ostream& out, const Record& record) {
    constexpr std::string_view units[] = {" m/s^2", " m/s", " m"};
    out << name(record.quantity_) << " record: " << std::to_string(record.samples()) << " samples at "
        << detail::to_text(record.step_) << " s, peak " << detail::to_text(record.peak())
        << units[static_cast<int>(record.quantity_)] << " at "
        << detail::to_text(record.step_ * static_cast<double>(record.peak_index_)) << " s\n";
    for (const std::string& warning : record.warnings_) out << "warning: " << warning << '\n';
    return out;
  }

 private:
  /// A sinc with a Blackman window: flat up to 0.8 of the new Nyquist frequency, and nothing left above it.
  /// Position and spacing are counted in old samples. Beyond its ends the record keeps its end values.
  [[nodiscard]] double low_passed(double position, double spacing) const {
    const double reach = 32 * spacing;
    double sum = 0;
    double weights = 0;
    for (Index j = static_cast<Index>(std::ceil(position - reach));
         static_cast<double>(j) <= position + reach; ++j) {
      const double offset = detail::pi * (static_cast<double>(j) - position);
      const double phase = 0.9 * offset / spacing;
      const double window = 0.42 + 0.5 * std::cos(offset / reach) + 0.08 * std::cos(2 * offset / reach);
      const double weight = phase == 0 ? window : window * std::sin(phase) / phase;
      sum += weight * values_[std::clamp<Index>(j, 0, samples() - 1)];
      weights += weight;
    }
    return sum / weights;
  }

  Kinematic quantity_;
  double step_;
  Vector values_;
  std::vector<std::string> warnings_;
  Index peak_index_ = 0;
};

}  // namespace telm

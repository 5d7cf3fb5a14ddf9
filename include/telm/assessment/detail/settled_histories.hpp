// Plain samples of a response under a steady load, from the time at which it has forgotten its start.
#pragma once

#include <cmath>
#include <optional>
#include <string_view>

#include "telm/core/random.hpp"
#include "telm/sampling/detail/blocks.hpp"
#include "telm/sampling/detail/histories.hpp"

namespace telm::detail {

/// A load that sets in at once makes a structure overshoot, so by default a fifth of the duration is let
/// pass.
inline Index settled_point(std::string_view function, const TimeGrid& time,
                           std::optional<double> settling_time) {
  const double settling = settling_time.value_or(time.duration() / 5);
  check(settling >= 0 && settling <= time.duration() - time.step(), function, "settling_time", settling,
        "at least 0 and less than the duration");
  return std::llround(settling / time.step());
}

/// One block of samples, each in a row.
class SettledHistories {
 public:
  SettledHistories(const HistorySource& source, const RandomStream& stream, Index block, Index first_point)
      : x_(block_rows, source.time.points() * source.quantities),
        points_(source.time.points()),
        first_(first_point) {
    Matrix u(block_rows, source.variables);
    stream.fill_normals(static_cast<std::uint64_t>(block * block_rows), u);
    source.histories()(u, x_);
  }

  [[nodiscard]] bool diverged(Index row) const { return !std::isfinite(x_(row, points_ - 1)); }
  [[nodiscard]] Vector history(Index row, Index quantity) const {
    return x_.row(row).segment(quantity * points_ + first_, points_ - first_).transpose();
  }

 private:
  Matrix x_;
  Index points_;
  Index first_;
};

}  // namespace telm::detail

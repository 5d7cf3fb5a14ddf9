// The other half of a step of path integration: noise and damping change the velocity while the displacement
// stays. In each slab that is a diffusion with drift, which two implicit stages follow to second order.
#pragma once

#include <algorithm>
#include <cmath>
#include <numbers>

#include "telm/averaging/detail/paths/phase_grid.hpp"

namespace telm::detail {

class Kick {
 public:
  /// If the drift dominates, the flows between cells follow the present slope of the density. Otherwise they
  /// assume the slope at which noise and damping balance, and need not be found again at each step.
  Kick(const PhaseGrid& grid, bool drift_dominates)
      : grid_(grid),
        follows_slope_(drift_dominates),
        up_(grid.cells()),
        down_(grid.cells()),
        from_own_(grid.cells()),
        from_below_(grid.cells()),
        from_above_(grid.cells()),
        stage_(grid.cells()) {}

  /// Lets noise of this power and the damping act for a time.
  void apply(double power, double time, Vector& density) {
    if (follows_slope_ || power != power_ || time != time_) {
      follows_slope_ ? find_flows(power, density) : find_balanced_flows(power);
      factorise(stage_share * time);
      power_ = power;
      time_ = time;
    }
    stage_ = density;
    solve(stage_);
    density += (1 - stage_share) / stage_share * (stage_ - density);
    solve(density);
  }

 private:
  /// With this share of the step in each stage, the fastest modes die out at once.
  static constexpr double stage_share = 1 - 1 / std::numbers::sqrt2;

  /// Scharfetter and Gummel's flows, which vanish exactly where noise and damping balance.
  void find_balanced_flows(double power) {
    for (Index i = 0; i < grid_.cells(); ++i) {
      const double drift = grid_.drift[i];
      const double diffusion = power * grid_.conductance[i];
      set_flows(i, drift == 0 ? diffusion : std::abs(drift) / std::expm1(std::abs(drift) / diffusion), drift);
    }
  }

  /// These flows are right for a density that is exponential at any slope, and not only at that of the
  /// balance.
  void find_flows(double power, const Vector& density) {
    for (Index i = 0; i < grid_.cells(); ++i) {
      const double ratio = grid_.drift[i] != 0 ? ratio_downstream(i, density) : 1;
      const double logarithmic_mean = (2 * std::sqrt(ratio) + (1 + ratio) / 2) / 3;
      // The cells hold means, which overstate an exponential and its slope at the face between them.
      const double at_face = ratio / (logarithmic_mean * logarithmic_mean);
      set_flows(i, at_face * power * grid_.conductance[i], at_face * logarithmic_mean * grid_.drift[i]);
    }
  }

  /// Returns the density after the i-th face over that before it, in the direction of the drift. Where the
  /// density is not smooth, the ratio is held near that of the face before, or to 1 at a peak.
  [[nodiscard]] double ratio_downstream(Index i, const Vector& density) const {
    constexpr double steepest = 50;
    const Index onwards = grid_.drift[i] > 0 ? 1 : -1;
    const Index source = onwards > 0 ? i : i + 1;
    const double own = density[source];
    const double ahead = density[source + onwards];
    const double behind = density[std::clamp<Index>(source - onwards, 0, grid_.cells() - 1)];
    if (!(own > 0 && ahead > 0 && behind > 0)) return 1;
    const double bound = std::clamp(own / behind * (own / behind), 1 / steepest, steepest);
    return std::clamp(ahead / own, std::min(bound, 1.0), std::max(bound, 1.0));
  }

  void set_flows(Index i, double diffusion, double drift) {
    up_[i] = diffusion + std::max(drift, 0.0);
    down_[i] = diffusion - std::min(drift, 0.0);
  }

  /// Eliminates the tridiagonal system of one implicit stage. No term is subtracted, so thin cells lose no
  /// digits.
  void factorise(double time) {
    double kept = 0;  // The share of the cell below that stays there or lower.
    for (Index i = 0; i < grid_.cells(); ++i) {
      const double held = grid_.area[i] + (i > 0 ? time * down_[i - 1] * kept : 0);
      const double inverse = 1 / (held + time * up_[i]);
      kept = held * inverse;
      from_own_[i] = grid_.area[i] * inverse;
      from_below_[i] = i > 0 ? time * up_[i - 1] * inverse : 0;
      from_above_[i] = time * down_[i] * inverse;
    }
  }

  void solve(Vector& density) const {
    constexpr double trace = 1e-150;  // It keeps empty cells from subnormal numbers, which are slow.
    double carried = 0;
    for (Index i = 0; i < density.size(); ++i)
      density[i] = carried = (from_own_[i] * density[i] + trace) + from_below_[i] * carried;
    for (Index i = density.size(); i-- > 0;) density[i] = carried = density[i] + from_above_[i] * carried;
  }

  const PhaseGrid& grid_;
  bool follows_slope_;
  double power_ = -1;
  double time_ = -1;
  Vector up_;    ///< The flow from each cell to the next, for a unit of its density.
  Vector down_;  ///< The flow back, for a unit of the next one's density.
  Vector from_own_;
  Vector from_below_;
  Vector from_above_;
  Vector stage_;
};

}  // namespace telm::detail

// A stationary density that is constant on the closed curves s^2 = u(x) + (v / pace)^2, as those of
// stochastic averaging and the exact ones are: p(x, v) = C h(s) exp(-Psi(s)). The density of x and Rice's
// crossing rate are its integrals over v, and so functions of u(x) alone. Their logarithms are tabulated.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <memory>
#include <ostream>
#include <utility>
#include <vector>

#include "telm/averaging/detail/levels.hpp"
#include "telm/linear/crossings.hpp"

namespace telm {
namespace detail {

struct PhasePlane {
  std::shared_ptr<const Levels> levels;
  std::function<double(double)> squared_level;  ///< u(x)
  std::vector<double> edges;                    ///< Of x: its whole range, cut where u is not smooth.
  double pace = 1;
  bool weighted = false;  ///< h is the orbit's frequency, not 1.
};

/// The Psi up to which x is followed. The rest of the table serves the integrals over v.
inline double followed_rise(const Levels& levels) {
  return std::min(levels.rise() - 6, Levels::underflow - 30);
}

/// The plane whose curves are those of constant energy.
inline PhasePlane energy_plane(const std::shared_ptr<const Potential>& well,
                               const std::shared_ptr<const Levels>& levels) {
  const double outer = levels->level_of(followed_rise(*levels));
  const auto reach = [&](std::size_t i) { return well->sides()[i].crossings(outer * outer / 2).back(); };
  return {.levels = levels,
          .squared_level = [well](double x) { return std::max(2 * (*well)(x), 0.0); },
          .edges = well->edges({reach(0), reach(1)})};
}

}  // namespace detail

/// The stationary law of a displacement X and its velocity. If the oscillator can escape, though too rarely
/// to matter, values near the barrier and beyond are refused.
class StationaryDensity {
 public:
  /// Made by stochastic_averaging and exact_stationary_density.
  explicit StationaryDensity(detail::PhasePlane plane)
      : plane_(std::move(plane)), rise_(detail::followed_rise(*plane_.levels)) {
    const detail::Levels& levels = *plane_.levels;
    const double outer = levels.level_of(rise_);
    for (double to = 2 * levels.typical(); sections_[0].end() < outer; to *= 2) {
      detail::extend_fit(sections_, to < 0.8 * outer ? to : outer,
                         detail::Pointwise{[&](double s) { return section(s); }},
                         {.checked = 2, .tolerance = 1e-7, .least_size = 1, .halvings = 6});
    }
    const detail::WeightedNodes nodes(plane_.edges, [&](double x) { return log_section(0, x); });
    const double mass = nodes.mass();
    log_total_ = nodes.log_scale + std::log(mass);
    mean_ = nodes.sum([](double x) { return x; }) / mass;
    deviation_ = std::sqrt(nodes.sum([&](double x) { return (x - mean_) * (x - mean_); }) / mass);
    if (std::abs(mean_) < 1e-10 * deviation_) mean_ = 0;
  }

  [[nodiscard]] double mean() const { return mean_; }
  [[nodiscard]] double deviation() const { return deviation_; }

  [[nodiscard]] double density(double x) const {
    return within("density", x) ? std::exp(log_section(0, x) - log_total_) : 0;
  }

  [[nodiscard]] double joint_density(double x, double v) const {
    const double t = detail::check_finite("joint_density", "v", v) / plane_.pace;
    const double s = std::sqrt(plane_.squared_level(x) + t * t);
    if (!within("joint_density", x) || s > plane_.levels->end()) return 0;
    return height(s) * std::exp(-plane_.levels->exponent(s) - log_total_) / (2 * speed());
  }

  /// Pr[X >= threshold], or Pr[X <= threshold] for a negative one.
  [[nodiscard]] double exceedance(double threshold) const { return beyond(threshold, threshold >= 0); }

  /// In one direction.
  [[nodiscard]] double crossing_rate(double threshold) const {
    return within("crossing_rate", threshold) ? std::exp(log_section(1, threshold) - log_total_) * speed() / 2
                                              : 0;
  }

  /// From a stationary start, if crossings are independent: 1 - Pr[inside] exp(-rate duration).
  [[nodiscard]] double first_passage(const SafeInterval& safe, double duration) const {
    detail::check_interval("first_passage", safe);
    detail::check_non_negative("first_passage", "duration", duration);
    double initial = 0;
    double rate = 0;
    for (const auto& [level, upper] : {std::pair(safe.lower, false), std::pair(safe.upper, true)}) {
      if (std::isinf(level)) continue;
      initial += beyond(level, upper);
      rate += crossing_rate(level);
    }
    return poisson_first_passage(std::min(initial, 1.0), rate * duration);
  }

  /// Whether x is among the values that are answered for.
  [[nodiscard]] bool covers(double x) const {
    if (rise_ >= detail::Levels::underflow - 30) return true;
    return x > plane_.edges.front() && x < plane_.edges.back() &&
           plane_.levels->exponent(std::sqrt(plane_.squared_level(x))) < rise_ - 6;
  }

  friend std::ostream& operator<<(std::ostream& out, const StationaryDensity& law) {
    return out << "mean " << detail::to_text(law.mean(), 4) << ", deviation "
               << detail::to_text(law.deviation(), 4) << ", mean crossing rate "
               << detail::to_text(law.crossing_rate(law.mean()), 4);
  }

 protected:
  [[nodiscard]] const detail::Levels& levels() const { return *plane_.levels; }

 private:
  [[nodiscard]] double speed() const { return plane_.pace * levels().typical(); }
  [[nodiscard]] double height(double s) const {
    return plane_.weighted ? std::max(levels().frequency(s), 0.0) / plane_.pace : 1;
  }

  /// The logarithms of the integrals of p and of v p over v > 0, with v in units of speed().
  [[nodiscard]] std::array<double, 2> section(double s) const {
    const double unit = levels().typical();
    std::vector<double> edges{0.0};
    for (const double edge : levels().edges()) {
      if (edge > s) edges.push_back(std::sqrt((edge - s) * (edge + s)) / unit);
    }
    const auto level = [&](double t) { return std::sqrt(s * s + (unit * t) * (unit * t)); };
    const detail::WeightedNodes nodes(edges, [&](double t) { return -levels().exponent(level(t)); });
    double mass = 0;
    double flow = 0;
    for (const detail::Node& node : nodes.nodes) {
      const double part = node.weight * height(level(node.at));
      mass += part;
      flow += part * node.at;
    }
    return {nodes.log_scale + std::log(mass), nodes.log_scale + std::log(flow)};
  }

  /// Beyond the table it goes on falling, which leads the integration to a well behind a high barrier.
  [[nodiscard]] double log_section(std::size_t which, double x) const {
    const double s = std::sqrt(plane_.squared_level(x));
    const double excess = std::max(s / sections_[which].end(), 1.0);
    return sections_[which](s) - rise_ * (excess * excess - 1);
  }

  [[nodiscard]] bool within(std::string_view function, double x) const {
    detail::check_finite(function, "x", x);
    detail::check(covers(x), function, "x", x, "well short of the barrier over which the oscillator escapes");
    return x > plane_.edges.front() && x < plane_.edges.back();
  }

  [[nodiscard]] double beyond(double level, bool upper) const {
    if (!within("exceedance", level)) return (level > mean_) == upper ? 0 : 1;
    std::vector<double> edges = plane_.edges;
    std::erase_if(edges, [&](double x) { return upper ? x <= level : x >= level; });
    edges.insert(upper ? edges.begin() : edges.end(), level);
    const detail::WeightedNodes nodes(edges, [&](double x) { return log_section(0, x); });
    return std::min(std::exp(nodes.log_scale + std::log(nodes.mass()) - log_total_), 1.0);
  }

  detail::PhasePlane plane_;
  double rise_;  ///< Psi at the ends of the range of x.
  std::array<detail::Piecewise, 2> sections_;
  double log_total_ = 0;
  double mean_ = 0;
  double deviation_ = 0;
};

}  // namespace telm

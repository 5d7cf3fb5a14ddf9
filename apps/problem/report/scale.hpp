// The range and the ticks of an axis.
#pragma once

#include <string>
#include <vector>

#include "problem/report/plot.hpp"

namespace analyze {

struct Tick {
  double position;            ///< From 0 to 1 along the axis.
  std::string label = {};     ///< Empty for a minor tick.
  std::string exponent = {};  ///< Set above the end of the label.
};

class Scale {
 public:
  /// Covers the values that the axis can show. Without any, it covers 0 to 1.
  Scale(const Axis& axis, const Numbers& values);

  /// From 0 to 1 along the axis; NaN for a value that it cannot show.
  [[nodiscard]] double position(double value) const;
  [[nodiscard]] const std::vector<Tick>& ticks() const { return ticks_; }
  /// The labels are to be multiplied by 10 to this power.
  [[nodiscard]] int power() const { return power_; }

 private:
  void divide_linearly(const Axis& axis);
  void divide_in_decades(const Axis& axis);
  void add_tick(double at, std::string label = {}, std::string exponent = {});

  bool logarithmic_;
  double least_;  // In decades on a logarithmic axis.
  double most_;
  int power_ = 0;
  std::vector<Tick> ticks_;
};

}  // namespace analyze

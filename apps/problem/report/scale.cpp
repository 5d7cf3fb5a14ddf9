#include "problem/report/scale.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "problem/text.hpp"

namespace analyze {
namespace {

constexpr double rounding = 1e-9;

std::string with_minus_sign(const std::string& number) {
  return number.starts_with('-') ? "−" + number.substr(1) : number;
}

int floor_of(double value) { return static_cast<int>(std::floor(value + rounding)); }

/// The value as the axis spaces it; NaN if it has no place there.
double spaced(double value, bool logarithmic) {
  const bool shown = std::abs(value) < 1e300 && (!logarithmic || value > 0);
  if (!shown) return no_value;
  return logarithmic ? std::log10(value) : value;
}

}  // namespace

Scale::Scale(const Axis& axis, const Numbers& values)
    : logarithmic_(axis.logarithmic), least_(std::numeric_limits<double>::infinity()), most_(-least_) {
  for (const double value : values) {
    least_ = std::fmin(least_, spaced(value, logarithmic_));
    most_ = std::fmax(most_, spaced(value, logarithmic_));
  }
  if (least_ > most_) {
    least_ = logarithmic_ ? -1 : 0;
    most_ = least_ + 1;
  }
  const double size = std::max(std::abs(least_), std::abs(most_));
  if (most_ - least_ <= 1e-6 * size + 1e-290) {
    const double margin = logarithmic_ ? 0.5 : (size > 1e-290 ? size / 4 : 1);
    least_ -= margin;
    most_ += margin;
  }
  if (!axis.tight) {  // Room for a marker at either end; data that start at 0 keep it as their edge.
    const double margin = 0.02 * (most_ - least_);
    if (least_ != 0) least_ -= margin;
    if (most_ != 0) most_ += margin;
  }
  const double least = axis.least ? spaced(*axis.least, logarithmic_) : least_;
  const double most = axis.most ? spaced(*axis.most, logarithmic_) : most_;
  if (least < most) {
    least_ = least;
    most_ = most;
  }
  if (logarithmic_) {
    divide_in_decades(axis);
  } else {
    divide_linearly(axis);
  }
}

double Scale::position(double value) const {
  return (spaced(value, logarithmic_) - least_) / (most_ - least_);
}

void Scale::add_tick(double at, std::string label, std::string exponent) {
  const double position = (at - least_) / (most_ - least_);
  if (position >= -rounding && position <= 1 + rounding)
    ticks_.push_back({position, std::move(label), std::move(exponent)});
}

void Scale::divide_linearly(const Axis& axis) {
  const double least_step = (most_ - least_) / 8;
  int decade = floor_of(std::log10(least_step));
  const double ratio = least_step / std::pow(10.0, decade);
  int multiple = ratio <= 1 + rounding ? 1 : ratio <= 2 ? 2 : ratio <= 5 ? 5 : 10;
  if (multiple == 10) {
    multiple = 1;
    ++decade;
  }
  const int parts = multiple == 2 ? 4 : 5;
  const double minor = multiple * std::pow(10.0, decade) / parts;
  if (!axis.tight && !axis.least) least_ = minor * std::floor(least_ / minor + rounding);
  if (!axis.tight && !axis.most) most_ = minor * std::ceil(most_ / minor - rounding);

  const int magnitude = floor_of(std::log10(std::max(std::abs(least_), std::abs(most_))));
  if (magnitude >= 4 || magnitude <= -3) power_ = 3 * floor_of(magnitude / 3.0);
  const long long last = std::llround(most_ / minor);
  for (long long i = std::llround(least_ / minor); i <= last; ++i) {
    const double at = static_cast<double>(i) * minor;
    const std::string label = fixed(at / std::pow(10.0, power_), std::max(0, power_ - decade));
    add_tick(at, i % parts != 0 ? "" : i == 0 ? "0" : with_minus_sign(label));
  }
}

void Scale::divide_in_decades(const Axis& axis) {
  if (!axis.tight || most_ - least_ < 1.5) {
    if (!axis.least) least_ = std::floor(least_ + rounding);
    if (!axis.most) most_ = std::ceil(most_ - rounding);
  }
  const int stride = 1 + static_cast<int>((most_ - least_) / 12);
  for (int decade = floor_of(least_); decade <= floor_of(most_); ++decade) {
    if (most_ - least_ < 2.5 && least_ >= -3 && most_ <= 4) {  // So few decades need labels between them.
      for (int digit = 1; digit <= 9; ++digit) {
        const bool is_labelled = digit == 1 || digit == 2 || digit == 5;
        add_tick(decade + std::log10(digit),
                 is_labelled ? fixed(digit * std::pow(10.0, decade), std::max(-decade, 0)) : "");
      }
      continue;
    }
    if (decade % stride == 0) {
      add_tick(decade, "10", with_minus_sign(std::to_string(decade)));
    } else if (stride <= 5) {
      add_tick(decade);
    }
    for (int digit = 2; digit <= 9 && stride == 1; ++digit) add_tick(decade + std::log10(digit));
  }
}

}  // namespace analyze

// The path data of SVG lines.
#pragma once

#include <string>
#include <vector>

namespace analyze {

/// On the page, in pixels.
struct Point {
  double x;
  double y;
};

/// A length on the page, to a hundredth of a pixel.
std::string pixels(double length);
std::string coordinates(Point point);

/// Straight lines through the points. Of many thousands, those that would not be seen are left out.
std::string straight_path(const std::vector<Point>& points);
/// A cubic through points that ascend in x, which is monotone between any two (Fritsch and Butland).
std::string smooth_path(const std::vector<Point>& points);

}  // namespace analyze

#include "problem/report/path.hpp"

#include <algorithm>
#include <cmath>

#include "problem/text.hpp"

namespace analyze {
namespace {

constexpr std::size_t most_points = 4000;

/// The lowest and the highest point of each stretch, so that no peak is lost.
std::vector<Point> extremes(const std::vector<Point>& points, std::ptrdiff_t stretch) {
  std::vector<Point> kept{points.front()};
  for (auto first = points.begin(); first != points.end();) {
    const auto last = first + std::min(stretch, points.end() - first);
    const auto [low, high] = std::minmax_element(first, last, [](Point a, Point b) { return a.y < b.y; });
    kept.push_back(*std::min(low, high));
    kept.push_back(*std::max(low, high));
    first = last;
  }
  kept.push_back(points.back());
  return kept;
}

}  // namespace

std::string pixels(double length) {
  return general(std::round(100 * std::clamp(length, -1e5, 1e5)) / 100, 8);
}

std::string coordinates(Point point) { return pixels(point.x) + ' ' + pixels(point.y); }

std::string straight_path(const std::vector<Point>& points) {
  const bool ascending =
      std::is_sorted(points.begin(), points.end(), [](Point a, Point b) { return a.x < b.x; });
  const std::size_t budget = ascending ? most_points : 10 * most_points;
  const std::vector<Point> kept =
      points.size() > budget ? extremes(points, static_cast<std::ptrdiff_t>(2 * points.size() / budget + 1))
                             : points;
  std::string path = 'M' + coordinates(kept.front());
  Point last = kept.front();
  for (const Point& point : kept) {
    if (std::hypot(point.x - last.x, point.y - last.y) < 0.4 && &point != &kept.back()) continue;
    path += ' ' + coordinates(point);
    last = point;
  }
  return path;
}

std::string smooth_path(const std::vector<Point>& points) {
  const auto stalls = [](Point a, Point b) { return b.x <= a.x; };
  if (points.size() < 3 || std::adjacent_find(points.begin(), points.end(), stalls) != points.end())
    return straight_path(points);

  const std::size_t last = points.size() - 1;
  const auto width = [&](std::size_t i) { return points[i + 1].x - points[i].x; };
  const auto secant = [&](std::size_t i) { return (points[i + 1].y - points[i].y) / width(i); };
  std::vector<double> slope(points.size());
  for (std::size_t i = 1; i < last; ++i) {
    const double share = (width(i - 1) + 2 * width(i)) / (3 * (width(i - 1) + width(i)));
    if (secant(i - 1) * secant(i) > 0) slope[i] = 1 / (share / secant(i - 1) + (1 - share) / secant(i));
  }
  const auto end_slope = [](double end_secant, double inner) {  // That of a parabola, unless it turns back.
    const double parabola = 2 * end_secant - inner;
    return parabola * end_secant > 0 ? parabola : 0;
  };
  slope[0] = end_slope(secant(0), slope[1]);
  slope[last] = end_slope(secant(last - 1), slope[last - 1]);

  std::string path = 'M' + coordinates(points[0]);
  for (std::size_t i = 0; i < last; ++i) {
    const double third = width(i) / 3;
    const Point from = points[i];
    const Point to = points[i + 1];
    path += 'C' + coordinates({from.x + third, from.y + third * slope[i]}) + ' ' +
            coordinates({to.x - third, to.y - third * slope[i + 1]}) + ' ' + coordinates(to);
  }
  return path;
}

}  // namespace analyze

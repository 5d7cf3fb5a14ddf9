// Marching squares. The grid is ringed with values below every level, so that each outline closes.
#include <array>
#include <map>
#include <utility>

#include "problem/report/plot.hpp"

namespace analyze {

Series area_above(double level, const Numbers& x, const Numbers& y, const std::vector<Numbers>& value) {
  using Corner = std::array<std::ptrdiff_t, 2>;
  using Crossing = std::pair<Corner, Corner>;  // An edge of the grid, from its end inside to its end outside.
  const auto on_grid = [&](Corner c) {
    return c[0] >= 0 && c[0] < std::ssize(x) && c[1] >= 0 && c[1] < std::ssize(y);
  };
  const auto inside = [&](Corner c) { return on_grid(c) && value[c[0]][c[1]] >= level; };

  // Going round a cell, the outline joins each edge that leaves the area to the next that enters it.
  std::map<Crossing, Crossing> next;
  for (std::ptrdiff_t i = -1; i < std::ssize(x); ++i) {
    for (std::ptrdiff_t j = -1; j < std::ssize(y); ++j) {
      const std::array<Corner, 4> corners{{{i, j}, {i + 1, j}, {i + 1, j + 1}, {i, j + 1}}};
      const auto corner = [&](std::size_t k) { return corners[k % 4]; };
      for (std::size_t k = 0; k < 4; ++k) {
        if (!inside(corner(k)) || inside(corner(k + 1))) continue;
        std::size_t enters = k + 1;
        while (!inside(corner(enters + 1))) ++enters;
        next[{corner(k), corner(k + 1)}] = {corner(enters + 1), corner(enters)};
      }
    }
  }

  Series area{.style = {.line = Line::none, .filled = true}};
  while (!next.empty()) {
    for (auto link = next.begin(); link != next.end();) {
      const Corner in = link->first.first;
      const Corner out = on_grid(link->first.second) ? link->first.second : in;
      const double height = value[in[0]][in[1]];
      const double share = out == in ? 0 : (height - level) / (height - value[out[0]][out[1]]);
      area.x.push_back(x[in[0]] + share * (x[out[0]] - x[in[0]]));
      area.y.push_back(y[in[1]] + share * (y[out[1]] - y[in[1]]));
      const Crossing following = link->second;
      next.erase(link);
      link = next.find(following);
    }
    area.x.push_back(no_value);
    area.y.push_back(no_value);
  }
  return area;
}

}  // namespace analyze

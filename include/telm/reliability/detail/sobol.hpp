// Sobol's low-discrepancy sequence in the unit cube, with Boost.Random's direction numbers, which are those
// of Joe and Kuo.
#pragma once

#include <boost/random/sobol.hpp>
#include <cstdint>
#include <vector>

#include "telm/core/error.hpp"
#include "telm/core/random.hpp"

namespace telm::detail {

class SobolSequence {
 public:
  /// A scramble other than 0 shifts each coordinate's digits at random, which keeps the points' evenness.
  explicit SobolSequence(Index dimension, std::uint32_t scramble = 0)
      : engine_(static_cast<std::size_t>(check_between("sobol_points", "the number of variables",
                                                       static_cast<double>(dimension), 1,
                                                       boost::random::default_sobol_table::max_dimension))) {
    for (std::uint32_t j = 0; j < dimension; ++j)
      shifts_.push_back(scramble == 0 ? 0 : threefry({j, scramble, 0, 0}, {})[0]);
  }

  /// The next point, strictly inside the cube. Boost leaves out the first, which is the corner.
  void next(Vector& point) {
    point.resize(std::ssize(shifts_));
    for (Index j = 0; j < point.size(); ++j)
      point[j] = (((started_ ? engine_() : 0) ^ shifts_[j]) + 0.5) * 0x1p-32;
    started_ = true;
  }

 private:
  boost::random::sobol_engine<std::uint32_t, 32> engine_;
  std::vector<std::uint32_t> shifts_;
  bool started_ = false;
};

}  // namespace telm::detail

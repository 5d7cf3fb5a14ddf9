// Eigen's SIMD registers and their operations. They are not part of Eigen's documented interface, so this
// header alone names where they live.
#pragma once

#include "telm/core/types.hpp"

namespace telm::detail {
namespace packets = Eigen::internal;
}  // namespace telm::detail

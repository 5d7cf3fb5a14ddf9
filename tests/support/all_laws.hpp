// One type of structure that can hold every built-in law and a user's, compiled once.
#pragma once

#include <vector>

#include "support/degrading_bouc_wen.hpp"
#include "telm/dynamics/any_response.hpp"
#include "telm/structure/any_structure.hpp"

namespace support {

using AllLaws = telm::Structure<telm::dynamic, telm::LinearSpring, telm::CubicSpring, telm::BoucWen,
                                telm::GeneralizedBoucWen, telm::PolynomialDamper, telm::PowerLawDamper,
                                telm::Bilinear, telm::TangentDamped<telm::BoucWen>, DegradingBoucWen>;

template <class... Laws>
AllLaws::Elements elements_of(const telm::Element<Laws>&... elements) {
  AllLaws::Elements groups;
  (std::get<std::vector<telm::Element<Laws>>>(groups).push_back(elements), ...);
  return groups;
}

telm::AnyResponse response_of(const telm::LinearParts& parts, const AllLaws::Elements& elements,
                              const telm::Loading<telm::AnyExcitation>& loading,
                              const std::vector<telm::Quantity>& quantities,
                              const telm::Stepping& stepping = {});

/// The same for the laws of AnyLaw.
telm::AnyResponse any_response(const telm::LinearParts& parts, const std::vector<telm::AnyElement>& elements,
                               const telm::Loading<telm::AnyExcitation>& loading,
                               const std::vector<telm::Quantity>& quantities);

}  // namespace support

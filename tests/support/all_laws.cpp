#include "support/all_laws.hpp"

telm::AnyResponse support::response_of(const telm::LinearParts& parts, const AllLaws::Elements& elements,
                                       const telm::Loading<telm::AnyExcitation>& loading,
                                       const std::vector<telm::Quantity>& quantities,
                                       const telm::Stepping& stepping) {
  return telm::Response(AllLaws(parts, elements), loading, quantities, stepping);
}

telm::AnyResponse support::any_response(const telm::LinearParts& parts,
                                        const std::vector<telm::AnyElement>& elements,
                                        const telm::Loading<telm::AnyExcitation>& loading,
                                        const std::vector<telm::Quantity>& quantities) {
  return telm::Response(telm::any_structure(parts, elements), loading, quantities);
}

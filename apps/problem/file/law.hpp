// The force law of an element. Each law is a class in laws/, which registers itself there.
#pragma once

#include <telm/structure/any_structure.hpp>

#include "problem/file/arrays.hpp"
#include "problem/file/evaluation.hpp"

namespace analyze {

class LawSpec : public Part {
 public:
  static constexpr About family{"law", "Law",
                                "The force R of an element, from its deformation d and its rate v."};

  /// 2 for a law in a plane, which counts as two elements.
  [[nodiscard]] virtual int directions() const { return 1; }
  /// The library's law for one direction.
  [[nodiscard]] virtual telm::AnyLaw law(const Evaluation& at, int direction) const = 0;
  /// Whether it is a formula or a table.
  [[nodiscard]] virtual bool is_users_own() const { return false; }
  /// What the user should know of how it was understood.
  [[nodiscard]] virtual std::vector<std::string> notes(const Evaluation& /*at*/) const { return {}; }
};

/// A spring that yields: it has an initial stiffness, of which a share remains.
class YieldingLawSpec : public LawSpec {
 protected:
  void describe_stiffness(Keys& keys) {
    keys.required("stiffness", stiffness_, "force/length", "The initial stiffness k.");
    keys.required("alpha", alpha_, "", "The stiffness after yield, as a share of the initial one.");
  }

  Number stiffness_;
  Number alpha_;
};

}  // namespace analyze

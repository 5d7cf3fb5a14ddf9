// A law that the user writes as formulas.
#include <mutex>

#include "problem/file/law.hpp"

namespace analyze {
namespace {

struct LawFormulaText : Located {
  static constexpr About alias{"", "Formula", "The text of a [formula](formulas.md), or a number."};
  std::variant<std::string, double> form;

  [[nodiscard]] std::string text() const {
    return form.index() == 0 ? std::get<std::string>(form) : exact(std::get<double>(form));
  }
};

class FormulaLawSpec : public LawSpec {
 public:
  [[nodiscard]] About about() const override {
    return {"formula", "FormulaLaw",
            "A law of your own [formulas](formulas.md), in the deformation `d`, its rate `v`, the time `t` "
            "and the "
            "names below.",
            1};
  }

  void describe(Keys& keys) override {
    keys.required("force", force_, "", "The force R.");
    keys.optional("states", states_, "", "From the name of each state to its rate. States start at 0.");
    keys.optional("parameters", parameters_, "that of its use in the formulas", "From names to numbers.");
    keys.optional("definitions", definitions_, "", "From names to formulas, which the others may use.");
  }

  [[nodiscard]] telm::AnyLaw law(const Evaluation& draw, int /*direction*/) const override {
    Numbers values;
    for (const auto& [name, parameter] : parameters_) values.push_back(draw(parameter.value));
    try {
      return telm::formula_law(program(values).with_parameters(values));
    } catch (const telm::FormulaError& error) {
      place_of(error.label()).refuse(error.reason());
    }
  }

  [[nodiscard]] bool is_users_own() const override { return true; }

 private:
  /// The formulas are read once, at the first values of the parameters that are asked for.
  [[nodiscard]] const telm::LawProgram& program(const Numbers& values) const {
    const std::scoped_lock lock(mutex_);
    if (program_) return *program_;
    telm::LawFormulas formulas{force_.text()};
    for (const auto& [name, rate] : states_) formulas.states.push_back({name, rate.text()});
    for (const auto& [name, part] : definitions_) formulas.definitions.push_back({name, part.text()});
    for (std::size_t k = 0; k < values.size(); ++k)
      formulas.parameters.push_back({parameters_[k].first, values[k]});
    return program_.emplace(formulas);
  }

  /// The place of the formula or the name that an error's label stands for.
  [[nodiscard]] Place place_of(std::string_view label) const {
    Place found = force_.place;
    const auto search = [&](const auto& named) {
      for (const auto& [name, entry] : named) found = name == label ? entry.place : found;
    };
    search(states_);
    search(parameters_);
    search(definitions_);
    return found;
  }

  LawFormulaText force_;
  Named<LawFormulaText> states_;
  Named<Placed<Number>> parameters_;
  Named<LawFormulaText> definitions_;
  mutable std::mutex mutex_;
  mutable std::optional<telm::LawProgram> program_;
};

const Registered<LawSpec, FormulaLawSpec> formula_laws;

}  // namespace
}  // namespace analyze

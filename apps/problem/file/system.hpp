// The "system" of a problem file: first-order equations of the user's own, in place of a structure.
#pragma once

#include <memory>
#include <string>
#include <telm/dynamics/any_response.hpp>
#include <variant>

#include "problem/keys/keys.hpp"

namespace telm {
class FormulaSystem;
}  // namespace telm

namespace analyze {

struct Outline;
struct ProblemFile;

struct SystemSpec : Part {
  Named<Placed<std::variant<std::string, double>>> rates;
  Named<Placed<Number>> initial;
  Named<Placed<Number>> parameters;
  Named<Placed<std::string>> definitions;

  [[nodiscard]] About about() const override;
  void describe(Keys& keys) override;
  void check() const override;

  /// The formula of a state's rate.
  [[nodiscard]] std::string rate_text(std::size_t state) const;
};

/// Refuses the keys of a file that do not go with its system, or that need one.
void check_system_keys(const ProblemFile& file);
/// Compiles the formulas of the file's system and of its responses.
std::shared_ptr<const telm::FormulaSystem> compile_system(const ProblemFile& file, const Draw& at);
/// Refuses a threshold that the system has passed at its start, where the first passage is asked for.
void check_start_of_system(const Outline& problem);
/// What the user should know about how the system was read.
std::vector<std::string> system_notes(const Outline& problem);

telm::AnyResponse system_response(const Outline& problem, const Draw& at,
                                  const telm::Loading<telm::AnyExcitation>& loading,
                                  const telm::Stepping& stepping);

}  // namespace analyze

// A problem file as typed parts. Every key has been checked for its name, type and range, and against the
// keys beside it. Nothing has been built from it yet.
#pragma once

#include <algorithm>
#include <concepts>
#include <memory>
#include <optional>
#include <string>
#include <telm/core/barrier.hpp>
#include <vector>

#include "problem/file/analysis.hpp"
#include "problem/file/coherence.hpp"
#include "problem/file/excitation.hpp"
#include "problem/file/hazard.hpp"
#include "problem/file/options.hpp"
#include "problem/file/response.hpp"
#include "problem/file/states.hpp"
#include "problem/file/structure.hpp"
#include "problem/file/system.hpp"
#include "problem/file/time.hpp"

namespace analyze {

/// Of the problem file and of the result. A later version only adds keys.
inline constexpr int format_version = 1;

/// A number of the file that can be changed.
struct Parameter {
  std::string path;  ///< Such as structure.storeys[0].stiffness.
  std::string key;   ///< The last key of the path. That of a random number is the one before its "value".
  double value;
  int slot;
};

/// The one whose path is the name.
const Parameter& parameter_named(const Placed<std::string>& name, const std::vector<Parameter>& parameters);

struct ProblemFile : Part {
  StructureSpec structure;
  std::optional<SystemSpec> system;
  /// A system that is given no load has one entry here, with no name and no source, whose load is 0.
  OneOrList<ComponentSpec> excitation;
  OneOrList<ResponseSpec> responses;
  TimeSpec time;
  std::vector<Amount> thresholds;
  telm::Barrier barrier = telm::Barrier::one_sided;
  OneOrList<Placed<std::string>> listed_analyses;
  std::optional<double> instant;
  std::string title;
  UnitsSpec named_units;
  UnitLabels labels;  ///< Those of "unit_labels", or else the names of the units.
  OneOf<CoherenceSpec> coherence;
  Named<RandomVariableSpec> random;
  std::vector<CorrelationSpec> correlation;
  std::optional<HazardSpec> hazard;
  std::optional<StatesSpec> states;
  SamplingSpec sampling;
  SearchSpec search;
  Index version = format_version;
  std::string schema;

  /// One of every kind, with its options, in the order in which they run.
  std::vector<std::shared_ptr<Analysis>> analyses;
  NumberTable numbers;
  Units units;

  /// Where the random numbers are, which decides what a draw has to build anew.
  struct Randomness {
    bool beyond_laws = false;  ///< In the structure, or in the elements of a load, other than in a law.
    bool in_load = false;
  } randomness;

  ProblemFile();
  [[nodiscard]] About about() const override;
  void describe(Keys& keys) override;
  void check() const override;

  /// The place of a key, or that of the file if it lacks the key.
  [[nodiscard]] Place at_or_top(std::string_view key) const { return has(key) ? at(key) : place; }
  /// The system if there is one, and otherwise the structure.
  [[nodiscard]] const Part& model() const { return system ? static_cast<const Part&>(*system) : structure; }
  /// The numbers under these top-level keys, but for those of full matrices and of keys that are fixed.
  /// `with_defaults` adds the defaults that a state can change.
  [[nodiscard]] std::vector<Parameter> parameters_under(const Names& keys, bool with_defaults = false) const;
  /// False where the file only asks for the risk of a given fragility.
  [[nodiscard]] bool has_model() const { return has("structure") || has("system"); }
  [[nodiscard]] bool has_records() const;
  [[nodiscard]] bool has_drift() const;
  [[nodiscard]] bool has_random_ground() const;
  /// Whether there is a suite of records and no simulated motion beside it.
  [[nodiscard]] bool has_only_records() const { return has_records() && !has_random_ground(); }
  /// Whether it lists thresholds, or its responses have their own.
  [[nodiscard]] bool has_thresholds() const;
  [[nodiscard]] bool has_spectrum_with(bool SpectrumSpec::Traits::*trait) const;
  /// The position of the entry of "excitation" that makes a component.
  [[nodiscard]] std::size_t entry_of(Index component) const;

  template <std::derived_from<Analysis> Kind>
  [[nodiscard]] const Kind& analysis() const {
    return dynamic_cast<const Kind&>(
        **std::ranges::find_if(analyses, [](const std::shared_ptr<Analysis>& one) {
          return dynamic_cast<const Kind*>(one.get()) != nullptr;
        }));
  }
};

/// Throws BadInput, which names the key and its line.
std::shared_ptr<const ProblemFile> read_problem_file(SourceText text);
/// The JSON Schema of the problem file.
std::string problem_schema();

}  // namespace analyze

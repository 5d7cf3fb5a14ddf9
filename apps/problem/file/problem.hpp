// A problem that has been checked whole, and built into the library's objects.
#pragma once

#include <algorithm>
#include <cmath>
#include <memory>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <telm/dynamics/any_response.hpp>
#include <telm/sampling/numerics_options.hpp>
#include <vector>

#include "problem/file/load.hpp"
#include "problem/file/problem_file.hpp"

namespace analyze {

struct Settings {
  telm::Barrier barrier = telm::Barrier::one_sided;
  telm::Stepping stepping = {};
  std::optional<double> given_step = {};  ///< The coarsest that may be used, and that of what is written out.
  std::optional<double> instant = {};     ///< Of beta and exceedance, if not the end of the duration.
  telm::SamplingOptions sampling = {};
};

struct Site {
  std::optional<telm::HazardCurve> hazard = {};
  double years = HazardSpec::usual_years;
  std::vector<State> states = {};
  std::optional<ShownUnit> intensity_unit = {};  ///< In which the user gave the hazard.
  std::vector<std::string> notes = {};           ///< On how its tables were read.
};

/// All of a problem but its load, which may be costly to build. The analyses check themselves against this,
/// so that no mistake waits for a fit.
struct Outline {
  std::shared_ptr<const ProblemFile> file;
  std::shared_ptr<const Inputs> inputs;
  telm::TimeGrid first_grid;  ///< On which the load is built.
  Changes changes = {};       ///< To the numbers of the file.
  RandomModel random = {};
  StructureModel structure = {};  ///< At the means of the random parameters.
  /// Null unless the file has a system. The structure is then empty.
  std::shared_ptr<const telm::FormulaSystem> system = {};
  std::vector<telm::Action> actions = {};  ///< Of the components, without any translation.
  std::vector<Watched> responses = {};
  /// What a threshold is: an amount of the responses, a multiple of their own, a value of the collapse index,
  /// or the number of a damage state of a given fragility.
  enum class Levels { amounts, multiples, collapse, damage_states } levels = Levels::amounts;
  Numbers thresholds = {};
  std::optional<ShownUnit> threshold_unit = {};      ///< In which the user gave them, and gets the answers.
  std::set<std::string, std::less<>> analyses = {};  ///< Those to run.
  Settings settings = {};
  RecordSpan records = {};
  std::optional<telm::Suite> suite = {};  ///< Of the "records".
  double first_period = 0;                ///< Of the structure, where a load is fitted to reach it; or 0.
  std::shared_ptr<const Site> site = {};
  bool has_gaussian_drift = false;  ///< See with_gaussian_drift.

  [[nodiscard]] double duration() const { return first_grid.duration(); }
  [[nodiscard]] const UnitLabels& units() const { return file->labels; }
  [[nodiscard]] bool asks_for(std::string_view analysis) const { return analyses.contains(analysis); }
  [[nodiscard]] bool has_random_load() const {
    return std::ranges::any_of(file->excitation, &ComponentSpec::is_random);
  }
  [[nodiscard]] bool has_random_structure() const { return !random.names.empty(); }
  /// The numbers at these values of the random parameters. It refers to this problem.
  [[nodiscard]] Evaluation evaluation(const Vector& parameters) const;
  /// The most steps that the limits allow a history to be refined to.
  [[nodiscard]] Index most_steps() const;

  /// Where the file asks for an analysis: the place to blame if the problem does not suit it.
  [[nodiscard]] Place place_of(const Analysis& analysis) const;
  /// Refuses the problem there: "the analysis ... needs " and then the words.
  [[noreturn]] void refuse_for(const Analysis& analysis, const std::string& needs) const;
};

struct Problem : Outline {
  Load first_load;  ///< On the first grid, at the means of the random parameters.
  /// That load, or after with_numerics the same on their grid.
  telm::Loading<telm::AnyExcitation> loading = first_load.loading;

  /// It begins with the lead-in.
  [[nodiscard]] const telm::TimeGrid& time() const { return loading.excitation.time(); }
  /// Null until with_numerics has set them.
  [[nodiscard]] const telm::Numerics* numerics() const { return settings.stepping.numerics.get(); }
  /// The time point at which the duration begins.
  [[nodiscard]] Index lead() const {
    return numerics() != nullptr ? std::llround(numerics()->lead_in / time().step()) : 0;
  }
  [[nodiscard]] double time_at(Index point) const { return time().at(point - lead()); }
  /// The time point of beta and exceedance.
  [[nodiscard]] Index instant() const {
    if (!settings.instant) return time().steps();
    return std::clamp<Index>(lead() + std::llround(*settings.instant / time().step()), lead() + 1,
                             time().steps());
  }
};

struct ReadOptions {
  int threads = 1;  ///< For fitting a load. 0 takes every core.
  /// Whether a given step and given harmonics stay as they are, as single histories need them.
  bool keeps_grid = false;
  /// Loads that were fitted for earlier problems, and that this one may add to.
  std::shared_ptr<Kept> fits = {};
};

/// Checks the problem whole, and only then builds its load. Throws BadInput, which names the key and its
/// line. The files that it names are relative to `folder`.
Problem build_problem(std::shared_ptr<const ProblemFile> file, const std::string& folder,
                      const ReadOptions& options = {});
/// Reads the file at the path, and builds it.
Problem read_problem(const std::string& path, const ReadOptions& options = {});

/// The same problem with its step and harmonics as the file gives them. No file is read again.
Problem on_given_grid(const Problem& problem);
/// The problem with other values for some of its numbers. Only what depends on them is built anew. Throws
/// BadInput if the file would be refused with these values.
Problem with_changes(const Problem& problem, const Changes& changes);

/// The problem with its slow drift replaced by a Gaussian load of the same mean and spectrum, as the linear
/// methods need it. Its `actions` stay those of the true load.
Problem with_gaussian_drift(Problem problem);

/// The problem's response at given values of its random parameters.
telm::AnyResponse response_at(const Problem& problem, const Vector& parameters);
/// The numerics for a problem that has none yet, at the means of its random parameters.
telm::Numerics numerics_for(const Problem& problem, telm::NumericsOptions options);
/// The problem with its load on the grid of these numerics.
Problem with_numerics(Problem problem, const telm::Numerics& numerics);

}  // namespace analyze

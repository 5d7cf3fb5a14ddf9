// A problem file, read and checked.
#pragma once

#include <algorithm>
#include <any>
#include <cmath>
#include <filesystem>
#include <functional>
#include <limits>
#include <map>
#include <memory>
#include <set>
#include <string>
#include <telm/dynamics/loading.hpp>
#include <telm/dynamics/quantity.hpp>
#include <telm/dynamics/stepping.hpp>
#include <telm/excitation/any_excitation.hpp>
#include <telm/sampling/options.hpp>
#include <vector>

#include "problem/file/document.hpp"
#include "problem/file/model.hpp"

namespace telm {
class RandomField;
class RandomVariable;
class RandomVector;
}  // namespace telm

namespace analyze {

struct Assessment;
struct FittedLoad;

/// Of the problem file and of the result. A later version only adds keys.
inline constexpr int format_version = 1;

/// Names for the axes of plots. They change no number.
struct Units {
  std::string length = {};
  std::string force = {};

  [[nodiscard]] std::string velocity() const { return length.empty() ? "" : length + "/s"; }
  [[nodiscard]] std::string acceleration() const { return length.empty() ? "" : length + "/s²"; }
};

struct RandomModel {
  std::vector<std::string> names = {};
  Vector mean = {};
  std::shared_ptr<const telm::RandomVector> variables = {};  ///< Null if there are none.
  /// The variables are the single ones, and then the terms of each field.
  std::vector<std::shared_ptr<const telm::RandomField>> fields = {};
  /// What "times" may name: the single variables, and then the points of each field.
  std::vector<std::string> factor_names = {};

  [[nodiscard]] Vector factors(const Vector& values) const;
  [[nodiscard]] Draw draw(const Vector& values) const;
};

struct ResponseSpec {
  std::string name = {};
  std::string unit = {};
  telm::Quantity quantity = {};
};

struct SearchSettings {
  enum class Solver { quasi_newton, hl_rf, improved_hl_rf };

  Solver solver = Solver::quasi_newton;
  std::optional<double> tolerance = {};
  std::optional<int> max_iterations = {};
  std::uint64_t seed = 0;
};

struct Settings {
  telm::Barrier barrier = telm::Barrier::one_sided;
  telm::Stepping stepping = {};
  std::optional<double> given_step = {};  ///< The coarsest that may be used, and that of what is written out.
  bool checks_telm = true;
  std::optional<double> instant = {};  ///< Of beta and exceedance, if not the end of the duration.
  SearchSettings search = {};
  telm::SamplingOptions sampling = {};
  Index monte_carlo_samples = 10'000;
  std::optional<double> settling_time = {};
  bool evolving = false;  ///< Linearization follows the start even under a stationary load.
  std::optional<Index> density_points = {};
};

/// What a reading of the file takes from outside it, and keeps for the next.
struct Sources {
  std::filesystem::path folder = {};          ///< Of the file.
  int threads = 1;                            ///< For fitting a load. 0 takes every core.
  bool refine = true;                         ///< See Stepping.
  std::function<double()> first_period = {};  ///< Of the structure, which a fitted load must reach; or 0.
  double record_step = std::numeric_limits<double>::infinity();  ///< The shortest of the records that act,
  double record_duration = 0;                                    ///< and the longest.
  std::map<std::pair<std::size_t, Index>, std::any> made = {};
  std::map<std::string, std::shared_ptr<const FittedLoad>> fitted = {};  ///< By the path of its entry.
  std::set<std::string> warnings = {};

  /// make(), which reads `value` for a history of so many steps; or what it gave before, if that was not
  /// random.
  template <std::invocable Make>
  std::invoke_result_t<Make> kept(const Value& value, Index steps, const Make& make) {
    const auto found = made.find({value.offset(), steps});
    if (found != made.end()) return std::any_cast<std::invoke_result_t<Make>>(found->second);
    const std::size_t uses = value.draw_uses();
    std::invoke_result_t<Make> result = make();
    if (value.draw_uses() == uses) made[{value.offset(), steps}] = result;
    return result;
  }
};

inline bool moves_ground(const telm::Action& action) {
  return action.kind == telm::Action::Kind::ground || action.kind == telm::Action::Kind::support;
}

struct Problem {
  std::shared_ptr<const Document> document;
  std::string title;
  Units units;
  RandomModel random;
  StructureModel structure;
  telm::Loading<telm::AnyExcitation> loading;
  std::vector<ResponseSpec> responses;
  std::vector<double> thresholds;
  std::set<std::string, std::less<>> analyses;
  Settings settings;
  bool from_code_page = false;  ///< The file was not Unicode, so its title may have been misread.
  Sources sources = {};
  bool loading_varies = false;  ///< It has random numbers, and `loading` is that at their means.
  std::shared_ptr<const Assessment> assessment = {};

  /// The load as it was read. It is that of `loading`, unless the problem has numerics.
  telm::AnyExcitation first_load = loading.excitation;

  /// It begins with the lead-in.
  [[nodiscard]] const telm::TimeGrid& time() const { return loading.excitation.time(); }
  /// Null until with_numerics has set them.
  [[nodiscard]] const telm::Numerics* numerics() const { return settings.stepping.numerics.get(); }
  /// The time point at which the duration begins.
  [[nodiscard]] Index lead() const {
    return numerics() != nullptr ? std::llround(numerics()->lead_in / time().step()) : 0;
  }
  [[nodiscard]] double duration() const { return first_load.time().duration(); }
  [[nodiscard]] double time_at(Index point) const { return time().at(point - lead()); }
  /// The time point of beta and exceedance.
  [[nodiscard]] Index instant() const {
    if (!settings.instant) return time().steps();
    return std::clamp<Index>(lead() + std::llround(*settings.instant / time().step()), lead() + 1,
                             time().steps());
  }
  [[nodiscard]] bool asks_for(std::string_view analysis) const { return analyses.contains(analysis); }
  [[nodiscard]] bool has_random_load() const { return loading.excitation.variables() > 0; }
  [[nodiscard]] bool has_random_structure() const { return !random.names.empty(); }
  /// The most steps that the limits allow a history to be refined to.
  [[nodiscard]] Index most_steps() const;
  /// Where the file asks for an analysis: the place to blame if the problem does not suit it.
  [[nodiscard]] Value place_of(std::string_view analysis) const;
};

/// Throws BadInput, which names the key and its place. With `keeps_grid` a given step and given harmonics
/// stay as they are, as single histories need them.
Problem read_problem(const std::string& path, int threads = 1, bool keeps_grid = false);
/// The files that it names are relative to `folder`.
Problem read_problem(const std::shared_ptr<const Document>& document, const std::filesystem::path& folder,
                     int threads = 1, bool keeps_grid = false);

}  // namespace analyze

// The spectrum of a random load. Each kind is a class in spectra/, which registers itself there.
//
// A process can be made in two forms: as a sum of harmonics, or by filtering a random pulse at each time
// step. Some kinds have both forms, and some only one.
#pragma once

#include <array>
#include <memory>
#include <optional>
#include <string>
#include <telm/excitation/any_excitation.hpp>
#include <telm/excitation/filter.hpp>
#include <telm/excitation/harmonic_sum.hpp>
#include <telm/excitation/spectrum.hpp>
#include <telm/io/spectrum_table.hpp>
#include <utility>
#include <vector>

#include "problem/file/envelope.hpp"

namespace analyze {

/// What a spectrum was fitted to, and what came of it.
struct FittedLoad {
  double damping = 0.05;
  Vector periods = {};
  Vector target = {};  ///< The target response spectrum, or that of the record.
  Vector median = {};  ///< The load's own median spectrum, where it was fitted to a target.
  /// The keys and values of a model that was fitted to a record.
  std::vector<std::pair<std::string_view, double>> parameters = {};

  [[nodiscard]] bool is_of_record() const { return !parameters.empty(); }
};

/// A spectrum's table, and the size of its load's unit in the problem's own.
struct TabulatedLoad {
  telm::SpectrumTable table;
  double factor = 1;
};

/// What the load f of a component measures.
struct LoadQuantity {
  std::string_view name;
  telm::Dimension dimension;
};

/// A random process, in the forms in which it can be made.
struct Process {
  std::optional<telm::Spectrum> spectrum = {};
  std::optional<telm::AnyExcitation> pulses = {};
  std::shared_ptr<const FittedLoad> fit = {};
  std::vector<std::string> warnings = {};
  std::shared_ptr<const TabulatedLoad> table = {};
  std::optional<ShownUnit> unit = {};  ///< In which the user gave its strength, if not the problem's own.
};

/// What a process may depend on besides its own keys.
struct ProcessSetting {
  const Evaluation& at;
  telm::TimeGrid time;
  bool refine = true;       ///< Whether the step and the harmonics may be refined later.
  double first_period = 0;  ///< Of the structure, which a fitted load must reach; or 0.
  const EnvelopeSpec* envelope = nullptr;
  std::optional<telm::FrequencyBands> harmonics = {};
  std::optional<LoadQuantity> quantity = {};
  std::optional<double> scale = {};  ///< That of the component as the file gives it, which may convert units.
};

/// What is known of the time grid when its first step is chosen.
struct GridRequest {
  double duration;
  bool has_step;
  std::optional<double> step_of_harmonics;  ///< The longest step that carries the given harmonics.
};

class SpectrumSpec : public Part {
 public:
  static constexpr About family{"type", "Spectrum", "The spectrum of a Gaussian process."};

  struct Traits {
    bool is_white = false;
    bool is_stationary = true;
    bool is_given_at_the_step = false;  ///< So the step cannot be refined.
    bool has_target = false;            ///< It is fitted to a response spectrum, under its envelope.
    bool has_record = false;            ///< It is fitted to a record.
    bool has_two_peaks = false;         ///< So a mean period does not tell its peak period.
  };

  [[nodiscard]] virtual Traits traits() const { return {}; }
  [[nodiscard]] virtual Process process(const ProcessSetting& setting) const = 0;
  /// Refuses all that `process` would refuse, as far as that can be told without fitting.
  virtual void check_values(const ProcessSetting& setting) const { static_cast<void>(process(setting)); }
  /// The longest time step at which the process can be made.
  [[nodiscard]] virtual double longest_step(const GridRequest& grid, const Evaluation& /*at*/) const {
    return grid.step_of_harmonics.value_or(grid.duration);
  }
};

/// A first step that carries the frequencies of an earthquake.
inline constexpr double step_for_earthquakes = 0.01;

Field& describe_convention(Keys& keys, telm::SpectralConvention& convention);
/// White noise through a filter, in both forms.
Process filtered_noise(const telm::SpectralLevel& level, const telm::Filter& filter,
                       const telm::TimeGrid& time);

/// A spectrum that is known only as a function of frequency, and so is made from harmonics.
class HarmonicSpectrumSpec : public SpectrumSpec {
 public:
  [[nodiscard]] Process process(const ProcessSetting& setting) const override {
    return {spectrum(setting.at)};
  }
  [[nodiscard]] double longest_step(const GridRequest& grid, const Evaluation& at) const override;

 private:
  [[nodiscard]] virtual telm::Spectrum spectrum(const Evaluation& at) const = 0;
};

}  // namespace analyze

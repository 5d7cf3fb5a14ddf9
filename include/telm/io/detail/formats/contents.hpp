// What a reader has found in a file, and how that and the caller's options become a record. Nothing is
// guessed: a step or units that neither states are an error, and so is any disagreement between the two.
#pragma once

#include <cmath>
#include <optional>
#include <string>
#include <vector>

#include "telm/io/detail/formats/units.hpp"
#include "telm/io/record_options.hpp"

namespace telm::detail::text {

struct Contents {
  std::vector<double> values = {};
  std::optional<double> step = {};
  std::optional<Units> units = {};
  std::optional<Kinematic> quantity = {};
  std::size_t channels = 1;
};

/// Fills in the quantity and units that free text gives to the samples. The units of a peak value or of the
/// site's wave velocity need not be theirs.
inline void read_description(Lines header, Contents& contents) {
  std::optional<Kinematic> named;
  bool several = false;
  for (std::size_t i = header.size(); i-- > 0;) {
    const std::string_view text = header[i].text;
    const bool aside =
        mentions(text, {"peak", "max", "pga$", "pgv$", "pgd$", "wave", "vs$", "rms$", "initial"});
    const std::optional<Kinematic> quantity = aside ? std::nullopt : quantity_in(text);
    std::optional<Units> units = units_after(text, "units$");
    if (!units) units = units_after(text, "unit$");
    if (!units && quantity) units = units_of_heading(text);
    if (units && !contents.units && (!aside || mentions(text, {"time series", "time history"}))) {
      contents.units = units;
      if (!contents.quantity) contents.quantity = quantity_in(text);
    }
    several = several || (named && quantity && named != quantity);
    if (quantity) named = quantity;
  }
  if (!contents.quantity && !several) contents.quantity = named;
}

inline void check_channel(const RecordOptions& options, std::size_t channels) {
  if (static_cast<std::size_t>(options.channel.value_or(0)) < channels) return;
  throw FileError("channel " + std::to_string(*options.channel) + " was asked for, but the file has " +
                  std::to_string(channels) + ", counted from 0");
}

inline void check_step(double stated, double other, const char* source) {
  if (std::abs(stated - other) <= 1e-3 * stated) return;
  throw FileError("the file's time step is " + to_text(stated) + " s, but " + source + " " + to_text(other) +
                  " s");
}

inline Units settle_units(const Contents& contents, const RecordOptions& options) {
  const std::optional<Units> given = to_units(options.units);
  if (!given && !contents.units) {
    throw FileError(std::string("the file does not state its units") +
                    (contents.step || options.step ? "" : " or its time step") +
                    ": supply them (units such as g, m/s^2 or cm/s^2)");
  }
  const Units units = contents.units ? *contents.units : *given;
  const std::string held(name(contents.quantity.value_or(units.quantity)));
  if (contents.quantity.value_or(units.quantity) != units.quantity ||
      given.value_or(units).quantity != units.quantity) {
    const Kinematic other =
        units.quantity == contents.quantity.value_or(units.quantity) ? given->quantity : units.quantity;
    throw FileError("the file holds " + held + ", but the units are those of " + std::string(name(other)));
  }
  if (given && *given != units) {
    throw FileError("the units given, " + quote(options.units) + ", are not those that the file states");
  }
  if (options.quantity.value_or(units.quantity) != units.quantity) {
    throw FileError("the file holds " + held + ", not " + std::string(name(*options.quantity)));
  }
  return units;
}

/// The largest motions on record are 4.1 g (Iwate-Miyagi, 2008), and some 3.8 m/s and 11 m (Chi-Chi, 1999).
inline std::optional<std::string> peak_warning(Kinematic quantity, double peak) {
  constexpr double limits[] = {4.5 * standard_gravity, 6, 15};
  constexpr const char* units[] = {" m/s^2", " m/s", " m"};
  const int kind = static_cast<int>(quantity);
  if (peak <= limits[kind]) return {};
  return "The peak of " + to_text(peak) + units[kind] +
         " is more than any recorded earthquake has had: check the units.";
}

inline Record to_record(const Contents& contents, const RecordOptions& options) {
  check_channel(options, contents.channels);
  if (contents.values.size() < 2) throw FileError("the file holds fewer than two samples");
  const Units units = settle_units(contents, options);
  if (!contents.step && !options.step)
    throw FileError("the file does not state its time step: supply it, in seconds");
  if (contents.step && options.step) check_step(*contents.step, *options.step, "the step given is");
  const double step = contents.step ? *contents.step : *options.step;
  Vector values(static_cast<Index>(contents.values.size()));
  bool finite = step > 0 && std::isfinite(step * static_cast<double>(values.size()));
  for (Index i = 0; i < values.size(); ++i) {
    values[i] = contents.values[static_cast<std::size_t>(i)] * units.to_si;
    finite = finite && std::isfinite(values[i]);
  }
  if (!finite) throw FileError("the time step or a sample is beyond the range of a double");
  std::vector<std::string> warnings;
  if (const std::optional<std::string> warning = peak_warning(units.quantity, values.cwiseAbs().maxCoeff()))
    warnings.push_back(*warning);
  return {units.quantity, step, std::move(values), std::move(warnings)};
}

}  // namespace telm::detail::text

// What free text above the numbers says of them. Two statements that disagree are an error.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "telm/io/detail/formats/contents.hpp"

namespace telm::detail::text {

/// Lines further from the data than any header is long are not searched.
inline Lines last_lines(Lines header) { return header.last(std::min<std::size_t>(header.size(), 500)); }

/// Whether a line is about the record from which this one was made.
inline bool is_about_another(std::string_view text) {
  return mentions(text, {"original", "unscaled", "before", "target", "design"});
}

/// Whether the units on a line need not be those of the samples, as for a peak or the site's wave velocity.
inline bool is_aside(std::string_view text) {
  return is_about_another(text) ||
         mentions(text, {"peak", "max", "pga$", "pgv$", "pgd$", "wave", "vs$", "rms$", "initial",
                         "sensitivity", "range", "full scale", "threshold", "resolution", "gravity"});
}

/// Where the units follow the word "unit" or "units". "Recording unit: Etna" states none.
inline UnitList units_by_keyword(std::string_view text) {
  std::size_t at = after(text, "units$");
  const std::size_t size = at == none ? 4 : 5;
  if (at == none) at = after(text, "unit$");
  if (at == none) return {};
  UnitList list = units_listed(text.substr(at));
  const std::string_view before = trim(text.substr(0, at - size), " \t_");
  const std::string_view word = before.substr(before.find_last_of(" \t#%_") + 1);
  const std::string_view next = trim(text.substr(at));
  const bool introduced = next.find_first_of(":=([,;") == 0 || is_listed(first_word(next), " of are is ");
  const bool of_samples =
      word.empty() || !is_letter(word.back()) || quantity_in(word) ||
      is_listed(word, " in the data value values amplitude time y output physical engineering ");
  if (!(introduced && of_samples) && !resembles_units(list.unknown)) list.unknown = {};
  return list;
}

/// From a list such as "g, cm/s, cm", the units of one column.
inline std::optional<Units> units_among(const UnitList& list, const Contents& contents, std::size_t channel,
                                        std::string_view text) {
  const std::vector<Units>& all = list.motions;
  if (all.empty()) return {};
  if (all.size() == contents.channels) return all[channel];
  const Kinematic quantity = contents.quantity.value_or(all[0].quantity);
  std::optional<Units> found;
  for (const Units& units : all) {
    if (units.quantity != quantity && (contents.quantity || contents.channels == 1)) continue;
    if (found && *found != units) fail_units(text);
    found = units;
  }
  return found ? found : all[0];
}

/// A header seldom tells whether its factor has been applied. One that can only be a change of units is
/// refused.
inline void check_scale_factor(const Line& line, Contents& contents) {
  for (const std::string_view key : {"scale$", "scaling$", "factor$", "multiplier$", "gain$", "multiply$",
                                     "divide$", "multiplied$", "divided$"}) {
    const std::size_t at = after(line.text, key);
    if (at == none || mentions(line.text, {"full scale", "decimation", "damping", "quality"})) continue;
    std::string_view rest = line.text.substr(at);
    const std::size_t by = after(rest, "by$");
    if (by != none) rest.remove_prefix(by);
    const double factor = take_number(rest).value_or(1);
    if (factor == 1 && rest.find_first_of("/^") != 0) continue;
    if (is_power_of_ten(factor) || key == "multiply$" || key == "divide$") {
      fail(line,
           quote(line.text) +
               " scales the values in a way that is ambiguous: state it in the units instead, as in 10^-3 g");
    }
    contents.warnings.push_back("The header gives a factor, " + quote(line.text) +
                                ", which is taken as already applied.");
    return;
  }
}

/// Fills in the quantity, the units and the peak of one channel. Its heading may have given the first two.
inline void read_description(Lines header, Contents& contents, std::size_t channel = 0) {
  header = last_lines(header);
  const bool headed = contents.units.has_value();
  std::optional<Kinematic> named;
  bool several = false;
  for (std::size_t i = header.size(); i-- > 0;) {
    const std::string_view text = header[i].text.substr(0, longest_heading);
    const UnitList list = units_by_keyword(text);
    // In "units: g, max = 0.3" the aside comes after the units.
    const std::size_t keyword = list.motions.empty() && list.unknown.empty() ? none : after(text, "unit");
    if (is_aside(text.substr(0, keyword)) && !mentions(text, {"time series", "time history"})) continue;
    if (!list.unknown.empty()) fail_units(list.unknown);
    const std::optional<Kinematic> quantity = quantity_in(text.substr(0, is_aside(text) ? keyword : none));
    std::optional<Units> units = units_among(list, contents, channel, text);
    if (!units && quantity) units = units_of_heading(text, Wording::title);
    if (units && !contents.units) {
      contents.units = units;
      if (!contents.quantity) contents.quantity = quantity;
    } else if (units && contents.units && units->quantity == contents.units->quantity &&
               *units != *contents.units && !(headed && contents.channels > 1)) {
      fail(header[i], "the file states both " + quote(units->spelt) + " and " + quote(contents.units->spelt) +
                          " as its units");
    }
    several = several || (named && quantity && named != quantity);
    if (quantity) named = quantity;
  }
  if (!contents.quantity && !several && !headed) contents.quantity = named;

  const Kinematic quantity =
      contents.units ? contents.units->quantity : contents.quantity.value_or(Kinematic::acceleration);
  for (const Line& line : header) {
    if (!contents.units && !is_aside(line.text) && mentions(line.text, {"counts$"})) fail_units(line.text);
    check_scale_factor(line, contents);
    contents.uncorrected = contents.uncorrected || mentions(line.text, {"uncorrected"});
    if (contents.channels == 1 && !(contents.peak && contents.peak->certain) &&
        !is_about_another(line.text)) {
      if (const std::optional<Peak> peak = peak_in(line, quantity)) contents.peak = peak;
    }
  }
  // The peak may be the one before the scaling.
  if (contents.peak && find_line(header, "scal") != none) contents.peak->certain = false;
}

/// What free text says of the times of the samples.
struct Timing {
  std::optional<Step> step;
  std::optional<double> count;
  std::optional<double> seconds;  // in the unit of a column of times

  explicit Timing(Lines header) {
    for (const Line& whole : last_lines(header)) {
      const Line line{whole.number, whole.text.substr(0, longest_heading)};
      read_unit(line.text);
      if (read_pair(line)) continue;
      read_steps(line, Sampling::step,
                 {"dt$", "delta t$", "delta_t$", "deltat$", "\u0394t$", "time step$", "time_step$",
                  "timestep$", "time interval$", "time increment$", "sampling interval$", "sample interval$",
                  "sampling_interval$", "sampling period$", "sample period$", "sampling time$",
                  "sample time$", "equally spaced at$", "equal spacing of$"});
      read_steps(line, Sampling::rate,
                 {"fs$", "sample rate$", "sampling rate$", "sample_rate$", "sampling_rate$", "samplerate$",
                  "samplingrate$", "sampling frequency$", "sample frequency$", "sampling freq$",
                  "sampled at$", "samples per second$"});
      read_short_forms(line);
      for (const std::string_view key : {"npts$", "number of points$", "number of samples$", "no. of points$",
                                         "no. of samples$", "nsamples$"}) {
        const std::size_t at = after(line.text, key);
        if (at != none && figure_in(line.text.substr(at))) count = number_after(line, key);
      }
    }
  }

 private:
  void add(const Line& line, const Step& stated) {
    if (step && std::abs(step->seconds - stated.seconds) > 1e-3 * stated.seconds)
      fail(line, "the header gives time steps of both " + step->text() + " and " + stated.text());
    if (!step) step = stated;
  }

  void read_steps(const Line& line, Sampling sampling, Keys keys) {
    for (const std::string_view key : keys) {
      std::string_view rest = line.text;
      for (std::size_t at = after(rest, key); at != none; at = after(rest, key)) {
        const std::string_view before = rest.substr(0, at);
        rest.remove_prefix(at);
        const std::optional<Figure> figure = figure_in(rest);
        if (figure && !is_about_another(before.substr(before.find_last_of(",;") + 1)))
          add(line, to_step(line, figure, sampling));
      }
    }
  }

  /// "NPTS, DT" with both numbers before or after it, in the order of the keys.
  bool read_pair(const Line& line) {
    for (const std::string_view keys :
         {"npts, dt$", "npts,dt$", "npts dt$", "dt, npts$", "dt,npts$", "dt npts$"}) {
      const std::size_t at = after(line.text, keys);
      if (at == none) continue;
      std::string_view rest = trim(line.text, " \t#%!");
      std::optional<double> first = take_number(rest);
      if (!first) first = take_number(rest = line.text.substr(at));
      const std::optional<double> second = take_number(rest);
      if (!first && !second) continue;
      const bool count_first = keys.starts_with("npts");
      if (!first || !second || *first <= 0 || *second <= 0)
        fail(line, "a positive count and step must go with " + quote(trim(keys, "$")));
      count = count_first ? first : second;
      add(line, {count_first ? *second : *first});
      return true;
    }
    return false;
  }

  /// Words that are keys only at the start of a clause: "step = 0.02", "rate: 50 Hz", "200 sps", "64 values
  /// of".
  void read_short_forms(const Line& line) {
    for (std::string_view rest = line.text; !rest.empty();) {
      const std::string_view clause = trim(rest.substr(0, clause_end(rest)), " \t#%!/*");
      rest.remove_prefix(std::min(clause_end(rest) + 1, rest.size()));
      const std::string_view word = first_word(clause);
      const std::optional<Figure> figure = figure_in(clause.substr(word.size()));
      if (!figure) continue;
      const Measure unit = to_measure(figure->unit).value_or(Measure{});
      const bool keyed = clause.find_first_of("=:") != none;
      if (keyed && is_listed(word, " step delta interval ") &&
          (unit.is(0, 1) || (figure->unit.empty() && figure->value < 1))) {
        add(line, to_step(line, figure, Sampling::step));
      } else if (unit.is(0, -1) &&
                 (is_listed(word, " rate sampling ") || mentions(figure->unit, {"sps$", "samples"}))) {
        add(line, to_step(line, figure, Sampling::rate));
      } else if (keyed && is_listed(word, " samples points ") && figure->unit.empty() &&
                 figure->unknown.empty()) {
        count = figure->value;
      } else if (word.empty() &&
                 mentions(figure->unknown, {"values of", "points of", "points at", "samples at"}) &&
                 !mentions(clause, {"row", "line", "per$"})) {
        count = figure->value;
      }
    }
  }

  /// "time in ms", "time [ms]", "units: ms, g".
  void read_unit(std::string_view text) {
    if (mentions(text, {"step", "interval", "increment", "dt$", "duration"}) &&
        !mentions(text, {"time in$", "times in$"}))
      return;
    if (const std::optional<double> listed = units_by_keyword(text).seconds) seconds = listed;
    const std::size_t at = std::min(after(text, "time$"), after(text, "times$"));
    if (at == none || mentions(text.substr(0, at),
                               {"start", "origin", "trigger", "record", "total", "end$", "peak", "sampl"}))
      return;
    std::string_view rest = trim(text.substr(at), " \t:");
    const std::size_t in = match(rest, 0, "in ");
    if (in == none && rest.find_first_of("([") != 0) return;
    rest.remove_prefix(in == none ? 1 : in);
    if (const std::optional<double> unit = to_seconds(take_measure(rest))) seconds = unit;
  }
};

}  // namespace telm::detail::text

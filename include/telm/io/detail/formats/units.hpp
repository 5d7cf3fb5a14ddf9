// Units and quantities of motion, as headers and headings name them.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "telm/io/detail/text/numbers.hpp"
#include "telm/io/record.hpp"

namespace telm::detail::text {

struct Units {
  Kinematic quantity;
  double to_si;

  friend bool operator==(const Units&, const Units&) = default;
};

/// "g", "gal", or a length with no, one or two divisions by seconds, in any common spelling.
inline std::optional<Units> to_units(std::string_view text) {
  if (text.size() > 40) return {};
  std::string spelt;
  while (!text.empty()) {
    const char c = static_cast<char>(std::min<char32_t>(plain(take_character(text)), 0x7F));
    if (std::string_view(" \t^*()[].'").find(c) == none) spelt += c == '_' ? '/' : lower(c);
  }
  if (is_one_of(spelt, {"g", "gs"})) return Units{Kinematic::acceleration, standard_gravity};
  if (is_one_of(spelt, {"%g"})) return Units{Kinematic::acceleration, standard_gravity / 100};
  if (is_one_of(spelt, {"mg"})) return Units{Kinematic::acceleration, standard_gravity / 1000};
  if (is_one_of(spelt, {"gal", "gals"})) return Units{Kinematic::acceleration, 0.01};
  struct Length {
    std::string_view name;
    double metres;
  };
  constexpr Length lengths[] = {{"m", 1},         {"cm", 0.01},       {"mm", 0.001}, {"in", 0.0254},
                                {"inch", 0.0254}, {"inches", 0.0254}, {"ft", 0.3048}};
  for (const Length& length : lengths) {
    if (!spelt.starts_with(length.name)) continue;
    const std::string_view per = std::string_view(spelt).substr(length.name.size());
    if (per.empty()) return Units{Kinematic::displacement, length.metres};
    if (is_one_of(per, {"/s", "/sec", "s-1", "ps"})) return Units{Kinematic::velocity, length.metres};
    if (is_one_of(per, {"/s2", "/sec2", "/s/s", "/sec/sec", "/ss", "s-2", "ps2"}))
      return Units{Kinematic::acceleration, length.metres};
  }
  return {};
}

inline bool names(std::string_view text, Kinematic quantity) {
  if (quantity == Kinematic::acceleration)
    return mentions(text, {"acc$", "accel", "acc\u00e9l", "aceler", "beschl"});
  if (quantity == Kinematic::velocity) return mentions(text, {"vel$", "veloc", "vitesse", "geschw"});
  return mentions(text, {"dis$", "disp$", "displ", "desplaz", "d\u00e9plac", "spostam", "verschieb"});
}

/// The quantity that a text names, if it names just one.
inline std::optional<Kinematic> quantity_in(std::string_view text) {
  std::optional<Kinematic> found;
  for (const Kinematic quantity : {Kinematic::acceleration, Kinematic::velocity, Kinematic::displacement}) {
    if (!names(text, quantity)) continue;
    if (found) return {};
    found = quantity;
  }
  return found;
}

/// What stands in the last pair of brackets.
inline std::string_view bracketed(std::string_view text) {
  const std::size_t open = text.find_last_of("([");
  if (open == none) return {};
  return trim(text.substr(open + 1, text.find_first_of(")]", open) - open - 1));
}

/// The units that follow a key, as in "UNITS OF CM/S. FILTER", "units are (g)" or "in m / s2".
inline std::optional<Units> units_after(std::string_view text, std::string_view key) {
  const std::size_t at = after(text, key);
  if (at == none) return {};
  std::vector<std::string_view> found;
  for (const std::string_view word : words(text.substr(at, 80), " \t:=,;\"")) {
    if (!found.empty() || !is_one_of(word, {"of", "are", "is"})) found.push_back(word);
  }
  if (found.size() > 1 && is_one_of(found[0], {"in"}) && to_units(found[1])) found.erase(found.begin());
  // The longest reading comes first, or "cm / s" would be a length.
  for (std::size_t count = std::min<std::size_t>(found.size(), 5); count > 0; --count) {
    const std::string_view spelt(found[0].data(), found[count - 1].data() + found[count - 1].size());
    const bool scaled = count < found.size() &&
                        (is_one_of(found[count], {"x", "per"}) || found[count].find_first_of("*/") == 0);
    if (const std::optional<Units> units = to_units(spelt); units) return scaled ? std::nullopt : units;
  }
  return {};
}

/// "acc (g)", "Accel[cm/s2]", "acc_m_s2" or "gal". In "a_g" the g may stand for the ground.
inline std::optional<Units> units_of_heading(std::string_view heading) {
  if (const std::optional<Units> units = to_units(bracketed(heading))) return units;
  if (const std::optional<Units> units = to_units(heading)) return units;
  if (!quantity_in(heading)) return {};
  if (const std::optional<Units> units = units_after(heading, "in$")) return units;
  const std::size_t end = heading.find_first_of(" _/,");
  for (std::size_t at = end; at != none; at = heading.find_first_of(" _", at + 1)) {
    if (const std::optional<Units> units = to_units(heading.substr(at + 1))) return units;
  }
  return {};
}

/// The seconds in the unit of time that a text names.
inline std::optional<double> seconds_in(std::string_view text) {
  if (mentions(text, {"ms$", "msec", "millisec"})) return 1e-3;
  if (mentions(text, {"us$", "usec", "microsec", "\u00b5s$", "\u03bcs$"})) return 1e-6;
  if (mentions(text, {"min$", "minute"})) return 60;
  if (mentions(text, {"s$", "sec$", "secs$", "second"})) return 1;
  return {};
}

/// The step that follows a key, as in "DT= .02 SEC", "dt = 20 ms" or "dt (ms): 20".
inline double seconds_after(const Line& line, std::string_view key) {
  std::string_view rest = trim(line.text.substr(after(line.text, key)));
  std::optional<double> unit;
  if (rest.starts_with('(') || rest.starts_with('[')) {
    const std::size_t end = std::min(rest.find_first_of(")]"), rest.size() - 1);
    unit = seconds_in(rest.substr(0, end));
    rest.remove_prefix(end + 1);
  }
  const std::optional<double> step = take_number(rest);
  if (!step || *step <= 0)
    fail(line, "the time step after " + quote(trim(key, "$")) + " must be a positive number");
  rest = trim(rest, " \t,;");
  if (!unit) unit = seconds_in(rest.substr(0, rest.find_first_of(" \t,;")));
  return *step * unit.value_or(1);
}

}  // namespace telm::detail::text

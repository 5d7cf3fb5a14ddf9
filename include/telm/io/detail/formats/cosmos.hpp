// COSMOS 1.20, Volumes 1 and 2. For each channel and quantity: lines of text, 100 integers, 100 reals,
// comments that start with "|", a line such as "13400 acceleration pts, approx 67 secs, units=g
// (02),Format=(8f9.6)", and the values.
#pragma once

#include "telm/io/detail/formats/channels.hpp"

namespace telm::detail::text {

inline bool opens_cosmos(const Line& line) {
  return line.text.find('(') != none && mentions(line.text, {"format v"}) &&
         mentions(line.text, {"text lines"});
}

inline Channel cosmos_channel(Lines section) {
  if (mentions(section[0].text, {"spectr"}))
    fail(section[0], "the file holds response spectra (COSMOS V3), not a record");
  const std::size_t first_real = line_with(section, "real-header values") + 1;
  std::size_t at = first_real;
  while (at < section.size() && is_numbers(section[at])) ++at;
  const std::vector<double> reals = header_values(section.subspan(first_real, at - first_real), 64);
  if (static_cast<double>(reals.size()) != leading_count(section[first_real - 1]))
    fail(section[first_real - 1],
         std::to_string(reals.size()) + " values follow, and not as many as are stated");
  while (at < section.size() && (opens_with(section[at], {"|"}) || !mentions(section[at].text, {"pts$"})))
    ++at;
  const Line& opening = lines_from(section, at, 1)[0];
  if (names_counts(opening.text) || names_counts(section[0].text)) {
    fail(section[0],
         "the file holds raw counts (COSMOS V0), not a motion: take the V1 or V2 file of the same record, or "
         "convert it with the USGS program PRISM");
  }
  std::string_view units = opening.text.substr(std::min(after(opening.text, "units"), opening.text.size()));
  units = trim(units.substr(0, units.find_first_of("(,")), " \t=");
  std::string_view name = text_after(section[std::min(find_line(section, "sta cha"), at)], "sta cha");
  name = name.substr(0, name.find('('));

  // The 62nd real is the step in ms, and the 34th the recorder's step in s. What is unknown is negative.
  const double step = reals[61] > 0 ? reals[61] / 1000 : reals[33];
  if (step <= 0) fail(section[first_real], "the header gives no time step: the samples may be uneven");
  Channel channel{.name = name,
                  .data = section.subspan(at + 1),
                  .count = leading_count(opening),
                  .step = Step{step},
                  .units = required_units(units),
                  .uncorrected = mentions(section[0].text, {"uncorrected"})};
  if (reals[63] != -999) channel.peak = Peak{reals[63], 5e-7};
  if (quantity_in(opening.text).value_or(channel.units.quantity) != channel.units.quantity)
    fail(opening, "the units " + quote(units) + " are not those of the quantity");
  check_duration(channel, opening, "approx", 1);
  return channel;
}

inline Channels describe_cosmos(Lines lines) {
  Channels channels;
  if (find_line(lines, "integer-header values") == none) return channels;
  for (const Lines section : channel_sections(lines, opens_cosmos, "real-header values"))
    channels.push_back(cosmos_channel(section));
  return channels;
}

}  // namespace telm::detail::text

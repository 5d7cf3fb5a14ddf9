// Files that are taken for records, and are none or cannot be read: each is refused by its name.
#pragma once

#include <algorithm>
#include <string>
#include <string_view>

#include "telm/io/detail/formats/buoys.hpp"
#include "telm/io/detail/formats/units.hpp"
#include "telm/io/detail/text/table.hpp"

namespace telm::detail::text {

[[noreturn]] inline void refuse_waveform(const std::string& format) {
  throw FileError(
      "the file is in the " + format +
      " format, which is not read and mostly holds raw counts: convert it with ObsPy (read, "
      "remove_response with output=\"ACC\", numpy.savetxt), and supply the step and the units m/s^2");
}

inline void refuse_binary_waveforms(std::string_view bytes) {
  using namespace std::string_view_literals;
  constexpr std::size_t sac_header = 632;
  constexpr std::size_t sac_version = 304;
  for (const std::string_view version : {"\6\0\0\0"sv, "\0\0\0\6"sv, "\7\0\0\0"sv, "\0\0\0\7"sv}) {
    if (bytes.size() >= sac_header && bytes.substr(sac_version, 4) == version) refuse_waveform("SAC");
  }
  // Version 2 starts with a sequence number and a letter for the quality.
  const std::string_view start = bytes.substr(0, 64);
  const bool numbered = start.size() == 64 && start.find_first_not_of("0123456789 \0"sv) == 6;
  if (start.starts_with("MS\3") ||
      (numbered && "DRQM"sv.find(start[6]) != none && start.find('\0', 7) != none))
    refuse_waveform("miniSEED");
  if (numbered && start.substr(6, 5) == "V 010") refuse_waveform("SEED");
}

inline void refuse_other_formats(Lines lines) {
  // SAC as text has 22 lines of five numbers, most of them the mark of an undefined value.
  std::size_t undefined = 0;
  for (const Line& line : lines.first(std::min<std::size_t>(lines.size(), 22)))
    undefined += mentions(line.text, {"-12345.0", "-12345 "}) ? 1 : 0;
  if (undefined >= 10) refuse_waveform("SAC");
  for (std::size_t i = 0; i < std::min(lines.size(), longest_buoy_title); ++i) {
    const bool ndbc = ndbc_date_fields(lines[i]) > 0 &&
                      (mentions(lines[i].text, {"spec_1"}) || to_number(ndbc_fields(lines[i]).back()));
    if (ndbc || starts_datawell(lines.subspan(i))) {
      throw FileError(std::string("the file holds a buoy's wave spectrum (") + (ndbc ? "NDBC" : "Datawell") +
                      "), not a record: give it as the table of a spectrum");
    }
    if (mentions(lines[i].text, {"response and fourier amplitude spectra"}))
      fail(lines[i], "the file holds response spectra (CSMIP V3), not a record");
  }
}

inline bool names_spectrum(std::string_view text) {
  return mentions(text, {"spectr", "spektr", "espectr", "spettr", "fourier", "fft$", "fas$", "psd$", "psa$",
                         "psv$", "pseudo"});
}

/// A heading of periods or frequencies, or of what is plotted over them.
inline void refuse_spectral_heading(std::string_view heading) {
  const std::string_view word = trim(heading.substr(0, heading.find_first_of("([_/")));
  if (mentions(heading, {"period", "p\u00e9riod", "per\u00edod"}) || is_listed(word, " tn ")) {
    throw FileError("the column " + quote(heading) +
                    " holds periods: the table is a response spectrum, not a record");
  }
  // "acc, low-pass 25 Hz" is no column of frequencies.
  if (is_listed(word, " f w omega hz ")
          ? is_listed(word, " f omega hz ") || mentions(heading, {"rad$"})
          : mentions(word, {"freq", "fr\u00e9q", "frecuen"}) || mentions(heading, {"(hz)", "[hz]"})) {
    throw FileError("the column " + quote(heading) +
                    " holds frequencies: the table is a spectrum, not a record");
  }
}

/// Ordinates of a spectrum are never negative, which tells them from a record that was matched to a spectrum.
inline void refuse_spectral_values(const Table& table, std::string_view heading,
                                   const std::vector<double>& values) {
  if (std::any_of(values.begin(), values.end(), [](double value) { return value < 0; })) return;
  if (names_spectrum(heading) || mentions(heading, {"sa$", "sv$", "sd$", "se$", "sae$", "damping"})) {
    throw FileError(
        "the column " + quote(heading) +
        " holds the ordinates of a spectrum, over periods or frequencies: the table is not a record");
  }
  // A pulse, the one motion of one sign, has a 0.
  if (!table.headings.empty() && first_word(table.headings[0]) == "T" &&
      std::find(values.begin(), values.end(), 0.0) == values.end())
    throw FileError("the column " + quote(table.headings[0]) +
                    " beside positive values holds periods: the table is a response spectrum, not a record");
  for (const Line& line : table.header) {
    const bool heads = &line == &table.header.back() && line.text.find_first_of("=:") == none;
    if (names_spectrum(line.text) || (heads && mentions(line.text, {"period", "freq"})))
      fail(line, quote(line.text) +
                     " and values of one sign show a spectrum, over periods or frequencies: the table is not "
                     "a record");
  }
}

}  // namespace telm::detail::text

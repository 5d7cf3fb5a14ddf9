// The rows of WAMIT's .1, .3 and .hst files; see read_wamit.hpp. The numbers are kept as the files have them.
#pragma once

#include <algorithm>
#include <bitset>
#include <cmath>
#include <complex>
#include <map>
#include <string>
#include <vector>

#include "telm/dynamics/hydrodynamics.hpp"
#include "telm/io/detail/text/numbers.hpp"

namespace telm::detail::wamit {

/// Far more frequencies than a panel method is run for. It bounds the time of the fit.
inline constexpr std::size_t most_periods = 2000;

/// Calls take(line, numbers) for each row. Text may stand above the rows and, as a comment, among them.
template <std::invocable<const text::Line&, const std::vector<double>&> Take>
void for_each_row(std::string_view bytes, const Take& take) {
  const text::Document document(bytes);
  bool has_begun = false;
  std::vector<double> row;
  for (const text::Line& line : document.lines()) {
    const std::string_view content =
        text::trim(line.text.substr(0, line.text.find_first_of("#!")), " \t\",;");
    if (content.empty()) continue;
    row.clear();
    const std::string_view word = text::append_numbers(content, row);
    if (word.empty()) {
      has_begun = true;
      take(line, row);
      continue;
    }
    // A line that begins with two numbers is a spoilt row, and no title.
    const std::vector<std::string_view> words = text::words(content, " \t;,\"");
    if (has_begun || (words.size() > 2 && text::to_number(words[0]) && text::to_number(words[1])))
      text::fail_number(line, word);
  }
  if (!has_begun) throw FileError("the file has no row of numbers");
}

inline void check_columns(const text::Line& line, const std::vector<double>& row, std::size_t count,
                          const std::string& names) {
  if (row.size() != count)
    text::fail(line, "a row has " + std::to_string(count) + " numbers (" + names + "), but this one has " +
                         std::to_string(row.size()));
}

/// Returns the mode's row in a matrix.
inline Index mode_of(const text::Line& line, double number) {
  if (number != std::round(number) || number < 1 || number > body_modes)
    text::fail(line, "the mode " + to_text(number) + " is none of the six of one rigid body");
  return std::llround(number) - 1;
}

/// The entries of a matrix or a vector that the rows have given so far.
struct Listed {
  ComplexMatrix values = ComplexMatrix::Zero(body_modes, body_modes);
  std::bitset<body_modes* body_modes> has = {};

  void set(const text::Line& line, Index i, Index j, const std::complex<double>& value) {
    const auto bit = static_cast<std::size_t>(i * body_modes + j);
    if (has[bit] && values(i, j) != value) text::fail(line, "an earlier row gives this entry another value");
    has[bit] = true;
    values(i, j) = value;
  }

  /// Returns the matrix, with an entry that is listed on one side of the diagonal put on both.
  [[nodiscard]] ComplexMatrix mirrored() const {
    ComplexMatrix whole = values;
    for (Index i = 0; i < body_modes; ++i) {
      for (Index j = 0; j < body_modes; ++j) {
        if (!has[static_cast<std::size_t>(i * body_modes + j)]) whole(i, j) = values(j, i);
      }
    }
    return whole;
  }
};

/// The entries at each period, from the longest down.
using ByPeriod = std::map<double, Listed, std::greater<>>;

inline Listed& at_period(const text::Line& line, ByPeriod& all, double period) {
  if (all.size() >= most_periods && !all.contains(period))
    text::fail(line, "the file has more than the limit of " + std::to_string(most_periods) + " periods");
  return all[period];
}

/// Throws if a period lacks an entry that the one beside it has, as in a file that was cut short. A program
/// may leave out what is next to 0, so only an entry of some size counts. `size(values, i, j)` is what it is
/// held against.
template <std::invocable<const ComplexMatrix&, Index, Index> Size>
void check_complete(const ByPeriod& all, const Size& size) {
  constexpr double negligible = 0.01;
  const auto compare = [&](const ByPeriod::value_type& one, const Listed& other) {
    for (Index bit = 0; bit < body_modes * body_modes; ++bit) {
      const Index i = bit / body_modes;
      const Index j = bit % body_modes;
      if (!one.second.has[static_cast<std::size_t>(bit)] &&
          std::abs(other.values(i, j)) > negligible * size(other.values, i, j))
        throw FileError("the period " + to_text(one.first) + " lacks a row of mode " + std::to_string(i + 1) +
                        " that other periods have: the file may be cut short");
    }
  };
  for (auto before = all.begin(), one = before; one != all.end(); before = one++) {
    compare(*one, before->second);
    compare(*before, one->second);
  }
}

/// Returns the largest entry of the same kind: of forces or moments, from translations or rotations.
inline double largest_alike(const ComplexMatrix& values, Index i, Index j) {
  return values.block(i / 3 * 3, j / 3 * 3, 3, 3).cwiseAbs().maxCoeff();
}

/// Reads a .1 file. Its `damping` is b.
inline Hydrodynamics radiation(std::string_view bytes) {
  ByPeriod all;
  Listed infinite;
  for_each_row(bytes, [&](const text::Line& line, const std::vector<double>& row) {
    if (row[0] > 0 || row.size() != 4) check_columns(line, row, 5, "period, i, j, added mass, damping");
    const Index i = mode_of(line, row[1]);
    const Index j = mode_of(line, row[2]);
    if (row[0] < 0 && row[0] != -1) text::fail(line, "the period " + to_text(row[0]) + " is negative");
    if (row[0] == 0) infinite.set(line, i, j, row[3]);
    if (row[0] > 0) at_period(line, all, row[0]).set(line, i, j, {row[3], row[4]});
  });
  check_complete(all, [](const ComplexMatrix& values, Index i, Index j) {
    return std::sqrt(largest_alike(values, i, i) * largest_alike(values, j, j));
  });
  Hydrodynamics body{.omega = Vector(std::ssize(all))};
  for (const auto& [period, listed] : all) {
    body.omega[std::ssize(body.added_mass)] = 2 * pi / period;
    const ComplexMatrix whole = listed.mirrored();
    body.added_mass.emplace_back(whole.real());
    body.damping.emplace_back(whole.imag());
  }
  if (infinite.has.any()) body.infinite_added_mass = infinite.mirrored().real();
  try {
    body.check();
  } catch (const InvalidArgument& error) {
    throw FileError(std::string(error.reason()));
  }
  return body;
}

/// Reads a .3 file.
inline std::vector<HeadingForces> forces(std::string_view bytes) {
  constexpr double agreement = 0.02;  // A phase may have been rounded to a degree.
  constexpr std::size_t most_headings = 1000;
  std::map<double, ByPeriod> all;
  for_each_row(bytes, [&](const text::Line& line, const std::vector<double>& row) {
    if (row[0] <= 0) return;  // No wave has a frequency of 0 or an infinite one.
    check_columns(line, row, 7, "period, heading, i, modulus, phase, real part, imaginary part");
    const std::complex<double> force(row[5], row[6]);
    if (std::abs(force - row[3] * std::polar(1.0, row[4] * pi / 180)) > agreement * row[3] + 1e-5)
      text::fail(line, "the modulus and the phase in degrees do not give the real and the imaginary part");
    at_period(line, all[row[1]], row[0]).set(line, mode_of(line, row[2]), 0, force);
    if (all.size() > most_headings)
      text::fail(line, "the file has more than the limit of " + std::to_string(most_headings) + " headings");
  });
  std::vector<HeadingForces> tables;
  for (const auto& [heading, periods] : all) {
    check_complete(periods, largest_alike);
    if (periods.size() < 2) throw FileError("the heading " + to_text(heading) + " has only one period");
    Vector omega(std::ssize(periods));
    ComplexMatrix values(omega.size(), body_modes);
    Index n = 0;
    for (const auto& [period, listed] : periods) {
      omega[n] = 2 * pi / period;
      values.row(n++) = listed.values.col(0).transpose();
    }
    tables.push_back({heading, {omega, values}});
  }
  return tables;
}

/// Reads a .hst file.
inline Matrix hydrostatic(std::string_view bytes) {
  Listed listed;
  for_each_row(bytes, [&](const text::Line& line, const std::vector<double>& row) {
    check_columns(line, row, 3, "i, j, stiffness");
    listed.set(line, mode_of(line, row[0]), mode_of(line, row[1]), row[2]);
  });
  // A file that lists the zeros of surge lists every entry, up to those of pitch at least.
  constexpr std::size_t pitch = 4 * body_modes + 4;
  if (listed.has[0] && listed.has[1] && listed.values(0, 1) == 0.0 && !listed.has[pitch])
    throw FileError("the file has no row for pitch, 5 5, so it may be cut short");
  // Roll and pitch may truly be coupled to yaw in one direction only.
  ComplexMatrix whole = listed.mirrored();
  whole.row(body_modes - 1) = listed.values.row(body_modes - 1);
  return whole.real();
}

}  // namespace telm::detail::wamit

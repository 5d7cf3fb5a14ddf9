// The bytes of a text file, as any editor or spreadsheet saves them, to UTF-8 with "\n" at the end of a line.
#pragma once

#include <algorithm>
#include <cstddef>
#include <string>
#include <string_view>

#include "telm/core/error.hpp"

namespace telm {

/// A file cannot be read or written, or its content is not what its format asks for.
class FileError : public Error {
 public:
  using Error::Error;
};

namespace detail {

inline void append_utf8(std::string& text, char32_t code) {
  const int trailing = (code >= 0x80) + (code >= 0x800) + (code >= 0x10000);
  const char32_t lead = trailing == 0 ? 0 : (0xFF80U >> trailing) & 0xFFU;
  text += static_cast<char>(lead | (code >> (6 * trailing)));
  for (int i = trailing - 1; i >= 0; --i) text += static_cast<char>(0x80U | ((code >> (6 * i)) & 0x3FU));
}

inline bool is_character(char32_t code) { return code < 0xD800 || (code > 0xDFFF && code <= 0x10FFFF); }

/// Takes one character off the front. A byte that is not valid UTF-8 is read as Windows-1252.
inline char32_t take_character(std::string_view& bytes) {
  const unsigned char lead = static_cast<unsigned char>(bytes.front());
  const std::size_t trailing = static_cast<std::size_t>((lead >= 0xC2) + (lead >= 0xE0) + (lead >= 0xF0));
  bool valid = trailing > 0 && trailing < bytes.size() && lead < 0xF5;
  char32_t code = lead & (0x3FU >> trailing);
  for (std::size_t i = 1; valid && i <= trailing; ++i) {
    const unsigned char next = static_cast<unsigned char>(bytes[i]);
    valid = (next & 0xC0U) == 0x80;
    code = (code << 6U) | (next & 0x3FU);
  }
  constexpr char32_t shortest[] = {0, 0x80, 0x800, 0x10000};
  valid = valid && code >= shortest[trailing] && is_character(code);
  bytes.remove_prefix(valid ? trailing + 1 : 1);
  if (valid) return code;
  constexpr char16_t windows[] =
      u"\u20AC\uFFFD\u201A\u0192\u201E\u2026\u2020\u2021\u02C6\u2030\u0160\u2039\u0152\uFFFD\u017D\uFFFD"
      u"\uFFFD\u2018\u2019\u201C\u201D\u2022\u2013\u2014\u02DC\u2122\u0161\u203A\u0153\uFFFD\u017E\u0178";
  return lead >= 0x80 && lead < 0xA0 ? windows[lead - 0x80] : lead;
}

/// What needs no decoding.
inline bool is_plain_ascii(char c) { return (c >= ' ' && c <= '~') || c == '\n' || c == '\t'; }

struct Encoding {
  std::size_t width = 1;  // bytes in a code unit
  bool big_endian = false;
};

inline Encoding encoding_of(std::string_view bytes) {
  using namespace std::string_view_literals;
  if (bytes.starts_with("\xFF\xFE\0\0"sv)) return {4, false};
  if (bytes.starts_with("\0\0\xFE\xFF"sv)) return {4, true};
  if (bytes.starts_with("\xFF\xFE") || bytes.starts_with("\xFE\xFF")) return {2, bytes[0] == '\xFE'};
  // With no mark, UTF-16 shows by the zero in every other byte of its ASCII characters.
  const std::string_view start = bytes.substr(0, 4096);
  std::size_t zeros[2] = {0, 0};
  for (std::size_t i = 0; i < start.size(); ++i) zeros[i % 2] += start[i] == '\0' ? 1 : 0;
  const bool big_endian = zeros[0] > zeros[1];
  return 4 * zeros[big_endian ? 0 : 1] > start.size() ? Encoding{2, big_endian} : Encoding{};
}

inline char32_t take_unit(std::string_view& bytes, Encoding encoding) {
  if (bytes.size() < encoding.width)
    throw FileError("the file is cut off inside a UTF-16 or UTF-32 character");
  char32_t unit = 0;
  for (std::size_t i = 0; i < encoding.width; ++i) {
    unit = (unit << 8U) | static_cast<unsigned char>(bytes[encoding.big_endian ? i : encoding.width - 1 - i]);
  }
  bytes.remove_prefix(encoding.width);
  return unit;
}

inline char32_t take_character(std::string_view& bytes, Encoding encoding) {
  if (encoding.width == 1) return take_character(bytes);
  char32_t code = take_unit(bytes, encoding);
  if (encoding.width == 2 && code >= 0xD800 && code < 0xDC00) {
    const char32_t low = take_unit(bytes, encoding);
    if (low >= 0xDC00 && low <= 0xDFFF) code = 0x10000 + ((code - 0xD800) << 10U) + (low - 0xDC00);
  }
  if (!is_character(code)) throw FileError("the file is not valid UTF-16 or UTF-32 text");
  return code;
}

}  // namespace detail

/// Reads UTF-8, UTF-16, UTF-32 and Windows-1252. Drops the byte-order mark and the Ctrl-Z padding of DOS.
inline std::string decode_text(std::string_view bytes) {
  if (bytes.starts_with("PK\x03\x04") || bytes.starts_with("\xD0\xCF\x11\xE0") ||
      bytes.starts_with("\x1F\x8B")) {
    throw FileError("the file is a workbook or an archive, not text: save it as CSV, or unpack it");
  }
  const detail::Encoding encoding = detail::encoding_of(bytes);
  std::string text;
  text.reserve(bytes.size() / encoding.width);
  std::size_t returns = 0;  // Any number of them before "\n" is one line end: CR CR LF is met in real files.
  while (!bytes.empty()) {
    if (encoding.width == 1 && returns == 0 && detail::is_plain_ascii(bytes[0])) {
      const std::string_view run(bytes.begin(),
                                 std::find_if_not(bytes.begin(), bytes.end(), detail::is_plain_ascii));
      text += run;
      bytes.remove_prefix(run.size());
      continue;
    }
    const char32_t code = detail::take_character(bytes, encoding);
    if (code == 0) throw FileError("the file holds a NUL byte: it is binary or damaged, not text");
    if (code == '\r') {
      ++returns;
      continue;
    }
    if (returns > 0 && code != '\n') text.append(returns, '\n');
    returns = 0;
    if (code != 0xFEFF || !text.empty()) detail::append_utf8(text, code);
  }
  text.append(returns, '\n');
  const std::size_t padding = text.find('\x1A', text.find_last_not_of("\x1A\n ") + 1);
  if (padding != std::string::npos) text.resize(padding);
  return text;
}

}  // namespace telm

// A data file as numbered lines, and searches in them that ignore case and the locale.
#pragma once

#include <algorithm>
#include <initializer_list>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "telm/io/encoding.hpp"

namespace telm::detail::text {

inline constexpr std::size_t none = std::string_view::npos;

struct Line {
  std::size_t number = 0;
  std::string_view text;
};

using Lines = std::span<const Line>;

inline bool is_digit(char c) { return c >= '0' && c <= '9'; }
inline bool is_blank(char c) { return c == ' ' || c == '\t'; }
inline char lower(char c) { return c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c; }
/// The bytes of every character beyond ASCII count as letters.
inline bool is_letter(char c) {
  return (lower(c) >= 'a' && lower(c) <= 'z') || static_cast<unsigned char>(c) >= 0x80;
}

inline std::string_view trim(std::string_view text, std::string_view unwanted = " \t") {
  text.remove_prefix(std::min(text.find_first_not_of(unwanted), text.size()));
  return text.substr(0, text.find_last_not_of(unwanted) + 1);
}

/// What follows the key at the front of the text. A key is in lower case; its spaces match any run of blanks.
inline std::size_t match(std::string_view text, std::size_t at, std::string_view key) {
  for (const char wanted : key) {
    if (at >= text.size() || (wanted == ' ' ? !is_blank(text[at]) : lower(text[at]) != wanted)) return none;
    ++at;
    while (wanted == ' ' && at < text.size() && is_blank(text[at])) ++at;
  }
  return at;
}

/// Where the key ends, at the first word that it begins. A final "$" in the key ends the word too.
inline std::size_t after(std::string_view text, std::string_view key) {
  const bool whole = key.ends_with('$');
  if (whole) key.remove_suffix(1);
  for (std::size_t at = 0; at < text.size(); ++at) {
    if (at > 0 && is_letter(text[at - 1])) continue;
    const std::size_t end = match(text, at, key);
    if (end != none && !(whole && end < text.size() && is_letter(text[end]))) return end;
  }
  return none;
}

using Keys = std::initializer_list<std::string_view>;

inline bool mentions(std::string_view text, Keys keys) {
  for (const std::string_view key : keys) {
    if (after(text, key) != none) return true;
  }
  return false;
}

inline bool is_one_of(std::string_view text, Keys keys) {
  for (const std::string_view key : keys) {
    if (match(text, 0, key) == text.size()) return true;
  }
  return false;
}

/// The first line with the key, among as many as any header has.
inline std::size_t find_line(Lines lines, std::string_view key) {
  for (std::size_t i = 0; i < std::min<std::size_t>(lines.size(), 500); ++i) {
    if (after(lines[i].text, key) != none) return i;
  }
  return none;
}

/// A piece of the file, made short and safe for a message.
inline std::string quote(std::string_view piece) {
  std::string shown = "\"";
  for (piece = trim(piece); !piece.empty() && shown.size() < 50;) {
    const char32_t code = take_character(piece);
    append_utf8(shown, code < 0x20 || (code >= 0x7F && code < 0xA0) ? U' ' : code);
  }
  return shown + (piece.empty() ? "\"" : "...\"");
}

[[noreturn]] inline void fail(const Line& line, const std::string& reason) {
  throw FileError("line " + std::to_string(line.number) + ": " + reason);
}

/// The ASCII for what word processors and East Asian keyboards type in its place.
inline char32_t plain(char32_t code) {
  if (code >= 0xFF01 && code <= 0xFF5E) return code - 0xFEE0;
  if (code == 0x2212 || (code >= 0x2010 && code <= 0x2013)) return '-';
  if (code == 0xA0 || code == 0x3000 || code == 0x202F || code == 0xFEFF || code == '\f') return ' ';
  if (code >= 0x2000 && code <= 0x200B) return ' ';
  return code == 0xB2 ? U'2' : code;
}

inline std::string plain(std::string_view text) {
  std::string typed;
  typed.reserve(text.size());
  while (!text.empty()) {
    const char32_t code = take_character(text);
    if (code == 0xB2 && !typed.empty() && is_digit(typed.back()))
      typed += '^';  // or ten squared would be 102
    append_utf8(typed, plain(code));
  }
  return typed;
}

/// The lines that hold more than blanks and separators.
class Document {
 public:
  static constexpr std::size_t max_lines = 32'000'000;

  explicit Document(std::string_view bytes) : text_(decode_text(bytes)) {
    const std::size_t ends = static_cast<std::size_t>(std::count(text_.begin(), text_.end(), '\n'));
    if (ends > max_lines) throw FileError("the file has over " + std::to_string(max_lines) + " lines");
    if (!std::all_of(text_.begin(), text_.end(), is_plain_ascii)) text_ = plain(text_);
    lines_.reserve(ends + 1);
    std::string_view rest = text_;
    for (std::size_t number = 1; !rest.empty(); ++number) {
      const std::string_view line = rest.substr(0, rest.find('\n'));
      if (!trim(line, " \t,;\"").empty()) lines_.push_back({number, line});
      rest.remove_prefix(std::min(line.size() + 1, rest.size()));
    }
    if (lines_.empty()) throw FileError("the file is empty");
  }

  Document(const Document&) = delete;
  Document& operator=(const Document&) = delete;

  [[nodiscard]] Lines lines() const { return lines_; }

 private:
  std::string text_;
  std::vector<Line> lines_;
};

}  // namespace telm::detail::text

// Cuts the text of a formula into numbers, names and symbols, and words the errors that have a place in it.
#pragma once

#include <algorithm>
#include <array>
#include <charconv>
#include <numbers>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "telm/formula/error.hpp"

namespace telm::detail {

struct FormulaToken {
  enum class Kind { number, name, symbol, end };

  Kind kind = Kind::end;
  std::string_view text;  ///< A symbol is in its usual spelling, and a name has no prefix such as "np.".
  std::size_t place = 0;  ///< Its first byte.
  double value = 0;
};

/// The tokens of one formula. The label and the text must outlive it.
class FormulaText {
 public:
  FormulaText(std::string_view label, std::string_view text) : label_(label), text_(text) {
    if (text.size() > longest_formula) {
      throw FormulaError(label, 0,
                         "the formula has " + std::to_string(text.size()) +
                             " characters, but may have at most " + std::to_string(longest_formula) +
                             "; name its parts in definitions");
    }
    constexpr std::string_view blanks = " \t\r\n";
    for (std::size_t at = text.find_first_not_of(blanks); at < text.size();)
      at = text.find_first_not_of(blanks, at + read_token(at));
    if (tokens_.empty()) throw FormulaError(label, 0, "the formula is empty");
    tokens_.push_back({FormulaToken::Kind::end, "", text.size()});
  }

  [[nodiscard]] const std::vector<FormulaToken>& tokens() const { return tokens_; }

  /// Throws FormulaError for the byte `place`, with the text around it.
  [[noreturn]] void refuse(std::size_t place, const std::string& complaint) const {
    constexpr std::size_t shown = 40;
    std::size_t from = place - std::min(place, shown);
    std::size_t to = std::min(place + shown, text_.size());
    while (from > 0 && continues(text_[from])) --from;
    while (to < text_.size() && continues(text_[to])) ++to;
    const std::string excerpt = (from > 0 ? "..." : "") + std::string(text_.substr(from, to - from)) +
                                (to < text_.size() ? "..." : "");
    const auto character = static_cast<std::size_t>(
        1 + std::ranges::count_if(text_.substr(0, place), [](char c) { return !continues(c); }));
    const std::string where = place < text_.size() ? "character " + std::to_string(character) : "the end";
    throw FormulaError(label_, character, "at " + where + " of " + quoted(excerpt) + ": " + complaint);
  }

  /// Returns the length of the name with which `text` starts. Names are of Latin and Greek letters, digits
  /// and underscores.
  static std::size_t name_length(std::string_view text) {
    std::size_t length = 0;
    while (length < text.size()) {
      const char c = text[length];
      const bool is_greek =
          (c == '\xCE' || c == '\xCF') && length + 1 < text.size() && continues(text[length + 1]);
      const bool is_latin = (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_';
      if (!is_greek && !is_latin && (length == 0 || !is_digit(c))) break;
      length += is_greek ? 2 : 1;
    }
    return length;
  }

  static std::string quoted(std::string_view text) { return '"' + std::string(text) + '"'; }

 private:
  using Spelling = std::pair<std::string_view, std::string_view>;

  static bool is_digit(char c) { return c >= '0' && c <= '9'; }
  /// Returns whether a byte is inside a character of UTF-8.
  static bool continues(char c) { return (static_cast<unsigned char>(c) & 0xC0U) == 0x80U; }

  /// Adds the token at a place, and returns its length.
  std::size_t read_token(std::size_t at) {
    const std::string_view rest = text_.substr(at);
    if (is_digit(rest[0]) || (rest.size() > 1 && rest[0] == '.' && is_digit(rest[1]))) {
      double value = 0;
      const std::from_chars_result read = std::from_chars(rest.data(), rest.data() + rest.size(), value);
      const auto length = static_cast<std::size_t>(read.ptr - rest.data());
      if (read.ec != std::errc()) refuse(at, "the number is too large or too small for a double");
      tokens_.push_back({FormulaToken::Kind::number, rest.substr(0, length), at, value});
      return length;
    }
    std::size_t prefix = 0;
    for (const std::string_view module : {"np.", "numpy.", "math."}) {
      if (rest.starts_with(module) && name_length(rest.substr(module.size())) > 0) prefix = module.size();
    }
    if (const std::size_t length = name_length(rest.substr(prefix)); length > 0) {
      const std::string_view name = rest.substr(prefix, length);
      const std::size_t after = rest.find_first_not_of(' ', prefix + length);
      const bool is_call = after < rest.size() && rest[after] == '(';
      if (prefix > 0 && name == "e") {
        tokens_.push_back({FormulaToken::Kind::number, name, at, std::numbers::e});
      } else if (prefix > 0 && !is_call && name != "pi") {
        refuse(at, "only a function, pi or e may follow " + quoted(rest.substr(0, prefix)));
      } else {
        tokens_.push_back({FormulaToken::Kind::name, name, at});
      }
      return prefix + length;
    }
    return read_symbol(at);
  }

  std::size_t read_symbol(std::size_t at) {
    // The last three are the minus sign, the middle dot and the cross of typeset text.
    constexpr auto spellings = std::to_array<Spelling>({{"**", "^"},
                                                        {".^", "^"},
                                                        {".*", "*"},
                                                        {"./", "/"},
                                                        {"<=", "<="},
                                                        {">=", ">="},
                                                        {"==", "=="},
                                                        {"!=", "!="},
                                                        {"~=", "!="},
                                                        {"\xE2\x88\x92", "-"},
                                                        {"\xC2\xB7", "*"},
                                                        {"\xC3\x97", "*"}});
    constexpr auto hints = std::to_array<Spelling>({{"[]{}", "; use round brackets"},
                                                    {"|", "; write abs(x) for |x|, and max(a, b) for a or b"},
                                                    {"&", "; write (a) * (b) for a and b"},
                                                    {"=", "; write only the right-hand side"},
                                                    {"?:", "; write if(condition, a, b)"},
                                                    {"%", "; write mod(x, y)"},
                                                    {"'", "; a rate has a name of its own, such as v"}});
    const std::string_view rest = text_.substr(at);
    for (const auto& [written, meant] : spellings) {
      if (!rest.starts_with(written)) continue;
      tokens_.push_back({FormulaToken::Kind::symbol, meant, at});
      return written.size();
    }
    if (std::string_view("+-*/^(),<>").find(rest[0]) != std::string_view::npos) {
      tokens_.push_back({FormulaToken::Kind::symbol, rest.substr(0, 1), at});
      return 1;
    }
    std::size_t length = 1;
    while (length < rest.size() && continues(rest[length])) ++length;
    std::string complaint = quoted(rest.substr(0, length)) + " has no meaning in a formula";
    for (const auto& [symbols, hint] : hints) {
      if (symbols.find(rest[0]) != std::string_view::npos) complaint += hint;
    }
    refuse(at, complaint);
  }

  std::string_view label_;
  std::string_view text_;
  std::vector<FormulaToken> tokens_;
};

}  // namespace telm::detail

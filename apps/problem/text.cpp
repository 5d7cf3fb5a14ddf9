#include "problem/text.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <telm/core/nearest_name.hpp>

namespace analyze {
namespace {

template <class... Format>
std::string written(double value, Format... format) {
  std::array<char, 400> buffer{};
  char* const first = buffer.data();
  return {first, std::to_chars(first, first + buffer.size(), value == 0 ? 0.0 : value, format...).ptr};
}

bool continues_character(char byte) { return (static_cast<unsigned char>(byte) & 0xC0) == 0x80; }

}  // namespace

std::string general(double value, int digits) { return written(value, std::chars_format::general, digits); }
std::string fixed(double value, int decimals) { return written(value, std::chars_format::fixed, decimals); }
std::string exact(double value) { return written(value); }

std::string scientific(double value, int decimals) {
  return written(value, std::chars_format::scientific, decimals);
}

std::string grouped(long long count) {
  std::string digits = std::to_string(count);
  for (std::size_t end = digits.size(); end > (count < 0 ? 4U : 3U); end -= 3) digits.insert(end - 3, ",");
  return digits;
}

std::string printable(std::string_view text) {
  std::string result;
  for (std::size_t i = 0; i < text.size(); ++i) {
    const std::string_view rest = text.substr(i);
    const unsigned char byte = static_cast<unsigned char>(rest[0]);
    if (byte == 0xC2 && rest.size() > 1 && static_cast<unsigned char>(rest[1]) < 0xA0) {  // U+0080 to U+009F
      result += ' ';
      i += 1;
    } else if (rest.starts_with("\xEF\xBF\xBE") || rest.starts_with("\xEF\xBF\xBF")) {  // U+FFFE, U+FFFF
      result += ' ';
      i += 2;
    } else {
      result += byte < 0x20 || byte == 0x7F ? ' ' : rest[0];
    }
  }
  return result;
}

std::string shortened(std::string_view text, std::size_t bytes) {
  std::size_t end = std::min(text.size(), bytes);
  while (end < text.size() && continues_character(text[end])) ++end;
  return printable(text.substr(0, end)) + (end < text.size() ? "..." : "");
}

std::string in_quotes(std::string_view text) { return '"' + shortened(text, 80) + '"'; }

std::string escaped(std::string_view text) {
  std::string result;
  for (const char letter : printable(text)) {
    if (std::string_view("&<>\"'").find(letter) == std::string_view::npos) {
      result += letter;
    } else {
      result += "&#" + std::to_string(static_cast<int>(letter)) + ';';
    }
  }
  return result;
}

char lower_case(char letter) {
  return letter >= 'A' && letter <= 'Z' ? static_cast<char>(letter - 'A' + 'a') : letter;
}

std::size_t characters(std::string_view text) {
  return text.size() - static_cast<std::size_t>(std::count_if(text.begin(), text.end(), continues_character));
}

bool contains(const Names& names, std::string_view name) {
  return std::find(names.begin(), names.end(), name) != names.end();
}

Names joined(Names first, const Names& second) {
  for (const std::string_view name : second) {
    if (!contains(first, name)) first.push_back(name);
  }
  return first;
}

std::string listed(const Names& names) {
  std::string list;
  for (const std::string_view name : names) list.append(list.empty() ? "" : ", ").append(name);
  return list;
}

std::string_view nearest(std::string_view word, const Names& names) {
  return telm::nearest_name(word, names);
}

}  // namespace analyze

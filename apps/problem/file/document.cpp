// Parsing. nlohmann-json checks the grammar and reports each token; a cursor follows it to note the places.
#include "problem/file/document.hpp"

#include <algorithm>
#include <map>
#include <nlohmann/json.hpp>
#include <utility>

#include "problem/limits.hpp"

namespace analyze {
namespace {

constexpr std::string_view blanks = " \t\r\n";

/// "line 12, column 5". A line ends in LF, CR LF or CR, and a column counts characters.
std::string place(std::string_view text, std::size_t offset) {
  offset = std::min(offset, text.size());
  std::size_t line = 1;
  std::size_t start = 0;
  for (std::size_t i = 0; i < offset; ++i) {
    if (text[i] == '\n' || (text[i] == '\r' && !text.substr(i).starts_with("\r\n"))) {
      ++line;
      start = i + 1;
    }
  }
  return "line " + std::to_string(line) + ", column " +
         std::to_string(characters(text.substr(start, offset - start)) + 1);
}

/// The cause of a syntax error, for the slips that people make. `gap` lies between the last good token and
/// `rest`.
std::string_view likely_cause(std::string_view gap, std::string_view rest, bool after_number) {
  const auto starts = [rest](const Names& words) {
    return std::any_of(words.begin(), words.end(),
                       [rest](std::string_view word) { return rest.starts_with(word); });
  };
  const bool comma = gap.find(',') != std::string_view::npos;
  if (rest.empty()) return "the file ends before every bracket is closed";
  if (comma && starts({"]", "}"})) return "JSON allows no comma before a closing bracket";
  if (starts({"```"})) return "this is a Markdown fence; keep only the JSON inside it";
  if (starts({"//", "/*", "#"})) return "JSON has no comments";
  if (starts({"'", "“", "”", "„", "‘", "’"})) return "text must stand in straight double quotation marks";
  if (starts({"\u00A0", "\u202F", "\u200B", "\uFEFF", "\u3000"}))
    return "this is a no-break or invisible space; type an ordinary one";
  if (starts({"−", "–"})) return "this is a typographic minus sign; type a hyphen";
  if (starts({"NaN", "nan", "Inf", "-Inf", "inf", "-inf"})) return "a number must be finite";
  if (starts({".", "-.", "+"}))
    return "a number begins with a digit or a minus sign and a digit, as 0.5 does";
  if (after_number && gap == "," && rest[0] >= '0' && rest[0] <= '9')
    return "a number is written with a decimal point, and without commas";
  if (after_number && gap.empty() && starts({"d", "D"})) return "an exponent is written with e, as in 2.1e7";
  return {};
}

class TreeBuilder final : public nlohmann::json_sax<nlohmann::json> {
 public:
  TreeBuilder(const Document& document, Node& root)
      : document_(document), text_(document.text()), root_(root) {}

  bool null() override { return add({}); }
  bool boolean(bool value) override {
    return add({.kind = Node::Kind::boolean, .number = value ? 1.0 : 0.0});
  }
  bool number_integer(number_integer_t value) override { return add_number(static_cast<double>(value)); }
  bool number_unsigned(number_unsigned_t value) override { return add_number(static_cast<double>(value)); }
  bool number_float(number_float_t value, const string_t& /*text*/) override { return add_number(value); }
  bool string(string_t& value) override { return add({.kind = Node::Kind::text, .text = std::move(value)}); }
  bool binary(binary_t& /*value*/) override { return false; }
  bool start_object(std::size_t /*size*/) override { return open(Node::Kind::object); }
  bool start_array(std::size_t /*size*/) override { return open(Node::Kind::list); }
  bool end_object() override { return close(); }
  bool end_array() override { return close(); }

  bool key(string_t& name) override {
    const auto [first, is_new] = open_.back().keys.emplace(name, next_token());
    string(name);
    if (!is_new) {
      document_.refuse(open_.back().node->children.back().offset, path(),
                       "this key is given twice; the first is at " + place(text_, first->second));
    }
    return true;
  }

  bool parse_error(std::size_t position, const std::string& /*token*/,
                   const nlohmann::json::exception& error) override {
    const std::size_t start = next_token();
    if (count_ > 0 && open_.empty())
      document_.refuse(start, "", "there is more text after the closing bracket");
    if (count_ == 0 && start == text_.size()) document_.refuse(0, "", "the file is empty");
    const std::string_view cause =
        likely_cause(text_.substr(cursor_, start - cursor_), text_.substr(start), after_number_);
    if (!cause.empty()) document_.refuse(start, path(), cause);

    constexpr int number_overflow = 406;
    if (error.id == number_overflow)
      document_.refuse(start, path(), "not valid JSON: the number is too large");
    if (text_[start] == '"' && !nlohmann::json::accept(text_.substr(start, position - start))) {
      const std::string_view last = text_.substr(std::min(position - 1, text_.size()), 1);
      const bool unclosed = last.empty() || static_cast<unsigned char>(last[0]) < ' ';
      document_.refuse(
          position - 1, path(),
          unclosed ? "not valid JSON: the text has no closing quotation mark, or holds a tab or a line break"
                   : R"(not valid JSON: a backslash begins no escape here; write / or \\ in a file's path)");
    }
    const std::size_t separator = text_.find_first_not_of(blanks, cursor_);
    document_.refuse(start, path(), "not valid JSON: expected " + expected(text_[separator]));
  }

 private:
  struct Open {
    Node* node;
    std::map<std::string, std::size_t> keys = {};
  };

  /// What the grammar allows next, after this separator or a blank.
  [[nodiscard]] std::string expected(char separator) const {
    const bool in_object = !open_.empty() && open_.back().node->kind == Node::Kind::object;
    const std::size_t read = open_.empty() ? 0 : open_.back().node->children.size();
    if (in_object && read % 2 == 1) return separator == ':' ? "a value" : "':'";
    if (read > 0 && separator != ',') return in_object ? "',' or '}'" : "',' or ']'";
    return in_object ? "a key in double quotation marks" : "a value";
  }

  [[nodiscard]] std::size_t next_token() const {
    std::size_t start = std::min(text_.find_first_not_of(blanks, cursor_), text_.size());
    if (start < text_.size() && (text_[start] == ',' || text_[start] == ':'))
      start = std::min(text_.find_first_not_of(blanks, start + 1), text_.size());
    return start;
  }

  /// Moves the cursor over a token that the parser has accepted, and returns where the token starts.
  std::size_t pass_token(Node::Kind kind) {
    const std::size_t start = next_token();
    cursor_ = start + 1;
    after_number_ = kind == Node::Kind::number;
    if (kind == Node::Kind::text) {
      while (text_[cursor_] != '"') cursor_ += text_[cursor_] == '\\' ? 2 : 1;
      ++cursor_;
    } else if (after_number_) {
      cursor_ = std::min(text_.find_first_not_of("0123456789+-.eE", cursor_), text_.size());
    } else if (kind == Node::Kind::null || kind == Node::Kind::boolean) {
      cursor_ = start + (text_[start] == 'f' ? 5 : 4);
    }
    return start;
  }

  /// The key of the value being read.
  [[nodiscard]] std::string path() const {
    std::string result;
    for (const Open& level : open_) {
      const std::vector<Node>& children = level.node->children;
      const bool innermost = &level == &open_.back();
      if (level.node->kind == Node::Kind::list) {
        if (!innermost) result += '[' + std::to_string(children.size() - 1) + ']';
      } else if (!children.empty()) {
        result += (result.empty() ? "" : ".") + printable(children[(children.size() - 1) / 2 * 2].text);
      }
    }
    return result;
  }

  bool add(Node node) {
    node.offset = static_cast<std::uint32_t>(pass_token(node.kind));
    if (++count_ > limits::values)
      document_.refuse(node.offset, path(),
                       "the file is beyond the limit of " + grouped(limits::values) + " values");
    if (node.text.size() > limits::text_bytes)
      document_.refuse(node.offset, path(),
                       "the text is beyond the limit of " + grouped(limits::text_bytes) + " bytes");
    (open_.empty() ? root_ : open_.back().node->children.emplace_back()) = std::move(node);
    return true;
  }

  bool add_number(double value) { return add({.kind = Node::Kind::number, .number = value}); }

  bool open(Node::Kind kind) {
    if (open_.size() == limits::nesting)
      document_.refuse(next_token(), "",
                       "the nesting is beyond the limit of " + grouped(limits::nesting) + " levels");
    add({.kind = kind});
    open_.push_back({open_.empty() ? &root_ : &open_.back().node->children.back()});
    return true;
  }

  bool close() {
    pass_token(open_.back().node->kind);
    open_.pop_back();
    return true;
  }

  const Document& document_;
  std::string_view text_;
  Node& root_;
  std::vector<Open> open_;
  std::size_t cursor_ = 0;
  std::size_t count_ = 0;
  bool after_number_ = false;
};

}  // namespace

Document::Document(std::string name, std::string text) : name_(std::move(name)), text_(std::move(text)) {
  // The parser would skip a byte-order mark unseen by the cursor, and take a zero byte for the end.
  std::size_t marks = 0;
  while (std::string_view(text_).substr(marks).starts_with("\uFEFF")) marks += 3;
  text_.erase(0, marks);
  if (const std::size_t zero = text_.find('\0'); zero != std::string::npos)
    refuse(zero, "", "a zero byte: this is not a text file");
  TreeBuilder builder(*this, root_);
  nlohmann::json::sax_parse(text_, &builder);
}

Document Document::with_number(std::size_t offset, double number) const {
  Document changed = *this;
  Node* node = &changed.root_;
  const auto begins_later = [&](const Node& child) { return child.offset > offset; };
  while (!node->children.empty())
    node = &*std::prev(std::find_if(node->children.begin(), node->children.end(), begins_later));
  node->number = number;
  return changed;
}

void Document::refuse(std::size_t offset, std::string_view path, std::string_view reason) const {
  std::string message = name_ + ", " + place(text_, offset) + ": ";
  if (!path.empty()) message.append(path).append(": ");
  throw BadInput(message.append(reason));
}

}  // namespace analyze

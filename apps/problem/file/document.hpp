// A JSON file in which every value knows its key and its place, so that every refusal can name both.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "problem/text.hpp"

namespace analyze {

/// A fault in what the user gave. The message is complete.
class BadInput : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

struct Node {
  enum class Kind : std::uint8_t { null, boolean, number, text, list, object };

  Kind kind = Kind::null;
  std::uint32_t offset = 0;  ///< Of its first byte in the file.
  double number = 0;
  std::string text = {};
  std::vector<Node> children = {};  ///< Those of an object alternate: key, value, key, value.
};

class Document {
 public:
  /// Parses UTF-8 text. Refuses what is not JSON, a key given twice, and a file beyond the limits.
  Document(std::string name, std::string text);

  [[nodiscard]] const Node& root() const { return root_; }
  [[nodiscard]] std::string_view text() const { return text_; }
  /// With another value for the number at this offset.
  [[nodiscard]] Document with_number(std::size_t offset, double number) const;
  [[noreturn]] void refuse(std::size_t offset, std::string_view path, std::string_view reason) const;

 private:
  std::string name_;
  std::string text_;
  Node root_;
};

/// The values that {"value": 2, "times": "name"} may refer to, and how often it has.
struct Draw {
  Names names = {};
  std::vector<double> values = {};
  std::size_t uses = 0;
};

/// A view of one value. Each accessor refuses a value of another kind or out of range.
class Value {
 public:
  explicit Value(const Document& document) : document_(&document), node_(&document.root()) {}

  /// The same value, in which every number may be a multiple of one in the draw; with null, none may.
  [[nodiscard]] Value under(Draw* draw) const { return {*document_, *node_, path_, draw}; }
  [[nodiscard]] std::size_t draw_uses() const { return draw_ != nullptr ? draw_->uses : 0; }
  /// Of {"value", "times"}: the value, and the position of the name.
  [[nodiscard]] std::pair<double, std::size_t> multiple_of(const Names& names) const;

  [[nodiscard]] bool is_number() const { return node_->kind == Node::Kind::number || is_drawn(); }
  [[nodiscard]] bool is_text() const { return node_->kind == Node::Kind::text; }
  [[nodiscard]] bool is_list() const { return node_->kind == Node::Kind::list; }
  [[nodiscard]] bool is_object() const { return node_->kind == Node::Kind::object && !is_drawn(); }

  [[nodiscard]] const std::string& path() const { return path_; }
  [[nodiscard]] std::size_t offset() const { return node_->offset; }

  [[nodiscard]] bool flag() const;
  [[nodiscard]] double number() const;
  [[nodiscard]] double positive() const;
  [[nodiscard]] double non_negative() const;
  [[nodiscard]] std::ptrdiff_t whole(std::ptrdiff_t least, std::ptrdiff_t most) const;
  [[nodiscard]] const std::string& text() const;
  /// The position of the text among the names.
  [[nodiscard]] std::size_t choice(const Names& names) const;

  /// A list of 1 to `most` values.
  [[nodiscard]] std::vector<Value> list(std::ptrdiff_t most) const;
  /// The same, where one value may stand without brackets.
  [[nodiscard]] std::vector<Value> one_or_list(std::ptrdiff_t most) const;
  /// The list under a key, which may be empty or absent.
  [[nodiscard]] std::vector<Value> list_at(std::string_view key, std::ptrdiff_t most) const;
  [[nodiscard]] std::vector<double> numbers() const;
  /// The length of a list.
  [[nodiscard]] std::ptrdiff_t size() const { return std::ssize(node_->children); }

  /// Refuses an object with any other key. Call it first, so that a misspelt key is not reported as missing.
  void allow(const Names& known) const;
  [[nodiscard]] Names keys() const;
  [[nodiscard]] bool has(std::string_view key) const { return find(key).has_value(); }
  [[nodiscard]] std::optional<Value> find(std::string_view key) const;
  [[nodiscard]] Value operator[](std::string_view key) const;
  [[nodiscard]] double number_or(std::string_view key, double fallback) const;
  /// Which of these keys, that exclude each other, the object has.
  [[nodiscard]] std::string_view one_of(const Names& alternatives) const;
  /// Refuses the object if it has any of these keys, which mean nothing for the reason given.
  void forbid(const Names& unwanted, std::string_view reason) const;

  [[noreturn]] void refuse(std::string_view reason) const;

  /// Returns make(). What the library refuses meanwhile is reported here, or at the key that it names.
  template <class Make>
  auto blame(const Make& make) const {
    try {
      return make();
    } catch (const BadInput&) {
      throw;
    } catch (const std::runtime_error& error) {
      refuse_for_library(error.what());
    }
  }

 private:
  Value(const Document& document, const Node& node, std::string path, Draw* draw)
      : document_(&document), node_(&node), path_(std::move(path)), draw_(draw) {}

  [[nodiscard]] bool is_drawn() const;

  void expect(Node::Kind kind) const;
  [[nodiscard]] Value item(std::size_t i) const;
  [[nodiscard]] std::string path_to(std::string_view key) const;
  [[noreturn]] void refuse_for_library(std::string_view message) const;

  const Document* document_;
  const Node* node_;
  std::string path_;
  Draw* draw_ = nullptr;
};

}  // namespace analyze

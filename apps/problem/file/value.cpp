// The checked accessors of document.hpp.
#include <algorithm>
#include <array>
#include <cmath>

#include "problem/file/document.hpp"

namespace analyze {
namespace {

std::string_view name_of(Node::Kind kind) {
  constexpr std::array<std::string_view, 6> names{"null", "true or false", "a number",
                                                  "text", "a list [...]",  "an object {...}"};
  return names.at(static_cast<std::size_t>(kind));
}

}  // namespace

void Value::refuse(std::string_view reason) const { document_->refuse(node_->offset, path_, reason); }

void Value::refuse_for_library(std::string_view message) const {
  // The library writes "Function: argument is 3, but must be ...". The function's name means nothing here.
  const std::size_t colon = message.find(": ");
  if (is_object() && colon != std::string_view::npos && message.find(' ') > colon)
    message.remove_prefix(colon + 2);
  const std::size_t verb = message.find(" is ");
  if (is_object() && verb != std::string_view::npos) {
    if (const std::optional<Value> named = find(message.substr(0, verb)))
      named->refuse(message.substr(verb + 1));
  }
  refuse(message);
}

void Value::expect(Node::Kind kind) const {
  if (node_->kind == kind) return;
  std::string found(name_of(node_->kind));
  if (is_text()) found = "the text " + in_quotes(node_->text);
  refuse("must be " + std::string(name_of(kind)) + ", but is " + found);
}

bool Value::is_drawn() const { return draw_ != nullptr && node_->kind == Node::Kind::object && has("value"); }

std::pair<double, std::size_t> Value::multiple_of(const Names& names) const {
  const Value plain = under(nullptr);
  plain.allow({"value", "times"});
  if (names.empty()) plain["times"].refuse("names a random variable, but \"random\" defines none");
  return {plain["value"].number(), plain["times"].choice(names)};
}

bool Value::flag() const {
  expect(Node::Kind::boolean);
  return node_->number != 0;
}

double Value::number() const {
  if (is_drawn()) {
    const auto [value, variable] = multiple_of(draw_->names);
    ++draw_->uses;
    return value * draw_->values[variable];
  }
  expect(Node::Kind::number);
  return node_->number;
}

double Value::positive() const {
  if (number() <= 0) refuse("is " + exact(number()) + ", but must be positive");
  return number();
}

double Value::non_negative() const {
  if (number() < 0) refuse("is " + exact(number()) + ", but must be at least 0");
  return number();
}

std::ptrdiff_t Value::whole(std::ptrdiff_t least, std::ptrdiff_t most) const {
  const double value = under(nullptr).number();
  if (value != std::floor(value) || value < static_cast<double>(least) || value > static_cast<double>(most))
    refuse("is " + exact(value) + ", but must be a whole number from " + grouped(least) + " to " +
           grouped(most));
  return static_cast<std::ptrdiff_t>(value);
}

const std::string& Value::text() const {
  expect(Node::Kind::text);
  return node_->text;
}

std::size_t Value::choice(const Names& names) const {
  const auto found = std::find(names.begin(), names.end(), text());
  if (found == names.end()) {
    refuse("unknown name " + in_quotes(text()) + "; the nearest known one is " +
           in_quotes(nearest(text(), names)) + " (known here: " + listed(names) + ")");
  }
  return static_cast<std::size_t>(found - names.begin());
}

Value Value::item(std::size_t i) const {
  return {*document_, node_->children[i], path_ + '[' + std::to_string(i) + ']', draw_};
}

std::vector<Value> Value::list(std::ptrdiff_t most) const {
  expect(Node::Kind::list);
  const std::ptrdiff_t count = std::ssize(node_->children);
  if (count == 0) refuse("the list must not be empty");
  if (count > most) refuse("has " + grouped(count) + " entries, beyond the limit of " + grouped(most));
  std::vector<Value> items;
  items.reserve(node_->children.size());
  for (std::size_t i = 0; i < node_->children.size(); ++i) items.push_back(item(i));
  return items;
}

std::vector<Value> Value::list_at(std::string_view key, std::ptrdiff_t most) const {
  const std::optional<Value> found = find(key);
  if (!found || (found->is_list() && found->size() == 0)) return {};
  return found->list(most);
}

std::vector<Value> Value::one_or_list(std::ptrdiff_t most) const {
  return is_list() ? list(most) : std::vector<Value>{*this};
}

std::vector<double> Value::numbers() const {
  expect(Node::Kind::list);
  std::vector<double> values;
  values.reserve(node_->children.size());
  for (const Node& child : node_->children)
    values.push_back(child.kind == Node::Kind::number ? child.number : item(values.size()).number());
  return values;
}

std::string Value::path_to(std::string_view key) const {
  return (path_.empty() ? "" : path_ + '.') + printable(key);
}

void Value::allow(const Names& known) const {
  expect(Node::Kind::object);
  for (std::size_t i = 0; i < node_->children.size(); i += 2) {
    const Node& key = node_->children[i];
    if (contains(known, key.text)) continue;
    document_->refuse(key.offset, path_,
                      "unknown key " + in_quotes(key.text) + "; the nearest known one is " +
                          in_quotes(nearest(key.text, known)) + " (known here: " + listed(known) + ")");
  }
}

Names Value::keys() const {
  expect(Node::Kind::object);
  Names names;
  for (std::size_t i = 0; i < node_->children.size(); i += 2) names.emplace_back(node_->children[i].text);
  return names;
}

std::optional<Value> Value::find(std::string_view key) const {
  expect(Node::Kind::object);
  for (std::size_t i = 0; i < node_->children.size(); i += 2) {
    if (node_->children[i].text == key) return Value(*document_, node_->children[i + 1], path_to(key), draw_);
  }
  return std::nullopt;
}

Value Value::operator[](std::string_view key) const {
  const std::optional<Value> found = find(key);
  if (!found) refuse("the key " + in_quotes(key) + " is missing");
  return *found;
}

double Value::number_or(std::string_view key, double fallback) const {
  const std::optional<Value> found = find(key);
  return found ? found->number() : fallback;
}

std::string_view Value::one_of(const Names& alternatives) const {
  Names given;
  for (const std::string_view key : keys()) {
    if (contains(alternatives, key)) given.push_back(key);
  }
  if (given.empty()) refuse("one of these keys is needed: " + listed(alternatives));
  if (given.size() > 1) (*this)[given[1]].refuse("cannot be given together with " + in_quotes(given[0]));
  return given[0];
}

void Value::forbid(const Names& unwanted, std::string_view reason) const {
  for (const std::string_view key : unwanted) {
    if (const std::optional<Value> found = find(key)) found->refuse(reason);
  }
}

}  // namespace analyze

// Reads a formula into a FormulaGraph by recursive descent, with this grammar:
//   comparison = sum [("<" | "<=" | ">" | ">=" | "==" | "!=") sum]
//   sum        = product {("+" | "-") product}
//   product    = factor {("*" | "/") factor}
//   factor     = {"+" | "-"} atom ["^" factor]
//   atom       = number | name | name "(" comparison {"," comparison} ")" | "(" comparison ")"
#pragma once

#include <algorithm>
#include <string>
#include <utility>
#include <vector>

#include "telm/core/nearest_name.hpp"
#include "telm/formula/detail/functions.hpp"
#include "telm/formula/detail/tokens.hpp"
#include "telm/formula/graph.hpp"

namespace telm {

/// Reads the tokens of one formula.
class FormulaGraph::Parser {
 public:
  using Names = std::map<std::string, Term, std::less<>>;

  /// `pending` are definitions that have no term yet, and which a misspelt name may stand for.
  Parser(FormulaGraph& graph, const detail::FormulaText& text, const Names& names,
         std::span<const NamedFormula> pending = {})
      : graph_(graph), text_(text), names_(names), pending_(pending), next_(text.tokens().data()) {}

  /// Returns the term of the whole formula.
  Term whole() {
    const Term term = comparison();
    if (is(")")) text_.refuse(next_->place, "this bracket was never opened");
    if (next_->kind != Kind::end) refuse_stray();
    return term;
  }

 private:
  using Token = detail::FormulaToken;
  using Kind = Token::Kind;

  static std::string quoted(std::string_view text) { return detail::FormulaText::quoted(text); }

  [[nodiscard]] bool is(std::string_view symbol) const {
    return next_->kind == Kind::symbol && next_->text == symbol;
  }
  [[nodiscard]] bool is_comparison() const {
    return next_->kind == Kind::symbol && next_->text.find_first_of("<>=") != std::string_view::npos;
  }
  bool take(std::string_view symbol) {
    const bool found = is(symbol);
    if (found) ++next_;
    return found;
  }

  /// Refuses a token that follows a complete expression.
  [[noreturn]] void refuse_stray() const {
    const std::string_view word = next_->text;
    if (is(",")) text_.refuse(next_->place, "a comma only separates arguments; the decimal mark is a point");
    if (word == "if") text_.refuse(next_->place, "write if(condition, a, b)");
    if (word == "and" || word == "or")
      text_.refuse(next_->place, "write (a) * (b) for a and b, and max(a, b) for a or b");
    text_.refuse(next_->place, "an operator is missing before " + quoted(word) + "; for a product, write " +
                                   std::string(next_[-1].text) + '*' + std::string(word));
  }

  Term comparison() {
    const Term x = sum();
    if (!is_comparison()) return x;
    const std::string_view symbol = next_++->text;
    const Term y = sum();
    if (is_comparison()) text_.refuse(next_->place, "comparisons cannot be chained; write (a < x) * (x < b)");
    if (symbol == "==") return graph_.expand("(x <= y) * (y <= x)", {x, y});
    if (symbol == "!=") return graph_.expand("(x < y) + (y < x)", {x, y});
    const Operation operation = symbol.size() == 1 ? Operation::less : Operation::at_most;
    return symbol[0] == '<' ? graph_.apply(operation, x, y) : graph_.apply(operation, y, x);
  }

  Term sum() {
    Term term = product();
    while (is("+") || is("-")) {
      const bool adds = next_++->text == "+";
      const Term other = product();
      term = adds ? graph_.add(term, other) : graph_.subtract(term, other);
    }
    return term;
  }

  Term product() {
    Term term = factor();
    while (is("*") || is("/")) {
      const Operation operation = next_++->text == "*" ? Operation::multiply : Operation::divide;
      term = graph_.apply(operation, term, factor());
    }
    return term;
  }

  Term factor() {
    if (depth_++ > deepest_formula) {
      text_.refuse(next_->place, "brackets and powers may be nested at most " +
                                     std::to_string(deepest_formula) +
                                     " deep; name the inner parts in definitions");
    }
    bool negates = false;
    while (is("+") || is("-")) negates = negates != (next_++->text == "-");
    Term term = atom();
    if (take("^")) term = graph_.apply(Operation::power, term, factor());
    --depth_;
    return negates ? graph_.subtract({}, term) : term;
  }

  Term atom() {
    const Token& token = *next_;
    if (take("(")) {
      const Term term = comparison();
      close(token);
      return term;
    }
    if (token.kind == Kind::end) text_.refuse(token.place, "a number, a name or a bracket must follow");
    if (token.kind == Kind::symbol)
      text_.refuse(token.place, "a number, a name or a bracket must come before " + quoted(token.text));
    ++next_;
    if (token.kind == Kind::number) return graph_.number(token.value);
    return is("(") ? call(token) : named(token);
  }

  void close(const Token& opening) {
    if (next_->kind == Kind::end) text_.refuse(opening.place, "this bracket is never closed");
    if (!take(")")) refuse_stray();
  }

  static std::vector<std::string_view> function_names() {
    std::vector<std::string_view> names;
    names.reserve(detail::operation_functions.size() + detail::standard_functions.size() +
                  detail::composed_functions.size());
    for (const auto& function : detail::operation_functions) names.push_back(function.first);
    for (const auto& function : detail::standard_functions) names.push_back(function.name);
    for (const auto& function : detail::composed_functions) names.push_back(function.name);
    return names;
  }

  static bool is_function(std::string_view name) {
    const std::vector<std::string_view> names = function_names();
    return std::ranges::find(names, name) != names.end();
  }

  Term named(const Token& token) {
    if (const auto found = names_.find(token.text); found != names_.end()) return found->second;
    if (token.text == "pi" || token.text == "\xCF\x80") return graph_.number(detail::pi);
    if (is_function(token.text))
      text_.refuse(token.place,
                   quoted(token.text) + " is a function; write " + std::string(token.text) + "(x)");
    if (token.text == "e" && is("^")) text_.refuse(token.place, "unknown name \"e\"; write exp(x) for e^x");
    std::vector<std::string_view> known;
    for (const auto& [name, term] : names_) known.emplace_back(name);
    for (const NamedFormula& definition : pending_) {
      if (!names_.contains(definition.name)) known.emplace_back(definition.name);
    }
    known.emplace_back("pi");
    refuse_unknown("name", token, known);
  }

  [[noreturn]] void refuse_unknown(const std::string& what, const Token& token,
                                   const std::vector<std::string_view>& known) const {
    constexpr std::size_t most_listed = 40;
    std::string list;
    for (std::size_t k = 0; k < std::min(known.size(), most_listed); ++k)
      list.append(k > 0 ? ", " : "").append(known[k]);
    text_.refuse(token.place, "unknown " + what + ' ' + quoted(token.text) + "; the nearest known one is " +
                                  quoted(nearest_name(token.text, known)) + " (known here: " + list +
                                  (known.size() > most_listed ? ", ...)" : ")"));
  }

  Term call(const Token& token) {
    std::string_view name = token.text;
    for (const auto& [alias, usual] : detail::function_aliases) name = name == alias ? usual : name;
    if (!is_function(name)) {
      if (!names_.contains(name)) refuse_unknown("function", token, function_names());
      text_.refuse(token.place, quoted(name) + " is no function; write " + std::string(name) +
                                    " alone for its value, or " + std::string(name) + "*(...) for a product");
    }
    const Token& opening = *next_++;
    std::vector<Term> arguments{comparison()};
    while (take(",")) arguments.push_back(comparison());
    close(opening);
    return applied(token, name, std::move(arguments));
  }

  Term applied(const Token& token, std::string_view name, std::vector<Term> arguments) {
    const auto exactly = [&](std::size_t count) {
      if (arguments.size() != count) {
        text_.refuse(token.place, quoted(token.text) + " takes " + std::to_string(count) +
                                      (count == 1 ? " argument" : " arguments") + ", but has " +
                                      std::to_string(arguments.size()));
      }
      std::array<Term, 3> operands{};
      std::ranges::copy(arguments, operands.begin());
      return operands;
    };
    for (const auto& [known, operation] : detail::operation_functions) {
      if (name != known) continue;
      for (; (name == "min" || name == "max") && arguments.size() > 2; arguments.pop_back())
        arguments.front() = graph_.apply(operation, arguments.front(), arguments.back());
      return graph_.made({.operation = operation, .operands = exactly(operand_count(operation))});
    }
    for (const detail::ComposedFunction& function : detail::composed_functions) {
      if (name == function.name) return graph_.expand(function.text, exactly(function.arguments));
    }
    std::uint32_t which = 0;
    while (detail::standard_functions.at(which).name != name) ++which;
    return graph_.made({.operation = Operation::function, .operands = exactly(1), .which = which});
  }

  FormulaGraph& graph_;
  const detail::FormulaText& text_;
  const Names& names_;
  std::span<const NamedFormula> pending_;
  const Token* next_;
  int depth_ = 0;
};

TELM_COMPILED void FormulaGraph::name(const std::string& name, Term term) {
  const std::string quoted = detail::FormulaText::quoted(name);
  if (name.empty() || detail::FormulaText::name_length(name) != name.size()) {
    throw FormulaError(
        name, 0,
        quoted + " cannot be a name, which has only letters, digits and _, and starts with no digit");
  }
  if (!names_.emplace(name, term).second)
    throw FormulaError(name, 0, "the name " + quoted + " is already taken");
}

TELM_COMPILED Term FormulaGraph::parse(std::string_view label, std::string_view text) {
  const detail::FormulaText tokens(label, text);
  return Parser(*this, tokens, names_).whole();
}

TELM_COMPILED Term FormulaGraph::expand(std::string_view text, const std::array<Term, 3>& arguments) {
  const detail::FormulaText tokens("FormulaGraph", text);
  const Parser::Names names{{"x", arguments[0]}, {"y", arguments[1]}, {"z", arguments[2]}};
  return Parser(*this, tokens, names).whole();
}

TELM_COMPILED void FormulaGraph::define(const std::vector<NamedFormula>& definitions) {
  std::map<std::string_view, std::size_t> waiting;
  std::vector<detail::FormulaText> texts;
  for (const NamedFormula& definition : definitions) {
    if (names_.contains(definition.name) || !waiting.emplace(definition.name, texts.size()).second)
      throw FormulaError(definition.name, 0, "the name \"" + definition.name + "\" is already taken");
    texts.emplace_back(definition.name, definition.text);
  }
  // Each definition on the path waits for the next, and the last is read once it waits for none.
  std::vector<std::size_t> path;
  std::vector<bool> entered(definitions.size());
  while (!waiting.empty()) {
    if (path.empty()) path.push_back(waiting.begin()->second);
    const std::size_t last = path.back();
    entered[last] = true;
    const std::vector<detail::FormulaToken>& tokens = texts[last].tokens();
    const auto needed = std::ranges::find_if(tokens, [&](const detail::FormulaToken& token) {
      return token.kind == detail::FormulaToken::Kind::name && (&token)[1].text != "(" &&
             waiting.contains(token.text);
    });
    if (needed == tokens.end()) {
      name(definitions[last].name, Parser(*this, texts[last], names_, definitions).whole());
      waiting.erase(definitions[last].name);
      path.pop_back();
      continue;
    }
    const std::size_t next = waiting.at(needed->text);
    if (entered[next]) {
      std::string cycle;
      for (auto on = std::ranges::find(path, next); on != path.end(); ++on)
        cycle += definitions[*on].name + " -> ";
      texts[last].refuse(needed->place, "the definitions form a cycle: " + cycle + definitions[next].name);
    }
    path.push_back(next);
  }
}

}  // namespace telm

// The methods that describe the response once, and answer any threshold from that description.
#pragma once

#include <functional>

#include "problem/analyses/analysis.hpp"

namespace analyze {

/// Empty where the problem is outside the method's assumptions. `reason` then says why.
template <class Method>
auto where_it_applies(const Method& method, std::string* reason = nullptr)
    -> std::optional<decltype(method())> {
  try {
    return method();
  } catch (const telm::InvalidArgument& error) {
    if (reason != nullptr) *reason = error.what();
    return std::nullopt;
  }
}

/// Each function takes the number of a response and a threshold. One that does not apply, as Rice's formula
/// to a velocity under white noise, leaves a note in place of its figure.
struct Approximation {
  using Formula = std::function<double(Index, double)>;

  std::string key;
  std::string label;
  Style style;
  Formula exceedance;
  Formula crossing_rate;
  Formula first_passage;
};

/// Puts its answers in each threshold's entry. Several responses are taken to fail independently, and the
/// crossing rate is the highest of theirs.
void write_answers(const Job& job, const Approximation& method);
/// Adds its curves to the plots of exceedance and first passage.
void add_curves(const Job& job, const Approximation& method);

}  // namespace analyze

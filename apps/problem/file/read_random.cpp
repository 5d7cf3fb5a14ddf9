// The random variables of a problem file, and their correlation.
#include <set>
#include <telm/reliability/random_vector.hpp>

#include "problem/file/read.hpp"
#include "problem/limits.hpp"

namespace analyze {
namespace {

struct DistributionKind {
  std::string_view name;
  telm::RandomVariable (*make)(const telm::MeanAndSpread&);
};

const std::vector<DistributionKind> distribution_kinds{{"normal", telm::normal_variable},
                                                       {"lognormal", telm::lognormal_variable},
                                                       {"uniform", telm::uniform_variable},
                                                       {"gumbel", telm::gumbel_variable},
                                                       {"weibull", telm::weibull_variable}};

telm::RandomVariable read_variable(const Value& variable) {
  variable.allow({"distribution", "mean", "cov", "deviation", "truncate"});
  const DistributionKind& kind = entry_named(variable["distribution"], distribution_kinds);
  telm::MeanAndSpread given{.mean = variable["mean"].number()};
  const std::string_view spread = variable.one_of({"cov", "deviation"});
  (spread == "cov" ? given.cov : given.deviation) = variable[spread].positive();
  return variable.blame([&] {
    const telm::RandomVariable whole = kind.make(given);
    return variable.has("truncate") ? whole.truncated(variable["truncate"].positive()) : whole;
  });
}

Matrix read_correlation(const std::vector<Value>& pairs, const Names& names) {
  Matrix correlation = Matrix::Identity(std::ssize(names), std::ssize(names));
  std::set<std::pair<Index, Index>> seen;
  for (const Value& pair : pairs) {
    pair.allow({"between", "coefficient"});
    const std::vector<Value> ends = pair["between"].list(2);
    const Index i = static_cast<Index>(ends.front().choice(names));
    const Index j = static_cast<Index>(ends.back().choice(names));
    if (i == j) pair["between"].refuse("must name two different variables");
    if (!seen.insert(std::minmax(i, j)).second) pair["between"].refuse("this pair is given twice");
    correlation(i, j) = correlation(j, i) = pair["coefficient"].number();
  }
  return correlation;
}

}  // namespace

RandomModel read_random(const Value& root) {
  const Names names = root.has("random") ? root["random"].keys() : Names();
  const std::vector<Value> pairs =
      root.list_at("correlation", limits::random_variables * limits::random_variables);
  if (names.empty()) {
    if (!pairs.empty()) root["correlation"].refuse("needs variables under \"random\"");
    return {};
  }
  if (std::ssize(names) > limits::random_variables)
    root["random"].refuse("has " + grouped(std::ssize(names)) + " variables, beyond the limit of " +
                          grouped(limits::random_variables));
  std::vector<telm::RandomVariable> variables;
  for (const std::string_view name : names) variables.push_back(read_variable(root["random"][name]));
  const Matrix correlation = read_correlation(pairs, names);
  const auto joint = root[pairs.empty() ? "random" : "correlation"].blame(
      [&] { return std::make_shared<const telm::RandomVector>(variables, correlation); });
  return {.names = {names.begin(), names.end()}, .mean = joint->mean(), .variables = joint};
}

}  // namespace analyze

// The random variables of a problem file, and their correlation.
#include <algorithm>
#include <set>
#include <telm/reliability/random_vector.hpp>
#include <telm/uncertain/random_field.hpp>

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

telm::KarhunenLoeve read_field(const Value& field) {
  field.allow({"positions", "correlation_length", "kernel", "terms", "variance"});
  const std::vector<Value> positions = field["positions"].list(limits::field_points);
  Matrix points(std::ssize(positions), positions.front().is_list() ? positions.front().size() : 1);
  for (Index i = 0; i < points.rows(); ++i) {
    const Vector point =
        positions[i].is_list() ? read_numbers(positions[i]) : Vector::Constant(1, positions[i].number());
    if (point.size() != points.cols()) positions[i].refuse("must have as many coordinates as the first");
    points.row(i) = point;
  }
  telm::FieldOptions options;
  if (field.has("terms")) {
    field.forbid({"variance"}, R"(cannot be given together with "terms")");
    options.terms = field["terms"].whole(1, points.rows());
  }
  options.variance = field.number_or("variance", options.variance);
  const auto kernel = static_cast<telm::CorrelationKernel>(
      field.has("kernel") ? field["kernel"].choice({"exponential", "squared_exponential"}) : 0);
  return field.blame([&] {
    return telm::KarhunenLoeve(telm::field_correlation(points, field["correlation_length"].number(), kernel),
                               options);
  });
}

void add_field(const Value& given, const std::string& name, RandomModel& model) {
  model.fields.push_back(given["field"].blame([&] {
    return std::make_shared<const telm::RandomField>(read_variable(given, {"field"}),
                                                     read_field(given["field"]));
  }));
  for (Index k = 0; k < model.fields.back()->terms(); ++k)
    model.names.push_back(name + ", term " + std::to_string(k));
  for (Index i = 0; i < given["field"]["positions"].size(); ++i)
    model.factor_names.push_back(name + '[' + std::to_string(i) + ']');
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

telm::RandomVariable read_variable(const Value& variable, const Names& others) {
  variable.allow(joined({"distribution", "mean", "cov", "deviation", "truncate"}, others));
  const DistributionKind& kind = entry_named(variable["distribution"], distribution_kinds);
  telm::MeanAndSpread given{.mean = variable["mean"].number()};
  const std::string_view spread = variable.one_of({"cov", "deviation"});
  (spread == "cov" ? given.cov : given.deviation) = variable[spread].positive();
  return variable.blame([&] {
    const telm::RandomVariable whole = kind.make(given);
    return variable.has("truncate") ? whole.truncated(variable["truncate"].positive()) : whole;
  });
}

Vector RandomModel::factors(const Vector& values) const {
  Index next = values.size();
  for (const auto& field : fields) next -= field->terms();
  Vector all = values.head(next);
  for (const auto& field : fields) {
    const Vector own = field->at(values.segment(next, field->terms()));
    next += field->terms();
    all.conservativeResize(all.size() + own.size());
    all.tail(own.size()) = own;
  }
  return all;
}

Draw RandomModel::draw(const Vector& values) const {
  const Vector all = factors(values);
  return {{factor_names.begin(), factor_names.end()}, {all.begin(), all.end()}};
}

RandomModel read_random(const Value& root) {
  const Names names = root.has("random") ? root["random"].keys() : Names();
  const std::vector<Value> pairs =
      root.list_at("correlation", limits::random_variables * limits::random_variables);
  if (names.empty()) {
    if (!pairs.empty()) root["correlation"].refuse("needs variables under \"random\"");
    return {};
  }
  const auto check_count = [&](Index count) {
    if (count > limits::random_variables)
      root["random"].refuse("has " + grouped(count) + " variables, beyond the limit of " +
                            grouped(limits::random_variables));
  };
  check_count(std::ssize(names));
  Names single;
  std::vector<telm::RandomVariable> variables;
  for (const std::string_view name : names) {
    if (root["random"][name].has("field")) continue;
    single.push_back(name);
    variables.push_back(read_variable(root["random"][name], {"field"}));
  }
  RandomModel model{.names = {single.begin(), single.end()}, .factor_names = {single.begin(), single.end()}};
  for (const std::string_view name : names) {
    if (!contains(single, name)) add_field(root["random"][name], std::string(name), model);
    check_count(std::ssize(model.names));
  }
  if (single.empty() && !pairs.empty()) root["correlation"].refuse("does not take fields");
  variables.resize(model.names.size(), telm::normal_variable({.mean = 0, .deviation = 1}));
  Matrix correlation = Matrix::Identity(std::ssize(variables), std::ssize(variables));
  correlation.topLeftCorner(std::ssize(single), std::ssize(single)) = read_correlation(pairs, single);
  model.variables = root[pairs.empty() ? "random" : "correlation"].blame(
      [&] { return std::make_shared<const telm::RandomVector>(variables, correlation); });
  model.mean = model.variables->mean();
  return model;
}

}  // namespace analyze

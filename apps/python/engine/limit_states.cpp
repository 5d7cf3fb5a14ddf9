// telm.design_point and telm.failure_probability: the library's searches and samplers on a Python function.
#include <telm/reliability/form.hpp>
#include <telm/reliability/importance.hpp>
#include <telm/sampling/failure_probability.hpp>

#include "engine.hpp"

namespace engine {
namespace {

/// A function of a matrix of rows, which returns one.
Matrix call_on_rows(nb::handle function, const Matrix& rows) {
  return in_python([&] { return nb::cast<Matrix>(function(Matrix(rows))); });
}

/// The variables of a limit state: x = quantiles(L u), with Nataf's factor L.
class Variables {
 public:
  /// `quantiles` takes rows of standard normals, each column to its own variable.
  Variables(Index dimension, nb::handle quantiles, const std::optional<Matrix>& correlation)
      : dimension_(telm::detail::check_count("limit_state", "dimension", dimension)), quantiles_(quantiles) {
    if (!correlation) return;
    std::vector<telm::RandomVariable> marginals;
    for (Index j = 0; j < dimension; ++j) {
      const auto from_normal = [quantiles, j](double z) {
        return in_python([&] { return nb::cast<double>(quantiles.attr("of_one")(j, z)); });
      };
      marginals.emplace_back(telm::detail::Marginal{.name = "distribution", .from_normal = from_normal});
    }
    joint_.emplace(std::move(marginals), *correlation);
  }

  [[nodiscard]] Index dimension() const { return dimension_; }

  [[nodiscard]] Matrix at(const Matrix& u) const {
    return call_on_rows(quantiles_, joint_ ? Matrix(u * joint_->normal_factor().transpose()) : u);
  }

  [[nodiscard]] Vector importance(const telm::DesignPoint& point) const {
    return joint_ ? telm::importance_vector(*joint_, point) : telm::detail::failure_direction(point);
  }

 private:
  Index dimension_;
  nb::handle quantiles_;
  std::optional<telm::RandomVector> joint_;
};

/// `margins` takes rows of variables, and returns a column.
struct PythonLimitState {
  const Variables* variables;
  nb::handle margins;

  [[nodiscard]] Index dimension() const { return variables->dimension(); }
  [[nodiscard]] Vector values(const Matrix& u) const { return call_on_rows(margins, variables->at(u)); }
  [[nodiscard]] double value(const Vector& u) const { return values(u.transpose())[0]; }
};

nb::dict point_of(const telm::DesignPoint& point, const Variables& variables) {
  nb::dict fields;
  fields["status"] = std::array{"converged", "iteration_limit", "stalled", "unreachable", "failed"}.at(
      static_cast<std::size_t>(point.status));
  fields["message"] = point.message;
  fields["evaluations"] = point.evaluations;
  fields["text"] = text_of(point);
  if (point.converged()) {
    const Vector x = without_gil([&] { return Vector(variables.at(point.u.transpose()).transpose()); });
    fields["found"] = nb::make_tuple(point.beta(), point.probability(), Vector(point.u), Vector(x),
                                     variables.importance(point));
  } else {
    fields["found"] = nb::none();
  }
  nb::list rivals;
  for (const telm::DesignPoint& rival : point.rivals) rivals.append(point_of(rival, variables));
  fields["rivals"] = rivals;
  return fields;
}

nb::dict find_design_point(nb::handle margins, Index dimension, nb::handle quantiles,
                           const std::optional<Matrix>& correlation, double tolerance, int max_iterations,
                           std::uint64_t seed) {
  const Variables variables = without_gil([&] { return Variables(dimension, quantiles, correlation); });
  const telm::DesignPoint point = without_gil([&] {
    return telm::design_point(PythonLimitState{&variables, margins}, {tolerance, max_iterations, seed});
  });
  return point_of(point, variables);
}

/// As telm::failure_probability, but each block of samples is one call.
telm::SampledProbability sampled_in_blocks(const PythonLimitState& limit,
                                           const telm::SamplingOptions& options) {
  namespace detail = telm::detail;
  detail::check_options("failure_probability", options);
  const auto margins = [&](detail::Route) -> detail::Margins {
    return [&](const Matrix& u, Vector& g) { g.head(u.rows()) = limit.values(u); };
  };
  const auto slopes = [&]() -> detail::Slopes {
    return [&](const detail::Crossing&, const Vector& u, Vector& gradient) {
      return telm::value_and_gradient(limit, u, gradient);
    };
  };
  const Index dimension = limit.dimension();
  return detail::sample_event(
      detail::event_of(dimension, margins),
      {.map = detail::LoadMap(dimension), .slopes = slopes, .slope_cost = 2 * dimension + 1}, options);
}

nb::dict sample_probability(nb::handle margins, Index dimension, nb::handle quantiles,
                            const std::optional<Matrix>& correlation, double cov, std::uint64_t seed,
                            Index max_samples, const std::string& method, nb::handle report) {
  const analyze::Names methods{"automatic", "monte_carlo", "importance", "subset"};
  const auto progress = [&](const telm::SamplingProgress& now) {
    tell(report, std::string(name(now.method)) + ": " + analyze::grouped(now.cost) + " values");
    return true;
  };
  // One thread, the caller's: a Python function need not be safe on several, and only there hears Ctrl-C.
  const telm::SamplingOptions options{
      .cov = cov,
      .seed = seed,
      .max_samples = max_samples,
      .method = static_cast<telm::SamplingMethod>(choice("method", method, methods)),
      .executor = telm::Threads(1),
      .progress = progress};
  const telm::SampledProbability result = without_gil([&] {
    const Variables variables(dimension, quantiles, correlation);
    return sampled_in_blocks({&variables, margins}, options);
  });
  nb::dict fields = estimate_of(result);
  fields["status"] = status_name(result.status);
  fields["method"] = std::string(methods.at(static_cast<std::size_t>(result.method)));
  fields["cost"] = result.cost;
  fields["diverged"] = result.diverged;
  fields["unsolved"] = result.unsolved;
  fields["notes"] = result.diagnostics.notes;
  fields["text"] = text_of(result);
  return fields;
}

}  // namespace

void bind_limit_states(nb::module_& extension) {
  const nb::arg any;
  extension.def("design_point", find_design_point, any, any, any, nb::arg().none(), any, any, any);
  extension.def("failure_probability", sample_probability, any, any, any, nb::arg().none(), any, any, any,
                any, any);
}

}  // namespace engine

#include "problem/file/waves.hpp"

#include <telm/dynamics/floating_body.hpp>

namespace analyze {

About TransferSpec::about() const {
  return {"", "Transfer",
          "[Loads through a transfer function](floating-bodies.md#transfer-functions) H. Where f is a cos "
          "wt, the load "
          "is Re(H a exp(iwt)). H is straight between the frequencies, and 0 outside them. It makes a "
          "component for "
          "each degree of freedom.",
          3};
}

void TransferSpec::describe(Keys& keys) {
  keys.required("omega", omega, "rad/s", "The frequencies.").non_negative();
  table.describe(
      keys, "",
      "The real parts of H, with a row for each frequency and a column for each degree of freedom.");
}

void TransferSpec::check() const {
  table.check(*this, std::ssize(omega), columns(), "degree of freedom");
  if (columns() > limits::components)
    at("real").refuse("has more columns than the limit of " + grouped(limits::components));
  if (table.values().isZero(0)) place.refuse("must not be all 0");
}

About WavesSpec::about() const {
  return {"", "Waves",
          "The forces of waves on the structure's `hydrodynamics`, where f is the sea's elevation at the "
          "origin. It "
          "makes a component for each mode of the body.",
          1};
}

void WavesSpec::describe(Keys& keys) {
  keys.required("heading", heading, "",
                "The direction in which the waves travel, in degrees from +x towards +y. The body must have "
                "forces for it.");
}

About DriftSpec::about() const {
  return {"", "Drift",
          "[Slow drift](floating-bodies.md#slow-drift) by Newman's approximation. A wave of amplitude a "
          "gives the mean "
          "load b T a^2. T is straight between the frequencies, and 0 outside them. It makes two components "
          "for each "
          "sign that T has.",
          3};
}

void DriftSpec::describe(Keys& keys) {
  keys.required("on", on, "", "The vector b.");
  keys.required("omega", omega, "rad/s", "The frequencies.").non_negative();
  keys.required("coefficients", coefficients, "force/length^2",
                "The mean drift coefficient T at each frequency.");
}

void DriftSpec::check() const {
  if (coefficients.size() != omega.size())
    at("coefficients")
        .refuse("must have " + grouped(std::ssize(omega)) + " numbers, one for each frequency, but has " +
                grouped(std::ssize(coefficients)));
}

void WaveKeys::describe(Keys& keys) {
  keys.optional("transfer", transfer, "", "Loads the structure through a complex transfer function of f.");
  keys.optional("waves", waves, "", "Makes f the elevation of a sea, whose waves act on a floating body.");
  keys.optional("drift", drift, "",
                "Beside `transfer` or `waves`: the slow drift of the same sea, in one or more directions.")
      .at_most(telm::body_modes);
}

void WaveKeys::check(const Part& entry) const {
  if (!is_given()) return entry.forbid({"drift"}, R"(goes with "transfer" or "waves")");
  entry.require_one_of({"transfer", "waves"});
  entry.forbid({"ground", "load", "support", "drag", "stiffness", "morison", "input", "marginal", "record",
                "records", "history", "terms", "mean"},
               transfer ? R"(does not go with "transfer")" : R"(does not go with "waves")");
  entry.require({"spectrum"});
}

Index WaveKeys::components() const {
  Index count = transfer ? transfer->columns() : waves.value().hydrodynamics->moving_modes();
  for (const DriftSpec& one : drift) {
    const auto [least, most] = std::ranges::minmax(one.coefficients);
    count += (most > 0 ? 2 : 0) + (least < 0 ? 2 : 0);
  }
  return count;
}

telm::WaveLoads WaveKeys::loads(const Evaluation& at, Index dofs) const {
  std::vector<telm::SlowDrift> drifts;
  for (const DriftSpec& one : drift) {
    drifts.push_back(one.blame([&] {
      return telm::SlowDrift(one.on.deformation(at, dofs), to_vector(one.omega), to_vector(one.coefficients));
    }));
  }
  if (waves) {
    const std::shared_ptr<const telm::FloatingBody> body = waves->hydrodynamics->body(at);
    const telm::WaveForces forces = waves->blame([&] { return body->forces(at(waves->heading)); });
    if (forces.table.values().isZero(0) && drifts.empty())
      waves->at("heading").refuse("gives waves that load none of the body's modes that move");
    return telm::WaveLoads(forces, drifts);
  }
  const TransferSpec& spec = transfer.value();
  spec.table.check(spec, std::ssize(spec.omega), dofs, "degree of freedom");
  return spec.blame([&] { return telm::WaveLoads({{to_vector(spec.omega), spec.table.values()}}, drifts); });
}

void WaveKeys::append_differences(const Draw& at, Numbers& values) const {
  if (waves) values.push_back(at(waves->heading));
  for (const DriftSpec& one : drift) at.append_differences(one, values);
}

}  // namespace analyze

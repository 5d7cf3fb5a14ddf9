#include "problem/file/hydrodynamics.hpp"

#include <telm/dynamics/floating_body.hpp>
#include <telm/io/read_wamit.hpp>

#include "problem/file/arrays.hpp"

namespace analyze {
namespace {

void check_table_shape(const std::vector<Numbers>& table, const Place& place, Index rows,
                       std::string_view row, Index columns, std::string_view column) {
  if (std::ssize(table) != rows)
    place.refuse("must have " + grouped(rows) + " rows, one for each " + std::string(row) + ", but has " +
                 grouped(std::ssize(table)));
  for (Index i = 0; i < rows; ++i) {
    if (std::ssize(table[i]) != columns)
      place[i].refuse("must have " + grouped(columns) + (columns == 1 ? " number" : " numbers") +
                      ", one for each " + std::string(column) + ", but has " + grouped(std::ssize(table[i])));
  }
}

void check_six_by_six(const std::vector<Numbers>& table, const Place& place) {
  check_table_shape(table, place, telm::body_modes, "mode", telm::body_modes, "mode");
}

Matrix matrix_from_rows(const std::vector<Numbers>& table) {
  Matrix matrix(std::ssize(table), table.empty() ? 0 : std::ssize(table.front()));
  for (Index i = 0; i < matrix.rows(); ++i) {
    for (Index j = 0; j < matrix.cols(); ++j) matrix(i, j) = table[i][j];
  }
  return matrix;
}

/// Refuses a gravity or a density in other units than the problem's.
void check_water(const HydrodynamicsSpec& spec, const Units& units) {
  constexpr double least_density = 500;  // In kg/m^3. Oil has more, and brine less than the most.
  constexpr double most_density = 2000;
  if (!units.converts) return;
  if (units.length && std::abs(spec.gravity.value() / units.gravity() - 1) > 0.02)
    spec.at("gravity").refuse("is " + general(*spec.gravity) + ", but in the problem's units g is " +
                              general(units.gravity()));
  const std::optional<double> si = units.size_of({"kg/m^3", 1, {-3, 0, 1}});
  if (si && (spec.density.value() < least_density * *si || spec.density.value() > most_density * *si))
    spec.at("density").refuse("comes to " + general(*spec.density / *si) +
                              R"( kg/m^3 in the problem's units: write such as "1025 kg/m^3")");
}

}  // namespace

void TransferKeys::describe(Keys& keys, std::string_view unit, std::string_view help) {
  keys.required("real", real, unit, help);
  keys.required("imaginary", imaginary, unit, "The imaginary parts, in the same layout.");
}

void TransferKeys::check(const Part& owner, Index rows, Index columns, std::string_view column) const {
  check_table_shape(real, owner.at("real"), rows, "frequency", columns, column);
  check_table_shape(imaginary, owner.at("imaginary"), rows, "frequency", columns, column);
}

telm::ComplexMatrix TransferKeys::values() const {
  telm::ComplexMatrix all = matrix_from_rows(real).cast<std::complex<double>>();
  all.imag() = matrix_from_rows(imaginary);
  return all;
}

About HeadingForcesSpec::about() const {
  return {"", "HeadingForces",
          "The forces X of waves from one direction. The elevation a cos wt at the origin gives the force "
          "Re(X a exp(iwt))."};
}

void HeadingForcesSpec::describe(Keys& keys) {
  keys.required("heading", heading, "",
                "The direction in which the waves travel, in degrees from +x towards +y.");
  table.describe(
      keys, "", "The real parts of X, with a row for each frequency and a column for each of the six modes.");
}

About CoefficientsSpec::about() const {
  return {"", "HydrodynamicCoefficients",
          "The coefficients of a floating body as lists. They are in kg, m and s, and are converted to any "
          "`units`. "
          "Each matrix is 6 by 6."};
}

void CoefficientsSpec::describe(Keys& keys) {
  constexpr Index most_frequencies = 2000;  // As in WAMIT's files.
  keys.required("omega", omega, "rad/s", "The frequencies, in rising order.")
      .positive()
      .at_most(most_frequencies);
  keys.required("added_mass", added_mass, "", "The matrix A at each frequency.");
  keys.required("radiation_damping", radiation_damping, "", "The matrix B at each frequency.");
  keys.optional("infinite_added_mass", infinite_added_mass, "", "A at an infinite frequency.")
      .by_default("fitted");
  keys.required("hydrostatic", hydrostatic, "", "The hydrostatic stiffness.");
  keys.optional("forces", forces, "", "The forces of waves, for each heading.");
}

void CoefficientsSpec::check() const {
  for (const auto& [key, matrices] :
       {std::pair("added_mass", &added_mass), {"radiation_damping", &radiation_damping}}) {
    if (matrices->size() != omega.size()) at(key).refuse("must have a matrix for each frequency");
    for (Index n = 0; n < std::ssize(omega); ++n) check_six_by_six((*matrices)[n], at(key)[n]);
  }
  if (has("infinite_added_mass")) check_six_by_six(infinite_added_mass, at("infinite_added_mass"));
  check_six_by_six(hydrostatic, at("hydrostatic"));
  for (const HeadingForcesSpec& one : forces)
    one.table.check(one, std::ssize(omega), telm::body_modes, "mode");
}

telm::Hydrodynamics CoefficientsSpec::in(const Units& units) const {
  const auto size_of = [&](const telm::Dimension& dimension) {
    return units.factor({.unit = telm::Unit{"SI", 1, dimension}, .source = "the list"}, {}, place, "");
  };
  Vector arms = Vector::Ones(telm::body_modes);
  arms.tail(telm::body_modes / 2).setConstant(size_of(telm::dimensions::length));
  const Matrix factors = size_of({0, 0, 1}) * arms * arms.transpose();
  const auto converted = [&](const std::vector<Numbers>& rows) -> Matrix {
    return matrix_from_rows(rows).cwiseProduct(factors);
  };
  telm::Hydrodynamics body{.omega = to_vector(omega), .hydrostatic = converted(hydrostatic)};
  for (const std::vector<Numbers>& rows : added_mass) body.added_mass.push_back(converted(rows));
  for (const std::vector<Numbers>& rows : radiation_damping) body.damping.push_back(converted(rows));
  if (!infinite_added_mass.empty()) body.infinite_added_mass = converted(infinite_added_mass);
  for (const HeadingForcesSpec& one : forces) {
    telm::ComplexMatrix values = one.table.values();
    for (Index i = 0; i < telm::body_modes; ++i) values.col(i) *= factors(0, i);
    body.forces.push_back({one.heading, {body.omega, values}});
  }
  return body;
}

About HydrodynamicsSpec::about() const {
  return {
      "", "Hydrodynamics",
      "Makes the structure a [floating body](floating-bodies.md). Its added mass, radiation and hydrostatic "
      "stiffness are added to the structure's own matrices. Give `wamit` with `density` and `gravity`, or "
      "`coefficients`.",
      1};
}

void HydrodynamicsSpec::describe(Keys& keys) {
  keys.optional("wamit", wamit, "", "The name that WAMIT's .1, .3 and .hst files share, without its ending.");
  keys.optional("density", density, "mass/length^3", "The density of the water.").positive();
  keys.optional("gravity", gravity, "length/s^2", "The acceleration of gravity.").positive();
  keys.optional("length", length, "length", "The length scale of the files, WAMIT's ULEN.")
      .positive()
      .by_default("1");
  keys.required("modes", modes, "",
                "For each degree of freedom, its mode: 1 to 6 are surge, sway, heave, roll, pitch and yaw, "
                "and 0 is "
                "no mode of the body. Angles are in radians.")
      .whole(0, telm::body_modes)
      .at_most(limits::dofs);
  keys.optional("coefficients", coefficients, "", "In place of `wamit`: the coefficients themselves.");
}

void HydrodynamicsSpec::check() const {
  require_one_of({"wamit", "coefficients"});
  if (!coefficients) return require({"density", "gravity"});
  forbid({"density", "gravity", "length"}, R"(goes with "wamit")");
}

Index HydrodynamicsSpec::moving_modes() const { return std::ssize(modes) - std::ranges::count(modes, 0); }

std::shared_ptr<const telm::FloatingBody> HydrodynamicsSpec::body(const Evaluation& at) const {
  const auto read = [&] {
    if (coefficients) return coefficients->blame([&] { return coefficients->in(at.units()); });
    check_water(*this, at.units());
    const std::string stem = telm::wamit_stem(at.inputs->path_of(wamit));
    for (const char* const ending : {".1", ".3", ".hst"})
      at.inputs->named.add(telm::path_from_utf8(stem + ending));
    return wamit.place.blame([&] {
      return telm::read_wamit(stem, {density.value(), gravity.value(), length});
    });
  };
  return at.inputs->files.get("the floating body",
                              [&] { return blame([&] { return telm::FloatingBody(read(), modes); }); });
}

}  // namespace analyze

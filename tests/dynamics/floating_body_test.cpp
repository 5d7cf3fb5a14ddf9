// A structure's memory, the fit of radiation, the loads of waves and slow drift, and WAMIT's files.
#include <Eigen/Cholesky>
#include <filesystem>
#include <random>

#include "support/all_laws.hpp"
#include "support/catch.hpp"
#include "support/records.hpp"
#include "telm/core/random.hpp"
#include "telm/dynamics/batch_gradient.hpp"
#include "telm/dynamics/evaluator.hpp"
#include "telm/dynamics/floating_body.hpp"
#include "telm/excitation/check_excitation.hpp"
#include "telm/io/read_wamit.hpp"
#include "telm/linear/linear_structure.hpp"

namespace floating_body_test {

using namespace telm;
using support::contains;
using support::within_abs;
using support::within_rel;
namespace fs = std::filesystem;

const std::string cylinder_stem =
    (fs::path(__FILE__).parent_path() / "../../examples/problems/floater/cylinder").string();
const WamitScales sea_water{.density = 1025, .gravity = 9.81};

const FloatingBody& cylinder() {
  static const FloatingBody body(read_wamit(cylinder_stem, sea_water), {1, 3, 5});
  return body;
}

const Matrix cylinder_mass{{4.6e6, 0, -2.99e7}, {0, 4.6e6, 0}, {-2.99e7, 0, 5.67e8}};

const SlowDrift two_signs({{0, 1}}, {0.4, 0.6, 0.8, 1.2, 2.0}, {0, -2e4, 8e4, 5e4, 8e4});

AnyResponse moored(const Harmonics& sea) {
  return support::response_of(cylinder().added_to({.mass = cylinder_mass, .damping = {1e5, 5e5, 3e7}}),
                              support::elements_of(element(CubicSpring({5e4, 500}), {1, 0, -8})),
                              WaveLoads(cylinder().forces(0), {two_signs}).loading(sea, 3),
                              {element_force(0) + 1e5 * absolute_acceleration(1)});
}

/// Whether the damping has no negative eigenvalue, from far below the table to far above it.
bool is_passive(const Radiation& radiation) {
  const Vector scales = (radiation.added_mass.diagonal().array() + 1).rsqrt();
  for (int k = -3000; k <= 3000; ++k) {
    const Matrix damping =
        scales.asDiagonal() * radiation.impedance(std::pow(10, k / 1000.0)).real() * scales.asDiagonal();
    if ((damping + 1e-12 * damping.norm() * Matrix::Identity(6, 6)).llt().info() != Eigen::Success)
      return false;
  }
  return true;
}

/// A body whose radiation has the kernel c exp(-a t) (cos b t - a / b sin b t) for some random c, a and b.
/// That is passive, but no sum of the fit's terms.
Hydrodynamics random_body(std::uint64_t seed, double frequency, double mass) {
  const Vector u = RandomStream(seed).normals(0, 24);
  Hydrodynamics body{.omega = frequency * Vector::LinSpaced(60, 0.1, 3.05)};
  for (const double omega : body.omega) {
    ComplexMatrix z = std::complex(0.0, omega) * Matrix::Identity(6, 6);
    for (Index k = 0; k < 4; ++k) {
      Vector on = Vector::Zero(6);
      on.head(2) = 0.5 * u.segment(6 * k, 2);
      const double middle = frequency * std::exp(0.4 * u[6 * k + 2]);
      const double width = 0.3 * middle * std::exp(0.3 * u[6 * k + 3]);
      z += frequency * on * on.transpose() /
           std::complex(1.0, (omega * omega - middle * middle) / (2 * width * omega));
    }
    body.damping.emplace_back(mass * z.real());
    body.added_mass.emplace_back(mass * z.imag() / omega);
  }
  return body;
}

TEST_CASE("A structure with a memory has the harmonic response of its impedance", "[dynamics]") {
  const LinearParts parts{.mass = {2, 3},
                          .damping = 0.3,
                          .stiffness = {{5, -1}, {-1, 2}},
                          .memory = {{{{0, 1.0}, {1, -0.7}}, 1.2, 0.3}, {{{1, 0.9}}, 0.7, 0.6}}};
  const double omega = 1.1;
  const std::complex<double> s(0, omega);
  const auto psi = [&](double middle, double zeta) {
    const std::complex<double> phi =
        2 * zeta * middle * s / (s * s + 2 * zeta * middle * s + middle * middle);
    return (phi + phi * phi) / 2.0;
  };
  const std::complex<double> a = 5.0 + 0.3 * s + 2.0 * s * s + s * psi(1.2, 0.3);
  const std::complex<double> b = -1.0 - 0.7 * s * psi(1.2, 0.3);
  const std::complex<double> d =
      2.0 + 0.3 * s + 3.0 * s * s + s * (0.49 * psi(1.2, 0.3) + 0.81 * psi(0.7, 0.6));
  const std::complex<double> expected = -b / (a * d - b * b);

  const TimeGrid time({0.01, 300});
  const Deterministic force([&](double t) { return std::cos(omega * t); }, time);
  const AnyResponse response =
      support::response_of(parts, {}, {force, {Action::load({1, 0})}}, {displacement(1)});
  const Matrix x = response.history(Vector());
  for (const Index i : {29'800, 29'900, 30'000})
    CHECK_THAT(x(i, 0), within_abs((expected * std::exp(s * time.at(i))).real(), 2e-4 * std::abs(expected)));
  const LinearStructure linear = LinearStructure::at_rest(response);
  CHECK(linear.dofs() == 2);
  CHECK(std::abs(linear.frequency_response(omega)(0, 0) - expected) < 1e-12);
}

TEST_CASE("A step of the memory can be undone, as substeps need", "[dynamics]") {
  const detail::MemoryStep step(3, 0.9, 0.4);
  const detail::MemoryState<double> start{0.3, -1, 2, 0.5};
  detail::MemoryState<double> z = start;
  step.advance(z, 0.7);
  CHECK(z != start);
  step.reversed().advance(z, 0.7);
  for (std::size_t i = 0; i < z.size(); ++i) CHECK_THAT(z[i], within_abs(start[i], 1e-12));
}

TEST_CASE("A moored floater has the same history and gradient by every method", "[dynamics]") {
  const AnyResponse response = moored(Harmonics(Spectrum::jonswap({8, 9}), TimeGrid({0.25, 60}), {24, 2.2}));
  CHECK_NOTHROW(check_excitation(response.excitation()));
  const Vector u = RandomStream(3).normals(0, response.variables());
  Vector adjoint(u.size());
  Vector direct(u.size());
  Vector differences(u.size());
  Evaluator(response).value_and_gradient(u, adjoint);
  Evaluator(response, DirectDifferentiation()).value_and_gradient(u, direct);
  Evaluator(response, FiniteDifferences()).value_and_gradient(u, differences);
  CHECK(adjoint.isApprox(direct, 1e-9));
  CHECK(adjoint.isApprox(differences, 1e-6));

  BatchGradient lanes(response);
  lanes.follow(u, {0}, response.time().steps());
  CHECK(lanes.history(0).isApprox(response.history(u).col(0), 1e-5));
  lanes.weigh(0, response.time().steps(), std::array{1.0});
  lanes.sweep();
  response.excitation().apply_transpose(lanes.load_gradient(0), direct);
  CHECK(adjoint.isApprox(direct, 1e-4));
}

TEST_CASE("The fitted radiation is passive at every frequency, and follows its table", "[dynamics]") {
  const Hydrodynamics& table = cylinder().coefficients();
  const Radiation six = fit_radiation(table);
  CHECK(is_passive(six));
  for (Index n = 0; table.omega[n] < 1.3; ++n) {
    const ComplexMatrix missed = six.impedance(table.omega[n]) - table.impedance(n);
    for (Index i = 0; i < 5; ++i) CHECK(std::abs(missed(i, i)) < 0.02 * std::abs(table.impedance(n)(i, i)));
  }
  for (std::uint64_t seed = 1; seed <= 6; ++seed) {
    const double frequency = std::pow(3.0, static_cast<double>(seed % 3));
    const Hydrodynamics body = random_body(seed, frequency, std::pow(10.0, 2 * static_cast<double>(seed)));
    const Radiation fit = fit_radiation(body, {1, 2});
    CHECK(is_passive(fit));
    CHECK(fit.irregular.empty());
    for (Index n = 0; n < body.omega.size(); ++n) {
      const ComplexMatrix wanted = body.impedance(n).topLeftCorner(2, 2);
      CHECK((fit.impedance(body.omega[n]).topLeftCorner(2, 2) - wanted).norm() < 0.03 * wanted.norm());
    }
  }
}

TEST_CASE("A free decay loses its energy to the waves alone, at any step", "[dynamics]") {
  const FloatingBody body(cylinder().coefficients(), {3, 5});
  const LinearParts parts = body.added_to({.mass = {4.6e6, 3e8}, .initial_displacement = {1, 0.1}});
  for (const double step : {0.05, 2.0}) {
    const Deterministic none(Matrix::Zero(TimeGrid({step, 600}).points(), 1), TimeGrid({step, 600}));
    const Motion motion =
        support::response_of(parts, {}, {none, {Action::load()}}, {displacement(0)}).motion(Vector());
    const Vector energy = (motion.velocity * Matrix(parts.mass.to_sparse(2, "", "")))
                              .cwiseProduct(motion.velocity)
                              .rowwise()
                              .sum() +
                          (motion.displacement * Matrix(parts.stiffness.to_sparse(2, "", "")))
                              .cwiseProduct(motion.displacement)
                              .rowwise()
                              .sum();
    CHECK(energy.tail(energy.size() - 1).maxCoeff() <= energy[0]);
    CHECK(energy.tail(energy.size() / 10).maxCoeff() < 0.01 * energy[0]);
  }
}

TEST_CASE("Irregular frequencies are left out, and a table that no body can have is refused", "[dynamics]") {
  const Hydrodynamics clean = random_body(1, 1, 1e6);
  Hydrodynamics spiked = clean;
  spiked.added_mass[20](0, 0) *= 5;
  spiked.damping[31](1, 1) = -3e5;
  const Radiation fit = fit_radiation(spiked, {1, 2});
  CHECK(fit.irregular == std::vector<Index>{20, 31});
  for (const Index n : fit.irregular)
    CHECK(fit.impedance(clean.omega[n])
              .topLeftCorner(2, 2)
              .isApprox(clean.impedance(n).topLeftCorner(2, 2), 0.03));

  Hydrodynamics acausal = cylinder().coefficients();
  for (Matrix& damping : acausal.damping) damping *= 6.28;
  CHECK_THROWS_WITH(fit_radiation(acausal, {1}), contains("no passive model"));
  CHECK_THROWS_WITH(fit_radiation(clean, {1, 1}), contains("only once"));
  CHECK_THROWS_WITH(fit_radiation(clean, {7}), contains("from 1 to 6"));
  CHECK_THROWS_WITH(cylinder().forces(30), contains("heading is 30"));
}

TEST_CASE("The ITI barge is fitted below its irregular frequencies", "[dynamics][records]") {
  const std::optional<std::string> path = support::path_beside_records("../problems/sea/barge.1");
  if (!path) return;
  const Hydrodynamics barge = read_wamit(*path, sea_water);
  const Radiation fit = fit_radiation(barge);
  CHECK(is_passive(fit));
  CHECK(fit.error < 0.02);
  REQUIRE(!fit.irregular.empty());
  CHECK_THAT(barge.omega[fit.irregular.front()], within_abs(3.4, 0.1));
  CHECK(fit.rows < fit.irregular.front());
}

TEST_CASE("The loads of waves are those of the sum over the waves and their pairs", "[dynamics]") {
  const Harmonics sea(Spectrum::jonswap({5, 9}), TimeGrid({0.5, 100}), {40, 2.2});
  const TransferTable table({2.0, 0.3}, ComplexMatrix{{{1e5, 2e5}, {0, 0}}, {{-3e5, 4e4}, {0, 0}}});
  const Loading<AnyExcitation> load = WaveLoads({table}, {two_signs}).loading(sea, 2);
  REQUIRE(load.actions.size() == 6);
  const Vector u = RandomStream(5).normals(0, sea.variables());
  const Matrix f = load_history(load.excitation, u);
  CHECK(f.col(1).isZero(0));
  for (const Index i : {0, 77, 200}) {
    const auto wave = [&](Index k) {
      return sea.sigmas()[k] * std::complex(u[40 + k], -u[k]) *
             std::polar(1.0, sea.frequencies()[k] * sea.time().at(i));
    };
    double first_order = 0;
    double drift = 0;
    for (Index k = 0; k < 40; ++k) {
      const double omega = sea.frequencies()[k];
      const double share = (omega - 0.3) / 1.7;
      if (share >= 0 && share <= 1)
        first_order += (std::complex(-3e5 + 4e5 * share, 4e4 + 1.6e5 * share) * wave(k)).real();
      for (Index j = 0; j < 40; ++j) {
        const double t = two_signs.coefficient(omega);
        const double product = t * two_signs.coefficient(sea.frequencies()[j]);
        if (product > 0)
          drift += std::copysign(std::sqrt(product), t) * (wave(k) * std::conj(wave(j))).real();
      }
    }
    double acting = 0;
    for (Index c = 2; c < 6; ++c)
      acting += load.actions[c].pattern[0] * load.actions[c].translation.value()(f(i, c));
    CHECK_THAT(f(i, 0), within_rel(first_order, 1e-9));
    CHECK_THAT(acting, within_rel(drift, 1e-9));
  }
}

TEST_CASE("A constant drift coefficient gives an exponential force", "[dynamics]") {
  const Spectrum sea = Spectrum::pierson_moskowitz({4, 10});
  const SlowDrift drift({{0, 1}}, {0, 8}, {3e4, 3e4});
  CHECK_THAT(drift.mean(sea), within_rel(2 * 3e4, 1e-3));
  CHECK_THAT(std::sqrt(2 * drift.spectrum(sea).integral(0, 8)), within_rel(drift.mean(sea), 1e-3));
  CHECK_THROWS_WITH(SlowDrift({{0, 1}}, {1, 2}, {0, 0}), contains("all 0"));
  CHECK_THROWS_WITH(SlowDrift({{0, 1}}, {1, 1}, {1, 2}), contains("only once"));
}

TEST_CASE("Tables of wave loads have a step form with their covariances", "[dynamics]") {
  const Harmonics sea(Spectrum::jonswap({6, 10}), TimeGrid({0.4, 600}), {600, 2});
  const SlowDrift drift({{0, 1}}, {0.3, 0.4, 0.45, 0.8, 1.2, 2.0}, {0, -500, 300, 8e4, 5e4, 8e4});
  const FilteredHarmonics load = WaveLoads(cylinder().forces(0), {drift}).excitation(sea);
  const std::optional<StepForm> form = load.step_form();
  REQUIRE(form);
  // One row for each normal gives the rows of the map from the normals to the load.
  const Index steps = 12;
  const Index count = load.components();
  const Matrix normals = Matrix::Identity(form->states + 1 + steps, form->states + 1 + steps);
  Matrix state = normals.leftCols(form->states);
  Matrix first(normals.rows(), count);
  Matrix later(normals.rows(), count * steps);
  form->advance(0, normals.col(form->states), state, first);
  form->advance(1, normals.rightCols(steps), state, later);
  const auto weights = [&](Index point, Index component) {
    Matrix pulse = Matrix::Zero(sea.time().points(), count);
    pulse(point, component) = 1;
    Vector u(sea.variables());
    load.apply_transpose(pulse, u);
    return u;
  };
  // The small negative part of the drift is measured against its positive part, which is component 3.
  const auto size = [&](Index component) { return weights(0, std::min<Index>(component, 3)).norm(); };
  for (Index a = 0; a < count; ++a) {
    for (Index b = 0; b < count; ++b) {
      const Vector one = weights(0, a);
      const Vector other = weights(steps, b);
      CHECK_THAT(first.col(a).dot(later.col((b + 1) * steps - 1)),
                 within_abs(one.dot(other), 0.02 * size(a) * size(b)));
    }
  }
}

/// The cylinder's files in a folder of their own, where they can be changed.
struct WamitCopy {
  fs::path folder = fs::temp_directory_path() / ("telm-test-" + std::to_string(std::random_device()()));
  std::string stem = (folder / "body").string();

  WamitCopy() {
    fs::create_directory(folder);
    for (const char* ending : {".1", ".3", ".hst"}) fs::copy_file(cylinder_stem + ending, stem + ending);
  }
  WamitCopy(const WamitCopy&) = delete;
  WamitCopy& operator=(const WamitCopy&) = delete;
  ~WamitCopy() { fs::remove_all(folder); }

  /// Divides the values by length^(power + rotations). The row's modes are in the columns from `first` to
  /// `last`.
  void rescale(const std::string& ending, double length, int power, std::size_t first,
               std::size_t last) const {
    std::string text;
    detail::wamit::for_each_row(read_text_file(stem + ending), [&](const detail::text::Line&,
                                                                   const std::vector<double>& row) {
      const int rotations = (row[first] > 3 ? 1 : 0) + (last > first && row[last] > 3 ? 1 : 0);
      for (std::size_t k = 0; k < row.size(); ++k) {
        const bool is_value = k > last && !(ending == ".3" && k == 4);
        text += detail::to_text(is_value ? row[k] / std::pow(length, power + rotations) : row[k], 12) + ' ';
      }
      text += "\r\n";
    });
    write_text_file(stem + ending, "A title, as WAMIT may write one\r\n" + text);
  }

  void cut(const std::string& ending, Index lines) const {
    std::string text = read_text_file(stem + ending);
    for (Index k = 0; k < lines; ++k) text.erase(text.rfind('\n', text.size() - 2) + 1);
    write_text_file(stem + ending, text);
  }
};

TEST_CASE("WAMIT's files give the same body at any length scale, which they must not contradict", "[io]") {
  const Hydrodynamics& original = cylinder().coefficients();
  // The water plane of a circle of 12 m, less what a polygon of 28 sides lacks.
  CHECK_THAT(original.hydrostatic(2, 2),
             within_rel(1025 * 9.81 * 14 * 144 * std::sin(detail::pi / 14), 1e-5));
  CHECK_THAT(std::arg(original.forces_at(360)(0, 0.11)), within_abs(detail::pi / 2, 0.01));
  CHECK(original.notes.empty());
  for (const int hydrostatic_power : {2, 3}) {  // The second is Capytaine 3.0's.
    const WamitCopy files;
    files.rescale(".1", 12, 3, 1, 2);
    files.rescale(".hst", 12, hydrostatic_power, 0, 1);
    CHECK_THROWS_WITH(read_wamit(files.stem, {1025, 9.81, 12}), contains("length scale"));
    files.rescale(".3", 12, 2, 2, 2);
    const Hydrodynamics body = read_wamit(files.stem + ".hst", {1025, 9.81, 12});
    CHECK(body.notes.size() == (hydrostatic_power == 3 ? 1U : 0U));
    CHECK(body.hydrostatic.isApprox(original.hydrostatic, 1e-9));
    CHECK(body.impedance(15).isApprox(original.impedance(15), 1e-9));
    CHECK(body.forces_at(0).values().isApprox(original.forces_at(0).values(), 1e-9));
    CHECK_THROWS_WITH(read_wamit(files.stem, sea_water), contains("(ULEN) of about 1"));
  }
}

TEST_CASE("WAMIT's files are refused if they are cut short or of another kind", "[io]") {
  for (const auto& [ending, lines] : {std::pair(".1", 20), {".1", 72}, {".3", 3}, {".3", 12}, {".hst", 12}}) {
    const WamitCopy files;
    files.cut(ending, lines);
    CHECK_THROWS_WITH(read_wamit(files.stem, sea_water), contains("cut short"));
  }
  for (const auto& [row, words] : {std::pair("8 7 7 1 1", "mode 7"),
                                   {"8 1 1 1", "has 4"},
                                   {"8 1 1 nan 1", "not a finite"},
                                   {"-8 1 1 1 1", "negative"},
                                   {"8 1 1 1 1\n8 1 1 2 1", "another value"}}) {
    const WamitCopy files;
    write_text_file(files.stem + ".1", read_text_file(files.stem + ".1") + row);
    CHECK_THROWS_WITH(read_wamit(files.stem, sea_water), contains(words));
  }
}

}  // namespace floating_body_test

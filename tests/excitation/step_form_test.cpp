// The step-by-step form and the half step of every model, against its matrix S.
#include "excitation/models.hpp"
#include "telm/excitation/check_excitation.hpp"
#include "telm/excitation/half_step.hpp"

namespace step_form_test {

using namespace excitation_tools;

// The load that a form makes of the normals in each row: the start's, and then those of every point by noise.
// It advances by uneven numbers of steps.
Matrix stepped(const StepForm& form, Index points, Index components, const Matrix& normals) {
  Matrix state = normals.leftCols(form.states);
  Matrix f(normals.rows(), points * components);
  for (Index first = 0, count = 1; first < points;
       first += count, count = std::min(1 + first % 13, points - first)) {
    Matrix noise(normals.rows(), count * form.noises);
    Matrix load(normals.rows(), count * components);
    for (Index k = 0; k < form.noises; ++k)
      noise.middleCols(k * count, count) = normals.middleCols(form.states + k * points + first, count);
    form.advance(first, noise, state, load);
    for (Index c = 0; c < components; ++c)
      f.middleCols(c * points + first, count) = load.middleCols(c * count, count);
  }
  return f;
}

Matrix transposed_matrix_of(const AnyExcitation& excitation) {
  Matrix f(excitation.variables(), excitation.time().points() * excitation.components());
  excitation.apply_batch(Matrix::Identity(f.rows(), f.rows()), f);
  return f;
}

TEST_CASE("a step form makes the load of the same variables, or else one of the same law", "[slow]") {
  const TimeGrid time({.step = 0.02, .duration = 4});
  int forms = 0;
  for (const Model& model : every_model(time)) {
    INFO(model.name);
    const std::optional<StepForm> form = step_form(model.excitation);
    if (!form) continue;
    ++forms;
    const Index normals = form->states + form->noises * time.points();
    const Matrix by_normals =
        stepped(*form, time.points(), model.excitation.components(), Matrix::Identity(normals, normals));
    const Matrix by_variables = transposed_matrix_of(model.excitation);
    const Matrix covariance = by_variables.transpose() * by_variables;
    const Matrix error = by_normals.transpose() * by_normals - covariance;
    CHECK(error.diagonal().cwiseAbs().maxCoeff() <= 2e-4 * covariance.maxCoeff());
    CHECK(error.cwiseAbs().maxCoeff() <= 1e-3 * covariance.maxCoeff());
    for (Index k = 0; form->takes_variables && k < form->noises; ++k) {
      const Matrix difference = by_normals.middleRows(form->states + k * time.points() + 1, time.steps()) -
                                by_variables.middleRows(k * time.steps(), time.steps());
      CHECK(difference.cwiseAbs().maxCoeff() <= 1e-4 * by_variables.cwiseAbs().maxCoeff());
    }
  }
  CHECK(forms >= 14);
}

TEST_CASE("the step form of harmonics has their spectrum, far down its flanks", "[slow]") {
  struct Case {
    Spectrum spectrum;
    double step;
    FrequencyBands bands;
    std::vector<double> frequencies;
  };
  for (const Case& one : {Case{Spectrum::jonswap({.significant_height = 8, .peak_period = 13}),
                               0.5,
                               {3600, 2},
                               {0.31, 0.4, 0.48, 1.7}},
                          Case{Spectrum::kaimal({30, 4.5, 200}), 0.1, {1000, 10}, {0.1, 0.5, 1.26, 8}}}) {
    const TimeGrid time = TimeGrid::from_steps(one.step, 6000);
    const StepForm form = Harmonics(one.spectrum, time, one.bands).step_form().value();
    Matrix pulse = Matrix::Zero(1, form.states + time.points());
    pulse(0, form.states) = 1;
    const Matrix h = stepped(form, time.points(), 1, pulse);
    for (const double omega : one.frequencies) {
      Complex gain = 0;
      for (Index i = 0; i < h.cols(); ++i) gain += h(0, i) * std::polar(1.0, omega * time.at(i));
      CAPTURE(omega);
      CHECK_THAT(std::norm(gain) * one.step / (2 * pi), support::within_rel(one.spectrum(omega), 1e-3));
    }
  }
}

TEST_CASE("harmonics that are too few for their spectrum have no step form") {
  const Spectrum sea = Spectrum::jonswap({.significant_height = 8, .peak_period = 13});
  CHECK_FALSE(Harmonics(sea, TimeGrid({.step = 1, .duration = 30}), {10, 2}).step_form());
}

TEST_CASE("at half the step the same variables make nearly the same load") {
  const TimeGrid time({.step = 0.02, .duration = 2});
  for (const Model& model : every_model(time)) {
    INFO(model.name);
    const AnyExcitation& load = model.excitation;
    const AnyExcitation finer = at_half_step(at_half_step(load));
    REQUIRE(finer.time().steps() == 4 * time.steps());
    CHECK_NOTHROW(check_excitation(finer));
    const Vector u = RandomStream(1).normals(0, finer.variables());
    const Matrix coarse = load_history(load, u.head(load.variables()));
    const Matrix fine = load_history(finer, u);
    // White noise has no values to compare, so the impulses over five steps stand in for them.
    double error = 0;
    double size = 0;
    for (Index i = 1; i + 5 <= time.points(); i += 5) {
      const Matrix impulse = coarse.middleRows(i, 5).colwise().mean();
      error += (fine.middleRows(4 * i - 3, 20).colwise().mean() - impulse).squaredNorm();
      size += impulse.squaredNorm();
    }
    CHECK(error <= 0.02 * size);
  }
}

TEST_CASE("a record at half the step regains the samples that the step dropped") {
  const Deterministic coarse = recorded({0, 1, 0, -1, 0}, 0.25, TimeGrid({.step = 1, .duration = 1}));
  CHECK(coarse.mean().isZero());
  CHECK(at_half_step(at_half_step(coarse)).mean() == Matrix{{0}, {1}, {0}, {-1}, {0}});
}

}  // namespace step_form_test

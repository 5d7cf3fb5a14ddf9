// A C interface to our side of the races; ours.py mirrors it. A function returns null, or the message of what
// it threw. Everything runs on one thread.
#include <cstdint>
#include <vector>

#include "peers/guarded.hpp"
#include "support/cases.hpp"
#include "telm/dynamics/batch.hpp"
#include "telm/linear/intensity_measures.hpp"
#include "telm/reliability/form.hpp"
#include "telm/sampling/monte_carlo.hpp"
#include "telm/sampling/probability.hpp"
#include "telm/structure/builders.hpp"
#include "telm/tels/design_point.hpp"

namespace peers {

using namespace telm;
using c_interface::guarded;

/// A shear building of equal Bouc-Wen storeys, with damping C = (damping / mass) M, on white noise.
struct Building {
  Index storeys;
  Index steps;
  double step, level, mass, damping, stiffness, alpha, exponent, gamma, eta;
};

/// The displacement of the roof, and the workspaces that evaluate it.
struct Roof {
  AnyResponse response;
  Evaluator<AnyResponse> evaluator{response};
  Batch<AnyResponse> batch{response};
};

struct Found {
  double beta;
  double residual;
  Index evaluations;
  Index converged;
};

struct Sampled {
  double probability;
  double cov;
  Index cost;
  Index converged;
};

/// Returns g(u) and writes its gradient.
using Callback = double (*)(const double* u, double* gradient);

struct ForeignLimitState {
  Index size;
  Callback callback;

  [[nodiscard]] Index dimension() const { return size; }
  [[nodiscard]] double value(const Vector& u) const {
    Vector gradient(size);
    return value_and_gradient(u, gradient);
  }
  [[nodiscard]] double value_and_gradient(const Vector& u, VectorRef gradient) const {
    return callback(u.data(), gradient.data());
  }
};

AnyResponse roof_of(const Building& b, const Stepping& stepping) {
  const BoucWen law(
      {.stiffness = b.stiffness, .alpha = b.alpha, .exponent = b.exponent, .gamma = b.gamma, .eta = b.eta});
  const support::Loading shaking =
      support::white_ground(b.level, b.step, b.step * static_cast<double>(b.steps));
  const support::Quantities roof{displacement(b.storeys - 1)};
  if (b.storeys == 1) {
    return support::bouc_wen_response(law, {.mass = b.mass, .damping = b.damping}, shaking, roof, stepping);
  }
  const std::vector<Storey<BoucWen>> storeys(b.storeys, {b.mass, law});
  return Response(with_damping(shear_building(storeys), {.mass_factor = b.damping / b.mass}), shaking, roof,
                  stepping);
}

void report(const DesignPoint& point, double* u, Found* found) {
  Vector::Map(u, point.u.size()) = point.u;
  *found = {point.u.norm(), point.residual, point.evaluations, point.converged() ? 1 : 0};
}

extern "C" {

const char* telm_open(const Building* building, bool backward_euler, Roof** roof) {
  return guarded([&] {
    *roof = new Roof{roof_of(*building, {backward_euler ? Scheme::backward_euler : Scheme::smooth})};
  });
}

const char* telm_close(Roof* roof) {
  delete roof;
  return nullptr;
}

const char* telm_history(const Roof* roof, const double* ground, double* x) {
  return guarded([&] {
    const Index points = roof->response.time().points();
    Matrix::Map(x, points, 1) = roof->response.history_under(Matrix::Map(ground, points, 1));
  });
}

/// The roof's displacement at the end.
const char* telm_value_and_gradient(Roof* roof, const double* u, double* value, double* gradient) {
  return guarded([&] {
    const Index size = roof->response.variables();
    *value = roof->evaluator.value_and_gradient(Vector::Map(u, size), Vector::Map(gradient, size));
  });
}

/// The greatest displacement of each sample. u holds one sample after another.
const char* telm_maxima(Roof* roof, Index samples, const double* u, double* maxima) {
  return guarded([&] {
    const Matrix rows = Matrix::Map(u, roof->response.variables(), samples).transpose();
    Matrix x(samples, roof->response.time().points());
    roof->batch.run(rows, x);
    detail::check_all_finite("maxima", "the histories", x);
    Vector::Map(maxima, samples) = x.rowwise().maxCoeff();
  });
}

const char* telm_design_point(const Roof* roof, double threshold, double* u, Found* found) {
  return guarded([&] { report(design_point(roof->response, threshold, {.threads = 1}), u, found); });
}

/// One quasi-Newton descent on the caller's limit state. u is the start, and then the result.
const char* telm_descend(Callback limit, Index size, double tolerance, int iterations, double* u,
                         Found* found) {
  return guarded([&] {
    report(local_design_point(ForeignLimitState{size, limit}, Vector::Map(u, size),
                              {.tolerance = tolerance, .max_iterations = iterations}),
           u, found);
  });
}

const char* telm_first_passage(const Roof* roof, double threshold, double cov, std::uint64_t seed,
                               Sampled* sampled) {
  return guarded([&] {
    const SampledProbability result =
        first_passage(roof->response, threshold,
                      {.cov = cov, .seed = seed, .compare_with_telm = false, .executor = Threads(1)});
    *sampled = {result.probability, result.cov, result.cost, result.converged() ? 1 : 0};
  });
}

const char* telm_mean_peak(const Roof* roof, Index samples, std::uint64_t seed, double* mean_peak) {
  return guarded([&] {
    *mean_peak = monte_carlo(roof->response, {.samples = samples, .seed = seed, .executor = Threads(1)})
                     .quantities[0]
                     .mean_peak;
  });
}

/// The normals of one of that function's samples.
const char* telm_normals(std::uint64_t seed, std::uint64_t sample, Index size, double* u) {
  return guarded([&] { Vector::Map(u, size) = RandomStream(seed).normals(sample, size); });
}

const char* telm_spectrum(const double* ground, Index samples, double step, const double* periods,
                          Index count, double* sa) {
  return guarded([&] {
    Vector::Map(sa, count) =
        spectral_accelerations(Vector::Map(ground, samples), step, Vector::Map(periods, count));
  });
}

const char* telm_batch_width(Index* width) {
  *width = batch_width;
  return nullptr;
}

}  // extern "C"
}  // namespace peers

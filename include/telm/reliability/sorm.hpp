// The second-order reliability method (SORM). It replaces the limit surface by a paraboloid with the
// principal curvatures k_i that the surface has at the design point. With P(s) = prod_i (1 + s k_i)^(-1/2)
// and psi = phi(beta) / Phi(-beta), the probability is by
//   Breitung      Phi(-beta) P(beta)
//   Hohenbichler  Phi(-beta) P(psi)
//   Tvedt         Breitung + Phi(-beta) (beta - psi) A,
//                 A = P(beta) - P(beta + 1) + (beta + 1) (P(beta) - Re P(beta + i))
// Where the origin has failed, the formulas are applied to the safe side. All three approximate the
// probability of the paraboloid, which is given too. They suit smooth limit states of a few variables. For a
// response to noise, use quadratic_fit.hpp.
#pragma once

#include <cmath>
#include <complex>
#include <cstdint>
#include <optional>
#include <ostream>
#include <string>
#include <type_traits>
#include <vector>

#include "telm/core/inverse_normal.hpp"
#include "telm/reliability/detail/curvatures.hpp"
#include "telm/reliability/series_system.hpp"

namespace telm {

/// The effort of sorm().
struct SormOptions {
  /// The number of leading curvatures to find; the effect of the others is estimated. All are found if there
  /// are at most twice as many.
  Index curvatures = 96;
  std::uint64_t seed = 0;  ///< The seed of the random vectors.
};

/// The probability of failure by each formula. A formula gives nothing where the surface bends towards the
/// origin too sharply for it.
struct SecondOrder {
  double first_order = 0;  ///< The probability by FORM, for comparison.
  std::optional<double> breitung = {};
  std::optional<double> hohenbichler = {};
  std::optional<double> tvedt = {};
  Index evaluations = 0;  ///< The evaluations of g with its gradient that the curvatures took.
  /// The exact probability of the paraboloid. sorm() always gives it.
  std::optional<double> paraboloid = {};

  friend std::ostream& operator<<(std::ostream& out, const SecondOrder& result) {
    const auto text = [](const std::optional<double>& p) {
      return p ? detail::to_text(*p, 4) : std::string("none (too sharply curved)");
    };
    return out << "first order " << text(result.first_order) << ", Breitung " << text(result.breitung)
               << ", Hohenbichler " << text(result.hohenbichler) << ", Tvedt " << text(result.tvedt)
               << ", paraboloid " << text(result.paraboloid) << " (" << std::to_string(result.evaluations)
               << " evaluations)\n";
  }
};

/// The curvatures at a design point, and the probabilities that they give.
struct SecondOrderPoint : SecondOrder {
  /// In ascending order; positive where the failure region is convex. Of many, these are the leading ones
  /// (see SormOptions), and the smaller among them are rough.
  Vector curvatures = {};
  /// The standard error of `paraboloid` over that probability, or 0 if all the curvatures were found.
  double cov = 0;
};

/// The second-order probabilities of a series system.
struct SecondOrderSystem : SecondOrder {
  std::vector<SecondOrderPoint> points = {};  ///< The result at each of the system's design points.
};

namespace detail {

/// Returns Re P(s), or nothing at or beyond a pole of P.
inline std::optional<double> curvature_factor(const std::vector<QuadraticTerm>& curvatures,
                                              std::complex<double> s) {
  // Nearer a pole than this, the error of the curvature would decide the answer.
  constexpr double least_term = 0.01;
  std::complex<double> logarithm = 0;
  for (const QuadraticTerm& one : curvatures) {
    const std::complex<double> term = 1.0 + s * one.curvature;
    if (term.real() < least_term) return std::nullopt;
    logarithm -= one.count / 2 * std::log(term);
  }
  return std::exp(logarithm).real();
}

/// Returns the probabilities by the three formulas. `signed_beta` is negative if the origin has failed.
inline SecondOrder second_order_formulas(double signed_beta, std::vector<QuadraticTerm> curvatures) {
  const double beta = std::abs(signed_beta);
  for (QuadraticTerm& one : curvatures) one.curvature *= signed_beta < 0 ? -1 : 1;
  const double psi = normal_hazard(beta);
  const auto probability = [&](const std::optional<double>& factor) -> std::optional<double> {
    if (!factor || !(*factor > 0 && *factor * normal_tail(beta) < 1)) return std::nullopt;
    return signed_beta < 0 ? 1 - *factor * normal_tail(beta) : *factor * normal_tail(beta);
  };
  const std::optional<double> p = curvature_factor(curvatures, beta);
  const std::optional<double> next = curvature_factor(curvatures, beta + 1);
  const std::optional<double> turned = curvature_factor(curvatures, {beta, 1});
  SecondOrder result{normal_tail(signed_beta), probability(p),
                     probability(curvature_factor(curvatures, psi))};
  if (p && next && turned)
    result.tvedt = probability(*p + (beta - psi) * (*p - *next + (beta + 1) * (*p - *turned)));
  return result;
}

/// Returns the eigenvalues of the Hessian of g / |grad g| in the tangent plane. Each product of it with a
/// vector is a central difference of gradients.
template <LimitState G>
Curvatures principal_curvatures(G& limit, const DesignPoint& point, const SormOptions& options) {
  // This step is long enough for gradients that are differences themselves, and errs by about its square.
  constexpr double smooth_step = 1e-3;
  const Noise noise{point.noise};
  const double step = noise ? noise.curvature_step() : smooth_step;
  const auto times_hessian = [&](const Vector& unit) {
    Vector above(unit.size());
    Vector below(unit.size());
    gradient_through_noise(limit, noise, point.u + step * unit, above);
    gradient_through_noise(limit, noise, point.u - step * unit, below);
    Vector product = (above - below) / (2 * step * point.gradient.norm());
    check_all_finite("sorm", "the curvature", product);
    return product;
  };
  // A type that depends on G, so that only programs that call sorm() compile the eigenvalue solver.
  using Dense = std::enable_if_t<LimitState<G>, Matrix>;
  return curvatures_across<Dense>(point.gradient, times_hessian, options.curvatures, options.seed);
}

/// Returns every probability of the paraboloid that has these curvatures at the distance beta.
inline SecondOrderPoint paraboloid_result(double beta, const Curvatures& found) {
  SecondOrderPoint result{second_order_formulas(beta, found.terms()), Vector(std::ssize(found.leading))};
  for (Index j = 0; j < result.curvatures.size(); ++j) result.curvatures[j] = found.leading[j].curvature;
  result.evaluations = 2 * found.products;
  const double index = NormalQuadratic{beta, 1, found.terms()}.beta();
  result.paraboloid = normal_tail(index);
  Vector left_out(std::ssize(found.probes));
  for (Index p = 0; p < left_out.size(); ++p) left_out[p] = NormalQuadratic{beta, 1, found.terms(p)}.beta();
  if (left_out.size() > 0) result.cov = jackknife_error(left_out) * normal_hazard(index);
  return result;
}

}  // namespace detail

/// Returns the curvatures and the second-order probabilities at a design point. In n variables it takes
/// 2 (n - 1) gradients, but by default at most 384. It throws unless the point has converged, is smooth, and
/// lies on this limit state.
///
///   std::cout << telm::sorm(g, telm::design_point(g));
template <LimitState G>
SecondOrderPoint sorm(G limit, const DesignPoint& point, const SormOptions& options = {}) {
  const double beta = point.beta();
  detail::check_count("sorm", "curvatures", options.curvatures);
  detail::check_size("sorm", "the design point", point.u.size(), limit.dimension());
  detail::check(point.bundle.empty(), "sorm", "the design point lies on a kink, which has no curvature");
  detail::check_on_limit("sorm", point, limit.value(point.u));
  return detail::paraboloid_result(beta, detail::principal_curvatures(limit, point, options));
}

/// Returns the second-order probabilities of a limit state with several design points. Each half-space of the
/// system is moved to where it has its point's second-order probability. It throws as sorm() does for one
/// point.
template <LimitState G>
SecondOrderSystem sorm(const G& limit, const SeriesSystem& system, const SormOptions& options = {}) {
  SecondOrderSystem result{{.first_order = system.probability()}};
  for (const DesignPoint& point : system.points) {
    result.points.push_back(sorm(limit, point, options));
    result.evaluations += result.points.back().evaluations;
  }
  for (std::optional<double> SecondOrder::*formula :
       {&SecondOrder::breitung, &SecondOrder::hohenbichler, &SecondOrder::tvedt, &SecondOrder::paraboloid}) {
    Vector betas(std::ssize(result.points));
    Index known = 0;
    for (const SecondOrderPoint& point : result.points) {
      if (const std::optional<double> p = point.*formula) betas[known++] = inverse_normal_tail(*p);
    }
    if (known == betas.size()) result.*formula = system.probability(betas);
  }
  return result;
}

}  // namespace telm

// SORM for a limit state of many variables, such as a response to noise. There no failing point is near the
// design point: it lies about 1 away in each variable, and the curvatures at the point itself say little
// about the surface so far out. This header fits the quadratic that is nearest to g in mean square over that
// cloud.
//
// For standard normals z, half the difference of the gradients at c + z and c - z is on average the mean
// Hessian times z. A regression of these products on z gives the Hessian in a few leading directions, which
// are spanned by gradients in the cloud. What the quadratic leaves of g is a sum of many small terms, and is
// taken as normal. The centre c starts at the design point, and moves to where the quadratic puts the
// probability.
#pragma once

#include <cmath>
#include <concepts>
#include <cstdint>
#include <functional>
#include <ostream>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

#include "telm/reliability/detail/curvatures.hpp"
#include "telm/reliability/importance.hpp"

namespace telm {

/// The effort of quadratic_fit().
struct QuadraticFitOptions {
  Index directions = 32;   ///< The leading directions, which get curvatures of their own.
  Index products = 256;    ///< The Hessian-vector products of one round; at least 4 for each direction.
  std::uint64_t seed = 0;  ///< The seed of the random vectors.
};

/// The quadratic that fits a limit state where it is likeliest to fail, and its probability.
struct QuadraticFit {
  /// Why no quadratic describes the limit state; empty if one does.
  std::string message = "no fit was made";
  /// The generalised reliability index: the probability is Phi(-index). It is valid only if converged().
  double index = 0;
  double index_slope = 0;  ///< The growth of `index` for each unit that is added to g.
  /// The standard error of the probability over the probability. It covers the random vectors, and not the
  /// difference between g and a quadratic.
  double cov = 0;
  double unexplained = 0;  ///< The share of the variance of g in the cloud that the quadratic leaves.
  Vector centre = {};      ///< The mean of u on the limit, to set beside the design point.
  Index evaluations = 0;   ///< The evaluations of g with its gradient.

  [[nodiscard]] bool converged() const { return message.empty(); }

  /// Returns the second-order probability of failure. It throws unless converged().
  [[nodiscard]] double probability() const {
    if (!converged()) detail::refuse("QuadraticFit", "there is no probability: " + message);
    return normal_tail(index);
  }

  friend std::ostream& operator<<(std::ostream& out, const QuadraticFit& fit) {
    if (fit.converged()) {
      out << "second-order probability " << detail::to_text(fit.probability(), 3) << ", c.o.v. "
          << detail::to_text(fit.cov, 2) << ", unexplained share " << detail::to_text(fit.unexplained, 2);
    } else {
      out << "no second-order probability: " << fit.message;
    }
    return out << " (" << std::to_string(fit.evaluations) << " evaluations)\n";
  }
};

namespace detail {

/// Returns g at its first argument, and writes the gradient to its second.
using ValueAndGradient = std::function<double(const Vector&, Vector&)>;

/// What g is at c + z and c - z. The vectors are coordinates in the leading directions.
struct OppositePair {
  Vector z;
  Vector mean_gradient;
  Vector product;  ///< Half the difference of the gradients.
  double mean_value;
  double half_difference;
};

/// A quadratic that is fitted to pairs, in the coordinates of u itself.
struct LeadingQuadratic {
  NormalQuadratic g;
  Matrix axes;  ///< The direction of each of its terms.
  double unexplained;

  /// Returns the mean of u on the limit.
  [[nodiscard]] Vector centre() const {
    const double tilt = g.tilt();
    Vector mean = Vector::Zero(axes.rows());
    for (Index j = 0; j < axes.cols(); ++j) mean += g.terms[j].tilted_normal(tilt) * axes.col(j);
    return mean;
  }
};

/// Returns the quadratic of the pairs about `centre`. It is a template so that only its callers compile the
/// eigenvalue solver.
template <std::same_as<Matrix> Dense>
LeadingQuadratic quadratic_of(const std::vector<OppositePair>& pairs, const Vector& centre) {
  // The integral for the probability needs some normal part to end. This much changes beta by 5 in a million.
  constexpr double least_unexplained = 1e-5;
  const auto count = static_cast<double>(pairs.size());
  const Index size = centre.size();
  Dense spread = Dense::Zero(size, size);
  Dense hessian = Dense::Zero(size, size);
  Vector gradient = Vector::Zero(size);
  for (const OppositePair& pair : pairs) {
    spread += pair.z.lazyProduct(pair.z.transpose());
    hessian += pair.z.lazyProduct(pair.product.transpose());
    gradient += pair.mean_gradient / count;
  }
  hessian = spread.partialPivLu().solve(Dense(hessian));
  hessian = Dense(hessian + hessian.transpose()) / 2;

  Vector values(std::ssize(pairs));
  Vector even(values.size());  // The values less the terms of second order.
  double variance = 0;
  double total = 0;
  for (Index j = 0; j < even.size(); ++j) {
    const OppositePair& pair = pairs[j];
    values[j] = pair.mean_value;
    even[j] = pair.mean_value - pair.z.dot(hessian.lazyProduct(pair.z)) / 2;
    variance += std::pow(pair.half_difference - gradient.dot(pair.z), 2) / count;
    total += pair.half_difference * pair.half_difference / count;
  }
  variance += (even.array() - even.mean()).square().mean();
  total += (values.array() - values.mean()).square().mean();

  const Eigen::SelfAdjointEigenSolver<Dense> solver(hessian);
  const Vector at_origin = gradient - hessian.lazyProduct(centre);
  LeadingQuadratic fitted{{.constant = even.mean() - (gradient + at_origin).dot(centre) / 2,
                           .variance = std::max(variance, least_unexplained * total)},
                          solver.eigenvectors(),
                          variance / total};
  for (Index j = 0; j < size; ++j)
    fitted.g.terms.push_back({fitted.axes.col(j).dot(at_origin), solver.eigenvalues()[j]});
  return fitted;
}

/// One round of the fit: the leading directions about a centre, and pairs of points around it.
struct Cloud {
  OrthonormalBasis basis;
  Vector centre;  ///< In the leading directions, which hold all of it.
  std::vector<OppositePair> pairs = {};
  Vector mean_gradient = {};  ///< In all the variables.
};

/// Draws the cloud of one round. Its first directions are those of `centre` and of `slope`, which is a guess
/// of the mean gradient.
inline Cloud cloud_about(const ValueAndGradient& g, const Vector& centre, const Vector& slope,
                         const QuadraticFitOptions& options, int round) {
  const Index dimension = centre.size();
  const Index directions = std::min(options.directions, dimension);
  const RandomStream random(options.seed, 4 + round);
  Vector above(dimension);
  Vector below(dimension);
  Cloud cloud{OrthonormalBasis(options.seed), {}, {}, Vector::Zero(dimension)};
  cloud.basis.add(centre);
  if (directions > 1) cloud.basis.add(slope);
  while (cloud.basis.size() < directions) {
    g(centre + random.normals(options.products + cloud.basis.size(), dimension), above);
    cloud.basis.add(above);
  }
  cloud.centre = cloud.basis.coordinates(centre);
  for (Index j = 0; j < options.products; ++j) {
    const Vector z = random.normals(j, dimension);
    const double high = g(centre + z, above);
    const double low = g(centre - z, below);
    const Vector mean = (above + below) / 2;
    cloud.mean_gradient += mean / static_cast<double>(options.products);
    cloud.pairs.push_back({cloud.basis.coordinates(z), cloud.basis.coordinates(mean),
                           cloud.basis.coordinates(above - mean), (high + low) / 2, (high - low) / 2});
  }
  return cloud;
}

/// Sets the index, its slope and the c.o.v. Noise in the fitted coefficients would pass for variance of g,
/// and raise a small probability. The jackknife removes that bias, and gives the standard error.
template <std::same_as<Matrix> Dense>
void set_probability(QuadraticFit& fit, const Cloud& cloud, NormalQuadratic g) {
  constexpr Index groups = 16;
  constexpr double nudge = 1e-3;
  Vector left_out(groups);
  for (Index group = 0; group < groups; ++group) {
    std::vector<OppositePair> others;
    for (Index j = 0; j < std::ssize(cloud.pairs); ++j) {
      if (j % groups != group) others.push_back(cloud.pairs[j]);
    }
    left_out[group] = quadratic_of<Dense>(others, cloud.centre).g.beta();
  }
  const double beta = g.beta();
  fit.index = beta + (groups - 1) * (beta - left_out.mean());
  fit.cov = jackknife_error(left_out) * normal_hazard(fit.index);
  g.constant += nudge;
  fit.index_slope = (g.beta() - beta) / nudge;
}

/// Fills in the fit, from `fit.centre` on. The slope of g must be about 1.
template <std::same_as<Matrix> Dense>
void fit_in_rounds(QuadraticFit& fit, const ValueAndGradient& g, Vector slope,
                   const QuadraticFitOptions& options) {
  constexpr int most_rounds = 6;
  // These are lengths in u. The cloud has a radius of 1 in each direction, and a quadratic holds little
  // further. Ever more of a later move is noise, so ever more is allowed.
  constexpr double settled_move = 0.6, allowed_each_round = 0.15, longest_move = 1.5;
  // Below the first share g is a quadratic, wherever it is fitted. Above the second it is mostly something
  // else.
  constexpr double exact_share = 1e-8, greatest_share = 0.5;
  for (int round = 0; round < most_rounds; ++round) {
    const Cloud cloud = cloud_about(g, fit.centre, slope, options, round);
    const LeadingQuadratic fitted = quadratic_of<Dense>(cloud.pairs, cloud.centre);
    const Vector move = fitted.centre() - cloud.centre;
    const bool is_exact = fitted.unexplained < exact_share;
    fit.unexplained = fitted.unexplained;
    if (!(fit.unexplained <= greatest_share)) {
      fit.message = "a quadratic explains less than half of the variance around the design point";
      return;
    }
    fit.centre += cloud.basis.combination(move) * (is_exact ? 1 : std::min(1.0, longest_move / move.norm()));
    slope = cloud.mean_gradient;
    if (is_exact || move.norm() <= settled_move + round * allowed_each_round) {
      fit.message.clear();
      return set_probability<Dense>(fit, cloud, fitted.g);
    }
  }
  fit.message = "the fitted quadratics do not agree on where failure is likeliest";
}

}  // namespace detail

/// Returns the second-order probability of a limit state from the quadratic that fits it around a design
/// point, which may lie on a kink. It is exact if g is a quadratic of fewer variables than
/// `options.directions`, and takes 500 to 3,300 gradients in any dimension. Where no quadratic describes g,
/// or g throws an Error or is not finite in the cloud, the result has a message and no probability. It throws
/// InvalidArgument for bad options, or unless the point has converged and lies on this limit state.
///
///   std::cout << telm::quadratic_fit(telm::ResponseLimitState(drift, 1.2), telm::design_point(drift, 1.2));
template <LimitState G>
QuadraticFit quadratic_fit(G limit, const DesignPoint& point, const QuadraticFitOptions& options = {}) {
  constexpr std::string_view name = "quadratic_fit";
  constexpr Index least_products = 32, products_per_direction = 4;
  const Vector direction = failure_direction(point);
  detail::check_size(name, "the design point", point.u.size(), limit.dimension());
  detail::check_count(name, "directions", options.directions, 2);
  detail::check_count(
      name, "products", options.products,
      std::max(least_products, products_per_direction * std::min(options.directions, point.u.size())));
  detail::check_on_limit(name, point, limit.value(point.u));
  const double unit = point.gradient.norm();
  QuadraticFit fit{.centre = point.u};
  const detail::ValueAndGradient scaled = [&](const Vector& u, Vector& gradient) {
    ++fit.evaluations;
    const double value = detail::gradient_through_noise(limit, detail::Noise{point.noise}, u, gradient);
    if (!std::isfinite(value) || !gradient.allFinite()) throw Error("it is not finite");
    gradient /= unit;
    return value / unit;
  };
  try {
    detail::fit_in_rounds<std::enable_if_t<LimitState<G>, Matrix>>(fit, scaled, direction, options);
  } catch (const Error& error) {
    fit.message =
        std::string("the limit state cannot be evaluated all around the design point: ") + error.what();
  }
  fit.index_slope /= unit;
  return fit;
}

}  // namespace telm

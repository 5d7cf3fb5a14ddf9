// Finds a small linear system that, driven by white noise, has about the same spectrum S as a sum of
// harmonics. Such a system is called a realization. Splitting needs it, because it restarts a load from its
// state, and a sum of harmonics has none.
//
// 1. Kolmogorov's spectral factorisation gives the kernel h: the causal impulse response of minimum phase
// with |H|^2 = S. It is found from the cepstrum.
//
// 2. The forecast z_j = E f_(t+j), given the noise w so far, is a state: next z = shift(z) + h w. It is long,
// but stays close to the span of a few shifts of h. Projected on an orthonormal basis of that span the shift
// is still a contraction, so the small system is stable.
//
// 3. If the outputs are filtered versions of the process, each filter multiplies H. A filter need not be
// causal, so all the kernels are delayed by the same time, and stacked into one with an entry for each output
// at each step.
#pragma once

#include <algorithm>
#include <bit>
#include <cmath>
#include <complex>
#include <functional>
#include <memory>
#include <optional>
#include <vector>

#include "telm/core/detail/fft.hpp"
#include "telm/core/detail/pivoted_cholesky.hpp"
#include "telm/core/interruption.hpp"
#include "telm/core/scalar.hpp"
#include "telm/excitation/detail/linear_recursion.hpp"

namespace telm::detail {

/// The share of a kernel's root mean square that may be lost.
inline constexpr double realization_tolerance = 2e-5;
/// The share that may be lost of filtered kernels. It is larger because they are cut at their start too.
inline constexpr double filtered_realization_tolerance = 2e-4;
/// Bounds the cost of a step, which grows as the square of the number of states.
inline constexpr Index most_realization_states = 96;
/// Filtered kernels need further states for their delay.
inline constexpr Index most_filtered_states = 192;

/// Returns the causal kernel of minimum phase whose squared gain is power(angle), where the angle is the
/// frequency times the time step. `size` is the length of the transforms, and the kernel has half of it.
inline Vector minimum_phase_kernel(const std::function<double(double)>& power, Index size) {
  constexpr double floor = 1e-9;  // Of the peak: a spectrum with a band of zeros has no causal factor.
  const auto n = static_cast<double>(size);
  const ChirpZ forward(-2 * pi / n, 0, size, size);
  const auto inverse = [&](ComplexVector x) {
    for (std::complex<double>& entry : x) entry = std::conj(entry) / n;
    return forward(x);  // Conjugated, which the real results do not show.
  };
  Vector powers(size / 2 + 1);
  for (Index k = 0; k < powers.size(); ++k)
    powers[k] = power(2 * pi * std::max(static_cast<double>(k), 0.25) / n);
  const double peak = powers.maxCoeff();
  if (!(peak > 0)) return Vector::Zero(1);
  ComplexVector x(size);
  for (Index k = 0; k < size; ++k) x[k] = std::log(powers[std::min(k, size - k)] / peak + floor);
  x = inverse(x);
  for (Index k = 0; k < size; ++k) x[k] = x[k].real() * (k % (size / 2) == 0 ? 0.5 : k < size / 2 ? 1 : 0);
  x = forward(x);
  for (std::complex<double>& entry : x) entry = std::exp(entry);
  x = inverse(x);
  Vector kernel(size / 2);
  for (Index k = 0; k < kernel.size(); ++k) kernel[k] = std::sqrt(peak) * x[k].real();
  return kernel;
}

/// Returns an orthonormal basis that spans the shifts of h to within `tolerance`, by Gram-Schmidt with
/// pivoting. Neighbouring late shifts are much alike, so only some of them are tried.
inline std::vector<Vector> forecast_basis(const Vector& h, Index outputs, double tolerance, bool is_delayed) {
  constexpr Index thinning = 24;  // Every early shift is taken, and later ones 1/24 of their lag apart.
  // A delayed kernel has its bulk later, and the shifts up to there count as early. Of those, some six to a
  // radian of its mean frequency are enough.
  constexpr double early_angle = 0.15;
  Index bulk = 0;
  if (is_delayed) h.cwiseAbs().maxCoeff(&bulk);
  const double angle = (h.tail(h.size() - outputs) - h.head(h.size() - outputs)).norm() / h.norm();
  const auto early_stride = static_cast<Index>(std::clamp<double>(early_angle / (angle + tiny), 1, thinning));
  const auto stride = [&](Index lag) {
    const Index usual = 1 + lag / outputs / thinning;
    return is_delayed ? std::min(usual, early_stride + std::max<Index>(lag - bulk, 0) / outputs / thinning)
                      : usual;
  };
  std::vector<Vector> shifts;
  for (Index lag = 0; lag < h.size(); lag += outputs * stride(lag)) {
    shifts.emplace_back(Vector::Zero(h.size()));
    shifts.back().head(h.size() - lag) = h.tail(h.size() - lag);
  }
  std::vector<Vector> basis;
  const double least = tolerance * h.norm();
  const Index most_states = is_delayed ? most_filtered_states : most_realization_states;
  Index pivot = 0;
  for (double left = h.norm(); left > least && std::ssize(basis) < most_states;) {
    interruption_point();
    const Vector& direction = basis.emplace_back(shifts[pivot] / left);
    left = 0;
    for (Index k = 0; k < std::ssize(shifts); ++k) {
      shifts[k] -= direction.dot(shifts[k]) * direction;
      const double norm = shifts[k].norm();
      if (norm <= left) continue;
      left = norm;
      pivot = k;
    }
  }
  return basis;
}

/// Returns the matrix of a LinearRecursion whose impulse response is close to the kernel. The kernel has
/// `outputs` entries for each step.
inline Matrix realization_of(const Vector& kernel, Index outputs = 1, bool is_filtered = false) {
  const double tolerance = is_filtered ? filtered_realization_tolerance : realization_tolerance;
  Index length = kernel.size();
  const double spare = tolerance * tolerance * kernel.squaredNorm();
  for (double lost = 0;
       length > outputs && (lost += kernel.segment(length - outputs, outputs).squaredNorm()) <= spare;)
    length -= outputs;
  const Vector h = kernel.head(length);
  const std::vector<Vector> basis = forecast_basis(h, outputs, tolerance, is_filtered);
  const Index n = std::ssize(basis);
  Matrix step = Matrix::Zero(n + outputs, n + 1);
  for (Index i = 0; i < n; ++i) {
    for (Index j = 0; j < n; ++j)
      step(i, j) = basis[i].head(length - outputs).dot(basis[j].tail(length - outputs));
    step(i, n) = basis[i].dot(h);
    for (Index j = 0; j <= n; ++j) step.col(j).tail(outputs) += step(i, j) * basis[i].head(outputs);
  }
  return step;
}

/// The frequency response T(output, omega) of each output's filter, for omega >= 0.
using TransferFunctions = std::function<std::complex<double>(Index, double)>;

struct StackedKernel {
  Vector entries;  ///< Each output's kernel divided by its size: all at step 0, then all at step 1, ...
  Vector sizes;    ///< The norm of each output's kernel, or a floor if that is very small.
};

/// Returns a filter whose impulse response is cut short, if that of `gains` lingers. A table has corners and
/// ends, which ring for minutes before and after a wave. The load would then have to be delayed by as long,
/// in more states than there may be. The shortest window is taken that leaves the output's spectrum right.
///
/// `gains` and the input's `power` are at all the frequencies of the transform `forward`. Errors are
/// measured against the output's variance, or `least_variance` if that is larger. `period` is that of the
/// cut-off, in steps.
inline ComplexVector shortened(const ComplexVector& gains, const Vector& power, const ChirpZ& forward,
                               double period, double least_variance) {
  // In shares of the variance, and within what has_covariance allows.
  constexpr double covariance_tolerance = 3e-3;
  constexpr double spectrum_tolerance = 1.5e-2;  // For the sum of the errors' sizes, those of phase included.
  constexpr double bearable_reach = 20;  // In periods. A filter that has died away by then is kept whole.
  constexpr double growth = 1.4;
  constexpr double edge = 0.3;  // The width of the window's edge, as a share of its reach.
  const Index size = gains.size();
  const double variance = power.dot(gains.cwiseAbs2());
  const double scale = std::max(variance, least_variance * static_cast<double>(size));
  const ComplexVector response = forward(gains.conjugate()) / static_cast<double>(size);
  const auto windowed = [&](double reach) {
    interruption_point();
    ComplexVector x(size);
    for (Index k = 0; k < size; ++k)
      x[k] =
          response[k].real() * std::erfc((static_cast<double>(std::min(k, size - k)) / reach - 1) / edge) / 2;
    return forward(x);
  };
  const double left = power.dot((windowed(bearable_reach * period) - gains).cwiseAbs2());
  if (left <= std::pow(filtered_realization_tolerance, 2) * scale) return gains;
  for (double reach = period; 8 * reach < static_cast<double>(size) && variance > 0; reach *= growth) {
    ComplexVector smooth = windowed(reach);
    smooth *= std::sqrt(variance / power.dot(smooth.cwiseAbs2()));
    if (!(2 * power.dot((smooth - gains).cwiseProduct(gains).cwiseAbs()) <= spectrum_tolerance * scale))
      continue;
    const Vector lost = power.cwiseProduct(smooth.cwiseAbs2() - gains.cwiseAbs2());
    if (forward(lost.cast<std::complex<double>>()).real().cwiseAbs().maxCoeff() >
        covariance_tolerance * scale)
      continue;
    return smooth;
  }
  return gains;
}

/// Returns the kernel passed through each filter. The filters are faded out beyond the cut-off, where the
/// kernel's spectrum is only the floor that minimum_phase_kernel added.
inline StackedKernel filtered_kernel(const Vector& kernel, const TransferFunctions& transfer,
                                     const Vector& least_variances, double cutoff, double step) {
  // In units of the cut-off. The fade is complete within an octave, and has barely begun at the cut-off.
  constexpr double fade_middle = 1.5;
  constexpr double fade_width = 0.15;
  constexpr double least_size = 1e-2;  // Of the size that the filter's largest gain would give the output.
  const Index outputs = least_variances.size();
  const Index size = 2 * kernel.size();
  const auto n = static_cast<double>(size);
  const ChirpZ forward(-2 * pi / n, 0, size, size);
  ComplexVector x = ComplexVector::Zero(size);
  for (Index k = 0; k < kernel.size(); ++k) x[k] = kernel[k];
  const ComplexVector spectrum = forward(x);
  Matrix kernels(outputs, size);  // Lag 0 is in the middle.
  Vector sizes(outputs);
  for (Index c = 0; c < outputs; ++c) {
    double largest = 0;
    for (Index k = 0; k <= size / 2; ++k) {
      const double omega = 2 * pi * static_cast<double>(k) / (n * step);
      const double fade = std::erfc((omega / cutoff - fade_middle) / fade_width) / 2;
      const std::complex<double> gain = fade < 1e-15 ? 0.0 : fade * transfer(c, omega);
      if (omega <= cutoff) largest = std::max(largest, std::abs(gain));
      x[(size - k) % size] = std::conj(gain);
      x[k] = gain;
    }
    x = shortened(x, spectrum.cwiseAbs2(), forward, 2 * pi / (cutoff * step), least_variances[c]);
    x = forward(x.cwiseProduct(spectrum).conjugate() / n);
    for (Index k = 0; k < size; ++k) kernels(c, (k + size / 2) % size) = x[k].real();
    // An output that the process hardly reaches is needed only roughly.
    sizes[c] = std::max(
        {kernels.row(c).norm(), least_size * largest * kernel.norm(), std::sqrt(least_variances[c]), tiny});
    kernels.row(c) /= sizes[c];
  }
  Index first = 0;
  const double spare = std::pow(filtered_realization_tolerance / 2, 2) * kernels.squaredNorm();
  for (double lost = 0; first < size / 2 && (lost += kernels.col(first).squaredNorm()) <= spare;) ++first;
  return {Eigen::Map<const Vector>(&kernels(0, first), outputs * (size - first)), sizes};
}

/// Returns the stationary covariance of a recursion's state under white noise of variance 1. Each iteration
/// doubles the number of steps that are summed (Smith's method).
inline Matrix stationary_covariance(const Matrix& step) {
  constexpr int most_doublings = 24;  // 2^24 steps are far more than the longest kernel has.
  constexpr double died_away = 1e-8;  // The flow enters squared, so what is left is then rounding error.
  const Index n = step.cols() - 1;
  Matrix flow = step.topLeftCorner(n, n);
  const Matrix input = step.topRightCorner(n, 1);
  Matrix covariance = input.lazyProduct(Matrix(input.transpose()));
  for (int doubling = 0; doubling < most_doublings && flow.cwiseAbs().sum() > died_away; ++doubling) {
    const Matrix left = flow.lazyProduct(covariance);
    covariance += Matrix(left.lazyProduct(Matrix(flow.transpose())));
    flow = Matrix(flow.lazyProduct(flow));
  }
  return covariance;
}

/// Returns whether the autocovariance of a recursion's one output matches `covariance` at each of its lags.
/// `of_state` is the stationary covariance of the state, and `variance` the scale of the tolerances.
inline bool has_covariance(const Matrix& step, const Matrix& of_state, const Vector& covariance,
                           double variance) {
  // In shares of the variance. A tail probability is most sensitive to the variance itself, at lag 0.
  constexpr double variance_tolerance = 1e-3;
  constexpr double covariance_tolerance = 5e-3;
  const Index n = step.rows() - 1;
  Matrix given = Matrix::Zero(n + 1, n + 1);
  given.topLeftCorner(n, n) = of_state;
  given(n, n) = 1;
  const Matrix output_weights = step.row(n).transpose();
  Matrix with_output = step.lazyProduct(Matrix(given.lazyProduct(output_weights)));
  for (Index lag = 0; lag < covariance.size(); ++lag) {
    if (!(std::abs(with_output(n, 0) - covariance[lag]) <=
          (lag == 0 ? variance_tolerance : covariance_tolerance) * variance))
      return false;
    with_output(n, 0) = 0;
    with_output = Matrix(step.lazyProduct(with_output));
  }
  return true;
}

struct FormBand {
  double cutoff = 0;
  /// The spectrum is read finely enough for a cut-off at this frequency, which may be lower than `cutoff`.
  double detailed = cutoff;
};

/// Returns the step form of a stationary process with a two-sided spectrum up to a cut-off or, if `transfer`
/// is given, of that process through each filter. Column c of `covariances` is the autocovariance that output
/// c must have. If the system that is found misses it, the result is nothing. A filtered output
/// is needed only as exactly as if it had its entry of `least_variances`.
inline std::optional<StepForm> stationary_form(const std::function<double(double)>& spectrum, FormBand band,
                                               double step, const Matrix& covariances,
                                               const TransferFunctions& transfer = {},
                                               const Vector& least_variances = {}) {
  const double cutoff = band.cutoff;
  // The cut-off is rounded off over this share of itself. A sharp one would make the kernel ring for ever.
  constexpr double edge = 0.005;
  // The transform lasts span / (width of the edge), which puts about six of its frequencies on the edge.
  constexpr double span = 40;
  constexpr double least_size = 8192;    // Resolves the spectrum's own peaks when the edge asks for little.
  constexpr double most_size = 262'144;  // Bounds the time and the memory.
  constexpr double least_variance = 1e-14;  // Of the kernel's energy. A state with less is rounding error.
  const auto size = static_cast<Index>(std::bit_ceil(
      static_cast<std::size_t>(std::clamp(span / (edge * band.detailed * step), least_size, most_size))));
  const auto power = [&](double angle) {
    const double omega = angle / step;
    const double kept = cutoff * step > (1 - 4 * edge) * pi ? 1 : std::erfc((omega / cutoff - 1) / edge) / 2;
    return kept < 1e-15 ? 0 : 2 * pi / step * kept * spectrum(std::min(omega, cutoff));
  };
  const Index outputs = covariances.cols();
  StackedKernel kernel{minimum_phase_kernel(power, size), Vector::Ones(1)};
  if (transfer && kernel.entries.size() == 1) return std::nullopt;
  if (transfer) {
    kernel = filtered_kernel(kernel.entries, transfer, least_variances, cutoff, step);
  } else {  // The state is then the same for any level of the spectrum, which may be a random parameter.
    kernel.sizes[0] = std::max(kernel.entries.norm(), tiny);
    kernel.entries /= kernel.sizes[0];
  }
  Matrix system = realization_of(kernel.entries, outputs, transfer != nullptr);
  const Index n = system.cols() - 1;
  const Matrix of_state = stationary_covariance(system);
  Matrix one_output = system.topRows(n + 1);
  for (Index c = 0; c < outputs; ++c) {
    one_output.row(n) = system.row(n + c) *= kernel.sizes[c];
    const double variance = transfer ? kernel.sizes[c] * kernel.sizes[c] : covariances(0, c);
    if (!has_covariance(one_output, of_state, covariances.col(c), variance)) return std::nullopt;
  }
  const Matrix root =
      PivotedCholesky(of_state, least_variance * kernel.entries.squaredNorm(), n).factor.transpose();
  const auto recursion = std::make_shared<const LinearRecursion>(system);
  const auto advance = [recursion, root](Index first, ConstMatrixRef noise, MatrixRef state, MatrixRef load) {
    if (first == 0) state = Matrix(state.leftCols(root.rows())).lazyProduct(root);
    load.leftCols(noise.cols()) = noise;
    recursion->advance(state, load);
  };
  return StepForm{.states = recursion->order(), .noises = 1, .advance = advance, .takes_variables = false};
}

}  // namespace telm::detail

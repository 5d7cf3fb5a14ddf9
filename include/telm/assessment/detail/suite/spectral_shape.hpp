// Gives each sample of a random ground motion a spectral shape of its own. Its Fourier amplitudes are
// multiplied by exp(e(T)), where e is Gaussian over the period T. The covariance of e is that of ln Sa among
// recorded motions, less the covariance that the load's noise and its duration give, and its mean keeps the
// median spectrum as it was. The filter has minimum phase, so that nothing moves before the motion begins.
#pragma once

#include <Eigen/Eigenvalues>
#include <algorithm>
#include <bit>
#include <cmath>
#include <complex>
#include <vector>

#include "telm/core/detail/fft.hpp"
#include "telm/core/random.hpp"
#include "telm/excitation/any_excitation.hpp"
#include "telm/linear/intensity_measures.hpp"

namespace telm::detail {

/// Returns the correlation of ln Sa at two periods, by Baker and Jayaram's (2008) fit for 0.01 to 10 s.
inline double spectral_correlation(double first, double second) {
  constexpr double corner = 0.109;
  const auto [low, high] = std::minmax(first, second);
  const double usual = 1 - std::sin(0.366 * std::log(high / std::max(low, corner)));
  if (low > corner) return usual;
  const double of_short =
      1 - 0.105 * (1 - 1 / (1 + std::exp(100 * high - 5))) * (high - low) / (high - 0.0099);
  if (high <= corner) return of_short;
  const double across = usual + (std::sqrt(usual) - usual) * (1 + std::cos(pi * low / corner)) / 2;
  return high < 0.2 ? std::min(of_short, across) : across;
}

/// The frequencies at which a filter's gains are tabulated: from 0.01 to 500 Hz, evenly in their logarithm.
struct GainGrid {
  static constexpr Index size = 218;
  static constexpr double spacing = 0.05;
  static constexpr double lowest = 2 * pi / 100;

  [[nodiscard]] static double period(Index i) {
    return 2 * pi / lowest * std::exp(-spacing * static_cast<double>(i));
  }
  [[nodiscard]] static double position(double omega) {
    return std::clamp(std::log(std::max(omega, lowest) / lowest) / spacing, 0.0, size - 1.001);
  }
};

/// Filters histories of one length and step by gains that are given on the GainGrid.
class GainFilter {
 public:
  GainFilter(Index points, double step) : fft_(padded_size(points, step)), data_(fft_.size(), {0, 0}) {
    // The transform leaves its frequencies out of order. That of a delay by one step shows which is where.
    data_[1].re = 1;
    fft_.forward(data_.data());
    for (const Phasor<double>& delay : data_) {
      const double omega = -std::atan2(delay.im, delay.re) / step;
      bins_.push_back({GainGrid::position(std::abs(omega)), omega < 0 ? -1.0 : 1.0});
    }
  }

  void apply(const Phasors& gains, VectorRef history) {
    for (Index i = 0; i < fft_.size(); ++i) data_[i] = {i < history.size() ? history[i] : 0, 0};
    fft_.forward(data_.data());
    for (Index k = 0; k < fft_.size(); ++k) {
      const auto below = static_cast<Index>(bins_[k].position);
      const double share = bins_[k].position - static_cast<double>(below);
      const Phasor<double> rise = gains[below + 1] - gains[below];
      data_[k] = data_[k].times(
          {gains[below].re + share * rise.re, bins_[k].sign * (gains[below].im + share * rise.im)});
    }
    fft_.inverse(data_.data());
    for (Index i = 0; i < history.size(); ++i) history[i] = data_[i].re / static_cast<double>(fft_.size());
  }

 private:
  struct Bin {
    double position;  ///< Of its frequency on the GainGrid.
    double sign;      ///< Of its frequency.
  };

  static Index padded_size(Index points, double step) {
    constexpr double ringing = 10;  // In seconds. Without this room, the end would wrap round to the start.
    const Index size = points + std::min<Index>(std::llround(ringing / step), 2 * points);
    return static_cast<Index>(std::bit_ceil(static_cast<std::size_t>(std::max<Index>(size, 16))));
  }

  Fft fft_;
  Phasors data_;
  std::vector<Bin> bins_;
};

class SpectralShape {
 public:
  /// Makes a shape that does not vary.
  SpectralShape() = default;

  /// Finds the e for which ln Sa of the random part of a component has the standard deviation `deviation`.
  /// `shorter` and `longer` are the load with its duration one standard deviation off, on the same step. The
  /// seeds are fixed, so the shape depends on the arguments alone.
  SpectralShape(const AnyExcitation& load, const AnyExcitation& shorter, const AnyExcitation& longer,
                Index component, double deviation)
      : step_(load.time().step()), variance_(deviation * deviation) {
    const double shortest = std::max(shortest_period, least_steps_a_period * step_);
    if (2 * shortest > longest_period) return;
    periods_ = log_spaced_periods(shortest, longest_period,
                                  1 + std::llround(std::log(longest_period / shortest) / period_spacing));
    mean_ = Vector::Zero(periods_.size());
    modes_.resize(periods_.size(), 0);
    tabulate_filter();
    by_duration_ = (log_spectra(samples_of(longer, component)) - log_spectra(samples_of(shorter, component)))
                       .rowwise()
                       .mean() /
                   2;
    const Matrix motions = samples_of(load, component);
    const Matrix plain = log_spectra(motions);
    const Vector noise = covariance_of(plain).diagonal();
    add_covariance(covariance_of(plain), Vector::Ones(periods_.size()));

    // An oscillator feels a band of frequencies, and the strongest of them most. So e raises the median, and
    // neighbouring periods come out more alike than e is. Each round measures both, and corrects e for them.
    const Vector weights = (periods_.array() / resonant_period).square().min(1.0);
    for (int round = 1; round <= rounds && variables() > 0; ++round) {
      const Matrix spectra = log_spectra(shaped(motions));
      mean_ -= spectra.rowwise().mean() - plain.rowwise().mean();
      const Matrix covariance = covariance_of(spectra);
      if (round == 1) add_covariance(covariance, weights);
      // To drop negative variances, as add_covariance must, leaves too much in all.
      const double wanted = weights.dot((variance_ - noise.array()).max(0.0).matrix());
      const double found = weights.dot(covariance.diagonal() - noise);
      if (round == 2 && found > wanted) modes_ *= std::sqrt(wanted / found);
    }
  }

  /// Returns the number of standard normals that choose a shape.
  [[nodiscard]] Index variables() const { return modes_.cols(); }

  /// Returns the complex gains of one shape on the GainGrid.
  [[nodiscard]] Phasors gains(ConstVectorRef normals) const {
    const Vector e = mean_ + modes_ * normals;
    const Vector amplitude = to_amplitude_ * e;
    const Vector phase = to_phase_ * e;
    Phasors all;
    for (Index i = 0; i < GainGrid::size; ++i) {
      const std::complex<double> gain = std::polar(std::exp(amplitude[i]), phase[i]);
      all.push_back({gain.real(), gain.imag()});
    }
    return all;
  }

 private:
  /// e is straight between periods in this range, in seconds, and constant beyond them.
  static constexpr double shortest_period = 0.05;
  static constexpr double longest_period = 10;
  static constexpr double period_spacing = 0.17;  ///< In their logarithm: about two widths of a resonance.
  static constexpr double least_steps_a_period = 5;
  static constexpr Index samples =
      384;  ///< They give the noise's part of a variance to 7%, and the median to 1%.
  /// Below this period, in seconds, an oscillator more and more follows the ground's peak, which e at its own
  /// period cannot correct.
  static constexpr double resonant_period = 0.25;
  static constexpr int rounds =
      3;  ///< One for the covariance, one for the size of e, and one for the median.
  /// A mode with less variance, summed over the periods, adds under 0.1% to the deviation.
  static constexpr double least_variance = 0.01;
  static constexpr std::uint64_t seed = 0x5ba9e;

  /// Returns samples of the random part of a component, one in each column.
  static Matrix samples_of(const AnyExcitation& load, Index component) {
    const Index points = load.time().points();
    Matrix motions(points, samples);
    Matrix u(Lanes::width, load.variables());
    Matrix f(Lanes::width, points * load.components());
    for (Index first = 0; first < samples; first += Lanes::width) {
      RandomStream(seed).fill_normals(static_cast<std::uint64_t>(first), u);
      load.apply_batch(u, f);
      motions.middleCols(first, Lanes::width) = f.middleCols(component * points, points).transpose();
    }
    return motions;
  }

  [[nodiscard]] Matrix log_spectra(const Matrix& motions) const {
    Matrix spectra(periods_.size(), motions.cols());
    for (Index s = 0; s < motions.cols(); ++s)
      spectra.col(s) = spectral_accelerations(motions.col(s), step_, periods_).array().log();
    return spectra;
  }

  /// Returns each motion under two opposite shapes, so that shapes and noise are exactly uncorrelated.
  [[nodiscard]] Matrix shaped(const Matrix& motions) const {
    const Matrix normals = orthogonal_normals();
    GainFilter filter(motions.rows(), step_);
    Matrix both = motions.replicate(1, 2);
    for (Index s = 0; s < both.cols(); ++s)
      filter.apply(gains((s < samples ? 1.0 : -1.0) * normals.col(s % samples)), both.col(s));
    return both;
  }

  /// Returns the covariance of the rows, with that which a varying duration adds.
  [[nodiscard]] Matrix covariance_of(const Matrix& spectra) const {
    const Matrix scatter = spectra.colwise() - spectra.rowwise().mean();
    return scatter.lazyProduct(scatter.transpose()) / static_cast<double>(spectra.cols()) +
           by_duration_.lazyProduct(by_duration_.transpose());
  }

  /// Returns samples of the normals, one in each column, whose mean squares and products are exact.
  [[nodiscard]] Matrix orthogonal_normals() const {
    Matrix normals(samples, variables());
    RandomStream(seed, 1).fill_normals(0, normals);
    for (Index k = 0; k < normals.cols(); ++k) {
      for (Index j = 0; j < k; ++j) normals.col(k) -= normals.col(k).dot(normals.col(j)) * normals.col(j);
      normals.col(k).normalize();
    }
    return std::sqrt(static_cast<double>(normals.rows())) * normals.transpose();
  }

  /// Adds to the covariance of e what that of ln Sa lacks, and keeps its principal components, the largest
  /// last. `weights` say how much each period counts.
  void add_covariance(const Matrix& found, const Vector& weights) {
    const Index count = periods_.size();
    Eigen::MatrixXd covariance(count, count);
    for (Index i = 0; i < count; ++i) {
      for (Index j = 0; j < count; ++j) {
        const double lacking = variance_ * spectral_correlation(periods_[i], periods_[j]) - found(i, j);
        covariance(i, j) = modes_.row(i).dot(modes_.row(j)) + weights[i] * weights[j] * lacking;
      }
    }
    const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> solver(covariance);
    modes_.resize(count, (solver.eigenvalues().array() > least_variance).count());
    for (Index k = 0, j = count - modes_.cols(); j < count; ++k, ++j) {
      // The solver may return either sign, and a sample must not depend on which.
      const double sign = solver.eigenvectors()(count / 2, j) < 0 ? -1 : 1;
      modes_.col(k) = sign * std::sqrt(solver.eigenvalues()[j]) * solver.eigenvectors().col(j);
    }
  }

  /// Finds the maps from e to the logarithm of the gain and to the phase. By Bode's relation, the minimum
  /// phase at omega is the integral of ln coth(|ln(w / omega)| / 2) / pi over the change of that logarithm.
  void tabulate_filter() {
    const Index count = periods_.size();
    const double spacing = std::log(periods_[1] / periods_[0]);
    to_amplitude_ = to_phase_ = Matrix::Zero(GainGrid::size, count);
    for (Index i = 0; i < GainGrid::size; ++i) {
      const double position = std::clamp(std::log(GainGrid::period(i) / periods_[0]) / spacing, 0.0,
                                         static_cast<double>(count - 1));
      for (Index j = 0; j < count; ++j)
        to_amplitude_(i, j) = std::max(1 - std::abs(position - static_cast<double>(j)), 0.0);
    }
    for (Index i = 0; i < GainGrid::size; ++i) {
      for (Index k = 1; k < GainGrid::size; ++k) {
        const double distance = GainGrid::spacing * std::abs(static_cast<double>(k - i) - 0.5);
        to_phase_.row(i) -=
            std::log(std::tanh(distance / 2)) / pi * (to_amplitude_.row(k) - to_amplitude_.row(k - 1));
      }
    }
  }

  double step_ = 0;
  double variance_ = 0;
  Vector periods_;
  Vector by_duration_;  ///< What one standard deviation of the duration adds to ln Sa.
  Vector mean_;
  Matrix modes_;
  Matrix to_amplitude_;
  Matrix to_phase_;
};

}  // namespace telm::detail

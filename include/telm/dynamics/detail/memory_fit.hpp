// Fits the impedance B + i omega A of some coupled modes by i omega A_inf + sum_n r_n r_n' psi_n(omega),
// where psi is the gain of a MemoryTerm. Any such sum is stable and passive, so the search needs no
// constraint.
//
// Terms are added one after the other, each where it removes the most of what is left (matching pursuit).
// After each addition Levenberg and Marquardt's method adjusts all of them. A row that the model cannot
// follow has its pull bounded, as in Huber's loss.
#pragma once

#include <algorithm>
#include <cmath>
#include <complex>
#include <utility>
#include <vector>

#include "telm/core/detail/levenberg_marquardt.hpp"
#include "telm/structure/memory.hpp"

namespace telm::detail {

/// What is to be fitted, in units in which the frequencies and the added masses are about 1. The matrices
/// have a row for each frequency, and a column for each of the `entries`.
struct ImpedanceTable {
  Index modes;
  std::vector<std::pair<Index, Index>> entries;  ///< One triangle of the matrix.
  Vector omega;
  ComplexMatrix values;
  /// The sizes against which the errors of the real and the imaginary parts are measured.
  ComplexMatrix scales;
  Vector far_mass;    ///< A guess at A_inf.
  double far_weight;  ///< How much that guess counts, in rows.
};

class MemoryFit {
 public:
  explicit MemoryFit(ImpedanceTable table)
      : table_(std::move(table)),
        lowest_(std::log(table_.omega[0])),
        span_(std::log(beyond_table * table_.omega[rows() - 1]) - lowest_),
        weights_(Vector::Ones(rows())),
        x_(table_.far_mass) {
    double least_cost = reweigh();
    Vector best = x_;
    for (int idle = 0; idle < most_idle_rounds && terms() < most_terms_a_mode * table_.modes;) {
      if (std::sqrt(least_cost) <= good_enough) break;
      for (Index added = 0; added < (table_.modes + 1) / 2; ++added) add_term();
      adjust();
      const double cost = reweigh();
      idle = cost < (1 - least_gain) * least_cost ? 0 : idle + 1;
      if (idle > 0) continue;
      least_cost = cost;
      best = x_;
    }
    x_ = best;
    for (int round = 0; round < last_rounds; ++round) {
      reweigh();
      adjust();
    }
  }

  [[nodiscard]] Index terms() const { return (x_.size() - entries()) / (table_.modes + 2); }
  /// Returns one term, whose weights are numbered as the table's modes.
  [[nodiscard]] MemoryTerm term(Index n) const {
    const Band band = band_of(x_, n);
    return {sparse_weights(x_.segment(start_of(n), table_.modes)), band.omega, band.zeta};
  }
  /// Returns the entries of A_inf.
  [[nodiscard]] Vector far_mass() const { return x_.head(entries()); }

  /// Returns the error at each frequency: the root of the sum over the entries' squares, for each mode.
  [[nodiscard]] Vector errors() const {
    const Vector all = residuals(x_, Vector::Ones(rows()));
    Vector sums = Vector::Zero(rows());
    for (Index block = 0; block < 2 * entries(); ++block)
      sums += all.segment(block * rows(), rows()).cwiseAbs2();
    return (sums / static_cast<double>(table_.modes)).cwiseSqrt();
  }

 private:
  /// A panel method is seldom more exact than this.
  static constexpr double good_enough = 0.01;
  /// The pull of a row stops growing at this error.
  static constexpr double huber_error = 0.02;
  /// Further terms must lower the cost by this share, within so many rounds, to be worth their time in each
  /// step.
  static constexpr double least_gain = 0.12;
  static constexpr int most_idle_rounds = 3;
  static constexpr Index most_terms_a_mode = 16;
  static constexpr int iterations_a_round = 10;
  static constexpr int last_rounds = 2;
  /// Terms lie up to this many times the highest frequency, for the damping that the table leaves out. None
  /// lies below the lowest, where it could damp a slow drift unseen.
  static constexpr double beyond_table = 2;
  static constexpr double narrowest = 0.02;
  static constexpr double widest = 0.9;  ///< A step can be undone only below 1.

  /// A term's frequency and width, with their slopes in the two parameters that keep them in range.
  struct Band {
    double omega;
    double zeta;
    double log_omega_slope;
    double zeta_slope;
  };

  [[nodiscard]] Index rows() const { return table_.omega.size(); }
  [[nodiscard]] Index entries() const { return std::ssize(table_.entries); }
  /// The parameters are A_inf, and then for each term its weights and the two of its band.
  [[nodiscard]] Index start_of(Index term) const { return entries() + term * (table_.modes + 2); }

  static double logistic(double x) { return 1 / (1 + std::exp(-x)); }
  static double logit(double share) { return std::log(share / (1 - share)); }

  [[nodiscard]] Band band_of(const Vector& x, Index term) const {
    const double place = logistic(x[start_of(term) + table_.modes]);
    const double width = logistic(x[start_of(term) + table_.modes + 1]);
    const double room = widest - least_zetas_[term];
    return {std::exp(lowest_ + span_ * place), least_zetas_[term] + room * width, span_ * place * (1 - place),
            room * width * (1 - width)};
  }

  [[nodiscard]] ComplexVector gains(double omega, double zeta) const {
    const MemoryTerm term{{}, omega, zeta};
    return table_.omega.unaryExpr([&](double frequency) { return term.gain(frequency); });
  }

  /// Adds `factor` times a function of the frequency, weighted, to one entry's part of a vector of residuals.
  void add(Index entry, double factor, const ComplexVector& values, const Vector& weights, double* to) const {
    double* const real = to + 2 * entry * rows();
    for (Index i = 0; i < rows(); ++i) {
      real[i] += factor * weights[i] * values[i].real() / table_.scales(i, entry).real();
      real[rows() + i] += factor * weights[i] * values[i].imag() / table_.scales(i, entry).imag();
    }
  }

  [[nodiscard]] ComplexVector unit_mass() const { return std::complex(0.0, 1.0) * table_.omega; }

  [[nodiscard]] Vector residuals(const Vector& x, const Vector& weights) const {
    ComplexMatrix left = -table_.values;
    for (Index e = 0; e < entries(); ++e) left.col(e) += x[e] * unit_mass();
    for (Index n = 0; n < terms(); ++n) {
      const Band band = band_of(x, n);
      const ComplexVector psi = gains(band.omega, band.zeta);
      const double* const r = &x[start_of(n)];
      for (Index e = 0; e < entries(); ++e)
        left.col(e) += r[table_.entries[e].first] * r[table_.entries[e].second] * psi;
    }
    Vector all = Vector::Zero((2 * rows() + 1) * entries());
    for (Index e = 0; e < entries(); ++e) add(e, 1, left.col(e), weights, all.data());
    all.tail(entries()) = table_.far_weight * (x.head(entries()) - table_.far_mass);
    return all;
  }

  [[nodiscard]] Matrix jacobian(const Vector& x) const {
    Matrix slopes = Matrix::Zero((2 * rows() + 1) * entries(), x.size());
    for (Index e = 0; e < entries(); ++e) {
      add(e, 1, unit_mass(), weights_, &slopes(0, e));
      slopes(2 * rows() * entries() + e, e) = table_.far_weight;
    }
    ComplexVector by_place(rows());
    ComplexVector by_width(rows());
    for (Index n = 0; n < terms(); ++n) {
      const Band band = band_of(x, n);
      const ComplexVector psi = gains(band.omega, band.zeta);
      for (Index i = 0; i < rows(); ++i) {  // With phi = 1 / (1 + i detuning).
        const double ratio = table_.omega[i] / band.omega;
        const double detuning = (ratio - 1 / ratio) / (2 * band.zeta);
        const std::complex<double> phi = std::complex(1.0, -detuning) / (1 + detuning * detuning);
        const std::complex<double> falling = std::complex(0.0, 1.0) * phi * phi * (0.5 + phi);
        by_place[i] = falling * ((ratio + 1 / ratio) / (2 * band.zeta) * band.log_omega_slope);
        by_width[i] = falling * (detuning / band.zeta * band.zeta_slope);
      }
      const Index first = start_of(n);
      for (Index e = 0; e < entries(); ++e) {
        const auto [i, j] = table_.entries[e];
        add(e, x[first + j], psi, weights_, &slopes(0, first + i));
        add(e, x[first + i], psi, weights_, &slopes(0, first + j));
        add(e, x[first + i] * x[first + j], by_place, weights_, &slopes(0, first + table_.modes));
        add(e, x[first + i] * x[first + j], by_width, weights_, &slopes(0, first + table_.modes + 1));
      }
    }
    return slopes;
  }

  void adjust() {
    x_ = levenberg_marquardt({[this](const Vector& x) { return std::optional(residuals(x, weights_)); },
                              [this](const Vector& x, const Vector& /*residuals*/) { return jacobian(x); }},
                             x_,
                             {.most_iterations = iterations_a_round, .longest_step = 1, .least_gain = 3e-3})
             .parameters;
  }

  /// Sets the rows' weights from their errors, and returns Huber's loss as a mean square.
  double reweigh() {
    const Vector now = errors();
    double sum = 0;
    for (Index i = 0; i < rows(); ++i) {
      weights_[i] = std::sqrt(huber_error / std::max(now[i], huber_error));
      sum += now[i] < huber_error ? now[i] * now[i] : huber_error * (2 * now[i] - huber_error);
    }
    return sum / static_cast<double>(rows());
  }

  /// Returns the weights r of a term in this band that remove about the most of the residuals, and the root
  /// of what they remove. They are the leading eigenvector of the residuals' correlation with the band.
  [[nodiscard]] std::pair<Vector, double> best_weights(const Vector& left, double omega, double zeta) const {
    constexpr int squarings = 8;  // The power method, to the 256th power.
    const ComplexVector psi = gains(omega, zeta);
    Vector shape = Vector::Zero(left.size());
    Matrix pull(table_.modes, table_.modes);
    Vector sizes(table_.modes);
    for (Index e = 0; e < entries(); ++e) {
      add(e, 1, psi, weights_, shape.data());
      const auto [i, j] = table_.entries[e];
      const auto own = shape.segment(2 * e * rows(), 2 * rows());
      pull(i, j) = pull(j, i) = -own.dot(left.segment(2 * e * rows(), 2 * rows())) * (i == j ? 1 : 0.5);
      if (i == j) sizes[i] = 1 / std::sqrt(own.norm());
    }
    pull = (sizes.asDiagonal() * pull * sizes.asDiagonal()).eval();
    Matrix power = pull + 1.01 * pull.norm() * Matrix::Identity(table_.modes, table_.modes);
    for (int k = 0; k < squarings; ++k) power = Matrix(power.lazyProduct(power)) / power.squaredNorm();
    Index largest = 0;
    power.diagonal().maxCoeff(&largest);
    const Vector direction = power.col(largest).normalized();
    const double gain = direction.dot(pull.lazyProduct(direction));
    return {std::sqrt(std::abs(gain)) * sizes.cwiseProduct(direction), gain};
  }

  void add_term() {
    constexpr Index most_places = 64;
    const Vector left = residuals(x_, weights_);
    Vector chosen = Vector::Zero(table_.modes + 2);
    double least_zeta = narrowest;
    double most = -std::numeric_limits<double>::infinity();
    const Index stride = 1 + rows() / most_places;
    for (Index i = terms() % stride; i <= rows(); i += stride) {
      interruption_point();
      // A band is no narrower than the rows are apart, so that nothing hides between them.
      const double omega = i < rows() ? table_.omega[i] : std::sqrt(beyond_table) * table_.omega[rows() - 1];
      const Index row = std::clamp<Index>(i, 1, rows() - 2);
      const double apart = i < rows() ? (table_.omega[row + 1] - table_.omega[row - 1]) / (2 * omega) : 1;
      const double floor = std::clamp(apart, narrowest, widest / 3);
      for (const double width : {0.03, 0.12, 0.35, 0.7}) {
        const auto [weights, gain] = best_weights(left, omega, std::lerp(floor, widest, width));
        if (!(gain > most)) continue;
        most = gain;
        least_zeta = floor;
        chosen << weights, logit(std::max((std::log(omega) - lowest_) / span_, 0.01)), logit(width);
      }
    }
    least_zetas_.push_back(least_zeta);
    x_.conservativeResize(x_.size() + chosen.size());
    x_.tail(chosen.size()) = chosen;
  }

  ImpedanceTable table_;
  double lowest_;  ///< The logarithm of the lowest frequency that a term may have.
  double span_;    ///< That of the highest, less that of the lowest.
  Vector weights_;
  Vector x_;
  std::vector<double> least_zetas_;
};

}  // namespace telm::detail

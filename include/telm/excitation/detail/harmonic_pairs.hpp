// Evaluates several sums of the same harmonics, f_c(t) = Re sum_k gain_kc (b_k - i a_k) exp(i w_k t), two to
// a transform. With the negative frequencies included, one complex sum has f_c as its real part and f_d as
// its imaginary part. harmonic_sum.hpp defines the frequencies and the amplitudes.
#pragma once

#include <complex>
#include <vector>

#include "telm/excitation/harmonic_sum.hpp"

namespace telm::detail {

class HarmonicPairs {
 public:
  /// `gains` has a row for each harmonic and a column for each sum, and `spacing` is that of the frequencies.
  HarmonicPairs(const TimeGrid& time, double spacing, const ComplexMatrix& gains)
      : count_(gains.rows()),
        points_(time.points()),
        transform_(spacing * time.step(), 0.5 - static_cast<double>(count_), 2 * count_, points_) {
    std::vector<Index> live;
    for (Index c = 0; c < gains.cols(); ++c) (gains.col(c).norm() > 0 ? live : silent_).push_back(c);
    for (std::size_t j = 0; j < live.size(); j += 2) {
      // Each sum is scaled to 1, or the rounding of a moment would drown an elevation beside it.
      const bool is_alone = j + 1 == live.size();
      Pair pair{live[j], is_alone ? none : live[j + 1], gains.col(live[j]).norm(),
                is_alone ? 0 : gains.col(live[j + 1]).norm(), Phasors(2 * count_)};
      for (Index k = 0; k < count_; ++k) {
        const std::complex<double> first = gains(k, pair.first) / (2 * pair.first_size);
        const std::complex<double> second = is_alone ? 0 : gains(k, pair.second) / (2 * pair.second_size);
        pair.factors[count_ + k] = {first.real() - second.imag(), first.imag() + second.real()};
        pair.factors[count_ - 1 - k] = {first.real() + second.imag(), second.real() - first.imag()};
      }
      pairs_.push_back(std::move(pair));
    }
  }

  /// Sets a column of f for each sum.
  void apply(ConstVectorRef u, MatrixRef f) const {
    for (const Index c : silent_) f.col(c).setZero();
    run<double>([&](Index k) { return u[k]; }, [&](Index c, Index i, double value) { f(i, c) = value; });
  }

  /// Does so for a sample in each row. Column c * points + i of f is sum c at time point i.
  void apply_rows(ConstMatrixRef u, MatrixRef f) const {
    for (const Index c : silent_) f.middleCols(c * points_, points_).setZero();
    for (Index row = 0; row < f.rows(); row += Register::width) {
      const RowGroup<Register> group(row, f.rows());
      run<Register>([&](Index k) { return group.get(u, k); },
                    [&](Index c, Index i, const Register& value) { group.set(f, c * points_ + i, value); });
    }
  }

  void apply_transpose(ConstMatrixRef f, VectorRef u) const {
    u.setZero();
    for (const Pair& pair : pairs_) {
      transform_.run_adjoint(
          [&](Index i) {
            return Phasor<double>{pair.first_size * f(i, pair.first),
                                  pair.second == none ? 0 : pair.second_size * f(i, pair.second)};
          },
          [&](Index j, const Phasor<double>& value) {
            const Phasor<double> share = value.times_conjugate(pair.factors[j]);
            const Index k = harmonic_of(j);
            u[k] += j < count_ ? share.im : -share.im;
            u[count_ + k] += share.re;
          });
    }
  }

 private:
  static constexpr Index none = -1;

  struct Pair {
    Index first;
    Index second;
    double first_size;
    double second_size;
    Phasors factors;  ///< On the amplitude at each frequency, from the most negative up.
  };

  [[nodiscard]] Index harmonic_of(Index input) const {
    return input < count_ ? count_ - 1 - input : input - count_;
  }

  /// u(k) returns variable k, and set(c, i, value) receives sum c at time point i.
  template <class T, std::invocable<Index> Input, std::invocable<Index, Index, T> Output>
  void run(const Input& u, const Output& set) const {
    for (const Pair& pair : pairs_) {
      transform_.run<T>(
          [&](Index j) {
            const Index k = harmonic_of(j);
            return Phasor<T>{u(count_ + k), u(k) * (j < count_ ? 1.0 : -1.0)}.times(pair.factors[j]);
          },
          [&](Index i, const Phasor<T>& value) {
            set(pair.first, i, value.re * pair.first_size);
            if (pair.second != none) set(pair.second, i, value.im * pair.second_size);
          });
    }
  }

  Index count_;
  Index points_;
  ChirpZ transform_;
  std::vector<Pair> pairs_;
  std::vector<Index> silent_;  ///< The sums whose gains are all 0.
};

}  // namespace telm::detail

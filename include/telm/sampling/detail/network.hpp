// A small neural network: two layers of rectified units and a few outputs, fitted by Adam. It only steers
// sampling, so single precision will do.
#pragma once

#include <cmath>
#include <vector>

#include "telm/core/random.hpp"

namespace telm::detail {

class Network {
 public:
  static constexpr Index units = 32;
  static constexpr Index batch = 64;
  using Units = Eigen::Array<float, units, 1>;

  /// A workspace for one thread: the units of each layer, for each case of a batch.
  struct Activations {
    std::vector<Units> first = std::vector<Units>(batch);
    std::vector<Units> second = std::vector<Units>(batch);
  };

  /// Entry j of case i is at data[i * case_stride + j * entry_stride].
  struct Cases {
    const float* data;
    Index case_stride;
    Index entry_stride;
  };

  /// The first output starts as the constant `level`, and the others, at most 31, as 0.
  Network(Index inputs, Index outputs, float level, const RandomStream& stream)
      : inputs_(inputs),
        outputs_(outputs),
        weights_(size(), Units::Zero()),
        mean_(weights_),
        square_(weights_) {
    const Vector normals = stream.normals(0, units * size());
    for (Index row = 0; row < second_bias(); ++row) {
      const double spread = row < inputs ? 0.7 / std::sqrt(static_cast<double>(inputs)) : 0.25;
      for (Index k = 0; k < units; ++k)
        weights_[row][k] = static_cast<float>(spread * normals[row * units + k]);
    }
    weights_[output_bias()][0] = level;
  }

  /// For an even `count` of cases, at most a batch. Output k of case i is entry k * batch + i.
  void evaluate(const Cases& cases, Index count, Activations& at, float* outputs) const {
    multiply(cases, count, inputs_, weights_.data(), at.first.data());
    for (Index i = 0; i < count; ++i) rectify(at.first[i], weights_[first_bias()]);
    multiply({at.first[0].data(), units, 1}, count, units, &weights_[second_layer()], at.second.data());
    for (Index i = 0; i < count; ++i) {
      rectify(at.second[i], weights_[second_bias()]);
      for (Index k = 0; k < outputs_; ++k)
        outputs[k * batch + i] =
            (at.second[i] * weights_[output_layer() + k]).sum() + weights_[output_bias()][k];
    }
  }

  /// One step down the loss of a batch that has just been evaluated, whose slope in each output is given. The
  /// entries of the last case must be followed by one more number.
  void descend(const Cases& cases, Activations& at, const float* slopes, float rate) {
    gradient_.assign(size() + 1, Units::Zero());
    for (Index i = 0; i < batch; ++i) {
      Units change = Units::Zero();
      for (Index k = 0; k < outputs_; ++k) {
        const float slope = slopes[k * batch + i];
        gradient_[output_layer() + k] += slope * at.second[i];
        gradient_[output_bias()][k] += slope;
        change += slope * weights_[output_layer() + k];
      }
      times_slope(change, at.second[i]);
      gradient_[second_bias()] += change;
      at.second[i] = change;
    }
    multiply({at.first[0].data(), 1, units}, units, batch, at.second.data(), &gradient_[second_layer()]);
    transposed_.resize(units + batch);
    for (Index j = 0; j < units; ++j) {
      for (Index k = 0; k < units; ++k) transposed_[k][j] = weights_[second_layer() + j][k];
    }
    Units* const back = &transposed_[units];
    multiply({at.second[0].data(), units, 1}, batch, units, transposed_.data(), back);
    Units bias = Units::Zero();
    for (Index i = 0; i < batch; ++i) {
      times_slope(back[i], at.first[i]);
      bias += back[i];
    }
    multiply({cases.data, cases.entry_stride, cases.case_stride}, inputs_, batch, back, gradient_.data());
    gradient_[first_bias()] = bias;
    adam_step(rate);
  }

 private:
  // Where each part lies among the weights. The first layer's come first.
  [[nodiscard]] Index first_bias() const { return inputs_; }
  [[nodiscard]] Index second_layer() const { return inputs_ + 1; }
  [[nodiscard]] Index second_bias() const { return second_layer() + units; }
  [[nodiscard]] Index output_layer() const { return second_bias() + 1; }
  [[nodiscard]] Index output_bias() const { return output_layer() + outputs_; }
  [[nodiscard]] Index size() const { return output_bias() + 1; }

  /// A unit that is off keeps this share of its slope, so that it can come back.
  static constexpr float leak = 0.1F;

  TELM_INLINE static void rectify(Units& sums, const Units& bias) {
    sums = (sums + bias).max(leak * (sums + bias));
  }
  TELM_INLINE static void times_slope(Units& change, const Units& rectified) {
    change *= (rectified * 1e20F).min(1.0F).max(leak);
  }

  /// c_i = sum_j a_ij b_j. Two rows at a time hide the latency of the sums.
  static void multiply(const Cases& a, Index rows, Index length, const Units* b, Units* c) {
    for (Index i = 0; i < rows; i += 2) {
      Units even = Units::Zero();
      Units odd = Units::Zero();
      const float* entry = a.data + i * a.case_stride;
      for (Index j = 0; j < length; ++j) {
        even += entry[j * a.entry_stride] * b[j];
        odd += entry[j * a.entry_stride + a.case_stride] * b[j];
      }
      c[i] = even;
      c[i + 1] = odd;
    }
  }

  /// The small terms keep the moments of an idle unit from becoming subnormal, which is slow.
  void adam_step(float rate) {
    filled_ += 0.01F * (1 - filled_);
    for (Index row = 0; row < size(); ++row) {
      mean_[row] = 0.9F * mean_[row] + 0.1F * gradient_[row] + 1e-20F;
      square_[row] = 0.99F * square_[row] + 0.01F * gradient_[row].square() + 1e-10F;
      weights_[row] -= rate * std::sqrt(filled_) * mean_[row] * square_[row].rsqrt();
    }
  }

  Index inputs_;
  Index outputs_;
  std::vector<Units> weights_;
  std::vector<Units> mean_;    ///< Adam's moving moments of the gradient,
  std::vector<Units> square_;  ///< which start at 0
  float filled_ = 0;           ///< and have this share of their full size.
  std::vector<Units> gradient_;
  std::vector<Units> transposed_;
};

}  // namespace telm::detail

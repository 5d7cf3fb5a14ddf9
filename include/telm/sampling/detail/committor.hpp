// The committor V(t, x): the chance that a path which is in state x at time t fails later. It is the ideal
// importance function of splitting, and the mean of the next noise given failure is the ideal push. Both are
// fitted to single steps of sampled paths, since V(t, x) = E V(t + dt, x'): by temporal differences, with no
// gradient of the structure, and no path that runs all the way to failure.
//
// ln V = -depth r^2, where r > 0 is the network's first output: a distance from failure. By the theory of
// large deviations r hardly depends on the level s of the noise, and depth goes as 1 / s^2.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <utility>
#include <vector>

#include "telm/sampling/detail/features.hpp"
#include "telm/sampling/detail/genealogy.hpp"
#include "telm/sampling/detail/network.hpp"

namespace telm::detail {

class Committor {
 public:
  /// Each noise is pushed by a constant and a ramp over the steps to the next renewal.
  static constexpr Index shapes = 2;

  struct Fit {
    /// Failures are discounted over this many renewals. In a long storm that keeps the path which is about to
    /// fail from drowning in the chance of all the hours to come.
    double horizon = 0;
    double floor = 0;  ///< No V falls below it: the network need not tell hopeless states apart.
    int sweeps = 0;
    double lookahead = 0;  ///< A return looks about so many renewals ahead: 1 / (1 - lambda).
  };

  /// `noises` is the number of normals a step.
  Committor(Features features, Index noises, const RandomStream& stream)
      : features_(std::move(features)),
        pushes_(shapes * std::min(noises, (Network::units - 1) / shapes)),
        network_(features_.size(), 1 + pushes_, 0.3F, stream),
        stream_(stream) {}

  [[nodiscard]] const Features& features() const { return features_; }
  [[nodiscard]] Index pushes() const { return pushes_; }
  [[nodiscard]] double floor() const { return floor_; }

  /// For noise that is `factor` times as strong.
  void scale_noise(double factor) {
    depth_ /= factor * factor;
    floor_ = std::max(std::pow(floor_, 1 / (factor * factor)), 1e-200);
  }

  /// V for an even `count` of cases, at most a batch, and if asked the pushes of each case in turn.
  void evaluate(const Network::Cases& cases, Index count, Network::Activations& at, double* values,
                double* pushes = nullptr) const {
    Outputs outputs;
    network_.evaluate(cases, count, at, outputs.data());
    std::array<double, Network::batch> first{};
    std::copy_n(outputs.begin(), count, first.begin());
    for (Index i = 0; i < count; i += Lanes::width)
      (above_floor(Lanes::load(&first[i])) + floor_).store(&first[i]);
    std::copy_n(first.begin(), count, values);
    const double scale = trusted_push * push_unit();
    for (Index i = 0; i < count && pushes != nullptr; ++i) {
      for (Index k = 1; k <= pushes_; ++k)
        *pushes++ = std::clamp(scale * outputs[k * Network::batch + i], -most_push, most_push);
    }
  }

  /// The same for every node of a tree.
  [[nodiscard]] std::vector<double> values_of(const Genealogy& tree) const {
    const Index count = std::ssize(tree.nodes);
    const Index width = features_.size();
    std::vector<double> values(count);
    Network::Activations at;
    for (Index k = 0; k < count; k += Network::batch)
      evaluate({&tree.features[k * width], width, 1}, std::min(Network::batch, count - k), at, &values[k]);
    return values;
  }

  /// Sweeps of fitted value iteration.
  void fit(const Genealogy& tree, const Fit& how) {
    floor_ = how.floor;
    const std::vector<Index> children = tree.children();
    if (children.empty()) return;
    const std::vector<double> rarities = tree.rarity_of_failure();
    const Index batches = std::clamp<Index>(std::ssize(children) / Network::batch, 100, 600);
    for (int sweep = 0; sweep < how.sweeps; ++sweep) {
      const std::vector<double> targets = returns(tree, rarities, 1 - 1 / how.horizon, 1 - 1 / how.lookahead);
      const double rate = learning_rate * std::min(1.0, 1.5 * (how.sweeps - sweep - 0.5) / how.sweeps);
      for (Index b = 0; b < batches; ++b) descend(tree, children, targets, static_cast<float>(rate));
    }
  }

 private:
  using Outputs = std::array<float, Network::units * Network::batch>;

  static constexpr double learning_rate = 1.5e-3;

  static constexpr double most_surprise = 20;  ///< No one step counts as more than so many times its V.
  static constexpr double trusted_push = 0.8;  ///< A push that is too long costs more than one too short.
  static constexpr double most_push = 2.5;     ///< In deviations.
  /// A near miss is worth this share of the chance that it would have failed, were it typical of all as near.
  /// Every level on the way then counts, and so does every way of getting there. Without it the fit follows
  /// the way that leads under strong noise, and can lose another that only matters at the true level.
  static constexpr double near_miss_reward = 0.5;

  /// r: a smooth max(output, 0).
  template <Scalar T>
  static T distance(const T& output) {
    return (output + primitive::sqrt(output * output + 0.05)) * 0.5;
  }

  template <Scalar T>
  [[nodiscard]] T above_floor(const T& output) const {
    const T r = distance(output);
    return primitive::exp(primitive::max(r * r * -depth_, T(-600.0)));
  }

  /// Pushes grow as 1 / s.
  [[nodiscard]] double push_unit() const { return std::sqrt(depth_ / 12); }

  /// For each node, an estimate of its parent's V: the lambda-return, with the weights of paths that survived
  /// roulette cut at 1 as in V-trace, which adds no bias at the fixed point.
  [[nodiscard]] std::vector<double> returns(const Genealogy& tree, const std::vector<double>& rarities,
                                            double discount, double lambda) const {
    const std::vector<double> values = values_of(tree);
    std::vector<double> later(values.size(), 0.0);  // First the children's corrections, then the result.
    for (Index k = std::ssize(values) - 1; k >= 0; --k) {
      const Genealogy::Node& node = tree.nodes[k];
      if (node.parent < 0) continue;
      const double reward = std::max(near_miss_reward * rarities[k], floor_);
      const bool goes_on = node.fate == Genealogy::Fate::goes_on && values[k] >= reward;
      double value = goes_on ? std::max(values[k] + lambda * later[k], 0.0) : reward;
      if (node.fate == Genealogy::Fate::failed) value = 1;
      later[k] = floor_ + discount * node.likelihood * (value - floor_);
      later[node.parent] += std::min(node.share, 1.0F) * (later[k] - values[node.parent]);
    }
    return later;
  }

  /// With y the return, the loss y / V + ln V is least where V is the mean of y, and weighs relative errors
  /// alike. That of a push m is y / V (m - noise)^2, as in the cross-entropy method.
  void descend(const Genealogy& tree, const std::vector<Index>& children, const std::vector<double>& targets,
               float rate) {
    const Index width = features_.size();
    picked_.resize(Network::batch * width + 1);
    std::array<Index, Network::batch> picks{};
    const double offset = stream_.uniform(draws_++);
    const double spacing = stream_.uniform(draws_++);
    const auto is_mirrored = [&](Index i) { return i % 2 == 1 && features_.mirrored() > 0; };
    for (Index i = 0; i < Network::batch; ++i) {
      const double turns = offset + spacing * static_cast<double>(i);
      picks[i] =
          children[static_cast<Index>((turns - std::floor(turns)) * static_cast<double>(children.size()))];
      std::copy_n(&tree.features[tree.nodes[picks[i]].parent * width], width, &picked_[i * width]);
      for (Index j = 0; is_mirrored(i) && j < features_.mirrored(); ++j) picked_[i * width + j] *= -1;
    }
    Outputs slopes;
    network_.evaluate({picked_.data(), width, 1}, Network::batch, at_, slopes.data());
    for (Index i = 0; i < Network::batch; ++i) {
      const double output = slopes[i];
      const double r = distance(output);
      const double above = above_floor(output);
      const double surprise = std::clamp(targets[picks[i]] / (above + floor_), 0.0, most_surprise);
      // A state that has sunk below the floor keeps some slope, so that it can rise again.
      slopes[i] =
          static_cast<float>((surprise - 1) * r / (2 * r - output) * std::max(above / (above + floor_), 0.1));
      for (Index k = 0; k < pushes_; ++k) {
        const double noise = (is_mirrored(i) ? -1.0 : 1.0) * tree.noises[picks[i] * pushes_ + k];
        float& push = slopes[(1 + k) * Network::batch + i];
        push = static_cast<float>(surprise * (push_unit() * push - noise) / 2);
      }
    }
    network_.descend({picked_.data(), width, 1}, at_, slopes.data(), rate);
  }

  Features features_;
  Index pushes_;
  Network network_;
  RandomStream stream_;
  std::uint64_t draws_ = 0;
  double depth_ = 3;  ///< Under the wide probe, where V is a few per cent, r is then near 1.
  double floor_ = 0.01;
  std::vector<float> picked_;
  Network::Activations at_;
};

}  // namespace telm::detail

// Anderson's acceleration of x = G(x). With r = G(x) - x, it finds the combination of the last few iterates
// whose r is least, and steps from there. It converges where plain iteration swings, as it does for every
// hardening law.
#pragma once

#include <cstddef>
#include <utility>
#include <vector>

namespace telm::detail {

class Anderson {
 public:
  using Values = std::vector<double>;

  void forget() { past_.clear(); }

  /// The step to take from x. Residuals are compared in the norm |weights .* r|.
  Values step(const Values& x, const Values& residual, const Values& weights) {
    const auto inner = [&](const Values& a, const Values& b) {
      double sum = 0;
      for (std::size_t i = 0; i < a.size(); ++i) sum += (weights[i] * a[i]) * (weights[i] * b[i]);
      return sum;
    };
    if (!past_.empty() && inner(residual, residual) > 4 * inner(past_.back().residual, past_.back().residual))
      past_.erase(past_.begin(), past_.end() - 1);
    Iterate best{Values(x.size(), 0.0), residual};
    std::vector<Iterate> basis;
    for (std::size_t k = past_.size(); k-- > 0;) {  // Gram-Schmidt, the newest first.
      Iterate change = past_[k];
      change.add(-1, {x, residual});
      const double before = inner(change.residual, change.residual);
      for (const Iterate& known : basis)
        change.add(-inner(change.residual, known.residual) / inner(known.residual, known.residual), known);
      const double after = inner(change.residual, change.residual);
      if (!(after > 1e-4 * before)) break;
      best.add(-inner(best.residual, change.residual) / after, change);
      basis.push_back(std::move(change));
    }
    for (std::size_t i = 0; i < x.size(); ++i) best.x[i] += relaxation * best.residual[i];
    if (!(inner(best.x, residual) > 0)) {  // The history misleads.
      forget();
      for (std::size_t i = 0; i < x.size(); ++i) best.x[i] = relaxation * residual[i];
    }
    if (past_.size() == memory) past_.erase(past_.begin());
    past_.push_back({x, residual});
    return best.x;
  }

  static constexpr double relaxation = 0.6;

 private:
  static constexpr std::size_t memory = 5;

  struct Iterate {
    Values x;
    Values residual;

    void add(double factor, const Iterate& other) {
      for (std::size_t i = 0; i < x.size(); ++i) {
        x[i] += factor * other.x[i];
        residual[i] += factor * other.residual[i];
      }
    }
  };

  std::vector<Iterate> past_;
};

}  // namespace telm::detail

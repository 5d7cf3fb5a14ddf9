// Equivalent linearization under stationary noise: each law is replaced by the linear one that is nearest in
// mean square under the Gaussian response of the linear system itself. The mean and deviation are usually
// close. The tails are Gaussian whatever the laws, and small probabilities can be wrong by orders of
// magnitude.
#pragma once

#include <cmath>
#include <cstddef>
#include <optional>
#include <ostream>
#include <utility>
#include <vector>

#include "telm/linear/crossings.hpp"
#include "telm/linearization/detail/escape.hpp"
#include "telm/linearization/detail/fixed_point.hpp"
#include "telm/linearization/detail/stationary_noise.hpp"

namespace telm {

/// The options of equivalent_linearization.
struct LinearizationOptions {
  /// Converged when an iteration changes no element's deviations or means by more than this share, and no
  /// correlation by more than this.
  double tolerance = 1e-6;
  Index max_iterations = 200;
};

class Linearization;

namespace detail {
template <class M, class Noise>
Linearization linearize(const StateEquation& equation, Noise noise, const Vector& mean_load,
                        const LinearizationOptions& options);
}  // namespace detail

/// The members that give answers throw unless it converged. `quantity` numbers those of the response.
class Linearization : public detail::LinearizationRun {
 public:
  [[nodiscard]] const GaussianState& state() const {
    require_converged("Linearization");
    return state_;
  }

  [[nodiscard]] double mean(Index quantity = 0) const { return means_[checked(quantity)]; }
  [[nodiscard]] double deviation(Index quantity = 0) const { return moments(quantity).deviation(); }

  /// All but the zeroth are infinite for a quantity whose rate holds white noise.
  [[nodiscard]] const SpectralMoments& moments(Index quantity = 0) const {
    return moments_[checked(quantity)];
  }

  /// Pr[X >= threshold], or Pr[X <= threshold] for a negative one.
  [[nodiscard]] double exceedance(double threshold, Index quantity = 0) const {
    const double distance = detail::check_finite("exceedance", "threshold", threshold) - mean(quantity);
    return normal_tail(detail::in_deviations(threshold < 0 ? -distance : distance, deviation(quantity)));
  }

  /// In one direction.
  [[nodiscard]] double crossing_rate(double threshold, Index quantity = 0) const {
    return telm::crossing_rate(smooth_moments("crossing_rate", quantity), threshold - mean(quantity));
  }

  /// From a stationary start.
  [[nodiscard]] StationaryFirstPassage first_passage(const SafeInterval& safe, double duration,
                                                     Index quantity = 0) const {
    return stationary_first_passage(smooth_moments("first_passage", quantity),
                                    {safe.lower - mean(quantity), safe.upper - mean(quantity)}, duration);
  }

  friend std::ostream& operator<<(std::ostream& out, const Linearization& result) {
    out << "Equivalent linearization, " << result.iterations << " iterations";
    if (!result.converged()) return out << ": not converged: " << result.message << '\n';
    for (std::size_t q = 0; q < result.means_.size(); ++q) {
      const double mean = result.means_[q];
      const bool rounding = std::abs(mean) < 1e-9 * result.moments_[q].deviation();
      out << "\n  mean " << detail::to_text(rounding ? 0 : mean, 4) << ", " << result.moments_[q];
    }
    return out << '\n';
  }

 private:
  template <class M, class Noise>
  friend Linearization detail::linearize(const detail::StateEquation&, Noise, const Vector&,
                                         const LinearizationOptions&);

  Linearization() = default;

  [[nodiscard]] std::size_t checked(Index quantity) const {
    require_converged("Linearization");
    return static_cast<std::size_t>(
        detail::check_index("Linearization", "quantity", quantity, std::ssize(means_)));
  }

  [[nodiscard]] const SpectralMoments& smooth_moments(std::string_view function, Index quantity) const {
    detail::check_smooth(function, moments(quantity).second);
    return moments(quantity);
  }

  GaussianState state_;
  std::vector<double> means_;
  std::vector<SpectralMoments> moments_;
};

template <class M, class Noise>
Linearization detail::linearize(const StateEquation& equation, Noise noise, const Vector& mean_load,
                                const LinearizationOptions& options) {
  Linearization result;
  result.state_ = FixedPoint<M, Noise>(equation, noise, mean_load)
                      .solve(options.tolerance, options.max_iterations, result);
  const GaussianState& state = result.state_;
  check_no_escape<M>(equation, state, result.converged());
  if (!result.converged()) return result;
  for (const Quantity& quantity : equation.quantities()) {
    const LinearForm form = equation.form_of(quantity, state.system);
    result.means_.push_back(form.at(state.mean, mean_load));
    result.moments_.push_back(noise.moments(form));
  }
  return result;
}

/// The stationary response, once the start is forgotten. Throws if the excitation is not stationary, or if
/// the structure has no stationary response.
template <ResponseModel R>
Linearization equivalent_linearization(const R& response, const LinearizationOptions& options = {}) {
  constexpr std::string_view name = "equivalent_linearization";
  detail::check_positive(name, "tolerance", options.tolerance);
  detail::check_count(name, "max_iterations", options.max_iterations);
  std::optional<MarkovModel> model = markov_model(response.excitation());
  detail::check(model ? !model->envelope : is_stationary(response.excitation()), name,
                "the excitation is not stationary; use evolving_linearization");
  const Vector mean = detail::constant_mean_load(name, response.excitation());
  const detail::StateEquation equation(response);
  using M = detail::MatrixFor<R>;
  if (model)
    return detail::linearize<M>(equation, detail::FilteredNoise<M>(std::move(*model)), mean, options);
  return detail::linearize<M>(equation, detail::SpectralNoise<M>(response.excitation(), equation.masses()),
                              mean, options);
}

}  // namespace telm

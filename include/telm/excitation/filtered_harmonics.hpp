// Several loads that are linear functions of one sum of harmonics, and share its variables: component c has
// each harmonic multiplied by a transfer function T_c(omega). Examples are the water's velocity at several
// depths under a sea, and a ship's loads from its response amplitude operators.
#pragma once

#include <complex>
#include <functional>
#include <memory>
#include <mutex>
#include <optional>
#include <utility>
#include <vector>

#include "telm/excitation/detail/harmonic_pairs.hpp"
#include "telm/excitation/harmonics.hpp"
#include "telm/excitation/state_space.hpp"

namespace telm {

/// Stationary load components that all follow from one process through transfer functions, and so are fully
/// coherent.
class FilteredHarmonics {
 public:
  /// The transfer function T(component, omega), for omega >= 0 in rad/s. A harmonic exp(i omega t) of the
  /// source becomes T exp(i omega t). It need not be causal.
  using Transfer = std::function<std::complex<double>(Index, double)>;

  /// Makes `components` components from the source. Throws InvalidArgument if the transfer function is not
  /// finite at one of the source's frequencies.
  ///
  /// `kinds` may give each component a number. Those with the same number are parts of one force, so the step
  /// form measures the error of each against the largest of them.
  FilteredHarmonics(Harmonics source, Index components, Transfer transfer, std::vector<Index> kinds = {})
      : source_(std::move(source)), transfer_(std::move(transfer)), kinds_(std::move(kinds)) {
    if (!kinds_.empty()) detail::check_size(name, "kinds", std::ssize(kinds_), components);
    shared_->gains.resize(source_.count(), detail::check_count(name, "components", components));
    for (Index c = 0; c < components; ++c) {
      for (Index k = 0; k < source_.count(); ++k) {
        shared_->gains(k, c) = transfer_(c, source_.frequencies()[k]);
        detail::check_finite(name, "a value of the transfer function", std::abs(shared_->gains(k, c)));
      }
    }
    shared_->sums = std::make_unique<const detail::HarmonicPairs>(
        time(), source_.spacing(), source_.sigmas().asDiagonal() * shared_->gains);
  }

  [[nodiscard]] const Harmonics& source() const { return source_; }
  [[nodiscard]] const TimeGrid& time() const { return source_.time(); }
  [[nodiscard]] Index variables() const { return source_.variables(); }
  [[nodiscard]] Index components() const { return shared_->gains.cols(); }

  void apply(ConstVectorRef u, const MatrixRef& f) const { shared_->sums->apply(u, f); }
  void apply_transpose(ConstMatrixRef f, const VectorRef& u) const { shared_->sums->apply_transpose(f, u); }
  void apply_batch(ConstMatrixRef u, const MatrixRef& f) const { shared_->sums->apply_rows(u, f); }

  [[nodiscard]] ComplexMatrix cross_spectrum(double omega) const {
    ComplexMatrix gains(components(), 1);
    for (Index c = 0; c < components(); ++c) {
      const std::complex<double> gain = transfer_(c, std::min(std::abs(omega), source_.cutoff()));
      gains(c, 0) = omega < 0 ? std::conj(gain) : gain;
    }
    return congruence(gains, source_.cross_spectrum(omega));
  }

  /// Returns a linear system under white noise whose outputs have about the same distribution as the
  /// components. Returns nothing if no small system matches their autocovariances.
  [[nodiscard]] std::optional<StepForm> step_form() const {
    std::call_once(shared_->made, [&] {
      Matrix covariances(source_.covariance(source_.sigmas()).size(), components());
      for (Index c = 0; c < components(); ++c)
        covariances.col(c) =
            source_.covariance(source_.sigmas().cwiseProduct(shared_->gains.col(c).cwiseAbs2()));
      Vector least = Vector::Zero(components());
      for (Index c = 0; c < std::ssize(kinds_); ++c) {
        for (Index other = 0; other < components(); ++other) {
          if (kinds_[other] == kinds_[c]) least[c] = std::max(least[c], covariances(0, other));
        }
      }
      shared_->form = detail::stationary_form(source_.spectrum(), {source_.cutoff()}, time().step(),
                                              covariances, transfer_, least);
    });
    return shared_->form;
  }

  [[nodiscard]] std::optional<AnyExcitation> at_half_step() const {
    std::call_once(shared_->halved, [&] {
      shared_->finer = FilteredHarmonics(source_.halved(), components(), transfer_, kinds_);
    });
    return shared_->finer;
  }

  [[nodiscard]] LoadOutline outline() const {
    return source_.banding_.outline(source_.spectrum(), components());
  }
  [[nodiscard]] std::optional<AnyExcitation> regridded(const Regrid& grid) const {
    return shared_->regridded.get(
        grid, [&] { return FilteredHarmonics(source_.on(grid), components(), transfer_, kinds_); });
  }

 private:
  static constexpr std::string_view name = "FilteredHarmonics";

  struct Shared {
    ComplexMatrix gains;  ///< A row for each harmonic.
    std::unique_ptr<const detail::HarmonicPairs> sums;
    std::once_flag made;
    std::optional<StepForm> form;
    std::once_flag halved;
    std::optional<AnyExcitation> finer;
    detail::RegridCache regridded;
  };

  Harmonics source_;
  Transfer transfer_;
  std::vector<Index> kinds_;
  std::shared_ptr<Shared> shared_ = std::make_shared<Shared>();
};

}  // namespace telm

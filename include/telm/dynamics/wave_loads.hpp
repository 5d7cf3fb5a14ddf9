// The loads of a long-crested sea on a large body: forces in proportion to the waves, and slow drift.
//
// Slow drift follows Newman's approximation. With the mean drift coefficient T, and waves a_n cos(w_n t +
// p_n),
//
//   z+- = sum_n a_n sqrt(max(+-T(w_n), 0)) exp(i (w_n t + p_n)),   F = |z+|^2 - |z-|^2.
//
// Two waves thus act with the geometric mean of their coefficients, and not at all if those differ in sign.
// The real and imaginary parts of z are Gaussian components of the load, each of which acts by its square.
#pragma once

#include <algorithm>
#include <cmath>
#include <complex>
#include <numeric>
#include <utility>
#include <vector>

#include "telm/dynamics/loading.hpp"
#include "telm/excitation/correlated_harmonics.hpp"
#include "telm/excitation/deterministic.hpp"
#include "telm/excitation/filtered_harmonics.hpp"
#include "telm/excitation/independent.hpp"
#include "telm/excitation/transfer_table.hpp"
#include "telm/structure/element.hpp"

namespace telm {

/// The mean drift force of regular waves, from which the slow drift in a sea follows.
class SlowDrift {
 public:
  /// A wave of amplitude a and frequency omega gives the mean load `on` times T a^2. The `coefficients` T are
  /// straight between the frequencies `omega`, in rad/s, and 0 outside them. Throws InvalidArgument if they
  /// are all 0, and as TransferTable does.
  SlowDrift(Weights on, const VectorInput& omega, const VectorInput& coefficients)
      : on_(std::move(on)), table_(omega, coefficients.values.cast<std::complex<double>>()) {
    if (coefficients.values.maxCoeff() > 0) signs_.push_back(1);
    if (coefficients.values.minCoeff() < 0) signs_.push_back(-1);
    detail::check(!signs_.empty(), "SlowDrift", "the coefficients must not be all 0");
  }

  [[nodiscard]] const Weights& on() const { return on_; }
  /// Returns the signs that the coefficients have: 1, -1 or both.
  [[nodiscard]] const std::vector<double>& signs() const { return signs_; }
  /// Returns T at `omega` rad/s.
  [[nodiscard]] double coefficient(double omega) const { return table_(0, omega).real(); }

  /// Returns the mean force in a sea whose elevation has this spectrum. With S one-sided it is 2 int T S dw.
  [[nodiscard]] double mean(const Spectrum& sea) const { return 2 * weighted(sea, end(sea)).sum(); }

  /// Returns the spectrum of the force about that mean. One-sided, it is 8 int (T S)(w) (T S)(w + mu) dw,
  /// where the integral is over each sign of T apart.
  [[nodiscard]] Spectrum spectrum(const Spectrum& sea) const {
    const Spectrum table =
        Spectrum::tabulated(Vector::LinSpaced(bands + 1, 0, end(sea)), cross_densities(*this, sea, end(sea)),
                            SpectralConvention::one_sided_per_radian);
    return sea.is_sea_or_wind() ? table.as_sea_or_wind() : table;
  }

 private:
  friend class WaveLoads;

  static constexpr Index bands = 1024;  ///< Some twenty of them lie across the peak of a swell.

  /// Returns the highest frequency that counts: the end of the table, or that of the sea if it is far sooner.
  [[nodiscard]] double end(const Spectrum& sea) const {
    constexpr double beyond_cutoff = 3;  // A sea has a ten-thousandth of its variance above that.
    return std::min(table_.omega().maxCoeff(), beyond_cutoff * sea.usual_cutoff());
  }

  /// Returns T S dw in equal bands up to the frequency `top`.
  [[nodiscard]] Vector weighted(const Spectrum& sea, double top) const {
    const double width = top / bands;
    Vector forces(bands);
    for (Index k = 0; k < bands; ++k) {
      const double low = static_cast<double>(k) * width;
      forces[k] = 2 * sea.integral(low, low + width) * coefficient(low + width / 2);
    }
    return forces;
  }

  /// Returns the one-sided cross-spectrum of two drifts at the ends of those bands. It is real.
  [[nodiscard]] Vector cross_densities(const SlowDrift& other, const Spectrum& sea, double top) const {
    const Vector first = weighted(sea, top);
    const Vector second = other.weighted(sea, top);
    Vector densities = Vector::Zero(bands + 1);
    for (const double a : signs_) {
      for (const double b : other.signs_) {
        const Vector both = (a * first).cwiseMax(0).cwiseProduct((b * second).cwiseMax(0)).cwiseSqrt();
        for (Index k = 0; k < bands; ++k)
          densities[k] += 8 * a * b * both.head(bands - k).dot(both.tail(bands - k)) * bands / top;
      }
    }
    return densities;
  }

  Weights on_;
  TransferTable table_;
  std::vector<double> signs_;
};

/// Forces in proportion to a sea's elevation.
struct WaveForces {
  TransferTable table;           ///< A column for each force.
  std::vector<Index> dofs = {};  ///< The degree of freedom of each column. If empty, column i acts on i.
};

/// Turns a sea into the loading of a structure.
///
///     const WaveLoads waves({TransferTable(omega, forces)}, {SlowDrift({{0, 1}}, omega, coefficients)});
///     const Response surge(barge, waves.loading(Harmonics(jonswap, time), dofs), displacement(0));
class WaveLoads {
 public:
  /// Throws InvalidArgument if the forces list degrees of freedom, but not one for each column.
  explicit WaveLoads(WaveForces forces, std::vector<SlowDrift> drifts = {})
      : forces_(std::move(forces)), drifts_(std::move(drifts)) {
    if (!forces_.dofs.empty())
      detail::check_size(name, "the forces' degrees of freedom", std::ssize(forces_.dofs),
                         forces_.table.columns());
    for (std::size_t k = 0; k < drifts_.size(); ++k) {
      for (const double sign : drifts_[k].signs()) envelopes_.emplace_back(k, sign);
    }
  }

  [[nodiscard]] const WaveForces& forces() const { return forces_; }
  [[nodiscard]] const std::vector<SlowDrift>& drifts() const { return drifts_; }

  /// Returns the number of components of the load: one for each force, and then two for each sign of each
  /// drift.
  [[nodiscard]] Index components() const { return forces_.table.columns() + 2 * std::ssize(envelopes_); }

  /// Returns those components in a sea whose elevation at the origin is given.
  [[nodiscard]] FilteredHarmonics excitation(const Harmonics& elevation) const {
    std::vector<Index> kinds(forces_.table.columns());
    std::iota(kinds.begin(), kinds.end(), Index{0});
    for (const auto& [drift, sign] : envelopes_)
      kinds.insert(kinds.end(), 2, forces_.table.columns() + static_cast<Index>(drift));
    const auto transfer = [own = *this](Index component, double omega) -> std::complex<double> {
      const Index part = component - own.forces_.table.columns();
      if (part < 0) return own.forces_.table(component, omega);
      const auto [drift, sign] = own.envelopes_[part / 2];
      const double root = std::sqrt(std::max(sign * own.drifts_[drift].coefficient(omega), 0.0));
      return part % 2 == 0 ? std::complex(root, 0.0) : std::complex(0.0, -root);
    };
    return {elevation, components(), transfer, kinds};
  }

  /// Returns how each component acts on a structure of `dofs` degrees of freedom. Throws InvalidArgument if a
  /// force or a drift is on one beyond those.
  [[nodiscard]] std::vector<Action> actions(Index dofs) const {
    std::vector<Action> all;
    if (forces_.dofs.empty()) detail::check_size(name, "a row of forces", forces_.table.columns(), dofs);
    for (Index c = 0; c < forces_.table.columns(); ++c)
      all.push_back(load_on({{forces_.dofs.empty() ? c : forces_.dofs[c], 1}}, 1, dofs));
    for (const auto& [drift, sign] : envelopes_)
      all.insert(all.end(), 2, load_on(drifts_[drift].on(), sign, dofs).translated(Translation::square()));
    return all;
  }

  /// Returns the excitation with its actions.
  [[nodiscard]] Loading<AnyExcitation> loading(const Harmonics& elevation, Index dofs) const {
    return {excitation(elevation), actions(dofs)};
  }

  /// Returns a Gaussian loading with the same mean and spectrum, for the linear methods. Under it a linear
  /// structure has its true mean and deviation, but too short a tail: slow drift is skewed.
  [[nodiscard]] Loading<AnyExcitation> gaussian_loading(const Harmonics& elevation, Index dofs) const {
    Loading<AnyExcitation> all = WaveLoads(forces_).loading(elevation, dofs);
    if (drifts_.empty()) return all;
    const Spectrum& sea = elevation.spectrum();
    const Index count = std::ssize(drifts_);
    double top = 0;
    for (const SlowDrift& drift : drifts_) top = std::max(top, drift.end(sea));
    ComplexMatrix densities(SlowDrift::bands + 1, count * count);
    Matrix means(elevation.time().points(), count);
    std::vector<Spectrum> spectra;
    for (Index i = 0; i < count; ++i) {
      for (Index j = 0; j < count; ++j)
        densities.col(i * count + j) = drifts_[i].cross_densities(drifts_[j], sea, top);
      means.col(i).setConstant(drifts_[i].mean(sea));
      spectra.push_back(drifts_[i].spectrum(sea));
      all.actions.push_back(load_on(drifts_[i].on(), 1, dofs));
    }
    const TransferTable cross(Vector::LinSpaced(densities.rows(), 0, top), densities);
    const auto coherence = [cross, count](Index i, Index j, double omega) {
      const auto root = [&](Index k) { return std::sqrt(cross(k * count + k, omega).real()); };
      return root(i) * root(j) > 0 ? cross(i * count + j, omega).real() / (root(i) * root(j)) : 0;
    };
    all.excitation =
        independent(all.excitation,
                    AnyExcitation(with_mean(
                        AnyExcitation(CorrelatedHarmonics(spectra, coherence, elevation.time())), means)));
    return all;
  }

 private:
  static constexpr std::string_view name = "WaveLoads";

  static Action load_on(const Weights& on, double factor, Index dofs) {
    Vector pattern = Vector::Zero(dofs);
    for (const auto& [dof, weight] : on)
      pattern[detail::check_index(name, "a degree of freedom", dof, dofs)] += factor * weight;
    return Action::load(pattern);
  }

  WaveForces forces_;
  std::vector<SlowDrift> drifts_;
  std::vector<std::pair<std::size_t, double>> envelopes_;  ///< The drift and the sign of each z.
};

}  // namespace telm

// The force of the waves that a floating body radiates, as a model that can be stepped in time. In Cummins'
// equation it is A_inf a plus a convolution of the past velocities, whose transform is B + i omega (A -
// A_inf). fit_radiation replaces the convolution by the terms of structure/memory.hpp.
#pragma once

#include <algorithm>
#include <cmath>
#include <numeric>
#include <string>
#include <vector>

#include "telm/dynamics/detail/memory_fit.hpp"
#include "telm/dynamics/hydrodynamics.hpp"

namespace telm {

/// A stable and passive model of a body's radiation. Its matrices and weights are in the six modes, and are 0
/// for those that were not fitted.
struct Radiation {
  Matrix added_mass = Matrix::Zero(body_modes, body_modes);  ///< At an infinite frequency.
  std::vector<MemoryTerm> memory = {};
  /// The root mean square of the relative error over the rows that were kept, in the worst set of coupled
  /// modes.
  double error = 0;
  Index rows = 0;  ///< How many of the table's rows, from the lowest frequency up, the fit covers.
  /// The rows that were left out as irregular, in rising order. Some may lie beyond those.
  std::vector<Index> irregular = {};

  /// Returns B + i omega A at `omega` rad/s.
  [[nodiscard]] ComplexMatrix impedance(double omega) const {
    ComplexMatrix z = memory_impedance(memory, body_modes, omega);
    z.imag() += omega * added_mass;
    return z;
  }
};

/// The largest Radiation::error that fit_radiation returns.
inline constexpr double largest_radiation_error = 0.05;

namespace detail {

/// The work of fit_radiation.
class RadiationFitter {
 public:
  RadiationFitter(const Hydrodynamics& body, const std::vector<Index>& modes)
      : body_(body),
        rows_(body.omega.size()),
        smooth_(rows_, body_modes),
        masses_(body_modes),
        ends_(Vector::Zero(body_modes)),
        is_kept_(rows_, true) {
    for (Index n = 0; n < rows_; ++n) values_.push_back(body.impedance(n));
    for (Index i = 0; i < body_modes; ++i) measure(i);
    for (const Index mode : modes) {
      const Index i = mode - 1;
      check(masses_[i] > 0, name,
            "the body has no added mass for mode " + std::to_string(mode) +
                ": compute that mode, or leave it out");
      const bool is_rounding = masses_[i] < rounding * masses_.segment(i < 3 ? 0 : 3, 3).maxCoeff();
      if (is_rounding) continue;
      active_.push_back(i);
      ends_[i] = end_of_band(i);
    }
    std::ranges::sort(active_);
  }

  [[nodiscard]] Radiation run() && {
    drop_glitches();
    const std::vector<bool> without_glitches = is_kept_;
    // A glitch has long skirts in the added mass, so if the body radiates little there, the fit ends below
    // it.
    const Index below = rows_below_glitch();
    Radiation found = fitted(body_.omega[below - 1] > ends_.maxCoeff() ? below : rows_);
    // A coarse mesh spoils all the high frequencies.
    if (const Index fewer = rows_below_glitch(); is_poor(found) && fewer < found.rows) {
      is_kept_ = without_glitches;
      if (Radiation shorter = fitted(fewer); !is_poor(shorter)) return shorter;
    }
    check(!is_poor(found), name,
          "no passive model follows the added mass and the damping: the best misses them by " +
              to_text(100 * found.error, 2) + "%, with " + std::to_string(found.irregular.size()) +
              " of the " + std::to_string(found.rows) +
              " frequencies left out as irregular. Check that the table is of periods and in the right "
              "units, or "
              "compute it with a finer mesh, a lid or closer frequencies");
    return found;
  }

 private:
  static constexpr std::string_view name = "fit_radiation";
  /// An added mass below this share of the largest of its kind is rounding, as in the yaw of a round body.
  static constexpr double rounding = 1e-6;
  /// An error of B counts against B plus this share of omega A. Where B is small, 1% is then an error of the
  /// damping ratio of at most 0.025%.
  static constexpr double damping_floor = 0.05;
  /// An error of A counts against this share of A, since a resonance magnifies it.
  static constexpr double mass_share = 0.5;
  /// Waves too short for a mode to radiate hardly move it, so there both shares grow by up to this factor.
  static constexpr double most_slack = 4;
  static constexpr Index fewest_rows = 6;
  /// Two modes are fitted together if their coupling is above this, as an error would be measured.
  static constexpr double least_coupling = 0.003;
  /// A row is irregular if a damping is this far below 0, if it is this far from the median of its
  /// neighbours, or if the fit misses it by this much.
  static constexpr double negative_damping = 0.05;
  static constexpr double spike = 0.5;
  static constexpr double outlier = 0.15;

  static double median(std::vector<double> values) {
    std::ranges::nth_element(values, values.begin() + std::ssize(values) / 2);
    return values[values.size() / 2];
  }

  /// Finds a mode's impedance without its spikes, by a running median of five rows, and its typical added
  /// mass.
  void measure(Index i) {
    std::vector<double> masses;
    for (Index n = 0; n < rows_; ++n) {
      const Index reach = std::min({Index{2}, n, rows_ - 1 - n});
      std::vector<double> damping;
      std::vector<double> mass;
      for (Index k = n - reach; k <= n + reach; ++k) {
        damping.push_back(values_[k](i, i).real());
        mass.push_back(values_[k](i, i).imag() / body_.omega[k]);
      }
      smooth_(n, i) = {std::max(median(damping), 0.0), median(mass) * body_.omega[n]};
      masses.push_back(std::abs(smooth_(n, i)) / body_.omega[n]);
    }
    // The added mass of surge nearly vanishes in short waves, so the low frequencies set the size.
    masses.resize(masses.size() / 3);
    masses_[i] = median(masses);
  }

  /// Returns the frequency at which a mode's B / omega has fallen from its peak to a share of that.
  [[nodiscard]] double end_of_band(Index i) const {
    constexpr double share = 0.25;
    const Vector ratios = smooth_.col(i).real().cwiseQuotient(body_.omega);
    Index n = rows_ - 1;
    while (n > 0 && ratios[n - 1] < share * ratios.maxCoeff()) --n;
    return body_.omega[n];
  }

  /// Returns the number of rows that lie well below the first irregular one, and at least a quarter of all.
  [[nodiscard]] Index rows_below_glitch() const {
    constexpr double clearance = 0.8;
    const Index least = std::max(rows_ / 4, fewest_rows);
    Index n = std::find(is_kept_.begin() + least, is_kept_.end(), false) - is_kept_.begin();
    if (n == rows_) return n;
    for (const double limit = clearance * body_.omega[n]; n > least && body_.omega[n - 1] > limit;) --n;
    return n;
  }

  /// Returns the sizes against which the errors of an entry's real and imaginary parts are measured.
  [[nodiscard]] std::complex<double> scale(Index n, Index i, Index j) const {
    const auto mean = [&](double share) {
      const auto own = [&](Index k) {
        const double slack = std::min(1 + std::pow(body_.omega[n] / ends_[k], 2) / 2, most_slack);
        return smooth_(n, k).real() + slack * share * body_.omega[n] * masses_[k];
      };
      return std::sqrt(own(i) * own(j));
    };
    return {mean(damping_floor), mean(mass_share)};
  }

  [[nodiscard]] double relative(const std::complex<double>& value, Index n, Index i, Index j) const {
    const std::complex<double> size = scale(n, i, j);
    return std::hypot(value.real() / size.real(), value.imag() / size.imag());
  }

  void drop_glitches() {
    for (Index n = 0; n < rows_; ++n) {
      for (const Index i : active_) {
        const std::complex<double> value = values_[n](i, i);
        if (value.real() < -negative_damping * scale(n, i, i).real() ||
            relative(value - smooth_(n, i), n, i, i) > spike)
          is_kept_[n] = false;
      }
    }
  }

  [[nodiscard]] std::vector<Index> kept_rows(Index rows) const {
    std::vector<Index> kept;
    for (Index n = 0; n < rows; ++n) {
      if (is_kept_[n]) kept.push_back(n);
    }
    return kept;
  }

  [[nodiscard]] bool is_poor(const Radiation& found) const {
    return !(found.error <= largest_radiation_error) ||
           3 * std::ssize(kept_rows(found.rows)) < 2 * found.rows;
  }

  /// Returns the sets of modes that are coupled among themselves.
  [[nodiscard]] std::vector<std::vector<Index>> coupled_sets(const std::vector<Index>& kept) const {
    std::vector<Index> set_of(body_modes);
    std::iota(set_of.begin(), set_of.end(), Index{0});
    for (const Index i : active_) {
      for (const Index j : active_) {
        double sum = 0;
        for (const Index n : kept) sum += relative(values_[n](i, j), n, i, j);
        if (sum > least_coupling * static_cast<double>(kept.size()))
          std::ranges::replace(set_of, Index{set_of[j]}, Index{set_of[i]});
      }
    }
    std::vector<std::vector<Index>> sets(body_modes);
    for (const Index i : active_) sets[set_of[i]].push_back(i);
    std::erase_if(sets, [](const std::vector<Index>& set) { return set.empty(); });
    return sets;
  }

  /// `unit` is the frequency that becomes 1.
  [[nodiscard]] ImpedanceTable table_of(const std::vector<Index>& set, const std::vector<Index>& kept,
                                        double unit) const {
    constexpr double weight_of_a_guess = 0.05;  // The last row's added mass only keeps A_inf from straying.
    const Index size = std::ssize(set);
    const Index entries = size * (size + 1) / 2;
    const Index rows = std::ssize(kept);
    const bool is_given = body_.infinite_added_mass.size() > 0;
    const Matrix& far = is_given ? body_.infinite_added_mass : body_.added_mass[kept.back()];
    ImpedanceTable table{size,
                         {},
                         Vector(rows),
                         ComplexMatrix(rows, entries),
                         ComplexMatrix(rows, entries),
                         Vector(entries),
                         is_given ? 1 : weight_of_a_guess};
    for (Index k = 0; k < rows; ++k) table.omega[k] = body_.omega[kept[k]] / unit;
    for (Index a = 0, e = 0; a < size; ++a) {
      for (Index b = 0; b <= a; ++b, ++e) {
        const Index i = set[a];
        const Index j = set[b];
        const double mass = std::sqrt(masses_[i] * masses_[j]);
        table.entries.emplace_back(a, b);
        table.far_mass[e] = (far(i, j) + far(j, i)) / (2 * mass);
        for (Index k = 0; k < rows; ++k) {
          table.values(k, e) = values_[kept[k]](i, j) / (mass * unit);
          table.scales(k, e) = scale(kept[k], i, j) / (mass * unit);
        }
      }
    }
    return table;
  }

  /// Fits those of the first `rows` rows that are kept, and drops those that the fit misses.
  [[nodiscard]] Radiation fitted(Index rows) {
    const std::vector<Index> kept = kept_rows(rows);
    check(std::ssize(kept) >= fewest_rows, name,
          "the damping is negative or jagged at nearly all frequencies");
    const double unit = body_.omega[kept[kept.size() / 3]];
    Radiation found{.rows = rows};
    std::vector<Vector> errors;
    for (const std::vector<Index>& set : coupled_sets(kept)) {
      const MemoryFit fit(table_of(set, kept, unit));
      const Vector far = fit.far_mass();
      for (Index a = 0, e = 0; a < std::ssize(set); ++a) {
        for (Index b = 0; b <= a; ++b, ++e)
          found.added_mass(set[a], set[b]) = found.added_mass(set[b], set[a]) =
              far[e] * std::sqrt(masses_[set[a]] * masses_[set[b]]);
      }
      for (Index n = 0; n < fit.terms(); ++n) {
        MemoryTerm term = fit.term(n);
        term.omega *= unit;
        for (Weight& weight : term.on)
          weight = {set[weight.index], weight.value * std::sqrt(masses_[set[weight.index]] * unit)};
        if (!term.on.empty()) found.memory.push_back(term);
      }
      errors.push_back(fit.errors());
      for (Index k = 0; k < std::ssize(kept); ++k)
        is_kept_[kept[k]] = is_kept_[kept[k]] && errors.back()[k] <= outlier;
    }
    for (Index n = 0; n < rows_; ++n) {
      if (!is_kept_[n]) found.irregular.push_back(n);
    }
    const Index left = std::ssize(kept_rows(rows));
    for (const Vector& own : errors) {
      double sum = 0;
      for (Index k = 0; k < own.size(); ++k)
        sum += is_kept_[kept[k]] || left < fewest_rows ? own[k] * own[k] : 0;
      found.error =
          std::max(found.error, std::sqrt(sum / static_cast<double>(left < fewest_rows ? own.size() : left)));
    }
    return found;
  }

  const Hydrodynamics& body_;
  Index rows_;
  std::vector<ComplexMatrix> values_;
  ComplexMatrix smooth_;       ///< Each mode's own impedance without its spikes, in a row for each frequency.
  Vector masses_;              ///< Each mode's typical added mass.
  Vector ends_;                ///< The end of the band in which each mode radiates.
  std::vector<Index> active_;  ///< The modes to fit, counted from 0.
  std::vector<bool> is_kept_;
};

}  // namespace detail

/// Fits the radiation of the given modes, which are numbered from 1 to 6. It chooses the number of terms
/// itself, and leaves out irregular frequencies: the spikes and the negative damping that a panel method
/// gives where the water inside the hull would resonate.
///
/// Throws InvalidArgument if a mode is repeated or was not computed, or if the fit is poor: if its error is
/// above largest_radiation_error, or if glitches spoil the table throughout.
inline Radiation fit_radiation(const Hydrodynamics& body,
                               const std::vector<Index>& modes = {1, 2, 3, 4, 5, 6}) {
  body.check();
  for (const Index mode : modes) {
    const auto number = static_cast<double>(mode);
    detail::check_between("fit_radiation", "modes", number, 1, body_modes);
    detail::check(std::ranges::count(modes, mode) == 1, "fit_radiation", "modes", number, "listed only once");
  }
  return detail::RadiationFitter(body, modes).run();
}

}  // namespace telm

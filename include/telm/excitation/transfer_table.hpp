// Complex transfer functions that are given at a list of frequencies, as a hydrodynamic program or a model
// test gives the forces of waves.
#pragma once

#include <algorithm>
#include <complex>
#include <memory>
#include <numeric>
#include <string_view>
#include <vector>

#include "telm/core/error.hpp"

namespace telm {

/// A table of transfer functions H, one in each column. An input a cos(omega t) gives the output Re(H a exp(i
/// omega t)). The real and the imaginary part are straight between the rows, and 0 outside them. Copies are
/// cheap.
class TransferTable {
 public:
  /// `values` has a row for each of the frequencies `omega`, which are in rad/s and in any order. Throws
  /// InvalidArgument if there are fewer than two, if one is negative or repeated, or if a number is not
  /// finite.
  TransferTable(const VectorInput& omega, const ComplexMatrix& values) {
    const Index rows = detail::check_count(name, "the number of frequencies", omega.values.size(), 2);
    detail::check_size(name, "a column of values", values.rows(), rows);
    detail::check_count(name, "the number of columns", values.cols());
    detail::check(values.allFinite(), name, "the values must be finite");
    for (const double one : omega.values) detail::check_non_negative(name, "omega", one);
    std::vector<Index> order(rows);
    std::iota(order.begin(), order.end(), Index{0});
    std::ranges::sort(order, {}, [&](Index i) { return omega.values[i]; });
    Rows sorted{Vector(rows), ComplexMatrix(rows, values.cols())};
    for (Index i = 0; i < rows; ++i) {
      sorted.omega[i] = omega.values[order[i]];
      sorted.values.row(i) = values.row(order[i]);
      detail::check(i == 0 || sorted.omega[i] > sorted.omega[i - 1], name, "omega", sorted.omega[i],
                    "listed only once");
    }
    rows_ = std::make_shared<const Rows>(std::move(sorted));
  }

  /// Returns the frequencies, in rising order.
  [[nodiscard]] const Vector& omega() const { return rows_->omega; }
  [[nodiscard]] const ComplexMatrix& values() const { return rows_->values; }
  [[nodiscard]] Index columns() const { return values().cols(); }

  /// Returns the transfer function of one column at a frequency. The column is not checked.
  [[nodiscard]] std::complex<double> operator()(Index column, double frequency) const {
    const Vector& at = omega();
    if (!(frequency >= at[0] && frequency <= at[at.size() - 1])) return 0;
    const Index above = std::upper_bound(at.data(), at.data() + at.size() - 1, frequency) - at.data();
    const double share = (frequency - at[above - 1]) / (at[above] - at[above - 1]);
    return (1 - share) * values()(above - 1, column) + share * values()(above, column);
  }

 private:
  static constexpr std::string_view name = "TransferTable";

  struct Rows {
    Vector omega;
    ComplexMatrix values;
  };

  std::shared_ptr<const Rows> rows_;
};

}  // namespace telm

// Products and transposes of small matrices in single precision, kept in SIMD registers, for the network that
// steers splitting. The caller finishes each register of sums, as with a bias and a rectifier, before it is
// stored. With Eigen's general product a step of the network takes at least a fifth longer, and with its
// lazy product longer still; see benchmarks/network_benchmark.cpp.
#pragma once

#include <algorithm>
#include <array>
#include <concepts>

#include "telm/core/detail/lanes.hpp"
#include "telm/core/random.hpp"

namespace telm::detail {

/// A view of a matrix whose entry (i, j) is data[i * row_stride + j * entry_stride].
struct Strided {
  const float* data;
  Index row_stride;
  Index entry_stride;
};

/// Returns `count` rounded up to a multiple of the floats in a register.
constexpr Index padded(Index count) { return (count + float_width - 1) / float_width * float_width; }

template <class F>
concept TakesSums = requires(const F& finish, Index index, const Floats& sums) {
  finish(index, index, sums);
};

/// Computes `Rows` rows of the product of `multiply`, from row `first` on. Rows past `last` are not passed to
/// `finish`.
template <int Rows, TakesSums Finish>
TELM_INLINE void multiply_rows(const Strided& a, Index first, Index last, Index length, const Strided& b,
                               Index columns, const Finish& finish) {
  const float* rows[Rows];
  TELM_UNROLL for (int r = 0; r < Rows; ++r) rows[r] = a.data + std::min(first + r, last) * a.row_stride;
  for (Index k = 0; k < columns; k += 2 * float_width) {
    Floats left[Rows];
    Floats right[Rows];
    TELM_UNROLL for (int r = 0; r < Rows; ++r) left[r] = right[r] = floats_of(0);
    for (Index j = 0; j < length; ++j) {
      const Floats b_left = packets::ploadu<Floats>(b.data + j * b.row_stride + k);
      const Floats b_right = packets::ploadu<Floats>(b.data + j * b.row_stride + k + float_width);
      TELM_UNROLL for (int r = 0; r < Rows; ++r) {
        const Floats entry = packets::pset1<Floats>(rows[r][j * a.entry_stride]);
        left[r] = packets::pmadd(entry, b_left, left[r]);
        right[r] = packets::pmadd(entry, b_right, right[r]);
      }
    }
    TELM_UNROLL for (int r = 0; r < Rows; ++r) {
      if (first + r > last) break;
      finish(first + r, k, left[r]);
      finish(first + r, k + float_width, right[r]);
    }
  }
}

/// Computes the product of a (rows x length) and b (length x columns). It calls finish(i, k, sums) with the
/// entries of row i in a register's width of columns from k on. The entries in a row of b must be adjacent,
/// and readable up to a multiple of two registers. A `length` of 0 means that a is square and lower
/// triangular.
template <TakesSums Finish>
TELM_INLINE void multiply(const Strided& a, Index rows, Index length, const Strided& b, Index columns,
                          const Finish& finish) {
  const auto length_to = [&](Index end) { return length > 0 ? length : std::min(end, rows); };
  Index i = 0;
  if constexpr (float_width >= 16) {  // AVX-512 has twice the registers.
    for (; i + 4 < rows; i += 8) multiply_rows<8>(a, i, rows - 1, length_to(i + 8), b, columns, finish);
  }
  for (; i < rows; i += 4) multiply_rows<4>(a, i, rows - 1, length_to(i + 4), b, columns, finish);
}

#ifdef __GNUC__
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored \
    "-Wignored-attributes"  // As Eigen does, for a register as a template argument.
#endif
using FloatSquare = packets::PacketBlock<Floats, float_width>;
#ifdef __GNUC__
#pragma GCC diagnostic pop
#endif

/// Sets to[j * stride + i] = row(i)[j]. `rows` and `columns` must be multiples of the floats in a register.
template <std::invocable<Index> Row>
TELM_INLINE void transpose(const Row& row, Index rows, Index columns, float* to, Index stride) {
  for (Index i = 0; i < rows; i += float_width) {
    for (Index j = 0; j < columns; j += float_width) {
      FloatSquare square;
      for (Index r = 0; r < float_width; ++r) square.packet[r] = packets::ploadu<Floats>(row(i + r) + j);
      packets::ptranspose(square);
      for (Index r = 0; r < float_width; ++r) packets::pstoreu(to + (j + r) * stride + i, square.packet[r]);
    }
  }
}

}  // namespace telm::detail

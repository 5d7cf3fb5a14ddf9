// Eigen's SIMD registers and their operations. They are not part of Eigen's documented interface, so this
// header alone names where they live.
#pragma once

#include <bit>

#include "telm/core/types.hpp"

namespace telm::detail {
namespace packets = Eigen::internal;

using Packet = packets::packet_traits<double>::type;

// The outcomes of a comparison of packets. AVX-512 has a bit for each, which Eigen would widen to a packet
// and narrow again at every use.
namespace flags {
#ifdef EIGEN_VECTORIZE_AVX512
using Flags = __mmask8;
TELM_INLINE Flags less(const Packet& a, const Packet& b) { return _mm512_cmp_pd_mask(a, b, _CMP_LT_OQ); }
TELM_INLINE Flags at_most(const Packet& a, const Packet& b) { return _mm512_cmp_pd_mask(a, b, _CMP_LE_OQ); }
TELM_INLINE Flags both(Flags a, Flags b) { return static_cast<Flags>(a & b); }
TELM_INLINE Flags either(Flags a, Flags b) { return static_cast<Flags>(a | b); }
TELM_INLINE Flags opposite(Flags a) { return static_cast<Flags>(~a); }
TELM_INLINE bool all(Flags a) { return a == 0xFF; }
TELM_INLINE Packet select(Flags holds, const Packet& a, const Packet& b) {
  return _mm512_mask_blend_pd(holds, b, a);
}
#else
using Flags = Packet;
TELM_INLINE Flags less(const Packet& a, const Packet& b) { return packets::pcmp_lt(a, b); }
TELM_INLINE Flags at_most(const Packet& a, const Packet& b) { return packets::pcmp_le(a, b); }
TELM_INLINE Flags both(const Flags& a, const Flags& b) { return packets::pand(a, b); }
TELM_INLINE Flags either(const Flags& a, const Flags& b) { return packets::por(a, b); }
TELM_INLINE Flags opposite(const Flags& a) { return packets::pandnot(packets::ptrue(a), a); }
TELM_INLINE bool all(const Flags& a) {
#ifdef EIGEN_VECTORIZE_SSE  // Eigen's quick test of a mask is for packets of floats.
  return !packets::predux_any(std::bit_cast<packets::packet_traits<float>::type>(opposite(a)));
#else
  return packets::predux(packets::pandnot(packets::pset1<Packet>(1), a)) == 0;
#endif
}
TELM_INLINE Packet select(const Flags& holds, const Packet& a, const Packet& b) {
  return packets::pselect(holds, a, b);
}
#endif
}  // namespace flags

}  // namespace telm::detail

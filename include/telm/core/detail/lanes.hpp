// A scalar type that holds one number, called a lane, for each of several samples, so that code written for
// one sample runs them side by side. It is built on Eigen's packets, the widest SIMD registers that the build
// allows. Four packets are interleaved, so that one register's latency is hidden behind the others' work.
#pragma once

#include <array>
#include <cstring>

#include "telm/core/detail/packets.hpp"

namespace telm::detail {

inline constexpr int packet_width = packets::packet_traits<double>::size;
inline constexpr int interleaved_packets = 4;

// Expands `expression` once for each packet `k`, with no loop left for the optimiser to keep.
#define TELM_EACH_PACKET(Result, expression) \
  Result result;                             \
  static_assert(interleaved_packets == 4);   \
  {                                          \
    constexpr int k = 0;                     \
    result.packet[k] = (expression);         \
  }                                          \
  {                                          \
    constexpr int k = 1;                     \
    result.packet[k] = (expression);         \
  }                                          \
  {                                          \
    constexpr int k = 2;                     \
    result.packet[k] = (expression);         \
  }                                          \
  {                                          \
    constexpr int k = 3;                     \
    result.packet[k] = (expression);         \
  }                                          \
  return result

/// The outcome of a comparison in each lane.
struct LaneMask {
  flags::Flags packet[interleaved_packets];

  TELM_INLINE friend LaneMask operator&&(const LaneMask& a, const LaneMask& b) {
    TELM_EACH_PACKET(LaneMask, flags::both(a.packet[k], b.packet[k]));
  }
  TELM_INLINE friend LaneMask operator||(const LaneMask& a, const LaneMask& b) {
    TELM_EACH_PACKET(LaneMask, flags::either(a.packet[k], b.packet[k]));
  }
  TELM_INLINE friend LaneMask operator!(const LaneMask& a) {
    TELM_EACH_PACKET(LaneMask, flags::opposite(a.packet[k]));
  }
};

struct Lanes {
  static constexpr int width = packet_width * interleaved_packets;

  Packet packet[interleaved_packets];

  Lanes() = default;
  ~Lanes() = default;
  // GCC's default copy moves pieces narrower than a packet, which stalls the next read of the whole packet.
  TELM_INLINE Lanes(const Lanes& other)
      : packet{other.packet[0], other.packet[1], other.packet[2], other.packet[3]} {}
  TELM_INLINE Lanes& operator=(const Lanes& other) {  // NOLINT(bugprone-unhandled-self-assignment)
    packet[0] = other.packet[0];
    packet[1] = other.packet[1];
    packet[2] = other.packet[2];
    packet[3] = other.packet[3];
    return *this;
  }
  TELM_INLINE Lanes(double value)
      : packet{packets::pset1<Packet>(value), packets::pset1<Packet>(value), packets::pset1<Packet>(value),
               packets::pset1<Packet>(value)} {}

  TELM_INLINE static Lanes load(const double* values) {
    TELM_EACH_PACKET(Lanes, packets::ploadu<Packet>(values + k * packet_width));
  }
  TELM_INLINE static void prefetch(const double* values) {
    TELM_UNROLL for (int i = 0; i < width; i += 8) packets::prefetch(values + i);
  }
  TELM_INLINE void store(double* values) const {
    packets::pstoreu(values, packet[0]);
    packets::pstoreu(values + packet_width, packet[1]);
    packets::pstoreu(values + 2 * packet_width, packet[2]);
    packets::pstoreu(values + 3 * packet_width, packet[3]);
  }

  [[nodiscard]] std::array<double, width> values() const {
    std::array<double, width> result{};
    store(result.data());
    return result;
  }
  [[nodiscard]] double get(int lane) const {
    double value = 0;
    std::memcpy(&value, reinterpret_cast<const char*>(packet) + sizeof value * lane, sizeof value);
    return value;
  }
  void set(int lane, double value) {
    std::memcpy(reinterpret_cast<char*>(packet) + sizeof value * lane, &value, sizeof value);
  }

  TELM_INLINE friend Lanes operator+(const Lanes& a, const Lanes& b) {
    TELM_EACH_PACKET(Lanes, packets::padd(a.packet[k], b.packet[k]));
  }
  TELM_INLINE friend Lanes operator-(const Lanes& a, const Lanes& b) {
    TELM_EACH_PACKET(Lanes, packets::psub(a.packet[k], b.packet[k]));
  }
  TELM_INLINE friend Lanes operator*(const Lanes& a, const Lanes& b) {
    TELM_EACH_PACKET(Lanes, packets::pmul(a.packet[k], b.packet[k]));
  }
  TELM_INLINE friend Lanes operator/(const Lanes& a, const Lanes& b) {
    TELM_EACH_PACKET(Lanes, packets::pdiv(a.packet[k], b.packet[k]));
  }
  TELM_INLINE friend Lanes operator/(const Lanes& a, double b) { return a * (1 / b); }
  TELM_INLINE friend Lanes operator-(const Lanes& a) {
    TELM_EACH_PACKET(Lanes, packets::pnegate(a.packet[k]));
  }
  TELM_INLINE Lanes& operator+=(const Lanes& b) { return *this = *this + b; }
  TELM_INLINE Lanes& operator-=(const Lanes& b) { return *this = *this - b; }
  TELM_INLINE Lanes& operator*=(const Lanes& b) { return *this = *this * b; }
  TELM_INLINE Lanes& operator/=(const Lanes& b) { return *this = *this / b; }

  TELM_INLINE friend LaneMask operator<(const Lanes& a, const Lanes& b) {
    TELM_EACH_PACKET(LaneMask, flags::less(a.packet[k], b.packet[k]));
  }
  TELM_INLINE friend LaneMask operator<=(const Lanes& a, const Lanes& b) {
    TELM_EACH_PACKET(LaneMask, flags::at_most(a.packet[k], b.packet[k]));
  }
  TELM_INLINE friend LaneMask operator>(const Lanes& a, const Lanes& b) { return b < a; }
  TELM_INLINE friend LaneMask operator>=(const Lanes& a, const Lanes& b) { return b <= a; }
};

/// Loads floats into lanes of doubles. With AVX-512, GCC's loop would write pieces narrower than a packet.
TELM_INLINE Lanes widened(const float* from) {
#ifdef EIGEN_VECTORIZE_AVX512
  TELM_EACH_PACKET(Lanes, _mm512_cvtps_pd(_mm256_loadu_ps(from + k * packet_width)));
#else
  std::array<double, Lanes::width> values;
  for (int i = 0; i < Lanes::width; ++i) values[i] = from[i];
  return Lanes::load(values.data());
#endif
}

/// Stores lanes of doubles as floats.
TELM_INLINE void narrow(const Lanes& x, float* to) {
#ifdef EIGEN_VECTORIZE_AVX512
  TELM_UNROLL for (int k = 0; k < interleaved_packets; ++k)
      _mm256_storeu_ps(to + k * packet_width, _mm512_cvtpd_ps(x.packet[k]));
#else
  std::array<double, Lanes::width> values;
  x.store(values.data());
  for (int i = 0; i < Lanes::width; ++i) to[i] = static_cast<float>(values[i]);
#endif
}

// The primitive operations, for a number and for lanes. core/scalar.hpp builds the public functions on them.
namespace primitive {

TELM_INLINE flags::Flags in_every_packet(const LaneMask& holds) {
  return flags::both(flags::both(holds.packet[0], holds.packet[1]),
                     flags::both(holds.packet[2], holds.packet[3]));
}

TELM_INLINE bool all(bool holds) { return holds; }
TELM_INLINE bool all(const LaneMask& holds) { return flags::all(in_every_packet(holds)); }

TELM_INLINE double select(bool holds, double a, double b) { return holds ? a : b; }
TELM_INLINE Lanes select(const LaneMask& holds, const Lanes& a, const Lanes& b) {
  TELM_EACH_PACKET(Lanes, flags::select(holds.packet[k], a.packet[k], b.packet[k]));
}

TELM_INLINE double abs(double x) { return std::abs(x); }
TELM_INLINE Lanes abs(const Lanes& x) { TELM_EACH_PACKET(Lanes, packets::pabs(x.packet[k])); }

/// Returns x, negated where the sign bit of `sign` is set.
TELM_INLINE double times_sign(double x, double sign) { return x * std::copysign(1.0, sign); }
TELM_INLINE Lanes times_sign(const Lanes& x, const Lanes& sign) {
  TELM_EACH_PACKET(Lanes,
                   packets::pxor(x.packet[k], packets::pand(sign.packet[k], packets::pset1<Packet>(-0.0))));
}

TELM_INLINE double min(double a, double b) { return b < a ? b : a; }
TELM_INLINE Lanes min(const Lanes& a, const Lanes& b) {
  TELM_EACH_PACKET(Lanes, packets::pmin(a.packet[k], b.packet[k]));
}

TELM_INLINE double max(double a, double b) { return a < b ? b : a; }
TELM_INLINE Lanes max(const Lanes& a, const Lanes& b) {
  TELM_EACH_PACKET(Lanes, packets::pmax(a.packet[k], b.packet[k]));
}

/// Returns 1 / x, for |x| between 1e-75 and 1e75. Division is the slowest SIMD operation by far, so the four
/// packets share one division, by their product. A lane outside that range therefore spoils the same lane of
/// the other packets.
TELM_INLINE double reciprocal(double x) { return 1 / x; }
TELM_INLINE Lanes reciprocal(const Lanes& x) {
  using packets::pmul;
  const Packet front = pmul(x.packet[0], x.packet[1]);
  const Packet back = pmul(x.packet[2], x.packet[3]);
  const Packet inverse = packets::pdiv(packets::pset1<Packet>(1), pmul(front, back));
  const Packet halves[2] = {pmul(inverse, back), pmul(inverse, front)};
  TELM_EACH_PACKET(Lanes, pmul(halves[k / 2], x.packet[k ^ 1]));
}

/// Returns 1 / x to a relative error of 1e-4. That is enough for a step of Newton's method, or where the
/// result enters only at second order.
TELM_INLINE double rough_reciprocal(double x) { return 1 / x; }
TELM_INLINE Lanes rough_reciprocal(const Lanes& x) {
#ifdef EIGEN_VECTORIZE_AVX512
  TELM_EACH_PACKET(Lanes, _mm512_rcp14_pd(x.packet[k]));
#else
  return reciprocal(x);
#endif
}

/// Returns false in every lane that shares a division in `reciprocal` with a lane in which `sound` is false.
TELM_INLINE bool unspoilt(bool sound) { return sound; }
TELM_INLINE LaneMask unspoilt(const LaneMask& sound) {
  const flags::Flags every = in_every_packet(sound);
  return {{every, every, every, every}};
}

inline double sqrt(double x) { return std::sqrt(x); }
inline Lanes sqrt(const Lanes& x) { TELM_EACH_PACKET(Lanes, packets::psqrt(x.packet[k])); }

inline double exp(double x) { return std::exp(x); }
inline Lanes exp(const Lanes& x) { TELM_EACH_PACKET(Lanes, packets::pexp(x.packet[k])); }

inline double log(double x) { return std::log(x); }
inline Lanes log(const Lanes& x) { TELM_EACH_PACKET(Lanes, packets::plog(x.packet[k])); }

/// Applies a function that has no SIMD form, one lane at a time.
inline double each(double (*function)(double), double x) { return function(x); }
inline Lanes each(double (*function)(double), const Lanes& x) {
  std::array<double, Lanes::width> values = x.values();
  for (double& value : values) value = function(value);
  return Lanes::load(values.data());
}

}  // namespace primitive

#undef TELM_EACH_PACKET

}  // namespace telm::detail

// The linearised time step, for the sensitivities. While a history is computed, each element's derivatives
// (see law_tangent.hpp) are recorded step by step on a tape. With T = A + sum_e s_e (dR1/dv1) b_e', and g_e
// the change of R1 at a fixed v1, small changes obey
//   T dv1 = P df1 + M (dv0 / h + da0) - K (dy0 + h dv0) - sum_e s_e g_e.
// advance() takes this step, for direct differentiation. retreat() applies its transpose, for the adjoint
// method. discretisation.hpp defines the notation.
#pragma once

#include <cmath>
#include <concepts>
#include <cstddef>
#include <memory>
#include <span>
#include <type_traits>
#include <utility>
#include <vector>

#include "telm/core/interruption.hpp"
#include "telm/dynamics/detail/step_state.hpp"

namespace telm::detail {

/// The terms that a change of the model's parameters adds to one linearised step.
struct StepSource {
  Vector load;      ///< Added to the right-hand side.
  Vector force;     ///< Added to each R1. Its effect on the motion must be included in `load`.
  Vector internal;  ///< Added to each z1.
};

/// The tape of one sample, or of one in each SIMD lane. Only the adjoint serves lanes.
template <class Algebra, Scalar T = double>
class Tape {
 public:
  explicit Tape(const Discretisation<Algebra>& discrete)
      : discrete_(&discrete),
        change_(discrete),
        factors_(discrete.algebra.template factors<T>()),
        by_memory_(change_.velocity),
        step_(is_compact ? discrete.tangent_size : 0) {}

  void reserve(Index steps) {
    const std::size_t size = static_cast<std::size_t>(steps) * stored_per_step();
    if (size <= capacity_) return;
    stored_.reset(new Stored[size]);  // Left uninitialised, so that only the pages in use are touched.
    capacity_ = size;
  }

  /// Stores the blocks of derivatives of the step that ends at `point`, which write(blocks) supplies.
  template <std::invocable<T*> Write>
  TELM_INLINE void record(Index point, const Write& write) {
    if constexpr (is_compact) {
      write(step_.data());
      Stored* to = place_of(point);
      for (const T& entry : step_) {
        narrow(entry, to);
        to += Lanes::width;
      }
    } else {
      write(place_of(point));
    }
  }

  /// Returns the linearised state: the change of the state during advance(), and its adjoint during
  /// adjoint().
  [[nodiscard]] StepState<Algebra, T>& change() { return change_; }

  /// Takes the linearised step that ends at `point`. change().load must hold df1. `source` may be null.
  void advance(Index point, const StepSource* source) {
    interruption_point(point);
    const Discretisation<Algebra>& d = *discrete_;
    StepState<Algebra, double>& s = change_;
    const double* const blocks = step_to(point);
    const std::size_t size = d.algebra.size();
    s.read_load();
    for (std::size_t i = 0; i < size; ++i)
      s.trial_velocity[i] = source != nullptr ? source->load.data()[i] : 0;
    s.add_from_last_step(s.trial_velocity);
    for (std::size_t c = 0; c < s.load.size(); ++c) Algebra::add(d.load[c], s.load[c], s.trial_velocity);
    for (std::size_t e = 0; e < d.links.size(); ++e) {
      const Link& link = d.links[e];
      s.elements[e].trial_force = from_start(link, blocks + link.first_tangent, s.elements[e]);
      Algebra::add(link.force, -s.elements[e].trial_force, s.trial_velocity);
    }
    for (const Crossing& crossing : d.crossings) {
      const double force =
          from_start(d.links[crossing.from], blocks + crossing.first_tangent, s.elements[crossing.from]);
      s.elements[crossing.to].trial_force += force;
      Algebra::add(d.links[crossing.to].force, -force, s.trial_velocity);
    }
    factor(blocks);
    d.algebra.solve(factors_, s.trial_velocity);
    for (std::size_t e = 0; e < d.links.size(); ++e) {
      const Link& link = d.links[e];
      ElementState<double>& element = s.elements[e];
      const double* row = blocks + link.first_tangent;
      element.trial_velocity = Algebra::dot(link.deformation, s.trial_velocity);
      element.trial_force += row[by_end_velocity] * element.trial_velocity;
      if (source != nullptr) element.trial_force += source->force.data()[e];
      for (std::size_t i = link.first_internal; i < link.first_internal + link.internal_variables; ++i) {
        row += by_internal + link.internal_variables;
        s.internal[i].trial = from_start(link, row, element) + row[by_end_velocity] * element.trial_velocity;
        if (source != nullptr) s.internal[i].trial += source->internal.data()[i];
      }
    }
    for (const Crossing& crossing : d.crossings) {
      const Link& link = d.links[crossing.to];
      const ElementState<double>& from = s.elements[crossing.from];
      const double* row = blocks + crossing.first_tangent;
      s.elements[crossing.to].trial_force += row[by_end_velocity] * from.trial_velocity;
      for (std::size_t i = link.first_internal; i < link.first_internal + link.internal_variables; ++i) {
        row += by_internal + link.internal_variables;
        s.internal[i].trial +=
            from_start(d.links[crossing.from], row, from) + row[by_end_velocity] * from.trial_velocity;
      }
    }
    s.commit();
  }

  /// Writes to `gradient` the derivatives of sum_k shares[k] X(point - k) with respect to the load history,
  /// where X is the signal. The rows after `point` are set to 0.
  void adjoint(const Signal& signal, Index point, std::span<const double> shares, Matrix& gradient) {
    gradient.bottomRows(gradient.rows() - 1 - point).setZero();
    sweep_back(
        point,
        [&](Index i) {
          if (point - i < std::ssize(shares)) seed(signal, shares[point - i]);
        },
        [&](Index i, Index c, double slope) { gradient(i, c) = slope; });
    for (Index c = 0; c < gradient.cols(); ++c) {
      for (Index k = 0; k < std::ssize(shares); ++k)
        gradient(point - k, c) += shares[k] * signal.feedthrough[c];
    }
  }

  /// Takes the adjoint from `point` back to time 0. At each time point i it first calls seed_at(i), which
  /// calls seed(). It then calls keep(i, c, slope) with the derivative by each component c of the load,
  /// without the signals' feedthrough.
  template <std::invocable<Index> Seed, std::invocable<Index, Index, const T&> Keep>
  TELM_INLINE void sweep_back(Index point, const Seed& seed_at, const Keep& keep) {
    const Discretisation<Algebra>& d = *discrete_;
    StepState<Algebra, T>& s = change_;
    s.zip(s, [](T& adjoint, T& /*same*/) { adjoint = 0.0; });
    for (Index i = point; i > 0; --i) {
      interruption_point(i);
      // Damping makes the adjoint decay over a long history, and arithmetic on subnormal numbers is slow.
      if (i % flush_interval == 0)
        s.zip(s, [](T& adjoint, T& /*same*/) {
          adjoint = telm::select(telm::abs(adjoint) < negligible, T(0.0), adjoint);
        });
      seed_at(i);
      retreat(i);
      for (Index c = 0; c < std::ssize(d.load); ++c) {
        T slope = Algebra::dot(d.load[c], s.trial_velocity);
        for (const LoadReading& reading : d.readings) {
          if (reading.component == c) slope += std::exchange(s.internal[reading.internal].value, 0.0);
        }
        keep(i, c, slope);
      }
    }
    seed_at(0);
    for (Index c = 0; c < std::ssize(d.load); ++c)
      keep(0, c, Algebra::dot(d.acceleration_by_load[c], s.acceleration));
  }

  /// Adds `share` times a signal's weights to the adjoint state.
  void seed(const Signal& signal, const T& share) {
    StepState<Algebra, T>& s = change_;
    const Quantity& quantity = signal.quantity;
    for (const auto& [variable, weight] : signal.internal) s.internal[variable].value += share * weight;
    for (const auto& [dof, weight] : quantity.displacement) s.displacement[dof] += share * weight;
    for (const auto& [dof, weight] : quantity.velocity) s.velocity[dof] += share * weight;
    for (const auto& [dof, weight] : quantity.absolute_acceleration) s.acceleration[dof] += share * weight;
    for (const auto& [element, weight] : quantity.element_force) s.elements[element].force += share * weight;
  }

 private:
  using Link = typename Discretisation<Algebra>::Link;
  using Crossing = typename Discretisation<Algebra>::Crossing;

  /// In lanes the tape is kept in single precision. It outgrows the cache, so that saves time as well as
  /// memory, and the histories in lanes are no more exact than that.
  static constexpr bool is_compact = std::same_as<T, Lanes>;
  using Stored = std::conditional_t<is_compact, float, double>;

  /// An adjoint below this is set to 0. It is about halfway, in exponent, to the subnormal numbers.
  static constexpr double negligible = 1e-140;
  /// That is done once in this many steps: seldom enough to cost nothing, and before an ordinary decay covers
  /// the other half.
  static constexpr Index flush_interval = 64;

  [[nodiscard]] std::size_t stored_per_step() const {
    return discrete_->tangent_size * (is_compact ? Lanes::width : 1);
  }
  [[nodiscard]] Stored* place_of(Index point) { return stored_.get() + (point - 1) * stored_per_step(); }

  /// Returns the blocks of derivatives of the step that ends at `point`.
  [[nodiscard]] TELM_INLINE const T* step_to(Index point) {
    if constexpr (is_compact) {
      const Stored* from = place_of(point);
      for (T& entry : step_) {
        entry = widened(from);
        from += Lanes::width;
      }
      return step_.data();
    } else {
      return place_of(point);
    }
  }

  /// Returns one row of a block multiplied by the changes (d0, v0, z0) at the start of the step.
  [[nodiscard]] double from_start(const Link& link, const double* row,
                                  const ElementState<double>& element) const {
    double sum = row[by_deformation] * element.deformation + row[by_start_velocity] * element.velocity;
    for (std::size_t j = 0; j < link.internal_variables; ++j) {
      sum += row[by_internal + j] * change_.internal[link.first_internal + j].value;
    }
    return sum;
  }

  TELM_INLINE void factor(const T* blocks) {
    const Discretisation<Algebra>& d = *discrete_;
    for (std::size_t i = 0; i < factors_.size(); ++i) factors_[i] = d.base[i];
    for (const Link& link : d.links)
      Algebra::add(link.coupling, blocks[link.first_tangent + by_end_velocity], factors_);
    for (const Crossing& crossing : d.crossings)
      Algebra::add(crossing.coupling, blocks[crossing.first_tangent + by_end_velocity], factors_);
    d.algebra.factor(factors_);
  }

  /// Takes the adjoint back over the step that ends at `point`. It leaves the adjoint of the step's
  /// right-hand side in trial_velocity.
  TELM_INLINE void retreat(Index point) {
    const Discretisation<Algebra>& d = *discrete_;
    StepState<Algebra, T>& s = change_;
    const T* const blocks = step_to(point);
    const std::size_t size = d.algebra.size();
    const double rate = d.rate;
    factor(blocks);
    for (std::size_t i = 0; i < size; ++i) {
      s.trial_velocity[i] = s.velocity[i] + d.half * s.displacement[i] + rate * s.acceleration[i];
    }
    if (!d.memory.empty()) retreat_through_memory();
    for (std::size_t e = 0; e < d.links.size(); ++e) {
      const Link& link = d.links[e];
      Algebra::add(link.deformation,
                   to_start(link, blocks + link.first_tangent, by_end_velocity, s.elements[e].force),
                   s.trial_velocity);
    }
    for (const Crossing& crossing : d.crossings) {
      Algebra::add(d.links[crossing.from].deformation,
                   to_start(d.links[crossing.to], blocks + crossing.first_tangent, by_end_velocity,
                            s.elements[crossing.to].force),
                   s.trial_velocity);
    }
    d.algebra.solve_transposed(factors_, s.trial_velocity);
    for (std::size_t i = 0; i < size; ++i) s.acceleration[i] = -s.acceleration[i];
    Algebra::add_transposed_product(d.mass, s.trial_velocity, s.acceleration);
    Algebra::add_transposed_product(d.minus_stiffness, s.trial_velocity, s.displacement);
    for (std::size_t i = 0; i < size; ++i)
      s.velocity[i] = d.half * s.displacement[i] + rate * s.acceleration[i];
    for (std::size_t i = 0; i < size && !d.memory.empty(); ++i) {
      s.velocity[i] += by_memory_[i];
      s.recalled[i] = s.trial_velocity[i];
    }
    for (std::size_t e = 0; e < d.links.size(); ++e) {
      const Link& link = d.links[e];
      const T force = s.elements[e].force - Algebra::dot(link.force, s.trial_velocity);
      s.elements[e].force = 0.0;
      s.elements[e].trial_force = force;
      retreat_through(blocks + link.first_tangent, link, link, force);
    }
    for (const Crossing& crossing : d.crossings) {
      retreat_through(blocks + crossing.first_tangent, d.links[crossing.to], d.links[crossing.from],
                      s.elements[crossing.to].trial_force);
    }
    for (InternalState<T>& z : s.internal) z.value = std::exchange(z.trial, 0.0);
  }

  /// Applies the transpose of StepState::remember. It adds to the adjoint of v1, and leaves what it adds to
  /// that of v0 in `by_memory_`.
  void retreat_through_memory() {
    StepState<Algebra, T>& s = change_;
    for (T& entry : by_memory_) entry = 0.0;
    MemoryState<T>* z = s.memory.data();
    for (const typename Discretisation<Algebra>::Memory& term : discrete_->memory) {
      const T force = -Algebra::dot(term.on, s.recalled);
      const T input = term.retreat(*z++, force);
      Algebra::add(term.on, input + term.gain() * force, s.trial_velocity);
      Algebra::add(term.on, input, by_memory_);
    }
  }

  /// Applies the transpose of one block. It takes the adjoints of R1, which is `force`, and of z1 of the
  /// element `to`, and adds to those of (d0, v0, z0) of the element `from`.
  TELM_INLINE void retreat_through(const T* block, const Link& to, const Link& from, const T& force) {
    const T to_deformation = to_start(to, block, by_deformation, force);
    const T to_velocity = to_start(to, block, by_start_velocity, force);
    for (std::size_t j = 0; j < from.internal_variables; ++j)
      change_.internal[from.first_internal + j].trial += to_start(to, block, by_internal + j, force);
    Algebra::add(from.deformation, to_deformation, change_.displacement);
    Algebra::add(from.deformation, to_velocity, change_.velocity);
  }

  /// Returns one column of a block multiplied by the adjoints of R1, which is `force`, and of z1.
  [[nodiscard]] TELM_INLINE T to_start(const Link& link, const T* block, std::size_t column,
                                       const T& force) const {
    const T* entry = block + column;
    T sum = *entry * force;
    if (link.internal_variables == 1)  // The usual case, without a loop.
      return sum + entry[by_internal + 1] * change_.internal[link.first_internal].value;
    for (std::size_t i = 0; i < link.internal_variables; ++i) {
      entry += by_internal + link.internal_variables;
      sum += *entry * change_.internal[link.first_internal + i].value;
    }
    return sum;
  }

  const Discretisation<Algebra>* discrete_;
  std::unique_ptr<Stored[]> stored_;
  std::size_t capacity_ = 0;
  StepState<Algebra, T> change_;
  typename Algebra::template Factors<T> factors_;
  typename Algebra::template Dofs<T> by_memory_;
  std::vector<T> step_;  ///< The blocks of one step of a compact tape.
};

}  // namespace telm::detail

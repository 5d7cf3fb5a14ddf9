// The state that a time step works on, and the parts of the step that do not depend on the laws.
// discretisation.hpp defines the notation.
//
// Newton's method runs on v1 and z1 together, and its present iterate is called the trial. Each element keeps
// a trial force, chosen so that the linear equation A v1 + sum_e s_e R_e = q holds exactly. What remains to
// be removed is each element's imbalance: its law's force less its trial force.
#pragma once

#include <cstddef>
#include <vector>

#include "telm/dynamics/detail/initial_state.hpp"
#include "telm/dynamics/detail/workspaces.hpp"

namespace telm::detail {

/// One element's state at the start of the step, and its trial values for the end.
template <Scalar T>
struct ElementState {
  T deformation = 0.0;
  T velocity = 0.0;
  T force = 0.0;
  T peak_force = 0.0;  ///< The largest |force| so far, which is the scale for convergence.
  T trial_velocity = 0.0;
  T trial_force = 0.0;
  T tangent = 0.0;  ///< dR1/dv1, including the effect through z1.
  T imbalance = 0.0;
};

/// One internal variable at the start of the step, and its trial value for the end.
template <Scalar T>
struct InternalState {
  T value = 0.0;
  T trial = 0.0;
  T slope = 0.0;        ///< dz1/dv1
  T last_change = 0.0;  ///< z1 - z0 of the previous step, which is the first guess in spring_step.hpp.
};

/// The state of a whole structure, for one sample or for SIMD lanes.
template <class Algebra, Scalar T>
class StepState {
 public:
  using Dofs = typename Algebra::template Dofs<T>;
  using Scratch = typename Algebra::template Scratch<T>;
  using Link = typename Discretisation<Algebra>::Link;
  using Crossing = typename Discretisation<Algebra>::Crossing;
  using Memory = typename Discretisation<Algebra>::Memory;

  explicit StepState(const Discretisation<Algebra>& discrete)
      : displacement(discrete.algebra.template zeros<T>()),
        velocity(displacement),
        acceleration(displacement),
        trial_velocity(displacement),
        elements(discrete.links.size()),
        internal(discrete.internal_variables),
        cross(discrete.cross_slopes, T(0.0)),
        load(discrete.load.size(), T(0.0)),
        memory(discrete.memory.size(), {0.0, 0.0, 0.0, 0.0}),
        recalled(displacement),
        discrete_(&discrete),
        factors_(discrete.algebra.template factors<T>()),
        work_(displacement) {}

  [[nodiscard]] const Discretisation<Algebra>& discrete() const { return *discrete_; }

  /// Sets the state at time 0. `load` must already hold the load at that time.
  void start(const InitialState& initial) {
    const Discretisation<Algebra>& d = *discrete_;
    for (std::size_t i = 0; i < d.algebra.size(); ++i) {
      displacement[i] = initial.displacement.data()[i];
      velocity[i] = initial.velocity.data()[i];
      acceleration[i] = initial.acceleration.data()[i];
    }
    for (std::size_t c = 0; c < load.size(); ++c)
      Algebra::add(d.acceleration_by_load[c], load[c], acceleration);
    for (std::size_t e = 0; e < elements.size(); ++e) {
      elements[e] = {.deformation = Algebra::dot(d.links[e].deformation, displacement),
                     .velocity = Algebra::dot(d.links[e].deformation, velocity),
                     .force = initial.force.data()[e]};
    }
    for (std::size_t i = 0; i < internal.size(); ++i) internal[i] = {.value = initial.internal.data()[i]};
    for (MemoryState<T>& z : memory) z.fill(0.0);
    recall();
    forget_tangents();
  }

  /// Sets `recalled` from the memory's states and the velocities.
  void recall() {
    for (T& entry : recalled) entry = 0.0;
    for (std::size_t k = 0; k < memory.size(); ++k) {
      const Memory& term = discrete_->memory[k];
      Algebra::add(term.on, -term.known_force(memory[k], Algebra::dot(term.on, velocity)), recalled);
    }
  }

  /// Resets the tangents to those of the unloaded laws, for when the last ones are no guide.
  void forget_tangents() {
    for (std::size_t e = 0; e < elements.size(); ++e) elements[e].tangent = discrete_->links[e].rest_tangent;
    for (InternalState<T>& z : internal) z.slope = z.last_change = 0.0;
    for (T& slope : cross) slope = 0.0;
    has_slopes = false;
    refactor();
  }

  /// Copies the load into the internal variables of the laws that read it. Call it before a step, once `load`
  /// holds the load at the step's end.
  TELM_INLINE void read_load() {
    for (const LoadReading& reading : discrete_->readings)
      internal[reading.internal].value = load[reading.component];
  }

  void refactor() { factor(); }

  /// Sets q, the right-hand side of the step's equation, which does not involve the elements.
  TELM_INLINE void set_free_load(Dofs& q) {
    const Discretisation<Algebra>& d = *discrete_;
    for (std::size_t i = 0; i < d.algebra.size(); ++i) q[i] = d.static_load[i];
    for (std::size_t c = 0; c < load.size(); ++c) Algebra::add(d.load[c], load[c], q);
    add_from_last_step(q);
  }

  /// q += M (v0 / h + a0) - K (y0 + h v0), and what is known of the memory's force.
  TELM_INLINE void add_from_last_step(Dofs& q) const {
    const Discretisation<Algebra>& d = *discrete_;
    Algebra::add_product(
        d.mass, [&](std::size_t i) TELM_INLINE_LAMBDA { return d.rate * velocity[i] + acceleration[i]; }, q);
    Algebra::add_product(
        d.minus_stiffness,
        [&](std::size_t i) TELM_INLINE_LAMBDA { return displacement[i] + d.half * velocity[i]; }, q);
    if (memory.empty()) return;
    for (std::size_t i = 0; i < d.algebra.size(); ++i) q[i] += recalled[i];
  }

  /// Sets the first trial. Each element continues along the tangent of its last step, so the matrix need not
  /// be factored again.
  TELM_INLINE void predict() {
    const Discretisation<Algebra>& d = *discrete_;
    set_free_load(trial_velocity);
    for (std::size_t e = 0; e < elements.size(); ++e) {
      ElementState<T>& element = elements[e];
      element.trial_force = element.force + d.links[e].carry * element.tangent * element.velocity;
      Algebra::add(d.links[e].force, -element.trial_force, trial_velocity);
    }
    for (const Crossing& crossing : d.crossings) {
      const T force = cross[crossing.first_slope] * elements[crossing.from].velocity;
      elements[crossing.to].trial_force += force;
      Algebra::add(d.links[crossing.to].force, -force, trial_velocity);
    }
    d.algebra.solve(factors_, trial_velocity);
    for (std::size_t e = 0; e < elements.size(); ++e) {
      const Link& link = d.links[e];
      ElementState<T>& element = elements[e];
      const T trial = Algebra::dot(link.deformation, trial_velocity);
      element.trial_velocity = trial;
      element.trial_force += element.tangent * trial;
      for (std::size_t i = 0; i < link.sloped_variables; ++i) {
        InternalState<T>& z = internal[link.first_internal + i];
        z.trial = z.value + z.slope * (element.velocity + trial);
      }
    }
    for (const Crossing& crossing : d.crossings) {
      const ElementState<T>& from = elements[crossing.from];
      follow(crossing, from.trial_velocity, from.velocity + from.trial_velocity);
    }
  }

  /// Applies one Newton correction, from the elements' imbalances and tangents.
  TELM_INLINE void correct() {
    const Discretisation<Algebra>& d = *discrete_;
    factor();
    for (T& entry : work_) entry = 0.0;
    for (std::size_t e = 0; e < elements.size(); ++e)
      Algebra::add(d.links[e].force, elements[e].imbalance, work_);
    d.algebra.solve(factors_, work_);
    for (std::size_t i = 0; i < d.algebra.size(); ++i) trial_velocity[i] -= work_[i];
    for (std::size_t e = 0; e < elements.size(); ++e) {
      const Link& link = d.links[e];
      ElementState<T>& element = elements[e];
      const T drop = Algebra::dot(link.deformation, work_);
      element.trial_velocity -= drop;
      element.trial_force += element.imbalance - element.tangent * drop;
      for (std::size_t i = 0; i < link.sloped_variables; ++i) {
        InternalState<T>& z = internal[link.first_internal + i];
        z.trial -= z.slope * drop;
      }
    }
    for (const Crossing& crossing : d.crossings) {
      const T change = -Algebra::dot(d.links[crossing.from].deformation, work_);
      follow(crossing, change, change);
    }
  }

  /// Returns whether the trial is a physical solution: it is of a sane size, and the step's matrix has
  /// positive pivots. Once a pivot passes 0, as when a softening spring gives way, the step's equation has
  /// only spurious roots.
  [[nodiscard]] TELM_INLINE Mask<T> is_sound() const {
    Mask<T> sound = discrete_->algebra.has_positive_pivots(factors_);
    for (const T& trial : trial_velocity) sound = sound && telm::abs(trial) < diverged_size;
    return sound;
  }

  /// Makes the trial the start of the next step.
  TELM_INLINE void commit() {
    if (!memory.empty()) remember();
    const double half = discrete_->half;
    const double rate = discrete_->rate;
    for (std::size_t i = 0; i < discrete_->algebra.size(); ++i) {
      const T before = velocity[i];
      const T after = trial_velocity[i];
      displacement[i] += half * (before + after);
      acceleration[i] = rate * (after - before) - acceleration[i];
      velocity[i] = after;
    }
    for (ElementState<T>& element : elements) {
      element.deformation += half * (element.velocity + element.trial_velocity);
      element.velocity = element.trial_velocity;
      element.force = element.trial_force;
      element.peak_force = telm::max(element.peak_force, telm::abs(element.trial_force));
    }
    for (InternalState<T>& z : internal) z.value = z.trial;
  }

  /// Makes the next commit() produce the motion of `end`, which was computed in substeps. That motion does
  /// not satisfy the formulas of one whole step, so the values at the start are shifted to suit.
  void aim_at(const StepState& end) {
    const double half = discrete_->half;
    for (std::size_t i = 0; i < discrete_->algebra.size(); ++i) {
      trial_velocity[i] = end.velocity[i];
      displacement[i] = end.displacement[i] - half * (velocity[i] + end.velocity[i]);
      acceleration[i] = discrete_->rate * (end.velocity[i] - velocity[i]) - end.acceleration[i];
    }
    for (std::size_t e = 0; e < elements.size(); ++e) {
      ElementState<T>& element = elements[e];
      element.trial_velocity = end.elements[e].velocity;
      element.trial_force = end.elements[e].force;
      element.deformation = end.elements[e].deformation - half * (element.velocity + element.trial_velocity);
    }
    for (std::size_t i = 0; i < internal.size(); ++i) internal[i].trial = end.internal[i].value;
    for (std::size_t k = 0; k < memory.size(); ++k) {
      const Memory& term = discrete_->memory[k];
      memory[k] = end.memory[k];
      term.reversed().advance(memory[k],
                              Algebra::dot(term.on, velocity) + Algebra::dot(term.on, end.velocity));
    }
    forget_tangents();
  }

  /// Returns the value of a signal in the present state.
  [[nodiscard]] TELM_INLINE T observe(const Signal& signal) const {
    const auto& [quantity, feedthrough, variables] = signal;
    T sum = 0.0;
    for (const Weight& weight : quantity.displacement) sum += weight.value * displacement[weight.index];
    for (const Weight& weight : quantity.velocity) sum += weight.value * velocity[weight.index];
    for (const Weight& weight : quantity.element_force) sum += weight.value * elements[weight.index].force;
    for (const Weight& weight : variables) sum += weight.value * internal[weight.index].value;
    if (quantity.absolute_acceleration.empty()) return sum;
    for (const Weight& weight : quantity.absolute_acceleration)
      sum += weight.value * acceleration[weight.index];
    for (std::size_t c = 0; c < load.size(); ++c) sum += feedthrough.data()[c] * load[c];
    return sum;
  }

  /// Calls pair(mine, theirs) on each pair of corresponding numbers in the two states, except the imbalances.
  template <class OtherAlgebra, Scalar Other, class Pair>
  void zip(StepState<OtherAlgebra, Other>& other, Pair&& pair) {
    for (std::size_t i = 0; i < displacement.size(); ++i) {
      pair(displacement[i], other.displacement[i]);
      pair(velocity[i], other.velocity[i]);
      pair(acceleration[i], other.acceleration[i]);
      pair(trial_velocity[i], other.trial_velocity[i]);
    }
    for (std::size_t e = 0; e < elements.size(); ++e) {
      pair(elements[e].deformation, other.elements[e].deformation);
      pair(elements[e].velocity, other.elements[e].velocity);
      pair(elements[e].force, other.elements[e].force);
      pair(elements[e].peak_force, other.elements[e].peak_force);
      pair(elements[e].trial_velocity, other.elements[e].trial_velocity);
      pair(elements[e].trial_force, other.elements[e].trial_force);
      pair(elements[e].tangent, other.elements[e].tangent);
    }
    for (std::size_t i = 0; i < internal.size(); ++i) {
      pair(internal[i].value, other.internal[i].value);
      pair(internal[i].trial, other.internal[i].trial);
      pair(internal[i].slope, other.internal[i].slope);
      pair(internal[i].last_change, other.internal[i].last_change);
    }
    for (std::size_t k = 0; k < cross.size(); ++k) pair(cross[k], other.cross[k]);
    for (std::size_t c = 0; c < load.size(); ++c) pair(load[c], other.load[c]);
    if (memory.empty()) return;
    for (std::size_t i = 0; i < recalled.size(); ++i) pair(recalled[i], other.recalled[i]);
    for (std::size_t k = 0; k < memory.size(); ++k) {
      for (std::size_t i = 0; i < memory[k].size(); ++i) pair(memory[k][i], other.memory[k][i]);
    }
  }

  /// Calls visit(number) on every number that is carried from one step to the next: first the motion, and
  /// then what the solver remembers.
  template <class Visitor>
  TELM_INLINE void for_each_carried(const Visitor& visit) {
    for (T& entry : displacement) visit(entry);
    for (T& entry : velocity) visit(entry);
    for (InternalState<T>& z : internal) visit(z.value);
    for (ElementState<T>& element : elements) visit(element.deformation);
    for (T& entry : acceleration) visit(entry);
    for (ElementState<T>& element : elements) {
      for (T* entry : {&element.velocity, &element.force, &element.peak_force, &element.tangent})
        visit(*entry);
    }
    for (const Link& link : discrete_->links) {
      for (std::size_t i = link.first_internal; i < link.first_internal + link.sloped_variables; ++i) {
        for (T* entry : {&internal[i].slope, &internal[i].last_change}) visit(*entry);
      }
    }
    for (T& slope : cross) visit(slope);
    if (memory.empty()) return;
    for (T& entry : recalled) visit(entry);
    for (MemoryState<T>& z : memory) {
      for (T& entry : z) visit(entry);
    }
  }

  /// Returns how many numbers for_each_carried visits.
  [[nodiscard]] CarriedSize carried_size() const {
    Index sloped = 0;
    for (const Link& link : discrete_->links) sloped += static_cast<Index>(link.sloped_variables);
    const Index motion = 2 * std::ssize(displacement) + std::ssize(internal) + std::ssize(elements);
    const Index of_memory = memory.empty() ? 0 : std::ssize(recalled) + 4 * std::ssize(memory);
    return {motion, motion + of_memory + std::ssize(acceleration) + 4 * std::ssize(elements) + 2 * sloped +
                        std::ssize(cross)};
  }

  Dofs displacement;
  Dofs velocity;
  Dofs acceleration;
  Dofs trial_velocity;
  std::vector<ElementState<T>> elements;
  std::vector<InternalState<T>> internal;
  std::vector<T> cross;  ///< The slopes between the directions of each VectorLaw.
  std::vector<T> load;   ///< f at the end of the step.
  std::vector<MemoryState<T>> memory;
  Dofs recalled;            ///< The memory's load at the end of the step, but for its share of A v1.
  bool has_slopes = false;  ///< Whether the tangents come from a solved step, and not from rest.

 private:
  /// Takes the memory through the solved step, and sets `recalled` for the next.
  void remember() {
    for (T& entry : recalled) entry = 0.0;
    MemoryState<T>* z = memory.data();
    for (const Memory& term : discrete_->memory) {
      const T after = Algebra::dot(term.on, trial_velocity);
      term.advance(*z, Algebra::dot(term.on, velocity) + after);
      Algebra::add(term.on, -term.known_force(*z++, after), recalled);
    }
  }

  /// Moves the trial force and z1 of one direction with the velocity of another.
  void follow(const Crossing& crossing, const T& for_force, const T& for_internal) {
    const Link& link = discrete_->links[crossing.to];
    elements[crossing.to].trial_force += cross[crossing.first_slope] * for_force;
    for (std::size_t i = 0; i < link.internal_variables; ++i)
      internal[link.first_internal + i].trial += cross[crossing.first_slope + 1 + i] * for_internal;
  }

  TELM_INLINE void factor() {
    const Discretisation<Algebra>& d = *discrete_;
    for (std::size_t i = 0; i < factors_.size(); ++i) factors_[i] = d.base[i];
    for (std::size_t e = 0; e < elements.size(); ++e)
      Algebra::add(d.links[e].coupling, elements[e].tangent, factors_);
    for (const Crossing& crossing : d.crossings)
      Algebra::add(crossing.coupling, cross[crossing.first_slope], factors_);
    d.algebra.factor(factors_);
  }

  const Discretisation<Algebra>* discrete_;
  typename Algebra::template Factors<T> factors_;
  Dofs work_;
};

}  // namespace telm::detail

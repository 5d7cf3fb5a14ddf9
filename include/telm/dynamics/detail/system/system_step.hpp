// One time step of a first-order system, for one sample or for one in each SIMD lane.
//
// The usual step (usual_step.hpp) is explicit, and needs no slopes. If its stages disagree, or the system was
// stiff when last looked at, the step is taken in pieces: each lane halves and doubles its own, and takes the
// implicit rule for those that are too long for the explicit one. Pieces keep a history stable, and carry it
// through a sudden jump. Its accuracy is left to the choice of the step (sampling/numerics.hpp).
#pragma once

#include <algorithm>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "telm/core/detail/lost_value.hpp"
#include "telm/core/interruption.hpp"
#include "telm/dynamics/detail/system/stages.hpp"
#include "telm/dynamics/detail/system/usual_step.hpp"
#include "telm/excitation/translation.hpp"

namespace telm::detail {

/// A system with its time step, and with the way in which each load acts.
struct SteppedSystem {
  std::shared_ptr<const SystemEquations> equations;
  double step = 0;
  /// The loads that are white noise. Each of its pulses is held over the step that it ends, which makes the
  /// noise the rate of a Brownian motion that is straight between the time points. As the step falls, that
  /// gives Stratonovich's solution. Every other load is itself straight between the time points.
  std::vector<Index> white = {};
  std::vector<std::optional<Translation>> translations = {};  ///< For each load.
  Index waits = 0;  ///< The steps for which the state stays as it is, while the load settles.

  [[nodiscard]] const SystemOutline& outline() const { return equations->outline; }
};

/// Why a step could not be finished. It is held as a number in each lane.
struct StepEnd {
  static constexpr double finished = 0, runs_away = 1, not_a_number = 2, too_many_pieces = 3;
};

template <Scalar T>
class SystemStep {
 public:
  explicit SystemStep(const SteppedSystem& system)
      : stages_(*system.equations, system.step),
        white_(system.white),
        is_white_(system.outline().loads, 0),
        reads_time_(system.outline().reads_time),
        n_(system.outline().states()),
        m_(system.outline().loads),
        step_(system.step),
        waits_(static_cast<double>(system.waits)),
        initial_(system.outline().initial),
        largest_(runaway_size * std::max(1.0, initial_.cwiseAbs().maxCoeff())),
        carried_(2 * n_ + m_ + 2, 0.0),
        first_rates_(n_, 0.0),
        before_(m_, 0.0),
        usual_(system.outline(), stages_.functions(), step_, largest_) {
    for (const Index c : white_) is_white_[c] = 1;
  }

  /// Returns all that goes from one step to the next: the states, their recent sizes, the loads, the number
  /// of the time point, and the fastest rate when it was last looked at.
  [[nodiscard]] std::vector<T>& carried() {
    take_state_back();
    return carried_;
  }
  /// Returns where to put the loads of the next time point.
  [[nodiscard]] T* next_load() { return stages_.load_after.data(); }
  [[nodiscard]] SystemFunctions<T>& functions() const { return stages_.functions(); }
  /// Returns the responses at the present time point, at SystemOutline::response_slots.
  TELM_INLINE const T* responses() {
    T* const at = usual_.first_arguments();
    lend_state();
    if (reads_time_) at[n_ + m_] = point() * step_;
    functions().responses_in_place(at);
    return at;
  }

  /// Begins a history at time 0, under next_load().
  void start() {
    was_usual_ = false;
    is_in_usual_ = false;
    for (Index j = 0; j < n_; ++j) {
      state()[j] = initial_[j];
      scale()[j] = std::abs(initial_[j]);
    }
    std::copy_n(next_load(), m_, load());
    stages_.load_before = stages_.load_after;
    stages_.point = point() = 0.0;
    static_cast<void>(stages_.look_at(state(), 0.0));
    fastest() = stages_.fastest_rate();
  }

  /// Puts the lanes that are `lost` back to the initial state, so that they hold ordinary numbers.
  void reset(const Mask<T>& lost) {
    take_state_back();
    for (Index j = 0; j < n_; ++j) state()[j] = telm::select(lost, T(initial_[j]), state()[j]);
  }

  /// Goes to the next time point in the lanes that are `alive`, and returns a StepEnd if any fails. With
  /// `keeps_pieces`, push_forward or pull_back can follow.
  TELM_INLINE std::optional<T> advance(const Mask<T>& alive, bool keeps_pieces = false) {
    T* const before = stages_.load_before.data();
    for (Index c = 0; c < m_; ++c) {
      before[c] = is_white_[c] != 0 ? next_load()[c] : load()[c];
      load()[c] = next_load()[c];
    }
    // A state's size is forgotten over some tens of steps.
    constexpr double memory = 0.9;
    lend_state();
    for (Index j = 0; j < n_; ++j)
      scale()[j] = telm::max(telm::abs(usual_.first_arguments()[j]), memory * scale()[j]);
    const T from = point();
    point() = from + 1.0;
    // Only other steps change which lanes are open and mild, so a run of usual steps asks once.
    if (!keeps_pieces && (was_usual_ || primitive::all(alive && from >= waits_ && is_mild()))) {
      was_usual_ = usual_.go(from, before, next_load(), scale());
      if (was_usual_) return {};
    }
    const Mask<T> open = alive && from >= waits_;
    stages_.point = from;
    keeps_pieces_ = keeps_pieces;
    const T end = go_lane_by_lane(open, open && is_mild());
    return primitive::all(end <= StepEnd::finished) ? std::nullopt : std::optional(end);
  }

  /// Carries a small change of the state over the last step, given those of the loads at its two ends.
  void push_forward(const T* before, const T* after, T* change) {
    std::copy_n(before, m_, before_.data());
    for (const Index c : white_) before_[c] = after[c];
    for (std::size_t p = 0; p < rules_.size(); ++p) {
      const T* const kept = &tape_[p * piece_size()];
      stages_.push_forward(*rules_[p], {kept[0], kept[1]}, kept + 2, kept + 2 + n_, before_.data(), after,
                           change);
    }
  }

  /// Takes `gradient` from the end of the last step to its start, and adds the gradients by the loads at the
  /// two ends to `before` and `after`.
  void pull_back(T* before, T* after, T* gradient) {
    std::fill(before_.begin(), before_.end(), T(0.0));
    for (std::size_t p = rules_.size(); p-- > 0;) {
      const T* const kept = &tape_[p * piece_size()];
      stages_.pull_back(*rules_[p], {kept[0], kept[1]}, kept + 2, kept + 2 + n_, before_.data(), after,
                        gradient);
    }
    for (const Index c : white_) after[c] += std::exchange(before_[c], T(0.0));
    for (Index c = 0; c < m_; ++c) before[c] += before_[c];
  }

 private:
  /// A piece is explicit if its length times the fastest rate is within the first of these at its start. It
  /// then stands if that is within the second at its last stage and at its end. The explicit rule is stable
  /// up to 2.78.
  static constexpr double longest_explicit = 1, longest_stable = 2;
  /// A shorter share of a step would soon be lost in rounding.
  static constexpr double shortest_piece = 0x1p-48;
  static constexpr Index most_pieces = 20'000;

  [[nodiscard]] T* state() { return carried_.data(); }
  [[nodiscard]] T* scale() { return state() + n_; }
  [[nodiscard]] T* load() { return state() + 2 * n_; }
  [[nodiscard]] T& point() { return carried_[2 * n_ + m_]; }
  [[nodiscard]] T& fastest() { return carried_.back(); }
  [[nodiscard]] Mask<T> is_mild() { return fastest() * step_ <= longest_explicit; }
  [[nodiscard]] std::size_t piece_size() const { return 2 + (1 + ButcherTableau::most_stages) * n_; }

  /// Moves the lanes that have `taken` the last attempt to its end.
  TELM_INLINE void accept(const ButcherTableau& rule, const StepPiece<T>& piece, const Mask<T>& taken) {
    if (keeps_pieces_) keep(rule, piece, taken);
    for (Index j = 0; j < n_; ++j) state()[j] = telm::select(taken, stages_.end[j], state()[j]);
  }

  /// The other lanes get a piece of no length.
  void keep(const ButcherTableau& rule, const StepPiece<T>& piece, const Mask<T>& taken) {
    if (primitive::all(!taken)) return;
    rules_.push_back(&rule);
    tape_.push_back(piece.from);
    tape_.push_back(telm::select(taken, piece.size, 0.0));
    for (Index j = 0; j < n_; ++j) tape_.push_back(state()[j]);
    for (const T& rate : stages_.k) tape_.push_back(telm::select(taken, rate, 0.0));
  }

  TELM_INLINE void lend_state() {
    if (!is_in_usual_) std::copy_n(state(), n_, usual_.first_arguments());
    is_in_usual_ = true;
  }

  void take_state_back() {
    was_usual_ = false;
    if (std::exchange(is_in_usual_, false)) std::copy_n(usual_.first_arguments(), n_, state());
  }

  /// Takes the usual step in those of the `mild` lanes that are calm, and pieces in the other `open` ones.
  [[gnu::noinline]] T go_lane_by_lane(Mask<T> open, const Mask<T>& mild) {
    take_state_back();
    rules_.clear();
    tape_.clear();
    if (!primitive::all(!mild)) {
      stages_.go_explicitly(state(), {0.0, 1.0});
      const T* const k = stages_.k.data();
      Mask<T> calm = mild;
      for (Index j = 0; j < n_; ++j) {
        const T& end = stages_.end[j];
        calm =
            calm && telm::abs(end) < largest_ &&
            stages_agree(k[j], k[n_ + j], k[2 * n_ + j], k[3 * n_ + j], scale()[j] + telm::abs(end), step_);
      }
      accept(explicit_rule, {0.0, 1.0}, calm);
      open = open && !calm;
    }
    return primitive::all(!open) ? T(StepEnd::finished) : go_in_pieces(open);
  }

  T go_in_pieces(const Mask<T>& wanted) {
    // The fastest rate is out of date after usual steps, or where a new pulse multiplies the state.
    stages_.rates_at(state(), 0.0, first_rates_.data());
    fastest() = telm::select(wanted, stages_.fastest_rate_at_last_rates(), fastest());
    done_ = 0.0;
    T size = 1.0;
    T growth = 2.0;
    Mask<T> open = wanted;
    for (Index attempt = 0; attempt < most_pieces && !primitive::all(!open); ++attempt) {
      interruption_point(attempt + 1);
      const StepPiece<T> piece{done_, telm::min(size, 1.0 - done_)};
      const Mask<T> taken = try_piece(piece, open);
      done_ = telm::select(taken, done_ + piece.size, done_);
      size = piece.size * telm::select(taken, growth, 0.5);
      growth = telm::select(taken, T(2.0), 1.0);
      size = telm::select(open, size, 0.0);
      open = open && done_ < 1.0 && size >= shortest_piece && is_bounded();
    }
    // A state that has fallen by orders of magnitude must not be judged by the size that it had.
    constexpr double most_fall = 30;
    for (Index j = 0; j < n_; ++j)
      scale()[j] = telm::select(wanted, telm::min(scale()[j], most_fall * telm::abs(state()[j])), scale()[j]);
    const Mask<T> finished = !wanted || (done_ >= 1.0 && is_bounded());
    if (primitive::all(finished)) return StepEnd::finished;
    const T cause = telm::select(open, T(StepEnd::too_many_pieces), StepEnd::not_a_number);
    return telm::select(finished, T(StepEnd::finished),
                        telm::select(!is_bounded() || has_exploded(), T(StepEnd::runs_away), cause));
  }

  /// Tries a piece in the lanes that are `open`, each by the rule that suits it. Returns those that took it.
  Mask<T> try_piece(const StepPiece<T>& piece, const Mask<T>& open) {
    const T h = piece.size * step_;
    Mask<T> mild = open && fastest() * h <= longest_explicit;
    Mask<T> stiff = open && !mild;
    if (!primitive::all(!mild)) {
      stages_.go_explicitly(state(), piece);
      mild = mild && stages_.fastest_rate_at_last_rates() * h <= longest_stable;
      mild = stages_.look_at(stages_.end.data(), piece.from + piece.size) && mild;
      const T rate = stages_.fastest_rate();
      mild = mild && rate * h <= longest_stable;
      for (const T& value : stages_.end) mild = mild && telm::abs(value) < singular_size * largest_;
      fastest() = telm::select(mild, rate, fastest());
      accept(explicit_rule, piece, mild);
    }
    if (!primitive::all(!stiff)) {
      stiff = stages_.go_implicitly(state(), scale(), piece, stiff);
      fastest() = telm::select(stiff, stages_.fastest_rate(), fastest());
      accept(implicit_rule, piece, stiff);
    }
    return mild || stiff;
  }

  [[nodiscard]] Mask<T> is_bounded() {
    T largest = 0.0;
    for (Index j = 0; j < n_; ++j) largest = telm::max(largest, telm::abs(state()[j]));
    return largest < largest_;
  }

  /// Returns where a step that is stuck has met a pole: a rate has grown by orders of magnitude within it,
  /// and would carry its state far beyond its size. Elsewhere it has met the edge of a function's domain.
  [[nodiscard]] Mask<T> has_exploded() {
    constexpr double far = 1e3;
    stages_.rates_at(state(), done_, stages_.end.data());
    T count = 0.0;
    for (Index j = 0; j < n_; ++j) {
      const T rate = telm::abs(stages_.end[j]);
      count += telm::select(rate > far * telm::abs(first_rates_[j]) && rate * step_ > far * scale()[j],
                            T(1.0), 0.0);
    }
    return count > 0.0;
  }

  SystemStages<T> stages_;
  std::vector<Index> white_;
  std::vector<char> is_white_;
  bool reads_time_;
  Index n_;  ///< The states.
  Index m_;  ///< The loads.
  double step_;
  double waits_;
  Vector initial_;
  double largest_;  ///< A state beyond this has run away.
  std::vector<T> carried_;
  std::vector<T> first_rates_;
  std::vector<T> before_;
  UsualStep<T> usual_;
  bool is_in_usual_ =
      false;                ///< Whether the state is in the arguments of the usual step, and not in carried_.
  bool was_usual_ = false;  ///< Whether every lane took the usual step last time.
  T done_ = 0.0;
  bool keeps_pieces_ = false;
  std::vector<const ButcherTableau*> rules_;  ///< Those of the pieces that were kept.
  std::vector<T> tape_;                       ///< For each of them: the piece, its first state and its rates.
};

}  // namespace telm::detail

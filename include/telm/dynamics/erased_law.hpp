// A force law behind a virtual interface. It serves analyses that evaluate a law at many states, such as
// equivalent linearization, and that need not be compiled again for each law. One virtual call evaluates all
// the states.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <memory>

#include "telm/structure/law.hpp"

namespace telm {

/// Holds a copy of any Law, and evaluates its force or its rates at a table of states. Copies are cheap.
class ErasedLaw {
 public:
  template <Law L>
  explicit ErasedLaw(const L& law) : held_(std::make_shared<const Holder<L>>(law)) {}

  /// Evaluates the law at each row of `states`, whose columns are the deformation, the velocity and the
  /// internal variables. `output` 0 selects the force, and 1 + i the rate of internal variable i. The results
  /// go to `values`, which must have room for one number a row. Sizes are not checked. A law
  /// that has follow() has no rates, so `output` must be 0 for it.
  void evaluate(ConstMatrixRef states, Index output, double* values) const {
    held_->evaluate(states, output, values);
  }

 private:
  struct Interface {
    virtual ~Interface() = default;
    virtual void evaluate(ConstMatrixRef states, Index output, double* values) const = 0;
  };

  template <Law L>
  struct Holder final : Interface {
    static constexpr std::size_t count = internal_variables_of<L>;

    explicit Holder(const L& held) : law(held) {}

    void evaluate(ConstMatrixRef states, Index output, double* values) const override {
      for (Index first = 0; first < states.rows(); first += detail::Lanes::width) {
        const Index rows = std::min<Index>(detail::Lanes::width, states.rows() - first);
        std::array<double, detail::Lanes::width> padded;
        const auto column = [&](Index j) {
          const double* const given = states.data() + j * states.outerStride() + first;
          if (rows == detail::Lanes::width) return detail::Lanes::load(given);
          padded.fill(*given);
          std::copy_n(given, rows, padded.begin());
          return detail::Lanes::load(padded.data());
        };
        std::array<detail::Lanes, count> internal;
        Index next = 2;
        for (detail::Lanes& variable : internal) variable = column(next++);
        output_at(law_state(column(0), column(1), internal), output).store(padded.data());
        std::copy_n(padded.begin(), rows, values + first);
      }
    }

    [[nodiscard]] detail::Lanes output_at(const LawState<detail::Lanes, count>& state,
                                          [[maybe_unused]] Index output) const {
      if constexpr (count > 0 && !detail::FollowsRules<L>) {
        if (output > 0) return law.rate(state)[static_cast<std::size_t>(output - 1)];
      }
      return law.force(state);
    }

    L law;
  };

  std::shared_ptr<const Interface> held_;
};

}  // namespace telm

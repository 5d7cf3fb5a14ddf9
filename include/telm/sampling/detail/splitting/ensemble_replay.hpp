// Makes the failing paths of splitting again. An ensemble is a function of its random numbers and of what
// steered it, so it is simply repeated, this time with a record of its noise (lineage.hpp). Splitting drops a
// path once it has failed, so fresh noise takes the load on from there.
#pragma once

#include <algorithm>
#include <cstdint>
#include <iterator>
#include <memory>
#include <utility>
#include <vector>

#include "telm/sampling/detail/splitting/stepped_family.hpp"

namespace telm::detail {

/// Returns the Gaussian loads that a step form makes from normals in the layout of Lineage::trace. Each
/// matrix has a sample in each row, and column c * points + i of the result is component c at point i.
inline Matrix stepped_loads(const StepForm& form, const Matrix& mean, const Matrix& normals) {
  const Index points = mean.rows();
  Matrix state = normals.leftCols(form.states);
  Matrix loads(normals.rows(), mean.size());
  constexpr Index longest = 256;  // A short stretch stays in the cache.
  for (Index first = 0, count = 1; first < points;
       first += count, count = std::min(longest, points - first)) {
    Matrix noise(normals.rows(), form.noises * count);
    for (Index k = 0; k < form.noises; ++k)
      noise.middleCols(k * count, count) = normals.middleCols(form.states + k * points + first, count);
    Matrix load(normals.rows(), mean.cols() * count);
    form.advance(first, noise, state, load);
    for (Index j = 0; j < load.cols(); ++j) {
      const Index entry = j / count * points + first + j % count;
      for (Index row = 0; row < load.rows(); ++row) loads(row, entry) = load(row, j) + mean.data()[entry];
    }
  }
  return loads;
}

/// The ensembles of one estimate, in the form in which they can be repeated.
struct EnsembleReplay {
  SteppedFamily family;
  Passage passage;
  Index size;           ///< The paths of an ensemble at its start.
  RandomStream stream;  ///< That of the ensembles.
  std::uint64_t seed;
  /// The steering changes between rounds. Each is listed with the first ensemble that it steered.
  std::vector<std::pair<Index, Steering>> steerings;

  /// Returns whether the noise of the step form is the response's own variables.
  [[nodiscard]] bool takes_variables() const {
    const ResponseFamily& responses = family.family();
    return family.form().takes_variables &&
           family.form().noises * responses.time().steps() == responses.load_variables();
  }

  /// Does the work of PathReplay::make for failures of one ensemble.
  void make(const std::vector<const Failure*>& failures, const TakePath& take) const {
    constexpr std::uint64_t later_noise_stream = 1U << 23U;  // Far from the streams of SamplingRun.
    const Index run = failures.front()->run;
    const Vector& parameters = failures.front()->normals;
    const AnyExcitation excitation = family.family().at(parameters).excitation();
    const StepForm form = excitation.step_form().value_or(family.form());
    const Index points = excitation.time().points();
    const Index width = form.states + form.noises * points;

    // The loads are made a block of paths at a time, which fills the SIMD lanes.
    Matrix block = Matrix::Zero(std::min<Index>(Lanes::width, std::ssize(failures)), width);
    std::size_t given = 0;
    std::size_t traced = 0;
    const auto give = [&] {
      const Matrix loads = stepped_loads(form, excitation.mean(), block);
      Matrix load(points, excitation.components());
      for (Index row = 0; given < traced; ++row, ++given) {
        for (Index j = 0; j < load.size(); ++j) load.data()[j] = loads(row, j);
        take(given, normals_of(parameters, block, row, form), &load);
      }
    };
    Lineage lineage([&](const Lineage& so_far, Index number, Index row) {
      while (traced < failures.size() && failures[traced]->number == number) {
        Vector normals = RandomStream(seed, later_noise_stream)
                             .normals((static_cast<std::uint64_t>(run) << 36U) + number, width);
        so_far.trace(row, form.states, points, normals);
        for (Index j = 0; j < width; ++j) block(static_cast<Index>(traced - given), j) = normals[j];
        if (++traced == failures.size() || static_cast<Index>(traced - given) == block.rows()) give();
      }
      return traced < failures.size();
    });
    const auto later = std::ranges::find_if(steerings, [&](const auto& one) { return one.first > run; });
    static_cast<void>(
        family.run(std::prev(later)->second, passage, {.size = size, .lineage = &lineage}, stream, run));
    if (given < failures.size())
      throw Error(
          "A run of splitting gave another result when it was repeated: the response must be a function of "
          "its parameters alone");
  }

 private:
  /// Returns FailingHistory::u of the path in a row of the block.
  [[nodiscard]] Vector normals_of(const Vector& parameters, const Matrix& block, Index row,
                                  const StepForm& form) const {
    const bool is_own = takes_variables();
    const Index points = family.family().time().points();
    Vector u(parameters.size() + (is_own ? form.noises * (points - 1) : block.cols()));
    double* next = std::copy_n(parameters.data(), parameters.size(), u.data());
    for (Index j = 0; j < block.cols(); ++j) {
      if (!is_own || (j >= form.states && (j - form.states) % points > 0)) *next++ = block(row, j);
    }
    return u;
  }
};

inline std::shared_ptr<const PathReplay> replay_of(EnsembleReplay ensembles) {
  const auto shared = std::make_shared<const EnsembleReplay>(std::move(ensembles));
  return std::make_shared<const PathReplay>(
      PathReplay{[shared](const std::vector<const Failure*>& failures, const TakePath& take) {
                   shared->make(failures, take);
                 },
                 true, shared->takes_variables()});
}

}  // namespace telm::detail

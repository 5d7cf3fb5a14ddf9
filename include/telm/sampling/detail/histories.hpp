// A response's batch behind one call a block of samples, so that the samplers are compiled once for all
// types.
#pragma once

#include <functional>
#include <memory>

#include "telm/dynamics/batch.hpp"

namespace telm::detail {

/// Sets row i of x to the history of the sample in row i of u. It owns a workspace, so it serves one thread.
using Histories = std::function<void(ConstMatrixRef u, MatrixRef x)>;

template <ResponseModel R>
std::function<Histories()> histories_of(const R& response) {
  return [response] {
    return
        [batch = std::make_shared<Batch<R>>(response)](ConstMatrixRef u, MatrixRef x) { batch->run(u, x); };
  };
}

/// Sampling strays far into the tails, where even a normal stiffness of small c.o.v. is negative. Beyond this
/// many deviations a missing structure is therefore not an error in the model, but a sample that diverged: it
/// is reported, and counts as a failure.
inline constexpr double farthest_structure = 6;

/// The histories of a fixed or a random structure, with their size.
struct HistorySource {
  std::function<Histories()> histories;
  Index variables;
  TimeGrid time;
};

template <ResponseModel R>
HistorySource source_of(const R& response) {
  return {histories_of(response), response.variables(), response.time()};
}

}  // namespace telm::detail

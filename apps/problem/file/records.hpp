// The "records" of an excitation, which are a suite of recorded motions, and the "variability" of simulated
// ones.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <telm/assessment/suite.hpp>
#include <vector>

#include "problem/file/arrays.hpp"

namespace analyze {

struct ProblemFile;

struct ListedMotionSpec : Part {
  Numbers accelerations;
  double step = 0;
  std::string name;

  [[nodiscard]] About about() const override;
  void describe(Keys& keys) override;
};

/// Motions of one component, with what their readers warn of.
struct Records {
  std::vector<telm::GroundMotion> motions;
  std::vector<std::string> warnings;
};

struct RecordsSpec : Part {
  OneOrList<FileName> files;
  std::vector<ListedMotionSpec> motions;
  std::string units;
  std::optional<double> step;
  std::optional<Index> channel;

  [[nodiscard]] About about() const override;
  void describe(Keys& keys) override;
  void check() const override;

  /// In the problem's units or else in m/s^2. The files are read once.
  [[nodiscard]] std::shared_ptr<const Records> read(const Evaluation& at) const;
};

struct VariabilitySpec : Part {
  telm::MotionVariability deviations;

  [[nodiscard]] About about() const override;
  void describe(Keys& keys) override;
  void check() const override;
};

/// Refuses records and a variability that do not go with the rest of the excitation.
void check_suite_keys(const ProblemFile& file);
/// The records of all the entries, paired in their order, and scaled; or nothing if there are none.
std::optional<telm::Suite> recorded_suite(const ProblemFile& file, const Evaluation& at);

}  // namespace analyze

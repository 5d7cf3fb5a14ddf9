// The "excitation" of a problem file: its components, and how each acts on the structure.
#pragma once

#include <optional>
#include <telm/dynamics/loading.hpp>
#include <vector>

#include "problem/file/random.hpp"
#include "problem/file/record.hpp"
#include "problem/file/records.hpp"
#include "problem/file/spectrum.hpp"
#include "problem/file/waves.hpp"

namespace telm {
class Morison;
enum class Stretching;
}  // namespace telm

namespace analyze {

struct HarmonicsSpec : Part {
  Number count;
  Number cutoff;

  [[nodiscard]] About about() const override;
  void describe(Keys& keys) override;
  [[nodiscard]] telm::FrequencyBands bands(const Draw& at) const { return {at.whole(count), at(cutoff)}; }
};

struct TermSpec : Part {
  OneOf<SpectrumSpec> spectrum;
  OneOf<EnvelopeSpec> envelope;

  [[nodiscard]] About about() const override;
  void describe(Keys& keys) override;
  void check() const override;
};

struct KnownHistorySpec : Part {
  TimeTable table;

  [[nodiscard]] About about() const override;
  void describe(Keys& keys) override { table.describe(keys, "that of f"); }
};

struct MarginalSpec : Part {
  Number skewness;
  std::optional<Number> kurtosis;
  DistributionKeys distribution;

  [[nodiscard]] About about() const override;
  void describe(Keys& keys) override;
  void check() const override;
  [[nodiscard]] telm::Translation translation(const telm::Translation::Gaussian& gaussian,
                                              const Draw& at) const;
};

struct DragSpec : Part {
  VectorSpec on;
  Number coefficient;

  [[nodiscard]] About about() const override;
  void describe(Keys& keys) override;
};

struct PileSegmentSpec : Part {
  VectorSpec on;
  Number height;
  Number length;
  Number diameter;
  Number position;
  std::optional<Number> current;
  std::optional<VectorSpec> slope;

  [[nodiscard]] About about() const override;
  void describe(Keys& keys) override;
};

struct MorisonSpec : Part {
  Number depth;
  Number density;
  Number gravity;
  Number drag_coefficient;
  Number added_mass_coefficient;
  Number current;
  std::vector<PileSegmentSpec> segments;
  telm::Stretching stretching = {};

  [[nodiscard]] About about() const override;
  void describe(Keys& keys) override;
  [[nodiscard]] bool is_stretched() const;
  [[nodiscard]] telm::Morison morison(const Draw& draw, Index dofs) const;
  /// Appends those of its numbers that shape the water's motion.
  void append_kinematics(const Draw& at, Numbers& values) const;
};

/// An entry of "excitation". It makes one component of the load, or several for a pile or a large body in
/// waves.
struct ComponentSpec : Part {
  std::optional<LoadVectorSpec> ground;
  std::optional<LoadVectorSpec> load;
  std::optional<Number> support;
  OneOrList<DragSpec> drag;
  std::optional<MatrixSpec> stiffness;
  std::optional<MorisonSpec> morison;
  WaveKeys sea;
  std::string input;

  OneOf<SpectrumSpec> spectrum;
  std::optional<HarmonicsSpec> harmonics;
  std::vector<TermSpec> terms;
  std::optional<RecordSpec> record;
  std::optional<KnownHistorySpec> history;
  std::optional<RecordsSpec> records;
  std::optional<VariabilitySpec> variability;

  OneOf<EnvelopeSpec> envelope;
  Number scale = 1;
  Number mean;
  std::optional<MarginalSpec> marginal;

  [[nodiscard]] About about() const override;
  void describe(Keys& keys) override;
  void check() const override;

  [[nodiscard]] Index components() const;
  [[nodiscard]] bool is_random() const { return spectrum || !terms.empty(); }
  [[nodiscard]] bool shakes() const { return ground || support; }
  /// Its own spectrum, or those of its terms.
  [[nodiscard]] std::vector<const SpectrumSpec*> spectra() const;
  /// The factor by which the user may convert the source: its `scale` as the file gives it, times any g in
  /// `ground`.
  [[nodiscard]] std::optional<double> own_factor() const;
  /// What f is, where the way in which it acts says so.
  [[nodiscard]] std::optional<LoadQuantity> quantity() const;
  /// The length of its `ground` or `load`, if that is a list; or 0.
  [[nodiscard]] Index listed_length() const;
  /// How each of its components acts, without the translation that a `marginal` adds.
  [[nodiscard]] std::vector<telm::Action> actions(const Evaluation& draw, Index dofs) const;
};

inline bool moves_ground(const telm::Action& action) {
  return action.kind == telm::Action::Kind::ground || action.kind == telm::Action::Kind::support;
}

/// Whether an action moves the ground, and in another direction than `first` does.
inline bool moves_otherwise(const telm::Action& action, const telm::Action& first) {
  return moves_ground(action) && (action.kind != first.kind || action.dof != first.dof ||
                                  !action.pattern.normalized().isApprox(first.pattern.normalized()));
}

}  // namespace analyze

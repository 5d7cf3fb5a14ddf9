// The keys of an entry of "excitation" that turn a sea into forces on a large body.
#pragma once

#include <memory>
#include <optional>

#include "problem/file/arrays.hpp"
#include "problem/file/hydrodynamics.hpp"

namespace telm {
class WaveLoads;
}  // namespace telm

namespace analyze {

struct TransferSpec : Part {
  Numbers omega;
  TransferKeys table;

  [[nodiscard]] About about() const override;
  void describe(Keys& keys) override;
  void check() const override;
  [[nodiscard]] Index columns() const { return std::ssize(table.real.front()); }
};

struct WavesSpec : Part {
  Number heading;
  /// That of the structure, which is set when the whole file has been read.
  std::shared_ptr<const HydrodynamicsSpec> hydrodynamics;

  [[nodiscard]] About about() const override;
  void describe(Keys& keys) override;
};

struct DriftSpec : Part {
  VectorSpec on;
  Numbers omega;
  Numbers coefficients;

  [[nodiscard]] About about() const override;
  void describe(Keys& keys) override;
  void check() const override;
};

struct WaveKeys {
  std::optional<TransferSpec> transfer;
  std::optional<WavesSpec> waves;
  OneOrList<DriftSpec> drift;

  void describe(Keys& keys);
  /// Refuses the other keys of the entry that do not go with these.
  void check(const Part& entry) const;

  [[nodiscard]] bool is_given() const { return transfer || waves; }
  /// One for each force, and two for each sign of each drift.
  [[nodiscard]] Index components() const;
  [[nodiscard]] telm::WaveLoads loads(const Evaluation& at, Index dofs) const;
  /// Appends all that can make the loads differ from one draw or variant of the problem to the next.
  void append_differences(const Draw& at, Numbers& values) const;
};

}  // namespace analyze

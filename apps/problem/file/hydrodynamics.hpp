// The "hydrodynamics" of a structure: what the water adds to a floating body.
#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "problem/file/evaluation.hpp"

namespace telm {
class FloatingBody;
struct Hydrodynamics;
}  // namespace telm

namespace analyze {

/// The keys of a table of complex transfer functions.
struct TransferKeys {
  std::vector<Numbers> real;
  std::vector<Numbers> imaginary;

  void describe(Keys& keys, std::string_view unit, std::string_view help);
  /// Refuses them unless both have so many rows and columns. `column` is as "degree of freedom".
  void check(const Part& owner, Index rows, Index columns, std::string_view column) const;
  [[nodiscard]] telm::ComplexMatrix values() const;
};

struct HeadingForcesSpec : Part {
  double heading = 0;
  TransferKeys table;

  [[nodiscard]] About about() const override;
  void describe(Keys& keys) override;
};

struct CoefficientsSpec : Part {
  Numbers omega;
  std::vector<std::vector<Numbers>> added_mass;
  std::vector<std::vector<Numbers>> radiation_damping;
  std::vector<Numbers> infinite_added_mass;
  std::vector<Numbers> hydrostatic;
  std::vector<HeadingForcesSpec> forces;

  [[nodiscard]] About about() const override;
  void describe(Keys& keys) override;
  void check() const override;
  [[nodiscard]] telm::Hydrodynamics in(const Units& units) const;
};

struct HydrodynamicsSpec : Part {
  FileName wamit;
  std::optional<double> density;
  std::optional<double> gravity;
  std::optional<double> length;
  std::vector<Index> modes;
  std::optional<CoefficientsSpec> coefficients;

  [[nodiscard]] About about() const override;
  void describe(Keys& keys) override;
  void check() const override;
  /// The number of degrees of freedom that are modes of the body.
  [[nodiscard]] Index moving_modes() const;
  /// It is read and fitted once for each problem.
  [[nodiscard]] std::shared_ptr<const telm::FloatingBody> body(const Evaluation& at) const;
};

}  // namespace analyze

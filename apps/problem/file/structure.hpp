// The "structure" of a problem file: matrices and elements, or storeys.
#pragma once

#include <optional>
#include <variant>
#include <vector>

#include "problem/file/hydrodynamics.hpp"
#include "problem/file/law.hpp"

namespace analyze {

struct StoreySpec : Part {
  Number mass;
  OneOf<LawSpec> law;
  Number dashpot;
  std::optional<Number> height;
  std::optional<Number> weight;

  [[nodiscard]] About about() const override;
  void describe(Keys& keys) override;
  void check() const override;
};

struct ElementSpec : Part {
  OneOf<LawSpec> law;
  std::variant<VectorSpec, std::vector<VectorSpec>> deformation;

  [[nodiscard]] About about() const override;
  void describe(Keys& keys) override;
  void check() const override;
  [[nodiscard]] const VectorSpec& deformation_in(int direction) const;
};

struct RayleighSpec : Part {
  std::optional<Number> mass_factor;
  std::optional<Number> stiffness_factor;
  std::optional<Number> ratio;
  NumberList omega;

  [[nodiscard]] About about() const override;
  void describe(Keys& keys) override;
  void check() const override;
  [[nodiscard]] telm::RayleighDamping damping(const Draw& at) const;
};

struct ReductionSpec : Part {
  Index modes = 0;

  [[nodiscard]] About about() const override;
  void describe(Keys& keys) override;
};

struct StructureSpec : Part {
  std::optional<MatrixSpec> mass;
  std::optional<MatrixSpec> damping;
  std::optional<MatrixSpec> stiffness;
  OneOrList<std::string> unsymmetric;
  std::vector<Placed<Index>> fixed;
  std::vector<StoreySpec> storeys;
  std::vector<ElementSpec> elements;
  std::optional<HydrodynamicsSpec> hydrodynamics;
  Number tangent_damping;
  std::optional<RayleighSpec> rayleigh;
  OneOrList<Number> modal_damping;
  std::optional<ReductionSpec> reduction;
  std::optional<LoadVectorSpec> static_load;
  std::optional<VectorSpec> initial_displacement;
  std::optional<VectorSpec> initial_velocity;

  [[nodiscard]] About about() const override;
  void describe(Keys& keys) override;
  void check() const override;
  [[nodiscard]] bool has_p_delta() const;
  [[nodiscard]] bool is_unsymmetric(std::string_view matrix) const;
};

}  // namespace analyze

// The "response" of a problem file: the quantity that is watched.
#pragma once

#include <optional>
#include <string>
#include <telm/dynamics/quantity.hpp>
#include <vector>

#include "problem/file/structure_model.hpp"
#include "problem/file/units.hpp"

namespace analyze {

struct ParkAngSpec : Part {
  Placed<Index> element;
  double ultimate_deformation = 0;
  double yield_force = 0;
  double beta = 0;

  [[nodiscard]] About about() const override;
  void describe(Keys& keys) override;
};

struct Watched {
  std::string name = {};
  std::string unit = {};
  telm::Quantity quantity = {};
  std::optional<telm::Dimension> dimension = {};  ///< If all its terms have the same.
};

struct ResponseSpec : Part {
  std::optional<VectorSpec> displacement;
  std::optional<VectorSpec> velocity;
  std::optional<VectorSpec> absolute_acceleration;
  std::optional<Placed<Index>> element_deformation;
  std::optional<Placed<Index>> element_force;
  std::optional<Placed<Index>> residual_deformation;
  OneOrList<Placed<Index>> dissipated_energy;
  std::optional<ParkAngSpec> park_ang;
  std::vector<ResponseSpec> length;
  std::string formula;
  std::string name;

  [[nodiscard]] About about() const override;
  void describe(Keys& keys) override;
  void check() const override;

  /// The length of the first of its vectors that is a list; or 0.
  [[nodiscard]] Index listed_length() const;
  [[nodiscard]] Watched watched(const StructureModel& structure, const UnitLabels& units,
                                const Draw& draw) const;
};

}  // namespace analyze

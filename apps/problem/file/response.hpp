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
  std::size_t entry = 0;  ///< Its position in "response". One of collapse makes a quantity for each element.
  /// Its own threshold. The quantity has then been divided by this, and has no unit.
  std::optional<double> threshold = {};
  ShownUnit threshold_unit = {};
  std::optional<telm::Dimension> threshold_dimension = {};  ///< That of the quantity before it was divided.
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
  std::optional<std::variant<bool, std::vector<Placed<Index>>>> collapse;
  std::optional<Amount> threshold;
  std::string demand;

  [[nodiscard]] About about() const override;
  void describe(Keys& keys) override;
  void check() const override;

  [[nodiscard]] bool has_threshold() const { return threshold || collapse; }
  /// The length of the first of its vectors that is a list; or 0.
  [[nodiscard]] Index listed_length() const;
  [[nodiscard]] Watched watched(const StructureModel& structure, const UnitLabels& units,
                                const Draw& draw) const;
  /// The collapse index of each element that `collapse` names.
  [[nodiscard]] std::vector<Watched> collapses(const StructureModel& structure) const;
  /// The response over its own threshold, if it has one.
  [[nodiscard]] Watched over_threshold(Watched whole, const Units& units) const;
};

/// Refuses a threshold in a unit that does not suit a response. One in percent suits displacements over a
/// height.
void check_threshold_unit(const telm::Unit& unit, const Watched& response, const Place& place);

}  // namespace analyze

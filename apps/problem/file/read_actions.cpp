// How an entry of "excitation" acts on the structure: directly, by drag, on the stiffness, or as a sea.
#include <algorithm>
#include <telm/reliability/random_variable.hpp>

#include "problem/file/read.hpp"
#include "problem/limits.hpp"

namespace analyze {

telm::Action read_action(const Value& entry, Index dofs, Sources& sources) {
  const Names direct{"ground", "load", "support"};
  if (std::ranges::none_of(direct, [&](std::string_view key) { return entry.has(key); })) {
    if (entry.has("drag") || entry.has("stiffness")) return telm::Action::none();
    entry.refuse("one of these keys is needed: " + listed(joined(direct, {"drag", "stiffness", "morison"})));
  }
  const std::string_view kind = entry.one_of(direct);
  if (kind == "support") return telm::Action::support(entry[kind].whole(0, dofs - 1));
  const Vector pattern = read_vector(entry[kind], dofs, sources);
  if (pattern.isZero(0)) entry[kind].refuse("must not be all 0");
  return kind == "ground" ? telm::Action::ground(pattern) : telm::Action::load(pattern);
}

telm::Translation read_marginal(const Value& entry, const telm::AnyExcitation& excitation, Index component) {
  entry.forbid({"envelope", "terms", "record", "history"},
               R"(does not go with "marginal", which needs a stationary random load)");
  const std::string& type = entry["spectrum"]["type"].text();
  const Value marginal = entry["marginal"];
  if (type == "rezaeian_der_kiureghian") marginal.refuse("needs a stationary load");
  if (type == "white" && !entry.has("harmonics"))
    marginal.refuse(R"(white noise has no finite variance; give it a cut-off with "harmonics")");
  const telm::Translation::Gaussian gaussian = telm::Translation::Gaussian::of(excitation, component);
  if (marginal.has("distribution")) {
    entry.forbid({"mean", "scale"},
                 R"(has no effect beside a "distribution", which has its own mean and deviation)");
    return marginal.blame(
        [&] { return telm::Translation::to_marginal(read_variable(marginal, {}), gaussian); });
  }
  marginal.allow({"distribution", "skewness", "kurtosis"});
  return marginal.blame([&] {
    return telm::Translation::to_moments(marginal.number_or("skewness", 0), marginal["kurtosis"].number(),
                                         gaussian);
  });
}

telm::Morison read_morison(const Value& morison, Index dofs) {
  morison.allow(
      {"depth", "density", "gravity", "drag_coefficient", "added_mass_coefficient", "current", "segments"});
  std::vector<telm::PileSegment> segments;
  for (const Value& segment : morison["segments"].list(limits::components)) {
    segment.allow({"on", "height", "length", "diameter", "position", "current"});
    segments.push_back({read_deformation(segment["on"], dofs), segment["height"].number(),
                        segment["length"].positive(), segment["diameter"].positive(),
                        segment.number_or("position", 0),
                        segment.number_or("current", morison.number_or("current", 0))});
    if (segments.back().height > 0 || segments.back().height < -morison["depth"].positive())
      segment["height"].refuse("must be from minus the depth, at the bed, to 0, at the surface");
  }
  return morison.blame([&] {
    return telm::Morison(
        {morison["depth"].number(), morison["density"].number(), morison["gravity"].number()},
        {morison["drag_coefficient"].number(), morison["added_mass_coefficient"].number()}, segments);
  });
}

void read_load_elements(const Value& excitation, Sources& sources, StructureModel& model) {
  const Index dofs = model.dofs();
  const auto add = [&]<telm::Law L>(const std::vector<telm::Element<L>>& elements) {
    for (const telm::Element<L>& one : elements)
      model.elements.push_back({[law = one.law](const Vector& /*factors*/) { return law; }, one.deformation});
  };
  Index component = 0;
  for (const Value& entry : excitation.one_or_list(limits::components)) {
    if (entry.has("morison")) {
      const telm::Morison morison = read_morison(entry["morison"], dofs);
      model.linear.mass = telm::SparseMatrix(model.linear.mass.to_sparse(dofs, "structure", "mass") +
                                             morison.added_mass(dofs));
      add(morison.drag(component));
      component += morison.components();
      continue;
    }
    for (const Value& drag :
         entry.has("drag") ? entry["drag"].one_or_list(limits::elements) : std::vector<Value>()) {
      drag.allow({"on", "coefficient"});
      add(std::vector<telm::Element<telm::Drag>>{
          {telm::Drag({drag["coefficient"].positive(), component}), read_deformation(drag["on"], dofs)}});
    }
    if (const std::optional<Value> matrix = entry.find("stiffness")) {
      const auto springs = matrix->blame(
          [&] { return telm::parametric_stiffness(read_matrix(*matrix, dofs, sources), component); });
      if (springs.empty()) matrix->refuse("must not be all 0");
      if (std::ssize(springs) > limits::elements)
        matrix->refuse("has more entries than the limit of " + grouped(limits::elements));
      add(springs);
    }
    ++component;
  }
}

}  // namespace analyze

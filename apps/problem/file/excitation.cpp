#include "problem/file/excitation.hpp"
#include <telm/dynamics/morison.hpp>
#include <telm/dynamics/wave_loads.hpp>

namespace analyze {
namespace {

void check_marginal(const ComponentSpec& entry) {
  entry.forbid({"envelope", "terms", "record", "history"},
               R"(does not go with "marginal", which needs a stationary random load)");
  const Place& place = entry.marginal->place;
  if (!entry.spectrum->traits().is_stationary) place.refuse("needs a stationary load");
  if (entry.spectrum->traits().is_white && !entry.harmonics)
    place.refuse(R"(white noise has no finite variance; give it a cut-off with "harmonics")");
  if (entry.marginal->distribution.kind)
    entry.forbid({"mean", "scale"},
                 R"(has no effect beside a "distribution", which has its own mean and deviation)");
}

}  // namespace

About HarmonicsSpec::about() const {
  return {
      "", "FrequencyBands",
      "Makes a process a sum of sines and cosines. Both keys are least values, unless `refine` is false."};
}

void HarmonicsSpec::describe(Keys& keys) {
  keys.required("count", count, "", "The number of frequencies.").whole(1, limits::harmonics);
  keys.required("cutoff", cutoff, "rad/s", "The highest frequency.").positive();
}

About TermSpec::about() const {
  return {"", "Term", "One term of a sum of processes that are made from the same pulses.", 2};
}

void TermSpec::describe(Keys& keys) {
  keys.required("spectrum", spectrum, "", "A spectrum that can be made from pulses.");
  keys.optional("envelope", envelope, "", "The envelope of this term.");
}

void TermSpec::check() const {
  if (spectrum->traits().has_target)
    spectrum->place.refuse(R"(is fitted as a whole component, so it cannot be one of its "terms")");
}

About KnownHistorySpec::about() const {
  return {"", "Deterministic", "A known load, which is straight between the given times and 0 outside them.",
          2};
}

About MarginalSpec::about() const {
  return {"", "Marginal",
          "Makes a stationary load [non-Gaussian](loads.md#non-gaussian-loads). Give `kurtosis`, or a "
          "`distribution`, which then also sets the load's mean and deviation. The spectrum is that of the "
          "Gaussian load underneath."};
}

void MarginalSpec::describe(Keys& keys) {
  keys.optional("skewness", skewness, "", "The skewness of the load.");
  keys.optional("kurtosis", kurtosis, "", "The kurtosis of the load, which is 3 for a Gaussian one.");
  distribution.describe(keys, false);
}

void MarginalSpec::check() const {
  if (distribution.kind) {
    forbid({"skewness", "kurtosis"}, R"(cannot be given together with "distribution")");
    return DistributionKeys::check(*this);
  }
  forbid({"mean", "cov", "deviation", "truncate"}, R"(goes with "distribution")");
  require({"kurtosis"});
}

telm::Translation MarginalSpec::translation(const telm::Translation::Gaussian& gaussian,
                                            const Draw& at) const {
  return blame([&] {
    return kurtosis ? telm::Translation::to_moments(at(skewness), at(*kurtosis), gaussian)
                    : telm::Translation::to_marginal(distribution.variable(*this, at), gaussian);
  });
}

About DragSpec::about() const {
  return {
      "", "Drag",
      "The load b c (f - v) abs(f - v) of a flow with the speed f, its `mean` included, on a body with the "
      "speed v = b . y'.",
      2};
}

void DragSpec::describe(Keys& keys) {
  keys.required("on", on, "", "The vector b.");
  keys.required("coefficient", coefficient, "force (s/length)^2", "The coefficient c.").positive();
}

About PileSegmentSpec::about() const { return {"", "PileSegment", "A stretch of a pile in waves."}; }

void PileSegmentSpec::describe(Keys& keys) {
  keys.required("on", on, "", "The weights that give its displacement from those of the structure.");
  keys.required("height", height, "length",
                "The height of its middle: 0 at the surface, and negative below.");
  keys.required("length", length, "length", "Its length.").positive();
  keys.required("diameter", diameter, "length", "Its diameter.").positive();
  keys.optional("position", position, "length", "Its position along the direction of the waves.");
  keys.optional("current", current, "length/s", "The current at this segment.")
      .by_default("that of the pile");
  keys.optional("slope", slope, "", "For stretching: the rate at which `on` changes with the height.")
      .by_default("from the segments before and after it, where they touch it");
}

About MorisonSpec::about() const {
  return {"", "Morison",
          "[Waves on a pile](loads.md#waves-on-piles), where f is the sea's elevation. The added mass is put "
          "in for you. It makes two components for each segment, or three with stretching."};
}

void MorisonSpec::describe(Keys& keys) {
  keys.required("depth", depth, "length", "The depth of the water.").positive();
  keys.required("density", density, "mass/length^3", "The density of the water.");
  keys.required("gravity", gravity, "length/s^2", "The acceleration of gravity.");
  keys.required("drag_coefficient", drag_coefficient, "", "The drag coefficient Cd.");
  keys.required("added_mass_coefficient", added_mass_coefficient, "",
                "The added-mass coefficient Ca, which is the inertia coefficient less 1.");
  keys.optional("current", current, "length/s", "A steady current in the direction of the waves.");
  keys.required("segments", segments, "", "The stretches of the pile.").at_most(limits::components);
  keys.optional(
          "stretching", stretching, "",
          "With `wheeler`, the waves load the pile up to their surface, and not to the still water level.")
      .one_of({"none", "wheeler"});
}

bool MorisonSpec::is_stretched() const { return stretching == telm::Stretching::wheeler; }

telm::Morison MorisonSpec::morison(const Draw& draw, Index dofs) const {
  std::vector<telm::PileSegment> pile;
  for (const PileSegmentSpec& segment : segments) {
    pile.push_back({segment.on.deformation(draw, dofs), draw(segment.height), draw(segment.length),
                    draw(segment.diameter), draw(segment.position), draw(segment.current.value_or(current))});
    if (segment.slope) pile.back().slope = segment.slope->deformation(draw, dofs);
    if (segment.slope && !is_stretched()) segment.at("slope").refuse(R"(goes with "stretching": "wheeler")");
    if (pile.back().height > 0 || pile.back().height < -draw(depth))
      segment.at("height").refuse("must be from minus the depth, at the bed, to 0, at the surface");
  }
  return blame([&] {
    return telm::Morison({draw(depth), draw(density), draw(gravity)},
                         {draw(drag_coefficient), draw(added_mass_coefficient)}, pile, stretching);
  });
}

void MorisonSpec::append_kinematics(const Draw& at, Numbers& values) const {
  values.insert(values.end(), {at(depth), at(gravity)});
  for (const PileSegmentSpec& segment : segments)
    values.insert(values.end(), {at(segment.height), at(segment.position)});
}

About ComponentSpec::about() const {
  return {"", "Component",
          "One component f(t) of the load, which is scale x envelope x source + mean. It acts through one of "
          "`ground`, `load`, `support`, `morison`, `transfer` and `waves`; `drag` and `stiffness` may stand "
          "alone or beside the "
          "first three. On a `system` it acts through `input`. Its source is one of `spectrum`, `terms`, "
          "`record`, `records` and `history`."};
}

void ComponentSpec::describe(Keys& keys) {
  keys.optional(
      "ground", ground, "",
      "The influence vector i: the load is -M i f(t), and displacements are relative to the ground.");
  keys.optional("load", load, "", "The vector p: the load is p f(t).");
  keys.optional(
          "support", support, "",
          "A degree of freedom whose acceleration is f(t). Its mass plays no part, and displacements are "
          "absolute.")
      .whole(0, limits::dofs - 1);
  keys.optional("drag", drag, "", "Makes f the speed of a flow, which drags on the structure.")
      .at_most(limits::elements);
  keys.optional("stiffness", stiffness, "", "A matrix Kp: the stiffness is K + f(t) Kp.");
  keys.optional("morison", morison, "", "Makes f the elevation of a sea, whose waves act on a pile.");
  sea.describe(keys);
  keys.optional("input", input, "", "For a `system`: the name by which its formulas know f.");
  keys.optional("spectrum", spectrum, "",
                "A random process. Without `harmonics` it is made from a pulse at each step if it has that "
                "form, and its filter starts as the structure does; otherwise its harmonics are chosen.");
  keys.optional("harmonics", harmonics, "", "Makes the `spectrum` from harmonics.");
  keys.optional("terms", terms, "", "A sum of random processes.").at_most(limits::components);
  keys.optional("record", record, "", "A recorded ground motion.");
  keys.optional(
      "records", records, "",
      "A suite of recorded ground motions. Beside a `spectrum`, they give the answers, and those of the "
      "simulated motions are shown next to them.");
  keys.optional("variability", variability, "", "How simulated motions differ in a suite.");
  keys.optional("history", history, "", "A known load.");
  keys.optional("envelope", envelope, "", "A factor that changes in time.");
  keys.optional("scale", scale, "", "A constant factor.").positive();
  keys.optional("mean", mean, "that of f",
                "A constant that is added. A structure starts in equilibrium under it.");
  keys.optional("marginal", marginal, "", "A distribution that is not Gaussian.");
}

void ComponentSpec::check() const {
  const Names direct{"ground", "load", "support"};
  sea.check(*this);
  if (has("input")) {
    forbid(joined(direct, {"drag", "stiffness", "morison"}), R"(does not go with "input")");
    if (input.empty()) at("input").refuse("must be a name");
  } else if (morison) {
    forbid(joined(direct, {"drag", "stiffness", "marginal", "record", "history", "terms", "mean"}),
           R"(does not go with "morison")");
  } else if (ground || load || support) {
    require_one_of(direct);
  } else if (drag.empty() && !stiffness && !sea.is_given()) {
    require_one_of(joined(direct, {"drag", "stiffness", "morison", "transfer", "waves", "input"}));
  }
  if (records) forbid({"record", "history", "marginal"}, R"(does not go with "records")");
  if (records && !is_random()) {
    forbid({"envelope"}, R"(does not go with "records" alone)");
  } else {
    require_one_of({"spectrum", "record", "history", "terms"});
  }
  if (!spectrum) forbid({"harmonics"}, R"(goes with "spectrum")");
  if (marginal) check_marginal(*this);
}

Index ComponentSpec::components() const {
  if (morison) return (morison->is_stretched() ? 3 : 2) * std::ssize(morison->segments);
  return sea.is_given() ? sea.components() : 1;
}

std::vector<const SpectrumSpec*> ComponentSpec::spectra() const {
  std::vector<const SpectrumSpec*> all;
  if (spectrum) all.push_back(spectrum.get());
  for (const TermSpec& term : terms) all.push_back(term.spectrum.get());
  return all;
}

std::optional<double> ComponentSpec::own_factor() const {
  if (const NumberList* const list = ground ? std::get_if<NumberList>(&ground->form) : nullptr) {
    for (const Number& entry : *list) {
      if (is_size_of_g(std::abs(entry.value))) return std::abs(entry.value) * scale.value;
    }
  }
  return has("scale") ? std::optional(scale.value) : std::nullopt;
}

std::optional<LoadQuantity> ComponentSpec::quantity() const {
  if (ground || support) return LoadQuantity{"acceleration", telm::dimensions::acceleration};
  if (morison || sea.waves || !sea.drift.empty()) return LoadQuantity{"length", telm::dimensions::length};
  if (!drag.empty()) return LoadQuantity{"velocity", telm::dimensions::velocity};
  return {};
}

Index ComponentSpec::listed_length() const {
  if (sea.transfer) return sea.transfer->columns();
  return ground ? ground->listed_length() : load ? load->listed_length() : 0;
}

std::vector<telm::Action> ComponentSpec::actions(const Evaluation& draw, Index dofs) const {
  if (morison) return morison->morison(draw, dofs).actions(dofs);
  if (sea.is_given()) return sea.loads(draw, dofs).actions(dofs);
  if (support) {
    Range{Range::Kind::whole, 0, dofs - 1}.checked(draw(*support), at("support"));
    return {telm::Action::support(draw.whole(*support))};
  }
  if (!ground && !load) return {telm::Action::none()};
  const LoadVectorSpec& vector = ground ? *ground : *load;
  const Vector pattern = vector.vector(draw, dofs, !ground);
  if (pattern.isZero(0)) vector.place.refuse("must not be all 0");
  return {ground ? telm::Action::ground(pattern) : telm::Action::load(pattern)};
}

}  // namespace analyze

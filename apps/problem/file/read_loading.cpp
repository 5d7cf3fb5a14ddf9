// The "excitation" of a problem file: its components, and how each acts on the structure.
#include <telm/excitation/coherence.hpp>
#include <telm/excitation/correlated_harmonics.hpp>
#include <telm/excitation/deterministic.hpp>
#include <telm/excitation/harmonics.hpp>
#include <telm/excitation/independent.hpp>
#include <telm/excitation/modulated.hpp>
#include <telm/excitation/scaled.hpp>
#include <telm/excitation/superposed.hpp>

#include <numbers>
#include "problem/file/read.hpp"
#include "problem/limits.hpp"

namespace analyze {
namespace {

using telm::AnyExcitation;

telm::CorrelatedHarmonics::Coherence read_coherence(const Value& coherence, Index components) {
  struct Kind {
    std::string_view name;
    Names keys;
  };
  const std::vector<Kind> kinds{{"constant", {"matrix"}},
                                {"davenport", {"positions", "mean_speed", "decay"}},
                                {"luco_wong", {"positions", "incoherence", "apparent_velocity"}}};
  const std::string_view type = kind_of(coherence, "type", kinds, {"type"}).name;
  if (type == "constant") {
    const Matrix matrix = read_rows(coherence["matrix"], components);
    if (matrix != matrix.transpose() || !matrix.diagonal().isOnes(0))
      coherence["matrix"].refuse("must be symmetric, with 1 on its diagonal");
    return [matrix](Index i, Index j, double /*omega*/) { return matrix(i, j); };
  }
  const Vector positions = read_numbers(coherence["positions"]);
  if (positions.size() != components)
    coherence["positions"].refuse("must have one number for each entry of \"excitation\"");
  if (type == "davenport")
    return telm::DavenportCoherence(
        {positions, coherence["mean_speed"].number(), coherence["decay"].number()});
  return telm::LucoWongCoherence(
      {positions, coherence["incoherence"].number(),
       coherence.number_or("apparent_velocity", std::numeric_limits<double>::infinity())});
}

class ExcitationReader {
 public:
  ExcitationReader(const telm::TimeGrid& time, Sources& sources) : time_(time), sources_(sources) {}

  /// scale q(t) f(t) + mean.
  [[nodiscard]] AnyExcitation component(const Value& entry) const {
    AnyExcitation f =
        under_envelope(entry, sources_.kept(entry, time_.steps(), [&] { return source(entry); }));
    if (entry.has("scale")) f = telm::scaled(f, entry["scale"].positive());
    if (entry.has("mean")) f = telm::with_mean(f, entry["mean"].number());
    return f;
  }

  /// The water's velocities and accelerations under the entry's elevation.
  [[nodiscard]] telm::Loading<AnyExcitation> sea(const Value& entry, Index dofs) const {
    entry.forbid(
        {"ground", "load", "support", "drag", "stiffness", "marginal", "record", "history", "terms", "mean"},
        R"(does not go with "morison")");
    const telm::Morison morison = read_morison(entry["morison"], dofs);
    // Of the numbers under "morison", only these shape the kinematics.
    const auto kinematics = [&]() -> AnyExcitation {
      static_cast<void>(entry["morison"]["depth"].number() + entry["morison"]["gravity"].number());
      for (const Value& segment : entry["morison"]["segments"].list(limits::components))
        static_cast<void>(segment["height"].number() + segment.number_or("position", 0));
      return morison.kinematics(harmonics(entry));
    };
    AnyExcitation f = under_envelope(entry, sources_.kept(entry, time_.steps(), kinematics));
    if (entry.has("scale")) f = telm::scaled(f, entry["scale"].positive());
    return morison.loading(f, dofs);
  }

  [[nodiscard]] AnyExcitation correlated(const std::vector<Value>& entries, const Value& coherence) const {
    const Index count = std::ssize(entries);
    const std::optional<telm::FrequencyBands> shared = bands(entries.front());
    std::vector<telm::Spectrum> spectra;
    std::vector<std::function<double(double)>> envelopes;
    Matrix mean(time_.points(), count);
    for (const Value& entry : entries) {
      entry.forbid({"record", "history", "terms"},
                   R"(does not go with "coherence", which needs a "spectrum")");
      const std::optional<telm::FrequencyBands> own = bands(entry);
      if (own.has_value() != shared.has_value() ||
          (own && shared && (own->count != shared->count || own->cutoff != shared->cutoff)))
        (own ? entry : entries.front())["harmonics"].refuse(
            "must be the same for all the components that \"coherence\" joins");
      const double scale = entry.has("scale") ? entry["scale"].positive() : 1;
      mean.col(std::ssize(spectra)).setConstant(entry.number_or("mean", 0));
      spectra.push_back(spectrum(entry).times(scale * scale));
      envelopes.push_back(entry.has("envelope") ? read_envelope(entry["envelope"]) : nullptr);
    }
    static_cast<void>(
        harmonics(entries.front()));  // Blames the harmonics, if they do not suit the time grid.
    AnyExcitation f = coherence.blame([&] {
      const telm::CorrelatedHarmonics::Coherence between = read_coherence(coherence, count);
      return shared ? telm::CorrelatedHarmonics(spectra, between, time_, *shared)
                    : telm::CorrelatedHarmonics(spectra, between, time_);
    });
    if (std::count(envelopes.begin(), envelopes.end(), nullptr) < count) {
      f = telm::modulated(f, [envelopes, count](double t) {
        Vector q(count);
        for (Index i = 0; i < count; ++i) q[i] = envelopes[i] ? envelopes[i](t) : 1;
        return q;
      });
    }
    return mean.isZero(0) ? f : telm::with_mean(f, mean);
  }

 private:
  [[nodiscard]] static AnyExcitation under_envelope(const Value& owner, const AnyExcitation& f) {
    const std::optional<Value> envelope = owner.find("envelope");
    return envelope ? envelope->blame([&] { return telm::modulated(f, read_envelope(*envelope)); }) : f;
  }

  [[nodiscard]] telm::Spectrum spectrum(const Value& entry) const {
    const Process process = read_process(entry, time_, sources_);
    if (!process.spectrum && entry.has("harmonics"))
      entry["harmonics"].refuse("does not go with this type of spectrum, which is made from pulses");
    if (!process.spectrum)
      entry["spectrum"].refuse(R"(is made from pulses, so it does not go with "coherence" or "morison")");
    if (process.spectrum->is_white() && !entry.has("harmonics"))
      entry["spectrum"].refuse(R"(white noise needs a cut-off here: give "harmonics" beside the spectrum)");
    return *process.spectrum;
  }

  /// Where they may be refined, they are at least so many that they do not repeat within the duration.
  [[nodiscard]] std::optional<telm::FrequencyBands> bands(const Value& entry) const {
    if (!entry.has("harmonics")) return std::nullopt;
    telm::FrequencyBands given = read_bands(entry["harmonics"]);
    if (sources_.refine)
      given.count = std::max<Index>(
          given.count,
          std::llround(std::ceil(given.cutoff * time_.duration() / (2 * std::numbers::pi) - 1e-6)));
    return given;
  }

  [[nodiscard]] telm::Harmonics harmonics(const Value& entry) const {
    const std::optional<telm::FrequencyBands> given = bands(entry);
    if (!given) return entry["spectrum"].blame([&] { return telm::Harmonics(spectrum(entry), time_); });
    return entry["harmonics"].blame([&] { return telm::Harmonics(spectrum(entry), time_, *given); });
  }

  [[nodiscard]] AnyExcitation term_of_sum(const Value& term) const {
    term.allow({"spectrum", "envelope"});
    const Process process = read_process(term, time_, sources_);
    if (!process.pulses)
      term["spectrum"].refuse(R"(this type cannot be made from pulses: make it an entry of "excitation")");
    return under_envelope(term, *process.pulses);
  }

  [[nodiscard]] AnyExcitation source(const Value& entry) const {
    const std::string_view kind = entry.one_of({"spectrum", "record", "history", "terms"});
    const Value given = entry[kind];
    if (kind == "spectrum") {
      const Process process = entry.has("harmonics") ? Process() : read_process(entry, time_, sources_);
      return process.pulses ? *process.pulses : harmonics(entry);
    }
    entry.forbid({"harmonics"}, "goes with \"spectrum\"");
    if (kind == "record") return record(given);
    if (kind == "history") {
      given.allow({"times", "values"});
      const std::pair<Vector, Vector> table = read_time_table(given);
      return given.blame([&] { return telm::Deterministic::tabulated(table.first, table.second, time_); });
    }
    std::vector<AnyExcitation> terms;
    for (const Value& term : given.list(limits::components)) terms.push_back(term_of_sum(term));
    return telm::superposed(terms);
  }

  [[nodiscard]] AnyExcitation record(const Value& given) const {
    const telm::Record motion = read_record_entry(given, sources_);

    return telm::recorded(motion.values(), motion.step(), time_);
  }

  const telm::TimeGrid& time_;
  Sources& sources_;
};

}  // namespace

telm::FrequencyBands read_bands(const Value& harmonics) {
  harmonics.allow({"count", "cutoff"});
  return {harmonics["count"].whole(1, limits::harmonics), harmonics["cutoff"].positive()};
}

telm::Loading<AnyExcitation> read_loading(const Value& root, Index dofs, const telm::TimeGrid& time,
                                          Sources& sources) {
  const std::vector<Value> entries = root["excitation"].one_or_list(limits::components);
  for (const Value& entry : entries) {
    entry.allow({"ground", "load", "support", "drag", "stiffness", "morison", "spectrum", "harmonics",
                 "envelope", "record", "history", "terms", "scale", "mean", "marginal"});
    if (root.has("coherence")) entry.forbid({"morison"}, R"(does not go with "coherence")");
  }
  const ExcitationReader reader(time, sources);
  std::vector<AnyExcitation> parts;
  std::vector<telm::Action> actions;
  if (root.has("coherence")) parts.push_back(reader.correlated(entries, root["coherence"]));
  for (const Value& entry : entries) {
    if (entry.has("morison")) {
      const telm::Loading<AnyExcitation> sea = entry.blame([&] { return reader.sea(entry, dofs); });
      parts.push_back(sea.excitation);
      actions.insert(actions.end(), sea.actions.begin(), sea.actions.end());
      continue;
    }
    telm::Action action = read_action(entry, dofs, sources);
    if (!root.has("coherence")) parts.push_back(entry.blame([&] { return reader.component(entry); }));
    if (entry.has("marginal"))
      action.translation =
          read_marginal(entry, parts.back(), root.has("coherence") ? std::ssize(actions) : 0);
    actions.push_back(action);
  }
  return {parts.size() == 1 ? parts.front() : telm::independent(parts), actions};
}

}  // namespace analyze

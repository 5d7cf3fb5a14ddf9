#include "problem/file/load.hpp"

#include <algorithm>
#include <telm/dynamics/morison.hpp>
#include <telm/dynamics/wave_loads.hpp>
#include <telm/excitation/banding.hpp>
#include <telm/excitation/correlated_harmonics.hpp>
#include <telm/excitation/deterministic.hpp>
#include <telm/excitation/harmonics.hpp>
#include <telm/excitation/independent.hpp>
#include <telm/excitation/modulated.hpp>
#include <telm/excitation/scaled.hpp>
#include <telm/excitation/superposed.hpp>

#include "problem/file/problem_file.hpp"

namespace analyze {
namespace {

using telm::AnyExcitation;

/// The setting of an entry's own spectrum.
ProcessSetting setting_of(const ComponentSpec& entry, ProcessSetting setting) {
  setting.envelope = entry.envelope.get();
  setting.quantity = entry.quantity();
  setting.scale = entry.own_factor();
  if (entry.harmonics) setting.harmonics = entry.harmonics->bands(setting.at);
  return setting;
}

AnyExcitation under_envelope(const AnyExcitation& f, const OneOf<EnvelopeSpec>& envelope, const Draw& at) {
  return envelope ? envelope->blame([&] { return telm::modulated(f, envelope->checked(at)); }) : f;
}

/// All that can make an entry's source differ from one draw or variant of the problem to the next.
Numbers source_values(const ComponentSpec& entry, const Draw& at) {
  Numbers values;
  if (entry.spectrum) at.append_differences(*entry.spectrum.get(), values);
  if (entry.spectrum && entry.spectrum->traits().has_target && entry.envelope)
    at.append_differences(*entry.envelope.get(), values);
  if (entry.harmonics) at.append_differences(*entry.harmonics, values);
  if (entry.record) at.append_differences(*entry.record, values);
  if (entry.history) at.append_differences(*entry.history, values);
  if (entry.morison) entry.morison->append_kinematics(at, values);
  entry.sea.append_differences(at, values);
  for (const TermSpec& term : entry.terms) at.append_differences(term, values);
  return values;
}

class LoadBuilder {
 public:
  LoadBuilder(Index dofs, const ProcessSetting& setting)
      : dofs_(dofs), setting_(setting), at_(setting.at), time_(setting.time) {}

  [[nodiscard]] Source source_of(const ComponentSpec& entry) const {
    Source source;
    if (entry.record) {
      const telm::Record motion = entry.record->motion(at_);
      source.warnings = entry.record->warnings(motion);
      if (entry.record->peak) source.unit = at_.units().shown({*entry.record->peak});
      source.excitation = telm::recorded(motion.values(), motion.step(), time_);
    } else if (entry.history) {
      const TimeTable& table = entry.history->table;
      source.excitation = entry.history->blame([&] {
        return telm::Deterministic::tabulated(table.checked_times(*entry.history, at_), at_(table.values),
                                              time_);
      });
    } else if (entry.spectrum) {
      source.excitation = random_source(entry, process_of(entry, source));
    } else if (entry.records && !entry.is_random()) {
      // The analyses of a suite put each record in the place of this one.
      const telm::GroundMotion first = entry.records->read(at_)->motions.front();
      source.excitation = telm::recorded(Vector(first.acceleration), first.step, time_);
    } else if (entry.terms.empty()) {
      source.excitation = telm::Deterministic(Matrix::Zero(time_.points(), 1), time_);
    } else {
      std::vector<AnyExcitation> terms;
      for (const TermSpec& term : entry.terms) terms.push_back(term_of_sum(term, source));
      source.excitation = telm::superposed(terms);
    }
    return source;
  }

  /// scale x envelope x source + mean, or under waves the water's velocities and accelerations.
  [[nodiscard]] AnyExcitation component(const ComponentSpec& entry, const Source& source) const {
    AnyExcitation f = under_envelope(source.excitation.value(), entry.envelope, at_);
    if (entry.has("scale")) f = telm::scaled(f, at_(entry.scale));
    if (entry.has("mean")) f = telm::with_mean(f, at_(entry.mean));
    return entry.morison ? entry.morison->morison(at_, dofs_).loading(f, dofs_).excitation : f;
  }

  /// An entry that has slow drift and no envelope, as a Gaussian load of the same mean and spectrum.
  [[nodiscard]] telm::Loading<AnyExcitation> gaussian(const ComponentSpec& entry,
                                                      const Source& source) const {
    const Process sea{source.elevation.value().times(at_(entry.scale) * at_(entry.scale))};
    return entry.sea.loads(at_, dofs_).gaussian_loading(harmonics_of(entry, sea), dofs_);
  }

  /// All the components under one coherence. The sources get only their fits and warnings.
  [[nodiscard]] AnyExcitation correlated(const std::vector<ComponentSpec>& entries,
                                         const CoherenceSpec& coherence, std::vector<Source>& sources) const {
    const Index count = std::ssize(entries);
    const Coherence between = coherence.blame([&] { return coherence.coherence(at_, count); });
    const std::optional<telm::FrequencyBands> shared = bands_of(entries.front());
    std::vector<telm::Spectrum> spectra;
    std::vector<Envelope> envelopes;
    Matrix mean(time_.points(), count);
    for (const ComponentSpec& entry : entries) {
      const std::optional<telm::FrequencyBands> own = bands_of(entry);
      if (own.has_value() != shared.has_value() ||
          (own && shared && (own->count != shared->count || own->cutoff != shared->cutoff)))
        (own ? entry : entries.front())
            .at("harmonics")
            .refuse(R"(must be the same for all the components that "coherence" joins)");
      const Process process = process_of(entry, sources.emplace_back());
      // This blames the harmonics if they do not suit the time grid.
      if (spectra.empty()) static_cast<void>(harmonics_of(entry, process));
      mean.col(std::ssize(spectra)).setConstant(at_(entry.mean));
      spectra.push_back(spectrum_of(entry, process).times(at_(entry.scale) * at_(entry.scale)));
      envelopes.push_back(entry.envelope ? entry.envelope->checked(at_) : nullptr);
    }
    AnyExcitation f = coherence.blame([&] {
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
  /// The process of an entry's spectrum. The source gets its fit and its warnings.
  Process process_of(const ComponentSpec& entry, Source& source) const {
    Process process =
        entry.spectrum->blame([&] { return entry.spectrum->process(setting_of(entry, setting_)); });
    source.fit = process.fit;
    source.warnings = process.warnings;
    source.table = process.table;
    source.unit = process.unit;
    if (entry.sea.is_given()) source.elevation = process.spectrum;
    return process;
  }

  [[nodiscard]] AnyExcitation random_source(const ComponentSpec& entry, const Process& process) const {
    if (entry.morison) return entry.morison->morison(at_, dofs_).kinematics(harmonics_of(entry, process));
    if (entry.sea.is_given()) return entry.sea.loads(at_, dofs_).excitation(harmonics_of(entry, process));
    if (process.pulses && !entry.harmonics) return *process.pulses;
    return harmonics_of(entry, process);
  }

  [[nodiscard]] static const telm::Spectrum& spectrum_of(const ComponentSpec& entry, const Process& process) {
    if (!process.spectrum && entry.harmonics)
      entry.harmonics->place.refuse("does not go with this type of spectrum, which is made from pulses");
    const Place& place = entry.spectrum->place;
    if (!process.spectrum)
      place.refuse(
          R"(is made from pulses, so it does not go with "coherence", "morison", "transfer" or "waves")");
    if (process.spectrum->is_white() && !entry.harmonics)
      place.refuse(R"(white noise needs a cut-off here: give "harmonics" beside the spectrum)");
    return *process.spectrum;
  }

  /// Harmonics that may be refined are at least so many that they do not repeat within the duration.
  [[nodiscard]] std::optional<telm::FrequencyBands> bands_of(const ComponentSpec& entry) const {
    if (!entry.harmonics) return std::nullopt;
    telm::FrequencyBands given = entry.harmonics->bands(at_);
    if (setting_.refine)
      given.count = std::max(given.count, telm::Banding::least_count(given.cutoff, time_.duration()));
    return given;
  }

  [[nodiscard]] telm::Harmonics harmonics_of(const ComponentSpec& entry, const Process& process) const {
    const telm::Spectrum& spectrum = spectrum_of(entry, process);
    const std::optional<telm::FrequencyBands> given = bands_of(entry);
    if (!given) return entry.spectrum->blame([&] { return telm::Harmonics(spectrum, time_); });
    return entry.harmonics->blame([&] { return telm::Harmonics(spectrum, time_, *given); });
  }

  AnyExcitation term_of_sum(const TermSpec& term, Source& source) const {
    const Process process = term.spectrum->blame([&] { return term.spectrum->process(setting_); });
    if (!process.pulses)
      term.spectrum->place.refuse(
          R"(this type cannot be made from pulses: make it an entry of "excitation")");
    source.warnings.insert(source.warnings.end(), process.warnings.begin(), process.warnings.end());
    return under_envelope(*process.pulses, term.envelope, at_);
  }

  Index dofs_;
  const ProcessSetting& setting_;
  const Evaluation& at_;
  const telm::TimeGrid& time_;
};

}  // namespace

void check_before_fitting(const ProblemFile& file, const ProcessSetting& setting) {
  if (!file.has_spectrum_with(&SpectrumSpec::Traits::has_target) &&
      !file.has_spectrum_with(&SpectrumSpec::Traits::has_record))
    return;
  for (const ComponentSpec& entry : file.excitation) {
    const ProcessSetting own = setting_of(entry, setting);
    for (const SpectrumSpec* const spectrum : entry.spectra())
      spectrum->blame([&] { spectrum->check_values(own); });
    if (entry.envelope) static_cast<void>(entry.envelope->checked(setting.at));
    if (entry.history) static_cast<void>(entry.history->table.checked_times(*entry.history, setting.at));
    if (!entry.harmonics || setting.refine) continue;
    if (entry.spectrum->traits().has_target && entry.harmonics->has_random_numbers())
      entry.harmonics->place.refuse("cannot be random, since the spectrum is fitted once to them");
    entry.harmonics->blame([&] {
      return telm::Harmonics(telm::Spectrum::white(telm::two_sided_per_radian(1)), setting.time,
                             own.harmonics.value());
    });
  }
}

Load build_load(const ProblemFile& file, Index dofs, const ProcessSetting& setting,
                const std::vector<Source>& earlier, bool gaussian_drift) {
  const LoadBuilder builder(dofs, setting);
  std::vector<Source> sources;
  std::vector<AnyExcitation> parts;
  std::vector<telm::Action> actions;
  if (file.coherence) parts.push_back(builder.correlated(file.excitation, *file.coherence.get(), sources));
  for (const ComponentSpec& entry : file.excitation) {
    if (!file.coherence) {
      const std::size_t k = sources.size();
      Numbers values = source_values(entry, setting.at);
      const bool is_unchanged = k < earlier.size() && earlier[k].values == values;
      sources.push_back(is_unchanged ? earlier[k] : entry.blame([&] { return builder.source_of(entry); }));
      sources.back().values = std::move(values);
      if (gaussian_drift && !entry.sea.drift.empty()) {
        const telm::Loading<AnyExcitation> own =
            entry.blame([&] { return builder.gaussian(entry, sources.back()); });
        parts.push_back(own.excitation);
        actions.insert(actions.end(), own.actions.begin(), own.actions.end());
        continue;
      }
      parts.push_back(entry.blame([&] { return builder.component(entry, sources.back()); }));
    }
    const Index component_in_part = file.coherence ? std::ssize(actions) : 0;
    for (const telm::Action& action : entry.actions(setting.at, dofs)) actions.push_back(action);
    if (entry.marginal)
      actions.back().translation = entry.marginal->translation(
          telm::Translation::Gaussian::of(parts.back(), component_in_part), setting.at);
  }
  return {{parts.size() == 1 ? parts.front() : telm::independent(parts), actions}, std::move(sources)};
}

}  // namespace analyze

// The spectra that are fitted: to a target response spectrum, or to a record.
#include <telm/io/read_design_spectrum.hpp>
#include <telm/io/read_record.hpp>
#include <telm/linear/compatible_load.hpp>
#include <telm/linear/rezaeian_fit.hpp>

#include "problem/file/read.hpp"
#include "problem/limits.hpp"

namespace analyze {
namespace {

telm::DesignSpectrum read_target(const Value& p, const std::filesystem::path& folder) {
  const double damping = p.number_or("damping", 0.05);
  if (p["type"].text() == "eurocode_8")
    return telm::DesignSpectrum::eurocode_8({static_cast<int>(p["shape"].whole(1, 2)), p["ground"].text(),
                                             p["acceleration"].positive(), damping});
  if (p["type"].text() == "asce_7")
    return telm::DesignSpectrum::asce_7(
        {p["sds"].positive(), p["sd1"].positive(), p.number_or("long_period", 8)});
  const std::optional<double> unit = p.has("unit") ? std::optional(p["unit"].positive()) : std::nullopt;
  if (p.one_of({"file", "periods"}) == "periods")
    return telm::DesignSpectrum::tabulated(read_numbers(p["periods"]),
                                           unit.value_or(1) * read_numbers(p["accelerations"]), damping);
  p.forbid({"accelerations"}, R"(cannot be given together with "file")");
  return p["file"].blame([&] {
    return telm::read_design_spectrum(read_path(p["file"], folder), {damping, unit});
  });
}

}  // namespace

telm::Record read_record_entry(const Value& given, Sources& sources) {
  given.allow({"file", "units", "step", "peak", "channel"});
  telm::RecordOptions options;
  if (given.has("step")) options.step = given["step"].positive();
  if (given.has("units")) options.units = given["units"].text();
  if (given.has("channel")) options.channel = given["channel"].whole(0, limits::channels);
  return given["file"].blame([&] {
    const telm::Record motion = telm::read_record(read_path(given["file"], sources.folder), options);
    static_cast<void>(motion.acceleration());
    for (const std::string& warning : motion.warnings())
      sources.warnings.insert(given["file"].text() + ": " + warning);
    return given.has("peak") ? motion.scaled_to_peak(given["peak"].positive()) : motion;
  });
}

std::shared_ptr<const FittedLoad> fit_to_target(const Value& entry, const telm::TimeGrid& time,
                                                Sources& sources) {
  constexpr double period_growth = 1.25;  // A resonance feels its neighbours, and yielding lengthens it.
  const Value spectrum = entry["spectrum"];
  const auto fit = [&] {
    const std::size_t uses = entry.draw_uses();
    const telm::DesignSpectrum target = read_target(spectrum, sources.folder);
    telm::CompatibleOptions options{.executor = telm::Threads(sources.threads), .continuous = sources.refine};
    if (entry.has("envelope")) options.envelope = read_envelope(entry["envelope"]);
    // A cut-off that is only the least must not narrow the periods that are fitted.
    if (entry.has("harmonics") && !sources.refine) {
      options.harmonics = read_bands(entry["harmonics"]);
      entry["harmonics"].blame([&] {
        return telm::Harmonics(telm::Spectrum::white(telm::two_sided_per_radian(1)), time,
                               *options.harmonics);
      });
    }
    if (spectrum.has("shortest_period")) options.shortest_period = spectrum["shortest_period"].positive();
    options.period_to_reach = sources.refine ? period_growth * sources.first_period() : 0;
    if (spectrum.has("longest_period")) options.longest_period = spectrum["longest_period"].positive();
    if (entry.draw_uses() > uses)
      spectrum.refuse(
          R"(is fitted once, so neither it nor its envelope can be random: make the "scale" beside it so)");
    const telm::CompatibleLoad load = telm::compatible_load(target, time, options);
    return std::make_shared<const FittedLoad>(FittedLoad{.level = load.level,
                                                         .filter = load.filter,
                                                         .damping = target.damping(),
                                                         .periods = load.periods,
                                                         .target = load.target,
                                                         .median = load.median});
  };

  return sources.fitted[entry.path()] = sources.kept(spectrum, time.steps(), fit);
}

std::shared_ptr<const FittedLoad> fit_to_record(const Value& entry, const telm::TimeGrid& time,
                                                Sources& sources) {
  const Value given = entry["spectrum"]["record"].under(nullptr);
  return sources.fitted[entry.path()] = sources.kept(given, time.steps(), [&] {
    const telm::Record record = read_record_entry(given, sources);
    if (record.samples() > limits::steps)
      given["file"].refuse("has more samples than the limit of " + grouped(limits::steps));
    telm::RezaeianFitOptions options;
    if (const std::optional<Value> zeta = entry["spectrum"].under(nullptr).find("zeta");
        zeta && zeta->is_number())
      options.zeta = zeta->number();
    const telm::RezaeianFit fit = entry["spectrum"].blame(
        [&] { return telm::fit_rezaeian_der_kiureghian(record.values(), record.step(), options); });
    for (const std::string& note : fit.notes) sources.warnings.insert(note);
    const Vector periods = telm::log_spaced_periods(0.05, 10, 100);
    return std::make_shared<const FittedLoad>(
        FittedLoad{.rezaeian = fit.parameters,
                   .periods = periods,
                   .target = telm::spectral_accelerations(record.values(), record.step(), periods)});
  });
}

}  // namespace analyze

// The spectra and envelopes of a problem file.
#include <algorithm>
#include <telm/excitation/convolved.hpp>
#include <telm/excitation/filtered.hpp>
#include <telm/excitation/rezaeian_der_kiureghian.hpp>
#include <telm/excitation/white_noise.hpp>
#include <telm/io/read_spectrum.hpp>

#include "problem/file/read.hpp"
#include "problem/limits.hpp"

namespace analyze {
namespace {

/// An object, whose numbers are read as p("key").
struct SpectrumInput {
  const Value& object;
  const Value& owner;
  const telm::TimeGrid& time;
  Sources& sources;

  double operator()(std::string_view key) const { return object[key].number(); }

  [[nodiscard]] telm::SpectralConvention convention() const {
    const Names names{"two_sided_per_radian", "one_sided_per_radian", "two_sided_per_hertz",
                      "one_sided_per_hertz"};
    return static_cast<telm::SpectralConvention>(object.has("convention") ? object["convention"].choice(names)
                                                                          : 0);
  }

  [[nodiscard]] telm::SpectralLevel level() const { return {object["level"].positive(), convention()}; }
  [[nodiscard]] telm::AnyExcitation noise() const { return telm::WhiteNoise(level(), time); }

  [[nodiscard]] Vector coefficients(std::string_view key) const {
    static_cast<void>(object[key].list(limits::coefficients));
    return read_numbers(object[key]);
  }

  [[nodiscard]] Process through(const telm::Filter& filter) const { return through(filter, level()); }
  [[nodiscard]] Process through(const telm::Filter& filter, telm::SpectralLevel white) const {
    return {telm::Spectrum::filtered(white, filter),
            telm::filtered(telm::AnyExcitation(telm::WhiteNoise(white, time)), filter)};
  }

  [[nodiscard]] telm::Spectrum::Wind wind() const {
    return {(*this)("mean_speed"), object["deviation"].positive(), (*this)("length")};
  }
};

Process state_space(const SpectrumInput& p) {
  const Vector b = p.coefficients("b");
  return p.through(
      telm::Filter({read_rows(p.object["a"], b.size()), b, p.coefficients("c"), p.object.number_or("d", 0)}));
}

/// Keys beside a "record" take the place of what is fitted to it.
Process rezaeian_der_kiureghian(const SpectrumInput& p) {
  const bool is_fitted = p.object.has("record");
  RezaeianParameters motion =
      is_fitted ? fit_to_record(p.owner, p.time, p.sources)->rezaeian.value() : RezaeianParameters();
  if (is_fitted) p.object.forbid({"gravity"}, R"(does not go with "record", which is read in m/s^2)");
  for (const auto& [key, member] : rezaeian_keys) {
    if (!is_fitted || p.object.has(key)) motion.*member = p(key);
  }
  motion.omega_least = p.object.number_or("omega_least", motion.omega_least);
  motion.omega_high_pass = p.object.number_or("omega_high_pass", motion.omega_high_pass);
  motion.gravity = p.object.number_or("gravity", motion.gravity);
  return {.pulses = telm::RezaeianDerKiureghian(motion, p.time)};
}

Process compatible(const SpectrumInput& p) {
  if (p.owner.path().find(".terms") != std::string::npos)
    p.object.refuse(R"(is fitted as a whole component, so it cannot be one of its "terms")");
  const std::shared_ptr<const FittedLoad> load = fit_to_target(p.owner, p.time, p.sources);
  return p.through(load->filter.value(), load->level.value());
}

Process jonswap(const SpectrumInput& p) {
  telm::Spectrum::Jonswap sea{p.object["significant_height"].positive(), p("peak_period")};
  sea.peak_enhancement = p.object.number_or("peak_enhancement", sea.peak_enhancement);
  return {telm::Spectrum::jonswap(sea)};
}

/// A table's convention also fixes the unit of its frequencies, so it is never assumed. A buoy's file has its
/// own.
Process spectrum_table(const SpectrumInput& p) {
  if (p.object.one_of({"file", "frequencies"}) == "frequencies") {
    static_cast<void>(p.object["convention"]);
    p.object.forbid({"row"}, R"(goes with "file")");
    return {telm::Spectrum::tabulated(read_numbers(p.object["frequencies"]),
                                      read_numbers(p.object["densities"]), p.convention())};
  }
  p.object.forbid({"densities"}, "cannot be given together with \"file\"");
  telm::SpectrumOptions options;
  if (p.object.has("convention")) options.convention = p.convention();
  if (p.object.has("row")) options.row = p.object["row"].whole(0, limits::samples);
  const Value file = p.object["file"];
  return {file.blame([&] { return telm::read_spectrum(read_path(file, p.sources.folder), options); })};
}

struct SpectrumKind {
  std::string_view name;
  Names keys;
  Process (*read)(const SpectrumInput&);
};

const std::vector<SpectrumKind> spectrum_kinds{
    {"white",
     {"level", "convention"},
     [](const SpectrumInput& p) {
       return Process{telm::Spectrum::white(p.level()), p.noise()};
     }},
    {"kanai_tajimi",
     {"level", "convention", "omega", "zeta"},
     [](const SpectrumInput& p) {
       return p.through(telm::Filter::kanai_tajimi({p("omega"), p("zeta")}));
     }},
    {"clough_penzien",
     {"level", "convention", "omega", "zeta", "omega_high_pass", "zeta_high_pass"},
     [](const SpectrumInput& p) {
       return p.through(
           telm::Filter::clough_penzien({p("omega"), p("zeta"), p("omega_high_pass"), p("zeta_high_pass")}));
     }},
    {"rational",
     {"level", "convention", "numerator", "denominator"},
     [](const SpectrumInput& p) {
       return p.through(telm::Filter::rational(p.coefficients("numerator"), p.coefficients("denominator")));
     }},
    {"state_space", {"level", "convention", "a", "b", "c", "d"}, state_space},
    {"impulse_response",
     {"level", "convention", "values"},
     [](const SpectrumInput& p) {
       return Process{.pulses = telm::convolved(p.noise(), read_numbers(p.object["values"]))};
     }},
    {"rezaeian_der_kiureghian",
     {"record", "arias_intensity", "significant_duration", "mid_time", "omega_mid", "omega_rate", "zeta",
      "omega_least", "omega_high_pass", "gravity"},
     rezaeian_der_kiureghian},
    {"pierson_moskowitz",
     {"significant_height", "peak_period"},
     [](const SpectrumInput& p) {
       return Process{
           telm::Spectrum::pierson_moskowitz({p.object["significant_height"].positive(), p("peak_period")})};
     }},
    {"jonswap", {"significant_height", "peak_period", "peak_enhancement"}, jonswap},
    {"davenport",
     {"mean_speed", "deviation", "length"},
     [](const SpectrumInput& p) { return Process{telm::Spectrum::davenport(p.wind())}; }},
    {"kaimal",
     {"mean_speed", "deviation", "length"},
     [](const SpectrumInput& p) { return Process{telm::Spectrum::kaimal(p.wind())}; }},
    {"table", {"convention", "file", "row", "frequencies", "densities"}, spectrum_table},
    {"eurocode_8",
     {"shape", "ground", "acceleration", "damping", "shortest_period", "longest_period"},
     compatible},
    {"asce_7", {"sds", "sd1", "long_period", "shortest_period", "longest_period"}, compatible},
    {"response_spectrum",
     {"periods", "accelerations", "file", "unit", "damping", "shortest_period", "longest_period"},
     compatible}};

using Envelope = std::function<double(double)>;

Envelope amin_ang(const Value& p) {
  return telm::AminAng({p["rise_end"].number(), p["hold_end"].number(), p["decay"].number()});
}

Envelope gamma_envelope(const Value& p) {
  return telm::GammaEnvelope(
      {p.number_or("scale", 1), p["power"].number(), p["decay"].number(), p.number_or("delay", 0)});
}

Envelope gamma_from_energy(const Value& p) {
  return telm::GammaEnvelope::from_energy(
      {p["total"].number(), p["significant_duration"].number(), p["mid_time"].number()});
}

/// Straight between the times, and 0 outside them.
Envelope table_envelope(const Value& p) {
  return [table = read_time_table(p)](double t) {
    const auto& [times, values] = table;
    const double last = times[times.size() - 1];
    const double rounding = 1e-12 * (last - times[0]);  // A time point may just miss an end.
    if (t < times[0] - rounding || t > last + rounding) return 0.0;
    const Index i = std::upper_bound(times.begin() + 1, times.end() - 1, t) - times.begin();
    return std::lerp(values[i - 1], values[i], (t - times[i - 1]) / (times[i] - times[i - 1]));
  };
}

struct EnvelopeKind {
  std::string_view name;
  Names keys;
  Envelope (*read)(const Value&);
};

const std::vector<EnvelopeKind> envelope_kinds{
    {"amin_ang", {"rise_end", "hold_end", "decay"}, amin_ang},
    {"gamma", {"scale", "power", "decay", "delay"}, gamma_envelope},
    {"gamma_energy", {"total", "significant_duration", "mid_time"}, gamma_from_energy},
    {"table", {"times", "values"}, table_envelope}};

}  // namespace

Process read_process(const Value& owner, const telm::TimeGrid& time, Sources& sources) {
  const Value spectrum = owner["spectrum"];
  const SpectrumKind& kind = kind_of(spectrum, "type", spectrum_kinds, {"type"});
  return spectrum.blame([&] { return kind.read({spectrum, owner, time, sources}); });
}

Envelope read_envelope(const Value& envelope) {
  const EnvelopeKind& kind = kind_of(envelope, "type", envelope_kinds, {"type"});
  return envelope.blame([&] { return kind.read(envelope); });
}

std::pair<Vector, Vector> read_time_table(const Value& table) {
  const Vector times = read_numbers(table["times"]);
  const Vector values = read_numbers(table["values"]);
  if (times.size() < 2 ||
      std::adjacent_find(times.begin(), times.end(), std::greater_equal<>()) != times.end())
    table["times"].refuse("must be two or more times, each later than the one before");
  if (values.size() != times.size())
    table["values"].refuse("has length " + grouped(values.size()) + ", but \"times\" has length " +
                           grouped(times.size()));
  return {times, values};
}

}  // namespace analyze

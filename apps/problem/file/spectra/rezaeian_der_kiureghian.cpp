// Rezaeian and Der Kiureghian's ground motion, from its parameters or fitted to a record.
#include <telm/excitation/rezaeian_der_kiureghian.hpp>
#include <telm/linear/intensity_measures.hpp>
#include <telm/linear/rezaeian_fit.hpp>

#include "problem/file/record.hpp"
#include "problem/file/spectrum.hpp"

namespace analyze {
namespace {

using MotionParameters = telm::RezaeianDerKiureghian::Parameters;
using telm::RezaeianFitOptions;

struct FittedKey {
  std::string_view name;
  double MotionParameters::*member;
  std::string_view unit;
  std::string_view help;
  /// The option that holds it in the fit. Without one, a given value changes the load after the fit.
  std::optional<double> RezaeianFitOptions::*option = nullptr;
};

/// The parameters that can be fitted to a record.
constexpr std::array<FittedKey, 6> fitted_keys{
    {{"arias_intensity", &MotionParameters::arias_intensity, "length/s",
      "The expected Arias intensity. With a `record`, the intensity to which that is scaled."},
     {"significant_duration", &MotionParameters::significant_duration, "s",
      "The time from 5% of the Arias intensity to 95%.", &RezaeianFitOptions::significant_duration},
     {"mid_time", &MotionParameters::mid_time, "s", "The time at which 45% of it is reached.",
      &RezaeianFitOptions::mid_time},
     {"omega_mid", &MotionParameters::omega_mid, "rad/s", "The filter's frequency at that time."},
     {"omega_rate", &MotionParameters::omega_rate, "rad/s^2", "The rate at which that frequency changes.",
      &RezaeianFitOptions::omega_rate},
     {"zeta", &MotionParameters::zeta, "", "The filter's damping ratio.", &RezaeianFitOptions::zeta}}};

struct RecordFit {
  telm::RezaeianFit found;
  FittedLoad shown;
};

RecordFit fit_to_record(const telm::Record& record, const RezaeianFitOptions& options) {
  RecordFit fit{telm::fit_rezaeian_der_kiureghian(record.values(), record.step(), options),
                {.periods = telm::log_spaced_periods(0.05, 10, 100)}};
  fit.shown.target = telm::spectral_accelerations(record.values(), record.step(), fit.shown.periods);
  for (const FittedKey& key : fitted_keys)
    fit.shown.parameters.emplace_back(key.name, fit.found.parameters.*key.member);
  return fit;
}

/// Warns if the duration leaves out so much of the shaking that the load is weaker than its record.
void warn_if_cut_short(const telm::RezaeianDerKiureghian& load, const MotionParameters& motion,
                       Process& process) {
  constexpr double least_share = 0.8;  // The spectrum is then still within about 5%.
  const telm::TimeGrid& time = load.time();
  Vector envelope(time.points());
  for (Index i = 0; i < envelope.size(); ++i) envelope[i] = load.envelope()(time.at(i));
  const double share = telm::intensity_measures(envelope, time.step(), motion.gravity).arias_intensity /
                       motion.arias_intensity;
  if (share >= least_share) return;
  process.warnings.push_back(
      "The duration holds only " + std::to_string(std::lround(100 * share)) +
      "% of the shaking, so the load is weaker than its record. Make it about " +
      std::to_string(std::lround(std::ceil(motion.mid_time + motion.significant_duration))) + " s.");
}

class RezaeianDerKiureghianSpec : public SpectrumSpec {
 public:
  [[nodiscard]] About about() const override {
    return {"rezaeian_der_kiureghian", "RezaeianDerKiureghian",
            "A ground motion whose strength and frequency change in time. The first six keys are needed, "
            "unless there is a `record`: those that are not given are then [fitted to "
            "it](ground-motions.md#a-load-that-is-like-a-record), and a filter gives the motion the record's "
            "response spectrum. It is made from pulses."};
  }

  void describe(Keys& keys) override {
    for (std::size_t k = 0; k < fitted_keys.size(); ++k)
      keys.optional(fitted_keys[k].name, given_[k], fitted_keys[k].unit, fitted_keys[k].help);
    keys.optional("omega_least", omega_least_, "rad/s", "The filter's frequency never falls below this.");
    keys.optional("omega_high_pass", omega_high_pass_, "rad/s",
                  "The corner frequency of the high-pass filter. 0 leaves the filter out.");
    keys.optional("gravity", gravity_, "length/s^2", "The acceleration of gravity, in the Arias intensity.")
        .by_default("g in the problem's `units`, or else 9.80665");
    keys.optional("record", record_, "", "The record to fit.");
  }

  void check() const override {
    if (record_) return forbid({"gravity"}, R"(does not go with "record", whose units are known)");
    for (const FittedKey& key : fitted_keys) require({key.name});
  }

  [[nodiscard]] Traits traits() const override {
    return {.is_stationary = false, .has_record = record_.has_value()};
  }

  /// A step that the file gives may be twice the usual one.
  [[nodiscard]] double longest_step(const GridRequest& grid, const Evaluation& /*at*/) const override {
    return (grid.has_step ? 2 : 1) * step_for_earthquakes;
  }

  void check_values(const ProcessSetting& setting) const override {
    if (!record_) return SpectrumSpec::check_values(setting);
    if (record_->has_random_numbers())
      record_->place.refuse(R"(is fitted once, so it cannot be random: make the "scale" of the load so)");
    if (record_->motion(setting.at).samples() > limits::steps)
      record_->file.place.refuse("has more samples than the limit of " + grouped(limits::steps));
  }

  [[nodiscard]] Process process(const ProcessSetting& setting) const override {
    const Evaluation& at = setting.at;
    Process made;
    MotionParameters motion = record_ ? fitted(at, made) : MotionParameters();
    for (std::size_t k = 0; k < fitted_keys.size(); ++k) {
      if (given_[k]) motion.*fitted_keys[k].member = at(*given_[k]);
    }
    if (has("omega_least")) motion.omega_least = at(omega_least_);  // A fit may have lowered the default.
    motion.omega_high_pass = at(omega_high_pass_);
    motion.gravity = at(gravity_).value_or(at.units().gravity());
    const telm::RezaeianDerKiureghian load(motion, setting.time);
    if (record_) warn_if_cut_short(load, motion, made);
    made.pulses = load;
    return made;
  }

 private:
  /// The parameters that fit the record. It also gives the process its fit and its warnings.
  MotionParameters fitted(const Evaluation& at, Process& process) const {
    const telm::Record record = record_->motion(at);
    RezaeianFitOptions options;
    options.gravity = at.units().gravity();
    Numbers values = to_numbers(record.values());
    values.insert(values.end(), {record.step(), options.gravity});
    // A random number is not held, since each draw would need a fit of its own.
    const auto hold = [&](std::optional<double>& option, const std::optional<Number>& number) {
      if (number && !at.is_random(*number)) option = at(*number);
      values.insert(values.end(), {option ? 1.0 : 0.0, option.value_or(0)});
    };
    for (std::size_t k = 0; k < fitted_keys.size(); ++k) {
      if (fitted_keys[k].option != nullptr) hold(options.*fitted_keys[k].option, given_[k]);
    }
    hold(options.omega_least, has("omega_least") ? std::optional(omega_least_) : std::nullopt);
    hold(options.omega_high_pass, omega_high_pass_);
    const std::shared_ptr<const RecordFit> fit =
        at.inputs->fits->get(key_from("record", values), [&] { return fit_to_record(record, options); });
    process.fit = {fit, &fit->shown};
    process.warnings = record_->warnings(record);
    process.warnings.insert(process.warnings.end(), fit->found.notes.begin(), fit->found.notes.end());
    return fit->found.parameters;
  }

  std::array<std::optional<Number>, fitted_keys.size()> given_;
  Number omega_least_ = MotionParameters().omega_least;
  Number omega_high_pass_ = MotionParameters().omega_high_pass;
  std::optional<Number> gravity_;
  std::optional<RecordSpec> record_;
};

const Registered<SpectrumSpec, RezaeianDerKiureghianSpec> evolving_spectra;

}  // namespace
}  // namespace analyze

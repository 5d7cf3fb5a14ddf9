#include "problem/run/floater.hpp"

#include <telm/linear/response_amplitudes.hpp>

#include "problem/run/drawing.hpp"
#include "problem/run/report.hpp"

namespace analyze {
namespace {

constexpr std::array<std::string_view, telm::body_modes> body_mode_names{"surge", "sway",  "heave",
                                                                         "roll",  "pitch", "yaw"};

std::string body_mode_name(Index mode) {
  return std::string(body_mode_names.at(static_cast<std::size_t>(mode - 1)));
}

/// The response amplitude operators at the heading of one entry of "excitation".
struct HeadingMotions {
  double heading;
  telm::ResponseAmplitudes amplitudes;
  double error;  ///< That the fit makes in a deviation, in that entry's sea.
};

struct FloaterFindings : Findings {
  std::shared_ptr<const telm::FloatingBody> body;
  std::vector<HeadingMotions> motions;

  [[nodiscard]] Numbers irregular() const {
    Numbers omega;
    for (const Index row : body->radiation().irregular) omega.push_back(body->coefficients().omega[row]);
    return omega;
  }
  [[nodiscard]] double highest() const { return body->coefficients().omega[body->radiation().rows - 1]; }

  void write(const Problem& /*problem*/, const Json& result) const override {
    const Json section = result["hydrodynamics"];
    section.set_count("terms", std::ssize(body->radiation().memory));
    section.set("error", body->radiation().error);
    section.set("highest_omega", highest());
    section.set_list("irregular", irregular());
    for (std::size_t k = 0; k < motions.size(); ++k) {
      const Json entry = section["motions"].at(k);
      const telm::ResponseAmplitudes& found = motions[k].amplitudes;
      entry.set("heading", motions[k].heading);
      entry.set("error", motions[k].error);
      entry.set_list("omega", to_numbers(found.omega));
      for (Index j = 0; j < found.fitted.cols(); ++j) {
        const Json mode = entry[body_mode_names.at(static_cast<std::size_t>(body->modes()[j] - 1))];
        mode.set_list("real", to_numbers(found.fitted.col(j).real()));
        mode.set_list("imaginary", to_numbers(found.fitted.col(j).imag()));
      }
    }
  }

  void report(Report& report) const override {
    constexpr std::size_t most_listed = 8;
    const telm::Radiation& radiation = body->radiation();
    std::string line = "The body's radiation is fitted up to " + general(highest(), 3) + " rad/s by " +
                       grouped(std::ssize(radiation.memory)) + " passive terms, within " +
                       general(100 * radiation.error, 2) + '%';
    const Numbers left_out = irregular();
    for (std::size_t k = 0; k < std::min(left_out.size(), most_listed); ++k)
      line += (k == 0 ? ". Left out as irregular: " : ", ") + general(left_out[k], 3);
    if (left_out.size() > most_listed)
      line += " and " + grouped(std::ssize(left_out) - Index{most_listed}) + " more";
    report.problem_lines.push_back(line + (left_out.empty() ? "" : " rad/s"));
    for (const Index mode : body->modes()) {
      if (radiation.added_mass(mode - 1, mode - 1) != 0) report.plots.push_back(radiation_plot(mode));
    }
    for (std::size_t k = 0; k < std::min(motions.size(), most_plotted); ++k) {
      const telm::TransferTable forces = body->forces(motions[k].heading).table;
      for (Index j = 0; j < std::ssize(body->modes()); ++j) {
        if (forces.values().col(j).isZero(0)) continue;
        report.plots.push_back(
            numbered(amplitude_plot(report.problem, motions[k], j), "sea", k, motions.size()));
      }
    }
  }

  /// A and B / omega have the same unit, and so share an axis.
  [[nodiscard]] Plot radiation_plot(Index mode) const {
    const telm::Hydrodynamics& table = body->coefficients();
    const Index i = mode - 1;
    Plot plot{
        "radiation-" + body_mode_name(mode),
        "Radiation in " + body_mode_name(mode),
        "The lines are the fitted model, and the marks the table. Hollow marks were left out of the fit.",
        {axis_label("Frequency", "ω", "rad/s")},
        {mode > 3 ? "Moment of inertia" : "Mass"},
        {},
        Chapter::problem};
    double least = 0;
    double most = 0;
    for (const bool is_mass : {true, false}) {
      const auto part = [is_mass](const std::complex<double>& z, double omega) {
        return (is_mass ? z.imag() : z.real()) / omega;
      };
      const Style style = styles::numbered(is_mass ? 0 : 1);
      Series kept{.style = {.colour = style.colour, .line = Line::none, .marker = Marker::circle}};
      Series dropped = kept;
      dropped.style.hollow = true;
      for (Index n = 0; n < table.omega.size(); ++n) {
        const bool is_kept =
            n < body->radiation().rows && std::ranges::count(body->radiation().irregular, n) == 0;
        Series& marks = is_kept ? kept : dropped;
        marks.x.push_back(table.omega[n]);
        marks.y.push_back(part(table.impedance(n)(i, i), table.omega[n]));
      }
      least = std::min(least, std::ranges::min(kept.y));
      most = std::max(most, std::ranges::max(kept.y));
      const auto fitted = [&](double omega) { return part(body->radiation().impedance(omega)(i, i), omega); };
      plot.series.insert(plot.series.end(), {kept, dropped,
                                             curve(is_mass ? "Added mass" : "Damping / " + symbol("ω"),
                                                   table.omega[0], table.omega.maxCoeff(), fitted, style)});
    }
    // A spike would flatten all else.
    for (Series& series : plot.series) {
      for (double& y : series.y) y = y < least - most / 4 || y > 1.25 * most ? no_value : y;
    }
    return plot;
  }

  [[nodiscard]] Plot amplitude_plot(const Problem& problem, const HeadingMotions& found, Index column) const {
    const Index mode = body->modes()[column];
    const Numbers omega = to_numbers(found.amplitudes.omega);
    const std::string& length = problem.units().length;
    return {"rao-" + body_mode_name(mode),
            "Response amplitude operator of " + body_mode_name(mode),
            "In regular waves with a heading of " + general(found.heading, 6) +
                " degrees, and each law at its tangent at rest.",
            {axis_label("Frequency", "ω", "rad/s")},
            {axis_label("Motion / wave amplitude", "",
                        length.empty() ? "" : (mode > 3 ? "rad" : length) + '/' + length)},
            {{"Fitted radiation", omega, to_numbers(found.amplitudes.fitted.col(column).cwiseAbs()),
              styles::numbered(0)},
             {"From the table",
              omega,
              to_numbers(found.amplitudes.tabulated.col(column).cwiseAbs()),
              {.line = Line::dashed, .width = 1.1}}},
            Chapter::problem};
  }
};

/// Notes a sea of which much lies where a table gives no load.
void check_sea_in_table(const Job& job, const Place& place, const telm::Spectrum& sea, const Vector& omega) {
  constexpr double largest_quiet_share = 0.05;
  if (!sea.is_sea_or_wind()) return;
  const double inside = sea.integral(omega.minCoeff(), omega.maxCoeff());
  const double outside = 1 - inside / sea.integral(0, std::max(sea.usual_cutoff(), omega.maxCoeff()));
  if (outside <= largest_quiet_share) return;
  job.results.note("The table of " + place.path + " covers " + general(omega.minCoeff(), 3) + " to " +
                   general(omega.maxCoeff(), 3) + " rad/s, so " + general(100 * outside, 2) +
                   "% of the spectrum's variance gives no load there. Extend it, unless that is meant.");
}

/// Notes a drift that its table cuts short, or that stays as it is while the states turn the waves.
void check_drift(const Job& job, const WaveKeys& keys, const DriftSpec& spec, const telm::SlowDrift& drift,
                 const telm::Spectrum& sea) {
  constexpr double largest_quiet_share = 0.05;
  const double top = std::ranges::max(spec.omega);
  // The coefficient levels off in short waves, so its last value is a fair guess beyond the table.
  const double beyond = 4 * drift.coefficient(top) * sea.integral(top, std::max(top, 3 * sea.usual_cutoff()));
  if (sea.is_sea_or_wind() && std::abs(beyond) > largest_quiet_share * std::abs(drift.mean(sea)))
    job.results.note("The table of " + spec.place.path + " ends at " + general(top, 3) +
                     " rad/s. With its last value beyond that, the mean drift would change by " +
                     general(100 * beyond / drift.mean(sea), 2) + "%. Extend it.");
  const auto turns = [&](const State& state) {
    const auto is_changed = [&](int slot) { return state.changes.contains(slot); };
    return keys.waves && is_changed(keys.waves->heading.slot) && std::ranges::none_of(spec.slots, is_changed);
  };
  if (std::ranges::any_of(job.problem.site->states, turns))
    job.results.note("The states turn the waves, but " + spec.place.path +
                     R"( keeps its direction. Let them set its "on" too.)");
}

/// A mode with a negative stiffness and no law to catch it grows without bound.
void check_upright(const Job& job, const telm::FloatingBody& body) {
  const StructureModel& model = job.problem.structure;
  const telm::SparseMatrix stiffness = model.initial_stiffness();
  for (std::size_t k = 0; k < body.dofs().size(); ++k) {
    if (stiffness.coeff(body.dofs()[k], body.dofs()[k]) >= 0) continue;
    const std::string text =
        "the body is unstable in " + body_mode_name(body.modes()[k]) +
        ": its stiffness at rest is negative. Check the weight's term -m g zG, and the .hst file";
    if (model.elements.empty()) job.problem.file->structure.place.refuse(text);
    job.results.note("At rest " + text + '.');
  }
}

HeadingMotions motions_in(const Job& job, const telm::FloatingBody& body, double heading,
                          const telm::Spectrum& sea) {
  // So many frequencies resolve a peak with the least damping that is added for the comparison. Laws that are
  // not linear damp or detune a resonance by more than their tangents show.
  constexpr Index compared_frequencies = 2000;
  constexpr double least_damping = 0.002;
  constexpr double damping_of_laws = 0.01;
  constexpr Index shown_frequencies = 200;
  constexpr double largest_error = 0.04;
  const StructureModel& model = job.problem.structure;
  const telm::AnyStructure structure = model.built();
  const double damping = model.elements.empty() ? least_damping : damping_of_laws;
  const double error = telm::error_in_sea(
      telm::response_amplitudes(structure, body, heading, {compared_frequencies, damping}), body, sea);
  if (error > largest_error) {
    job.results.fall_short(
        "The fit of the body's radiation is poor for this sea: it changes the deviation of a mode by " +
        general(100 * error, 2) +
        "%. Give the structure its viscous damping, or compute the coefficients with a finer mesh, a "
        "lid or closer frequencies.");
  }
  return {heading, telm::response_amplitudes(structure, body, heading, {.frequencies = shown_frequencies}),
          error};
}

}  // namespace

void add_floater(const Job& job) {
  constexpr Index most_compared_dofs = 60;  // Each frequency costs the cube of the size.
  const Problem& problem = job.problem;
  const ProblemFile& file = *problem.file;
  const Evaluation at = problem.evaluation(problem.random.mean);
  FloaterFindings* const findings =
      file.structure.hydrodynamics ? &job.results.add<FloaterFindings>() : nullptr;
  if (findings != nullptr) {
    findings->body = file.structure.hydrodynamics->body(at);
    check_upright(job, *findings->body);
  }
  for (std::size_t k = 0; k < file.excitation.size(); ++k) {
    const WaveKeys& keys = file.excitation[k].sea;
    if (!keys.is_given()) continue;
    const telm::Spectrum& sea = problem.first_load.sources[k].elevation.value();
    const telm::WaveLoads loads = keys.loads(at, problem.structure.dofs());
    check_sea_in_table(job, keys.waves ? keys.waves->place : keys.transfer.value().place, sea,
                       loads.forces().table.omega());
    for (std::size_t d = 0; d < keys.drift.size(); ++d)
      check_drift(job, keys, keys.drift[d], loads.drifts()[d], sea);
    if (findings != nullptr && keys.waves && !problem.structure.reduction &&
        problem.structure.dofs() <= most_compared_dofs)
      findings->motions.push_back(motions_in(job, *findings->body, at(keys.waves->heading), sea));
  }
}

}  // namespace analyze

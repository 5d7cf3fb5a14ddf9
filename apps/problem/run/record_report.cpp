#include "problem/run/record_report.hpp"

#include "problem/run/drawing.hpp"

namespace analyze {
namespace {

Plot history_plot(const std::string& name, const std::string& title, const Axis& axis, const Vector& times,
                  const Vector& values) {
  return {
      name,
      title,
      "",
      time_axis(),
      axis,
      {{"", to_numbers(times), to_numbers(values), {.colour = styles::numbered(0).colour, .width = 0.8}}}};
}

void add_measures(Page& page, const Json& json, const telm::Record& record, const Numbers& periods,
                  double damping) {
  const telm::IntensityMeasures measures = telm::intensity_measures(record.values(), record.step());
  const Vector spectrum = telm::spectral_accelerations(
      record.values(), record.step(), Eigen::Map<const Vector>(periods.data(), std::ssize(periods)), damping);
  json.set("damping", damping);
  json.set_list("periods", periods);
  MotionMeasures{measures, to_numbers(spectrum)}.write(json);
  page.answers.push_back(
      {.figure = "PGA " + general(measures.peak_acceleration / telm::standard_gravity, 3) + " g",
       .after = ", PGV " + general(measures.peak_velocity, 3) + " m/s, Arias intensity " +
                general(measures.arias_intensity, 3) + " m/s, CAV " +
                general(measures.cumulative_absolute_velocity, 3) + " m/s, significant duration " +
                general(measures.significant_duration, 3) + " s"});
  Table table{"spectrum",
              "Response spectrum, " + general(100 * damping) + "% damping",
              Chapter::methods,
              {"period (s)", "Sa (m/s^2)", "Sa (g)", "Sd (m)"}};
  for (std::size_t j = 0; j < periods.size(); ++j) {
    const double sa = spectrum[static_cast<Index>(j)];
    std::vector<Cell>& row = table.rows.emplace_back();
    for (const double value :
         {periods[j], sa, sa / telm::standard_gravity, sa * std::pow(periods[j] / (2 * std::numbers::pi), 2)})
      row.push_back({general(value), value});
  }
  page.tables.push_back(table);
}

}  // namespace

void MotionMeasures::write(const Json& entry) const {
  entry.set("pga", intensity.peak_acceleration);
  entry.set("pgv", intensity.peak_velocity);
  entry.set("arias_intensity", intensity.arias_intensity);
  entry.set("significant_duration", intensity.significant_duration);
  entry.set("mid_time", intensity.mid_time);
  entry.set("cav", intensity.cumulative_absolute_velocity);
  entry.set_list("sa", spectrum);
}

Numbers usual_periods() {
  return {0.01, 0.02, 0.03, 0.05, 0.075, 0.1, 0.15, 0.2, 0.25, 0.3, 0.4,
          0.5,  0.75, 1,    1.5,  2,     3,   4,    5,   7.5,  10};
}

Plot response_spectrum_plot(std::string name, double damping, const std::string& unit) {
  return {std::move(name),
          "Response spectrum",
          "The peak pseudo-acceleration of a linear oscillator with " + general(100 * damping) + "% damping.",
          {.label = axis_label("Period", "T", "s"), .logarithmic = true, .tight = true},
          {.label = axis_label("Spectral acceleration", "Sa", unit), .least = 0}};
}

Page record_page(const std::string& name, const telm::Record& record, const Numbers& periods, double damping,
                 bool plots) {
  const Names units{"m/s^2", "m/s", "m"};
  const std::string quantity(telm::name(record.quantity()));
  const std::string unit(units.at(static_cast<std::size_t>(record.quantity())));
  const bool is_acceleration = record.quantity() == telm::Kinematic::acceleration;
  Page page{.title = name, .warnings = record.warnings(), .method_heading = "The record"};
  const Json json;
  json.set_text("quantity", quantity);
  json.set("step", record.step());
  json.set_count("samples", record.samples());
  json.set("peak", record.peak());
  json.set_count("peak_index", record.peak_index());
  if (!record.warnings().empty()) json.set_texts("warnings", record.warnings());
  page.answers = {
      {.before = quantity + ", " + grouped(record.samples()) + " samples at a step of " +
                 general(record.step(), 8) + " s"},
      {.figure = general(record.peak(), 6) + ' ' + unit,
       .before = "peak ",
       .after = " at " + general(record.step() * static_cast<double>(record.peak_index()), 8) + " s"}};
  if (is_acceleration) add_measures(page, json, record, periods, damping);
  page.json = json.text();
  if (!plots) return page;

  const Vector times = Vector::LinSpaced(record.samples(), 0, record.duration());
  page.plots.push_back(history_plot("record", "The record",
                                    {axis_label("Ground " + quantity, "", is_acceleration ? "m/s²" : unit)},
                                    times, record.values()));
  if (!is_acceleration) return page;
  const Vector fine = telm::log_spaced_periods(std::min(0.01, std::ranges::min(periods)),
                                               std::max(10.0, std::ranges::max(periods)), 200);
  page.plots.push_back(response_spectrum_plot("spectrum", damping, "m/s²"));
  page.plots.back().series.push_back(
      {"", to_numbers(fine),
       to_numbers(telm::spectral_accelerations(record.values(), record.step(), fine, damping)),
       styles::numbered(0)});
  page.plots.push_back(history_plot("velocity", "Its velocity", {axis_label("Ground velocity", "", "m/s")},
                                    times, telm::running_integral(record.values(), record.step())));
  const Vector energy = telm::running_integral(record.values().cwiseAbs2(), record.step());
  if (!(energy[energy.size() - 1] > 0)) return page;
  page.plots.push_back(history_plot("arias", "How its Arias intensity builds up",
                                    {.label = "Share of the whole", .least = 0, .most = 1}, times,
                                    energy / energy[energy.size() - 1]));
  return page;
}

}  // namespace analyze

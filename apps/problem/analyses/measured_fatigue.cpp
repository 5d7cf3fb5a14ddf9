#include "problem/analyses/measured_fatigue.hpp"

#include <telm/assessment/history_fatigue.hpp>
#include <telm/version.hpp>

#include "problem/analyses/fatigue_spec.hpp"
#include "problem/file/history_file.hpp"
#include "problem/file/problem_file.hpp"
#include "problem/run/drawing.hpp"

namespace analyze {
namespace {

struct MeasurementFile : Part {
  FatigueSpec fatigue;
  std::string title;
  Index version = format_version;
  std::string schema;

  [[nodiscard]] About about() const override { return {}; }
  void describe(Keys& keys) override {
    keys.required("fatigue", fatigue, "", "");
    keys.optional("title", title, "", "");
    keys.optional("version", version, "", "").whole(format_version, format_version);
    keys.optional("$schema", schema, "", "");
  }
};

telm::MeasuredHistory history_of(const MeasuredSpec& spec, const Inputs& inputs) {
  if (!spec.file)
    return {to_vector(spec.values), spec.step.value_or(0) * static_cast<double>(spec.values.size() - 1)};
  telm::MeasuredHistory history = *inputs.contents(*spec.file, "history", [&](const std::string& path) {
    return read_history_file(path, {word_of(spec.column), spec.step});
  });
  history.notes = notes_of(*spec.file, history.notes);
  return history;
}

/// The stress for each unit of the channel. For a named curve, a channel in a unit of stress comes into MPa.
double stress_of_channel(const FatigueSpec& spec, const telm::MeasuredHistory& history) {
  if (!spec.environment) return spec.stress;
  const telm::Unit megapascal = telm::parse_unit("MPa").value();
  if (!history.unit || history.unit->dimension != megapascal.dimension) {
    if (!spec.has("stress"))
      spec.at("curve").refuse(
          R"(takes stresses in MPa, but the history names no unit of stress: give "stress", the MPa for one unit of it)");
    return spec.stress;
  }
  const double factor = history.unit->size / megapascal.size;
  // A factor such as ksi's 6.9 is too near to those of stress concentration to be told from them by its size.
  const bool is_far = factor < 0.1 || factor > 10;
  if (spec.has("stress") && !telm::StatedUnit::agree(factor, 1) &&
      (is_far ? Units::may_convert(spec.stress, factor) : telm::StatedUnit::agree(spec.stress, factor)))
    spec.at("stress").refuse("would convert " + in_quotes(history.heading) + " into MPa a second time");
  return factor * spec.stress;
}

/// The ranges against the number of cycles that reach them, at about a hundred points.
Plot range_plot(const Vector& values, const std::string& unit) {
  constexpr double spacing = 1.1;
  std::vector<telm::Cycle> cycles = telm::rainflow(values);
  std::ranges::sort(cycles, std::greater<>(), &telm::Cycle::range);
  Series series{.style = styles::numbered(0)};
  double count = 0;
  for (const telm::Cycle& cycle : cycles) {
    count += cycle.count;
    if (!series.x.empty() && count < spacing * series.x.back() && &cycle != &cycles.back()) continue;
    series.x.push_back(count);
    series.y.push_back(cycle.range);
  }
  return {"ranges",
          "Rainflow ranges",
          "The number of cycles that have at least each range.",
          {"Cycles", true},
          {.label = axis_label("Range", "", unit), .least = 0},
          {series},
          Chapter::results};
}

}  // namespace

bool is_measurement(const SourceText& text) {
  if (text.text.find(R"("measured")") == std::string::npos) return false;
  const auto source = std::make_shared<const SourceText>(text);
  const Node tree = parse_json(source);
  const Value root(tree, {source});
  return root.has("fatigue") && root["fatigue"].has("measured");
}

Page measurement_page(ProblemText given, Paths& inputs) {
  const auto source = std::make_shared<const SourceText>(std::move(given.source));
  const Node tree = parse_json(source);
  const Value root(tree, {source});
  for (const auto& [key, value] : root.members()) {
    if (!contains({"fatigue", "title", "version", "$schema"}, key))
      value.place().refuse(
          R"(does not go with "fatigue.measured", which is counted as it is, with no structure)");
  }
  MeasurementFile file;
  NumberTable numbers;
  Units units;
  read_part(root, file, {.numbers = &numbers, .units = &units});
  const FatigueSpec& spec = file.fatigue;
  const Inputs named{given.folder, 1, nullptr};
  const telm::MeasuredHistory history = history_of(spec.measured.value(), named);
  for (const std::filesystem::path& path : named.named.all()) inputs.push_back(path);

  const double stress = stress_of_channel(spec, history);
  const telm::HistoryFatigue counted = spec.blame(
      [&] { return telm::history_fatigue(stress * history.values, spec.curve(), spec.correction()); });
  const double rate = counted.damage / history.duration;
  const telm::FatigueDamage damage{.rate = rate,
                                   .interval = {rate, rate},
                                   .exponent = counted.exponent,
                                   .range_moment = counted.range_moment / history.duration,
                                   .greatest_range = counted.greatest_range,
                                   .repetition = counted.repetition};
  const std::string unit = history.unit ? printable(history.unit->name) : "";
  const FatigueFigures figures{.spec = &spec,
                               .found = {.quantities = {damage}, .steady = false, .cost = 1},
                               .locations = {{printable(history.heading), unit}},
                               .duration = history.duration,
                               .stress = stress,
                               .is_known = true};
  spec.check_ranges(figures.found);

  Page page{.title = file.title,
            .subject = "the measured history",
            .answers = figures.answers(),
            .warnings = history.notes,
            .problem = {"One event is the whole history: " + grouped(history.values.size()) + " samples in " +
                            time_in_words(history.duration),
                        general(counted.cycles, 10) + " cycles, of stress ranges up to " +
                            general(counted.greatest_range)},
            .tables = {without_empty_columns(figures.table())},
            .listing = spec.measured->file ? source->text : ""};
  if (stress != spec.stress) page.problem.push_back("The history is converted from " + unit + " into MPa");
  if (counted.cycles > 0) page.plots.push_back(range_plot(history.values, unit));
  const Json result;
  result.set_count("version", format_version);
  result.set_text("program", "telm-analyze " + std::string(telm::version));
  if (!file.title.empty()) result.set_text("title", file.title);
  result.set_flag("complete", true);
  std::vector<std::string> sentences;
  for (const Answer& answer : page.answers) sentences.push_back(answer.sentence());
  result.set_texts("answers", sentences);
  result["time"].set("duration", history.duration);
  figures.write(result["fatigue"]);
  result["fatigue"].set("cycles", counted.cycles);
  if (!history.notes.empty()) result.set_texts("notes", history.notes);
  page.json = result.text();
  return page;
}

}  // namespace analyze

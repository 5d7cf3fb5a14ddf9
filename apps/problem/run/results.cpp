#include "problem/run/results.hpp"

#include <algorithm>
#include <telm/version.hpp>

namespace analyze {
namespace {

void add_once(std::vector<std::string>& texts, const std::string& text) {
  if (std::find(texts.begin(), texts.end(), text) == texts.end()) texts.push_back(text);
}

void write_numerics(const Json& owner, const telm::Numerics& numerics, double duration) {
  const Json time = owner["time"];
  time.set("step", numerics.step);
  time.set("duration", duration);
  time.set_text("start", numerics.start == telm::Start::stationary ? "stationary" : "rest");
  time.set("lead_in", numerics.lead_in);
  time.set_flag("refined", numerics.refined);
  if (numerics.harmonics == 0) return;
  owner["harmonics"].set_count("count", numerics.harmonics);
  owner["harmonics"].set("cutoff", numerics.cutoff);
}

}  // namespace

void Results::note(const std::string& text) { add_once(notes, text); }
void Results::fall_short(const std::string& reason) { add_once(failures, reason); }

void Results::state(std::string_view analysis, const telm::Numerics& used) {
  for (auto& [name, stated] : numerics) {
    if (name != analysis) continue;
    if (stated.step <= used.step) return;
    const telm::Numerics coarser = std::exchange(stated, used);
    if (stated.proviso.empty()) stated.proviso = coarser.proviso;
    if (stated.doubt.empty()) stated.doubt = coarser.doubt;
    return;
  }
  numerics.emplace_back(analysis, used);
}

const telm::Numerics* Results::numerics_of(std::string_view analysis) const {
  for (const auto& [name, stated] : numerics) {
    if (name == analysis) return &stated;
  }
  return nullptr;
}

const telm::Numerics* Results::finest_numerics() const {
  const telm::Numerics* finest = nullptr;
  for (const auto& [name, stated] : numerics) {
    if (finest == nullptr || stated.step < finest->step) finest = &stated;
  }
  return finest;
}

std::vector<std::pair<std::size_t, Json>> response_entries(const Json& section, std::size_t responses) {
  std::vector<std::pair<std::size_t, Json>> entries;
  if (responses > 0) entries.emplace_back(0, section);
  for (std::size_t q = 0; q < responses && responses > 1; ++q)
    entries.emplace_back(q, section["responses"].at(q));
  return entries;
}

std::string result_json(const Problem& problem, const Results& results,
                        const std::vector<std::string>& answers) {
  const Json result;
  result.set_count("version", format_version);
  result.set_text("program", "telm-analyze " + std::string(telm::version));
  if (!problem.file->title.empty()) result.set_text("title", problem.file->title);
  result.set_flag("complete", results.complete());
  result.set_texts("answers", answers);
  if (problem.file->has_model()) {
    result["time"].set("step", problem.time().step());
    result["time"].set("duration", problem.duration());
  }
  if (const telm::Numerics* const finest = results.finest_numerics())
    write_numerics(result, *finest, problem.duration());
  result.set("instant", results.instant);
  result.set_list("thresholds", {});
  for (std::size_t k = 0; k < problem.thresholds.size(); ++k) {
    threshold_entry(result, k).set("threshold", problem.thresholds[k]);
    // The key is there even where TELM stopped before it found anything.
    if (problem.asks_for("telm")) threshold_entry(result, k).set_flag("converged", false);
  }
  for (const std::shared_ptr<Findings>& findings : results.findings) findings->write(problem, result);
  for (const auto& [analysis, numerics] : results.numerics) {
    const Json entry = result["numerics"][analysis];
    write_numerics(entry, numerics, numerics.duration);
    if (!numerics.proviso.empty()) entry.set_text("proviso", numerics.proviso);
    if (!numerics.doubt.empty()) entry.set_text("doubt", numerics.doubt);
  }
  if (!results.notes.empty()) result.set_texts("notes", results.notes);
  if (!results.failures.empty()) result.set_texts("failures", results.failures);
  return result.text();
}

}  // namespace analyze

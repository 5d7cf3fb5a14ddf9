#include "problem/report/report.hpp"

#include "problem/limits.hpp"
#include "problem/report/drawing.hpp"

namespace analyze {
namespace {

std::string counted(Index count, const std::string& one, const std::string& several) {
  return grouped(count) + ' ' + (count == 1 ? one : several);
}

/// "ground motion, eurocode_8, under an envelope".
std::string load_text(const Value& entry) {
  const std::vector<std::pair<std::string_view, std::string>> ways{
      {"ground", "ground motion"},        {"support", "support motion"}, {"load", "force"}, {"drag", "drag"},
      {"stiffness", "varying stiffness"}, {"morison", "waves on a pile"}};
  std::string text;
  for (const auto& [key, words] : ways) text += entry.has(key) ? (text.empty() ? "" : " and ") + words : "";
  if (entry.has("record")) text += ", the record " + entry["record"]["file"].text();
  if (entry.has("history")) text += ", a known history";
  if (entry.has("terms")) text += ", a sum of random terms";
  if (entry.has("spectrum")) text += ", random, of the spectrum " + entry["spectrum"]["type"].text();
  return text + (entry.has("envelope") ? ", under an envelope" : "") +
         (entry.has("marginal") ? ", not Gaussian" : "");
}

/// "4,000 steps of 0.005 s, from rest, with 400 harmonics up to 60 rad/s".
std::string numerics_line(const Result& result) {
  const Section time = result.figures["time"];
  const double step = time.number("step").value_or(1);
  std::string line = counted(std::llround(time.number("duration").value_or(0) / step), "step", "steps") +
                     " of " + general(step, 6) + " s";
  if (time.text("start") == "rest") line += ", from rest";
  if (time.text("start") == "stationary")
    line += ", from a stationary start after a lead-in of " + general(time.number("lead_in").value_or(0), 3) +
            " s";
  if (const std::optional<double> count = result.figures.number("harmonics/count"))
    line += ", with " + counted(std::llround(*count), "harmonic", "harmonics") + " up to " +
            general(result.figures.number("harmonics/cutoff").value_or(0), 3) + " rad/s";
  return line;
}

std::vector<std::string> problem_lines(const Problem& problem, const Result& result) {
  std::vector<std::string> lines{
      counted(problem.structure.dofs(), "degree of freedom", "degrees of freedom") + ", " +
          counted(std::ssize(problem.structure.elements), "element", "elements") + ", " +
          counted(std::ssize(problem.random.names), "random parameter", "random parameters"),
      numerics_line(result)};
  const std::vector<Value> entries = Value(*problem.document)["excitation"].one_or_list(limits::components);
  for (std::size_t c = 0; c < std::min(entries.size(), most_plotted); ++c)
    lines.push_back((entries.size() > 1 ? "Load " + std::to_string(c) : "Load") + ": " +
                    load_text(entries[c]));
  for (std::size_t k = 0; k < result.figures["fitted"].size(); ++k) {
    const Section fit = result.figures["fitted"].at(k);
    if (!fit.number("misfit")) continue;
    lines.push_back(
        "Its median response spectrum is within " + general(100 * fit.number("misfit").value_or(0), 2) +
        "% of the target from " + general(std::max(fit.number("periods/0").value_or(0), 0.1), 3) + " to " +
        general(fit["periods"].number(std::to_string(fit["periods"].size() - 1)).value_or(0), 3) + " s");
  }
  if (const std::size_t states = result.figures["states"].size(); states > 0)
    lines.push_back("That load is changed for each of " +
                    counted(static_cast<Index>(states), "state", "states"));
  const Section intensity = result.figures["intensity"];
  if (intensity.exists() && intensity.text("measure") != "scale") {
    lines.push_back(
        "As given, its median " + intensity_name(result) + " is " +
        with_unit(general(intensity.number("of_load").value_or(0), 3), intensity_unit(problem, result)) +
        "; other intensities scale it");
  }
  return lines;
}

}  // namespace

Page page_of(const Problem& problem, const Result& result) {
  return {.title = problem.title,
          .figures = result.figures,
          .answers = result.answers,
          .failures = result.texts("failures"),
          .warnings = result.texts("notes"),
          .problem = problem_lines(problem, result),
          .tables = result_tables(problem, result)};
}

std::string report_text(const Page& page) {
  return (page.title.empty() ? "" : printable(page.title) + "\n\n") + to_text(page);
}

std::vector<File> report_files(Page page, const Problem& problem, const Result& result) {
  page.sketch = structure_sketch(problem);
  page.listing = problem.document->text();
  page.plots = comparison_plots(problem, result);
  page.plots.insert(page.plots.end(), result.plots.begin(), result.plots.end());
  std::vector<File> files = to_files(page);
  files.insert(files.begin(), result.files.begin(), result.files.end());
  return files;
}

}  // namespace analyze

#include "problem/report/report.hpp"

#include <telm/version.hpp>

#include "problem/report/drawing.hpp"

namespace analyze {
namespace {

/// The page has no script and loads nothing; its policy tells the browser to hold it to that.
constexpr std::string_view page_head = R"(<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; img-src data:">
<link rel="icon" href="data:,">
<style>
body { font: 15px/1.45 Helvetica, Arial, "Liberation Sans", sans-serif; color: #1a1a1a; background: #fff;
       max-width: 1100px; margin: 0 auto; padding: 24px 16px; overflow-wrap: anywhere; }
h1 { font-size: 24px; margin: 0 0 4px; }
h2 { font-size: 18px; margin: 32px 0 12px; border-bottom: 1px solid #ccc; }
.summary, footer { color: #555; }
footer { margin-top: 32px; font-size: 13px; }
.failures { border-left: 4px solid #b2182b; background: #fdf1f1; padding: 8px 16px; margin: 16px 0; }
.table { overflow-x: auto; margin: 0 0 24px; }
table { border-collapse: collapse; border-block: 1.5px solid #000; font-variant-numeric: tabular-nums; }
caption { text-align: left; font-weight: bold; padding-bottom: 4px; white-space: nowrap; }
th { border-bottom: 1px solid #000; font-weight: normal; }
th, td { padding: 3px 10px; text-align: left; white-space: nowrap; }
.number { text-align: right; }
.plots { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(480px, 100%), 1fr)); gap: 28px 32px; }
figure { margin: 0; break-inside: avoid; }
svg { width: 100%; max-width: 640px; height: auto; }
figcaption { font-size: 13.5px; }
pre { font-size: 12px; background: #f6f6f6; padding: 12px; overflow-x: auto; }
@media print { .plots { grid-template-columns: 1fr 1fr; } }
</style>
)";

std::string counted(Index count, const std::string& one, const std::string& several) {
  return grouped(count) + ' ' + (count == 1 ? one : several);
}

std::string problem_summary(const Problem& problem) {
  return counted(problem.structure.dofs(), "degree of freedom", "degrees of freedom") + ", " +
         counted(std::ssize(problem.structure.elements), "element", "elements") + ", " +
         counted(problem.time().steps(), "step", "steps") + " of " + general(problem.time().step(), 6) +
         " s, " +
         counted(problem.loading.excitation.variables() + std::ssize(problem.random.names), "random variable",
                 "random variables");
}

std::string html_list(const std::vector<std::string>& items) {
  std::string html = "<ul>\n";
  for (const std::string& item : items) html += "<li>" + escaped(item) + "</li>\n";
  return html + "</ul>\n";
}

/// The problem file, line by line, so that the report says what it is about. A very long one is left out.
std::string problem_listing(std::string_view text) {
  if (text.size() > 200'000) return {};
  std::string html = "<h2>Problem</h2>\n<details><summary>The problem file</summary><pre>";
  while (!text.empty()) {
    const std::size_t end = std::min(text.find('\n'), text.size() - 1) + 1;
    html += escaped(text.substr(0, end)) + '\n';
    text.remove_prefix(end);
  }
  return html + "</pre></details>\n";
}

std::string html_page(const Problem& problem, const Result& result, const std::string& figures,
                      const std::string& tables) {
  const std::string title = problem.title.empty() ? "Random vibration analysis" : escaped(problem.title);
  std::string html = std::string(page_head) + "<title>" + title + "</title>\n</head>\n<body>\n<h1>" + title +
                     "</h1>\n<p class=\"summary\">" + problem_summary(problem) + "</p>\n";
  if (!result.complete())
    html += "<div class=\"failures\"><strong>Not every analysis was completed.</strong>\n" +
            html_list(result.texts("failures")) + "</div>\n";
  html += "<h2>Results</h2>\n" + tables;
  if (!result.texts("notes").empty()) html += "<h2>Notes</h2>\n" + html_list(result.texts("notes"));
  if (!figures.empty()) html += "<h2>Plots</h2>\n<div class=\"plots\">\n" + figures + "</div>\n";
  return html + problem_listing(problem.document->text()) + "<footer>Written by telm-analyze " +
         std::string(telm::version) +
         ". Each table and plot is also a CSV or SVG file beside this one.</footer>\n</body>\n</html>\n";
}

}  // namespace

std::string report_text(const Problem& problem, const Result& result) {
  std::string text =
      (problem.title.empty() ? "" : printable(problem.title) + '\n') + problem_summary(problem) + '\n';
  for (const Table& table : result_tables(problem, result)) text += '\n' + to_text(table);
  if (!result.texts("notes").empty()) text += "\nNotes\n";
  for (const std::string& note : result.texts("notes")) text += "  " + printable(note) + '\n';
  return text;
}

std::vector<File> report_files(const Problem& problem, const Result& result) {
  std::vector<File> files{{"result.json", result.figures.json()}};
  std::string tables;
  for (const Table& table : result_tables(problem, result)) {
    tables += to_html(table);
    files.push_back({table.name + ".csv", to_csv(table)});
  }
  std::vector<Plot> plots = comparison_plots(problem, result);
  plots.insert(plots.end(), result.plots.begin(), result.plots.end());
  std::string figures;
  int number = 0;
  for (const Plot& plot : plots) {
    if (!has_points(plot)) continue;
    const std::string svg = to_svg(plot, problem.title);
    figures += "<figure id=\"plot-" + plot.name + "\">\n" + svg + "<figcaption><strong>Figure " +
               std::to_string(++number) + ". " + escaped(plot.title) + ".</strong> " + escaped(plot.caption) +
               "</figcaption>\n</figure>\n";
    files.push_back({"plot-" + plot.name + ".svg", svg});
    files.push_back({"plot-" + plot.name + ".csv", to_csv(plot)});
  }
  files.push_back({"report.html", html_page(problem, result, figures, tables)});
  return files;
}

}  // namespace analyze

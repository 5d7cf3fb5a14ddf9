// telm.analyze: runs a problem, and hands the text, tables, plots and files of its report to Python.
#include <array>
#include <telm/core/utf8_path.hpp>

#include "engine.hpp"
#include "problem/analyses/measured_fatigue.hpp"
#include "problem/limits.hpp"
#include "problem/run/report.hpp"
#include "problem/run/run.hpp"

namespace engine {
namespace {

nb::dict table_of(const analyze::Table& table) {
  nb::list rows;
  for (const std::vector<analyze::Cell>& cells : table.rows) {
    nb::list row;
    for (const analyze::Cell& cell : cells)
      row.append(cell.number ? nb::cast(*cell.number) : cell.text.empty() ? nb::none() : nb::cast(cell.text));
    rows.append(row);
  }
  nb::dict fields;
  fields["name"] = table.name;
  fields["title"] = table.title;
  fields["headings"] = table.headings;
  fields["rows"] = rows;
  fields["text"] = to_text(table);
  return fields;
}

nb::dict axis_of(const analyze::Axis& axis) {
  nb::dict fields;
  fields["label"] = analyze::unmarked(axis.label);
  fields["logarithmic"] = axis.logarithmic;
  fields["least"] = axis.least;
  fields["most"] = axis.most;
  return fields;
}

/// Returns a style as keyword arguments of Matplotlib's plot().
nb::dict style_of(const analyze::Style& style) {
  nb::dict fields;
  fields["color"] = style.colour;
  fields["linestyle"] = std::array{"none", "-", "--", ":", "-."}.at(static_cast<std::size_t>(style.line));
  fields["marker"] = std::array{"none", "o", "s", "^", "D"}.at(static_cast<std::size_t>(style.marker));
  fields["linewidth"] = style.width;
  fields["markerfacecolor"] = style.hollow ? "white" : style.colour;
  return fields;
}

nb::dict plot_of(const analyze::Plot& plot) {
  nb::list all;
  for (const analyze::Series& series : plot.series) {
    nb::dict fields;
    fields["label"] = analyze::unmarked(series.label);
    fields["x"] = array_of(series.x);
    fields["y"] = array_of(series.y);
    fields["low"] = array_of(series.low);
    fields["high"] = array_of(series.high);
    fields["filled"] = series.style.filled;
    fields["style"] = style_of(series.style);
    all.append(fields);
  }
  nb::dict fields;
  fields["name"] = plot.name;
  fields["title"] = plot.title;
  fields["caption"] = analyze::unmarked(plot.caption);
  fields["x"] = axis_of(plot.x);
  fields["y"] = axis_of(plot.y);
  fields["series"] = all;
  return fields;
}

nb::dict run_problem(const Source& source, int threads, bool plots, nb::handle report) {
  analyze::Range{analyze::Range::Kind::whole, 0, analyze::limits::threads}.checked(threads,
                                                                                   {.path = "threads"});
  analyze::Page page;
  analyze::Paths inputs;
  const std::vector<analyze::File> written = without_gil([&] {
    analyze::Progress progress([&](const std::string& line) { tell(report, line); });
    if (analyze::ProblemText given = text_of_source(source); is_measurement(given.source)) {
      page = measurement_page(std::move(given), inputs);
    } else {
      const analyze::Problem problem = problem_of(std::move(given), threads);
      const analyze::Results results = run(problem, {.threads = threads, .plots = plots}, progress);
      // The plots that need no further analysis are cheap, so the page has them in any case.
      page = page_of(problem, results, true);
      inputs = problem.inputs->named.all();
    }
    if (!source.first) inputs.push_back(std::filesystem::absolute(telm::path_from_utf8(source.second)));
    std::vector<analyze::File> all = to_files(page);
    telm::interruption_point();
    return all;
  });
  nb::list tables;
  for (const analyze::Table& table : page.tables) tables.append(table_of(table));
  nb::list drawn;
  for (const analyze::Plot& plot : page.plots) drawn.append(plot_of(plot));
  nb::dict files;
  for (const analyze::File& file : written) files[file.name.c_str()] = file.content;
  nb::dict fields;
  fields["text"] = to_text(page);
  fields["tables"] = tables;
  fields["plots"] = drawn;
  fields["files"] = files;
  nb::list paths;
  for (const std::filesystem::path& input : inputs) {
    const std::string path = telm::to_utf8(input);
    paths.append(nb::bytes(path.data(), path.size()));
  }
  fields["inputs"] = paths;
  return fields;
}

/// Paths come as bytes, since a file's name need not be UTF-8. Returns what the user should be told.
std::vector<std::string> save_files(const nb::bytes& where,
                                    const std::vector<std::pair<std::string, std::string>>& given,
                                    const std::vector<nb::bytes>& read) {
  const auto path_of = [](const nb::bytes& name) {
    return telm::path_from_utf8({name.c_str(), name.size()});
  };
  const std::filesystem::path folder = path_of(where);
  analyze::Paths inputs(read.size());
  std::ranges::transform(read, inputs.begin(), path_of);
  std::vector<analyze::File> files;
  files.reserve(given.size());
  for (const auto& [name, content] : given) files.push_back({name, content});
  return without_gil([&] {
    analyze::check_output_folder(folder, inputs);
    return analyze::write_files(folder, std::move(files), inputs).notes;
  });
}

}  // namespace

void bind_analysis(nb::module_& extension) {
  extension.def("analyze", run_problem);
  extension.def("write_files", save_files);
}

}  // namespace engine

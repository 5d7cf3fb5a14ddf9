// telm-analyze: nonlinear random vibration from a problem file. docs/telm-analyze.md is its manual.
#include <csignal>
#include <iostream>
#include <new>
#include <telm/io/read_record.hpp>

#include "command_line.hpp"
#include "problem/analyses/analysis.hpp"
#include "problem/file/assessment.hpp"
#include "problem/report/record_report.hpp"
#include "problem/report/report.hpp"

namespace analyze {
namespace {

void print(const std::string& text) {
  if (!(std::cout << text << std::flush)) throw BadInput("cannot write to standard output");
}

void point_to_report(const CommandLine& line) {
  if (line.out && !line.json)
    print("\nThe report is " + printable((std::filesystem::path(*line.out) / "report.html").string()) + '\n');
}

Status describe_record(const std::string& path, const CommandLine& line) {
  const telm::Record record =
      telm::read_record(path, {.step = line.step, .units = line.units.value_or(""), .channel = line.channel});
  if (line.out) check_output_folder(*line.out);
  const Page page =
      record_page(printable(std::filesystem::path(path).filename().string()), record,
                  line.periods.empty() ? usual_periods() : line.periods, line.damping, line.out.has_value());
  if (line.out) write_files(*line.out, to_files(page));
  print(line.json ? page.figures.json() : to_text(page));
  point_to_report(line);
  for (const std::string& warning : line.json ? page.warnings : std::vector<std::string>())
    std::cerr << "telm-analyze: warning: " << printable(warning) << '\n';
  return done;
}

Status analyze_problem(const CommandLine& line) {
  const Problem problem = read_problem(line.problem, line.threads);
  if (problem.from_code_page)
    std::cerr << "telm-analyze: the file is not Unicode and was read as Windows-1252; save it as UTF-8 if a "
                 "name looks wrong\n";
  if (line.out) check_output_folder(*line.out);
  const Result result = [&] {
    Progress progress;
    const RunOptions options{.threads = line.threads, .plots = line.out.has_value()};

    return run(problem, options, progress);
  }();
  const Page page = line.out || !line.json ? page_of(problem, result) : Page();
  if (line.out) write_files(*line.out, report_files(page, problem, result));
  print(line.json ? result.figures.json() : report_text(page));
  point_to_report(line);
  for (const std::string& failure : result.texts("failures"))
    std::cerr << "telm-analyze: " << printable(failure) << '\n';
  return result.complete() ? done : incomplete;
}

}  // namespace
}  // namespace analyze

int main(int argc, char** argv) {
  using namespace analyze;
#ifdef SIGXFSZ
  std::signal(SIGXFSZ, SIG_IGN);  // A write beyond a quota then fails, and can be undone.
#endif
  Eigen::setNbThreads(1);  // Its large products would take every core, whatever --threads says.
  try {
    const std::optional<CommandLine> line = parse_command_line(argc, argv);
    if (!line) return done;
    return line->record ? describe_record(*line->record, *line) : analyze_problem(*line);
  } catch (const std::bad_alloc&) {
    std::cerr << "telm-analyze: the problem does not fit in memory\n";
  } catch (const std::exception& error) {
    std::cerr << "telm-analyze: " << printable(error.what()) << '\n';
  }
  return bad_input;
}

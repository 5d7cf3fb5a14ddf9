#include "analyze/command.hpp"

#include <csignal>
#include <filesystem>
#include <iostream>
#include <telm/core/utf8_path.hpp>
#include <telm/version.hpp>

#include "analyze/flags.hpp"
#include "analyze/held_signals.hpp"
#include "problem/analyses/measured_fatigue.hpp"
#include "problem/run/record_report.hpp"
#include "problem/run/report.hpp"
#include "problem/run/run.hpp"

namespace analyze {
namespace {

enum ExitStatus : int { done = 0, incomplete = 1, bad_input = 2 };

ExitStatus print(const std::string& text) {
  if (!(std::cout << text << std::flush)) throw BadInput("cannot write to standard output");
  return done;
}

WrittenFiles save(const Page& page, const std::string& folder, const Paths& inputs) {
  std::vector<File> files = to_files(page);
  const HeldSignals held;
  return write_files(telm::path_from_utf8(folder), std::move(files), inputs);
}

/// `inputs` are the files that were read besides that of the flags.
void show(const Page& page, const Flags& flags, Paths inputs = {}) {
  inputs.push_back(telm::path_from_utf8(flags.file));
  const WrittenFiles written = flags.out ? save(page, *flags.out, inputs) : WrittenFiles();
  print(flags.json ? page.json : to_text(page));
  if (flags.out && !flags.json) print("\nThe report is " + printable(telm::to_utf8(written.report)) + '\n');
  for (const std::string& note : written.notes) std::cerr << "telm-analyze: warning: " << note << '\n';
}

void check_output(const Flags& flags) {
  if (flags.out) check_output_folder(telm::path_from_utf8(*flags.out), {telm::path_from_utf8(flags.file)});
}

ExitStatus describe_record(const Flags& flags) {
  const telm::Record record =
      read_record_file(flags.file, {.step = flags.step, .units = flags.units, .channel = flags.channel});
  check_output(flags);
  const Page page = record_page(printable(telm::to_utf8(telm::path_from_utf8(flags.file).filename())), record,
                                flags.periods.empty() ? usual_periods() : flags.periods, flags.damping,
                                flags.out.has_value());
  show(page, flags);
  for (const std::string& warning : page.warnings) {
    if (flags.json) std::cerr << "telm-analyze: warning: " << printable(warning) << '\n';
  }
  return done;
}

ExitStatus analyze_problem(const Flags& flags) {
  check_output(flags);
  ProblemText given = problem_text(flags.file);
  if (is_measurement(given.source)) {
    Paths inputs;
    const Page page = measurement_page(std::move(given), inputs);
    show(page, flags, inputs);
    return done;
  }
  const Problem problem =
      build_problem(read_problem_file(std::move(given.source)), given.folder, {.threads = flags.threads});
  const Results results = [&] {
    Progress progress;
    return run(problem, {.threads = flags.threads, .plots = flags.out.has_value()}, progress);
  }();
  show(page_of(problem, results, flags.out.has_value()), flags, problem.inputs->named.all());
  for (const std::string& failure : results.failures)
    std::cerr << "telm-analyze: " << printable(failure) << '\n';
  return results.complete() ? done : incomplete;
}

ExitStatus carry_out(const Flags& flags) {
  if (flags.task == Flags::Task::help) return print(help_text());
  if (flags.task == Flags::Task::version) return print("telm-analyze " + std::string(telm::version) + '\n');
  if (flags.task == Flags::Task::schema) return print(problem_schema());
  return flags.task == Flags::Task::record ? describe_record(flags) : analyze_problem(flags);
}

}  // namespace

int run_command(const std::vector<std::string>& words) {
#ifdef SIGXFSZ
  std::signal(SIGXFSZ, SIG_IGN);  // A write beyond a quota then fails, and can be undone.
#endif
  Eigen::setNbThreads(1);  // Its large products would take every core, whatever --threads says.
  try {
    return carry_out(parse_flags(words));
  } catch (const telm::Interrupted&) {
    std::cerr << "telm-analyze: interrupted\n";
  } catch (const std::bad_alloc&) {
    std::cerr << "telm-analyze: the problem does not fit in memory\n";
  } catch (const std::exception& error) {
    std::cerr << "telm-analyze: " << printable(error.what()) << '\n';
  }
  return bad_input;
}

}  // namespace analyze

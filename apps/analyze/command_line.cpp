#include "command_line.hpp"

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <algorithm>
#include <cmath>
#include <telm/version.hpp>

#include "problem/file/document.hpp"
#include "problem/limits.hpp"

namespace analyze {

std::optional<CommandLine> parse_command_line(int argc, const char* const* argv) {
  CLI::App app(
      "Nonlinear random vibration of the structure in a problem file: the Tail-Equivalent\n"
      "Linearization Method, sampled probabilities with intervals, and the classical methods.",
      "telm-analyze");
  app.set_version_flag("--version", "telm-analyze " + std::string(telm::version));
  app.footer(
      "Examples:\n"
      "  telm-analyze substation.json --out results\n"
      "  telm-analyze --record motion.txt --step 0.02 --units g\n\n"
      "Exit status: 0 done; 1 an analysis did not converge or reach its c.o.v.; 2 bad input.\n"
      "docs/telm-analyze.md describes the problem file and the result.");

  CommandLine line;
  CLI::Option* problem =
      app.add_option("problem", line.problem, "The problem file")->type_name("PROBLEM.json");
  app.add_flag("--json", line.json, "Print the result as JSON in place of the tables");
  CLI::Option* out =
      app.add_option("--out", line.out, "Also write result.json, report.html, and CSV and SVG files here");
  out->type_name("DIR");
  CLI::Option* threads =
      app.add_option("--threads", line.threads, "Threads to use; 0, the default, takes every core");
  threads->type_name("N");
  CLI::Option* record =
      app.add_option("--record", line.record,
                     "Describe a ground-motion file and give its response spectrum; no problem is run");
  record->type_name("FILE")->excludes(problem);
  app.add_option("--step", line.step, "The record's time step, if its file gives none")
      ->type_name("SECONDS")
      ->needs(record);
  app.add_option("--units", line.units, "The record's units, if its file gives none: g, m/s^2, cm/s^2, ...")
      ->type_name("UNITS")
      ->needs(record);
  app.add_option("--channel", line.channel, "The record's channel or column, from 0, if it has several")
      ->type_name("N")
      ->needs(record);
  app.add_option("--periods", line.periods,
                 "The periods of the record's spectrum, in seconds, between commas")
      ->type_name("T,...")
      ->delimiter(',')
      ->needs(record);
  app.add_option("--damping", line.damping, "The damping ratio of that spectrum; the default is 0.05")
      ->type_name("RATIO")
      ->needs(record);

  try {
    app.parse(argc, argv);
  } catch (const CLI::Success& request) {
    app.exit(request);
    return std::nullopt;
  } catch (const CLI::ParseError& error) {
    throw BadInput(printable(error.what()) + "; see --help");
  }
  if (line.problem.empty() && !line.record)
    throw BadInput("give a problem file, or --record FILE; see --help");
  if (out->count() > 0 && line.out.value_or("").empty()) throw BadInput("--out needs the name of a folder");
  if (!std::ranges::all_of(line.periods, [](double period) { return period > 0 && std::isfinite(period); }))
    throw BadInput("--periods must be positive numbers");
  if (!(line.damping >= 0 && line.damping < 1))
    throw BadInput("--damping is " + general(line.damping) +
                   ", but must be at least 0 and below 1: 5% is written 0.05");
  if (line.threads < 0 || line.threads > limits::threads)
    throw BadInput("--threads is " + std::to_string(line.threads) + ", but must be from 0 to " +
                   grouped(limits::threads));
  return line;
}

}  // namespace analyze

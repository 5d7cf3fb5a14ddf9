// telm-analyze inside the package: apps/analyze/main.cpp, with its flags parsed by telm._command.
#include "analyze/command_line.hpp"
#include "engine.hpp"

/// The command's main(), which the build has renamed.
int telm_analyze_main(int argc, char** argv);

std::optional<analyze::CommandLine> analyze::parse_command_line(int /*argc*/, const char* const* /*argv*/) {
  return engine::in_python([] {
    const nanobind::object flags = nanobind::module_::import_("telm._command").attr("parse")();
    const auto take = [&]<class Field>(Field& field, const char* name) {
      if (!flags.attr(name).is_none()) field = nanobind::cast<Field>(flags.attr(name));
    };
    CommandLine line;
    take(line.problem, "problem");
    take(line.record, "record");
    take(line.step, "step");
    take(line.units, "units");
    take(line.channel, "channel");
    take(line.periods, "periods");
    take(line.damping, "damping");
    take(line.out, "out");
    take(line.json, "json");
    take(line.threads, "threads");
    return line;
  });
}

void engine::bind_command(nanobind::module_& extension) {
  extension.def("command", [] { return without_gil([] { return telm_analyze_main(0, nullptr); }); });
}

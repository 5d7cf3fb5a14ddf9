#include "record.hpp"

#include <telm/io/read_record.hpp>

#include "problem/analyses/result.hpp"
#include "problem/text.hpp"

namespace analyze {

std::string describe_record(const CommandLine& line) {
  const telm::Record record =
      telm::read_record(line.record.value_or(""),
                        {.step = line.step, .units = line.units.value_or(""), .channel = line.channel});
  const std::string quantity(name(record.quantity()));
  if (!line.json) {
    const Names units{"m/s^2", "m/s", "m"};
    return quantity + ", " + grouped(record.samples()) + " samples at a step of " +
           general(record.step(), 8) + " s\npeak " + general(record.peak(), 6) + ' ' +
           std::string(units.at(static_cast<std::size_t>(record.quantity()))) + " at " +
           general(record.step() * static_cast<double>(record.peak_index()), 8) + " s\n";
  }
  const Section figures;
  figures.set_text("quantity", quantity);
  figures.set("step", record.step());
  figures.set_count("samples", record.samples());
  figures.set("peak", record.peak());
  figures.set_count("peak_index", record.peak_index());
  return figures.json();
}

}  // namespace analyze

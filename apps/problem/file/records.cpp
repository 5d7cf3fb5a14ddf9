#include "problem/file/records.hpp"

#include <algorithm>
#include <filesystem>
#include <set>
#include <telm/core/utf8_path.hpp>

#include "problem/file/file_pattern.hpp"
#include "problem/file/problem_file.hpp"

namespace analyze {
namespace {

/// Whether a file's name is one that the networks give to a vertical component, as in ELC-UP.AT2.
bool is_named_vertical(const std::string& name) {
  const std::filesystem::path path = telm::path_from_utf8(name);
  const std::string stem = telm::to_utf8(path.stem());
  return telm::to_utf8(path.extension()).starts_with(".UD") ||
         std::ranges::any_of(Names{"UP", "DWN", "DOWN", "-V", "_V", "VER", "-Z", "_Z", "NZ", "HZ", "VRT",
                                   "-UD", "_UD", "-up", "_up"},
                             [&](std::string_view end) { return stem.ends_with(end); });
}

/// The files that a name or a pattern stands for.
std::vector<std::string> record_files(const FileName& file, const Inputs& inputs) {
  if (!is_pattern(file.name)) {
    std::error_code error;
    if (std::filesystem::is_directory(telm::path_from_utf8(inputs.folder) / telm::path_from_utf8(file.name),
                                      error))
      file.place.refuse(in_quotes(file.name) + " is a folder: name its files, as in " +
                        in_quotes(file.name + "/*.AT2"));
    return {file.name};
  }
  std::vector<std::string> names = files_matching(inputs.folder, file.name);
  if (names.empty())
    file.place.refuse(
        "the pattern " + in_quotes(file.name) + " matches no file" +
        (file.name.find_first_of("?[") != std::string::npos ? "; only * stands for other characters" : ""));
  const auto vertical = std::ranges::find_if(names, is_named_vertical);
  if (vertical != names.end() && !std::ranges::all_of(names, is_named_vertical))
    file.place.refuse("the pattern " + in_quotes(file.name) + " matches " + in_quotes(*vertical) +
                      ", whose name is that of a vertical component, beside others. Narrow the pattern, or "
                      "list the files");
  return names;
}

Records read_record_files(const RecordsSpec& spec, const Evaluation& at) {
  constexpr std::size_t most_warnings = 4;
  std::vector<FileName> files;
  for (const FileName& entry : spec.files) {
    for (const std::string& name : record_files(entry, *at.inputs)) files.push_back({entry, name});
  }
  if (std::ssize(files) > limits::records)
    spec.at("files").refuse("names " + grouped(std::ssize(files)) + " files, beyond the limit of " +
                            grouped(limits::records));
  Records read;
  std::set<std::filesystem::path> seen;
  Index values = 0;
  for (const FileName& file : files) {
    const std::string path = at.inputs->path_of(file);
    if (!seen.insert(std::filesystem::absolute(telm::path_from_utf8(path)).lexically_normal()).second)
      file.place.refuse(in_quotes(file.name) + " is in the suite twice");
    const telm::Record record = file.place.blame([&] {
      return read_record_file(path, {.step = spec.step, .units = spec.units, .channel = spec.channel});
    });
    if (record.quantity() != telm::Kinematic::acceleration)
      file.place.refuse(in_quotes(file.name) + " holds a " + std::string(name(record.quantity())) +
                        ", and not an acceleration");
    if ((values += record.samples()) > limits::recorded_values)
      spec.at("files").refuse("the records have more than the limit of " + grouped(limits::recorded_values) +
                              " samples");
    read.motions.push_back({record.values() * (at.units().gravity() / telm::standard_gravity), record.step(),
                            printable(telm::to_utf8(telm::path_from_utf8(file.name).filename()))});
    for (const std::string& warning : record.warnings())
      read.warnings.push_back(printable(file.name) + ": " + warning);
  }
  if (const std::size_t count = read.warnings.size(); count > most_warnings + 1) {
    read.warnings.resize(most_warnings);
    read.warnings.push_back("The records have " + std::to_string(count - most_warnings) +
                            " more warnings. telm-analyze --record FILE shows those of one.");
  }
  return read;
}

/// Adds a second component to a motion. The shorter of the two goes on as 0.
void add_component(telm::GroundMotion& motion, const telm::GroundMotion& other, double scale,
                   const Place& place) {
  if (std::abs(other.step / motion.step - 1) > 1e-6)
    place.refuse("records are paired in their order, but " + in_quotes(other.name) +
                 " has another step than " + in_quotes(motion.name) + ", so they are not of one event");
  const Matrix first = motion.acceleration;
  motion.acceleration = Matrix::Zero(std::max(first.rows(), other.acceleration.rows()), first.cols() + 1);
  motion.acceleration.topLeftCorner(first.rows(), first.cols()) = first;
  motion.acceleration.topRightCorner(other.acceleration.rows(), 1) = scale * other.acceleration;
  if (other.name != motion.name) motion.name += " + " + other.name;
}

}  // namespace

About ListedMotionSpec::about() const {
  return {"", "GroundMotion", "A record that stands in the problem itself.", 3};
}

void ListedMotionSpec::describe(Keys& keys) {
  keys.required("accelerations", accelerations, "length/s^2", "The samples, from t = 0.");
  keys.required("step", step, "s", "The time between them.").positive();
  keys.optional("name", name, "", "A name for tables.").by_default("its number");
}

About RecordsSpec::about() const {
  return {"", "Records",
          "A [suite of recorded motions](earthquakes.md#suites). Each is converted as a `record` is, and is "
          "run to "
          "its end. The records of several components are paired in their order.",
          1};
}

void RecordsSpec::describe(Keys& keys) {
  keys.optional("files", files, "", "The names of the files. In a name, `*` stands for any characters.")
      .at_most(limits::records);
  keys.optional("motions", motions, "", "In place of `files`: the records themselves.")
      .at_most(limits::records);
  keys.optional("units", units, "",
                "The units of the files' values, such as `g`, if they do not state them.");
  keys.optional("step", step, "s",
                "Their time step, if they do not state one. A file that states another is refused.")
      .positive();
  keys.optional("channel", channel, "", "The channel or column, if they have several.")
      .whole(0, limits::channels);
}

void RecordsSpec::check() const {
  require_one_of({"files", "motions"});
  if (has("motions")) forbid({"units", "step", "channel"}, R"(goes with "files")");
}

std::shared_ptr<const Records> RecordsSpec::read(const Evaluation& draw) const {
  return draw.inputs->files.get(place.path, [&] {
    Records all = read_record_files(*this, draw);
    for (const ListedMotionSpec& motion : motions) {
      if (motion.accelerations.size() < 2)
        motion.at("accelerations").refuse("must have at least two samples");
      all.motions.push_back(
          {to_vector(motion.accelerations), motion.step,
           motion.name.empty() ? std::to_string(all.motions.size()) : printable(motion.name)});
    }
    return all;
  });
}

About VariabilitySpec::about() const {
  return {"", "Variability",
          "How the [simulated motions](earthquakes.md#simulated-motions) of a fragility, a risk or stripes "
          "differ "
          "from each other, as standard deviations of logarithms."};
}

void VariabilitySpec::describe(Keys& keys) {
  keys.optional("spectrum", deviations.spectrum, "",
                "That of Sa at any period. 0 gives all motions one spectrum.")
      .non_negative();
  keys.optional("duration", deviations.duration, "", "That of the duration.").non_negative();
}

void VariabilitySpec::check() const {
  static_cast<void>(blame([&] { return telm::Suite::simulated(deviations); }));
}

void check_suite_keys(const ProblemFile& file) {
  const bool has_records = file.has_records();
  const bool has_spectra = file.has_random_ground();
  const VariabilitySpec* variability = nullptr;
  for (const ComponentSpec& entry : file.excitation) {
    if (!entry.shakes()) entry.forbid({"records", "variability"}, R"(goes with "ground" or "support")");
    if (entry.variability && !entry.is_random())
      entry.at("variability").refuse(R"(is that of simulated motions, so it needs a "spectrum")");
    if (entry.variability && variability != nullptr &&
        (variability->deviations.spectrum != entry.variability->deviations.spectrum ||
         variability->deviations.duration != entry.variability->deviations.duration))
      entry.at("variability").refuse("must be the same for all the components of an earthquake");
    if (entry.variability) variability = &*entry.variability;
    if (!has_records) continue;
    if (!entry.shakes() && entry.is_random())
      entry.place.refuse(R"(beside "records", any other load must be known)");
    if (entry.shakes() && !entry.records)
      entry.place.refuse(R"(needs "records", as the other ground motions have)");
    if (entry.shakes() && has_spectra && !entry.is_random())
      entry.place.refuse(R"(needs a "spectrum", as the other ground motions have)");
    if (entry.records && entry.scale.slot >= 0 && file.numbers[entry.scale.slot].times)
      entry.at("scale").refuse(
          R"(cannot be random beside "records", each of which is scaled to its intensity)");
  }
}

std::optional<telm::Suite> recorded_suite(const ProblemFile& file, const Evaluation& at) {
  std::vector<telm::GroundMotion> suite;
  const RecordsSpec* first = nullptr;
  for (const ComponentSpec& entry : file.excitation) {
    if (!entry.records) continue;
    const std::shared_ptr<const Records> read = entry.records->read(at);
    if (first == nullptr) {
      first = &*entry.records;
      suite = read->motions;
      for (telm::GroundMotion& motion : suite) motion.acceleration *= at(entry.scale);
      continue;
    }
    if (read->motions.size() != suite.size())
      entry.records->place.refuse("has " + std::to_string(read->motions.size()) + " records, but " +
                                  first->place.path + " has " + std::to_string(suite.size()) +
                                  ", and they are paired in their order");
    for (std::size_t i = 0; i < suite.size(); ++i)
      add_component(suite[i], read->motions[i], at(entry.scale), entry.records->place);
  }
  if (first == nullptr) return std::nullopt;
  return first->place.blame([&] { return telm::Suite(std::move(suite)); });
}

}  // namespace analyze

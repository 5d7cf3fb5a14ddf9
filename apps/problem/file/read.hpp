// The parts of the problem-file reader.
#pragma once

#include <filesystem>
#include <telm/dynamics/morison.hpp>
#include <telm/excitation/envelopes.hpp>
#include <telm/excitation/harmonic_sum.hpp>
#include <telm/excitation/spectrum.hpp>
#include <telm/io/record.hpp>

#include "problem/file/document.hpp"
#include "problem/file/fitted_load.hpp"
#include "problem/file/problem.hpp"

namespace analyze {

/// The entry of a table that a text names. Each entry has a `name`.
template <class Entry>
const Entry& entry_named(const Value& text, const std::vector<Entry>& table) {
  Names names;
  for (const Entry& entry : table) names.push_back(entry.name);
  return table[text.choice(names)];
}

/// The kind of law, spectrum or envelope that the object's `key` names. The object may have that kind's
/// `keys` and the `shared` ones, which include `key`.
template <class Kind>
const Kind& kind_of(const Value& object, std::string_view key, const std::vector<Kind>& kinds, Names shared) {
  if (!object.has(key)) {  // It may be misspelt.
    for (const Kind& kind : kinds) shared = joined(shared, kind.keys);
    object.allow(shared);
  }
  const Kind& kind = entry_named(object[key], kinds);
  object.allow(joined(shared, kind.keys));
  return kind;
}

Vector read_numbers(const Value& list);
/// A number for each degree of freedom, or an object of those that are not 0.
telm::Weights read_weights(const Value& vector, Index dofs);
Vector read_vector(const Value& vector, Index dofs);
/// The same weights, which must not be all 0.
telm::Weights read_deformation(const Value& vector, Index dofs);
/// A list of `size` rows, each of that many numbers.
Matrix read_rows(const Value& rows, Index size);
/// A file that the problem file names.
std::string read_path(const Value& name, const std::filesystem::path& folder);

telm::SparseMatrix diagonal_matrix(const Vector& diagonal);
telm::SparseMatrix matrix_in_file(const Value& matrix, Sources& sources);
/// The significant digits of that file; nothing if it is exact.
std::optional<int> digits_in_file(const Value& matrix, Sources& sources);
/// A vector, which may also be a file of one column.
Vector read_vector(const Value& vector, Index dofs, Sources& sources);
telm::MatrixInput read_matrix(const Value& matrix, Index dofs, Sources& sources);

/// `others` are the object's keys that are not the distribution's.
telm::RandomVariable read_variable(const Value& variable, const Names& others);
RandomModel read_random(const Value& root);
/// `others` are the object's keys that are not the law's.
/// There is a law for each of its deformations.
std::vector<LawMaker> read_law(const Value& drawn, const Names& others, const RandomModel& random);
/// Its numbers are those of the draw that `root` is under. It is not yet reduced.
StructureModel read_structure(const Value& root, const RandomModel& random, Sources& sources);
/// Reduces it if the file says so, and checks that it can be built at these factors.
void finish_structure(const Value& root, const std::vector<telm::Action>& actions, const Vector& factors,
                      StructureModel& model);

telm::Action read_action(const Value& entry, Index dofs, Sources& sources);
telm::Translation read_marginal(const Value& entry, const telm::AnyExcitation& excitation, Index component);
telm::Morison read_morison(const Value& morison, Index dofs);
/// Adds the elements that read a load, and the mass of the water that moves with the structure.
void read_load_elements(const Value& excitation, Sources& sources, StructureModel& model);

/// A stationary process, in the forms in which it can be made.
struct Process {
  std::optional<telm::Spectrum> spectrum = {};
  std::optional<telm::AnyExcitation> pulses = {};
};

/// That of the "spectrum" of an entry or of a term.
Process read_process(const Value& owner, const telm::TimeGrid& time, Sources& sources);
telm::FrequencyBands read_bands(const Value& harmonics);
/// An acceleration.
telm::Record read_record_entry(const Value& given, Sources& sources);
std::shared_ptr<const FittedLoad> fit_to_target(const Value& entry, const telm::TimeGrid& time,
                                                Sources& sources);
std::shared_ptr<const FittedLoad> fit_to_record(const Value& entry, const telm::TimeGrid& time,
                                                Sources& sources);
std::function<double(double)> read_envelope(const Value& envelope);
/// Rising "times", and the "values" at them.
std::pair<Vector, Vector> read_time_table(const Value& table);
telm::Loading<telm::AnyExcitation> read_loading(const Value& root, Index dofs, const telm::TimeGrid& time,
                                                Sources& sources);

std::vector<ResponseSpec> read_responses(const Value& responses, const StructureModel& structure,
                                         const Units& units);
/// All of "time" but the duration.
void read_stepping(const Value& root, Settings& settings);
/// The given step, halved until the load can be made at it. It also notes the records' steps and durations.
telm::TimeGrid read_first_grid(const Value& root, const Settings& settings, Sources& sources);
/// The options of the analyses.
void read_settings(const Value& root, double duration, Settings& settings);

struct StateSpec;
double read_damping_ratio(const Value& ratio);
std::vector<StateSpec> read_states(const Value& given, const Problem& problem);
std::shared_ptr<const Assessment> read_assessment(const Problem& problem);

}  // namespace analyze

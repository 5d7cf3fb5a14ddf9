// The "states" of a problem file: a table whose columns name numbers of the excitation.
#include <algorithm>
#include <telm/assessment/load_state.hpp>
#include <telm/io/read_table.hpp>

#include "problem/file/assessment.hpp"
#include "problem/file/read.hpp"
#include "problem/limits.hpp"

namespace analyze {
namespace {

/// The last key of a path. That of a random number is the one before its "value".
std::string_view last_key(std::string_view path) {
  if (path.ends_with(".value")) path.remove_suffix(6);
  return path.substr(path.rfind('.') + 1);
}

/// Sets every number that has the name as its path or as its last key.
void set_value(StateSpec& state, const std::string& name, double value,
               const std::vector<DesignParameter>& numbers, const Value& place) {
  const std::size_t before = state.numbers.size();
  Names known{"share"};
  for (const DesignParameter& number : numbers) {
    if (!number.path.ends_with(']')) known = joined(known, {last_key(number.path)});
    if (number.path == name || last_key(number.path) == name)
      state.numbers.push_back({number.path, value, number.offset});
  }
  if (state.numbers.size() == before)
    place.refuse(in_quotes(name) + " names no number of the excitation (known here: " + listed(known) + ")");
  if (std::ranges::any_of(state.values,
                          [&](const std::pair<std::string, double>& one) { return one.first == name; }))
    place.refuse(in_quotes(name) + " is given twice");
  state.values.emplace_back(name, value);
}

/// "Hs (m)" as "significant_height".
std::string key_of_heading(std::string_view heading) {
  const std::vector<std::pair<Names, std::string_view>> synonyms{
      {{"hs", "h_s", "hm0", "significant_wave_height"}, "significant_height"},
      {{"tp", "t_p"}, "peak_period"},
      {{"gamma"}, "peak_enhancement"},
      {{"p", "probability", "share_of_time", "fraction", "percent", "occurrence", ""}, "share"}};
  std::string key;
  for (const char letter :
       heading.substr(0, heading.starts_with("excitation") ? heading.size() : heading.find_first_of("([%"))) {
    if (letter == ' ' && (key.empty() || key.back() == '_')) continue;
    key += letter == ' '                    ? '_'
           : letter >= 'A' && letter <= 'Z' ? static_cast<char>(letter - 'A' + 'a')
                                            : letter;
  }
  if (key.ends_with('_')) key.pop_back();
  for (const auto& [names, known] : synonyms) {
    if (contains(names, key)) return std::string(known);
  }
  return key;
}

std::vector<StateSpec> states_in_file(const Value& file, const Problem& problem,
                                      const std::vector<DesignParameter>& numbers) {
  const telm::NumberTable table =
      file.blame([&] { return telm::read_table(read_path(file, problem.sources.folder)); });
  if (table.values.rows() > limits::states)
    file.refuse("has more states than the limit of " + grouped(limits::states));
  std::vector<std::string> keys(table.headings.size());
  std::ranges::transform(table.headings, keys.begin(), key_of_heading);
  if (std::ranges::count(keys, "share") != 1)
    file.refuse(
        R"(needs a row for each state, under headings of which one is "share" and the others name numbers of the excitation)");
  std::vector<StateSpec> states(table.values.rows());
  for (Index j = 0; j < table.values.cols(); ++j) {
    const std::string& heading = table.headings[j];
    const bool in_percent =
        heading.find('%') != std::string::npos || heading.find("ercent") != std::string::npos;
    for (Index i = 0; i < table.values.rows(); ++i) {
      if (keys[j] == "share") {
        states[i].share = table.values(i, j) / (in_percent ? 100 : 1);
      } else if (!contains({"state", "no", "no.", "#", "index", "id"}, keys[j])) {
        set_value(states[i], keys[j], table.values(i, j), numbers, file);
      }
    }
  }
  return states;
}

}  // namespace

std::vector<StateSpec> read_states(const Value& given, const Problem& problem) {
  const std::vector<DesignParameter> numbers = numbers_under(problem, {"excitation", "coherence"});
  std::vector<StateSpec> states;
  if (given.is_object()) {
    given.allow({"file"});
    states = states_in_file(given["file"], problem, numbers);
  }
  for (const Value& row : given.is_object() ? std::vector<Value>() : given.list(limits::states)) {
    StateSpec& state = states.emplace_back(StateSpec{row["share"].non_negative()});
    for (const std::string_view key : row.keys()) {
      if (key != "share") set_value(state, std::string(key), row[key].number(), numbers, row[key]);
    }
  }
  try {
    telm::detail::check_shares_of("", states);
  } catch (const telm::InvalidArgument& error) {
    given.refuse(std::string_view(error.what()).substr(2));
  }
  return states;
}

}  // namespace analyze

// The tables of a result.
#include <array>

#include "problem/analyses/analysis.hpp"
#include "problem/report/drawing.hpp"
#include "problem/report/report.hpp"
#include "problem/report/table_list.hpp"

namespace analyze {
namespace {

void add_telm_tables(TableList& list, const Problem& problem, const Result& result,
                     const std::vector<Row>& rows) {
  const std::vector<Column> parameter_columns{
      {"name", "name", Format::text}, {"value", "value"}, {"importance", "importance"}};
  const std::vector<Column> point{{"response", "response", Format::count},
                                  {"side", "side", Format::text},
                                  {"at time", "time", Format::time},
                                  {"beta", "beta"}};
  std::vector<Column> critical{{"first passage", "telm/first_passage", Format::probability}};
  for (const Column& column : point)
    critical.push_back({column.heading, "critical/" + column.key, column.format});
  critical.push_back({"evaluations", "critical/evaluations", Format::count});
  list.add({"critical", "TELM, first passage from the critical design point", {"threshold"}}, rows, critical);
  if (problem.asks_for("design_points") || problem.responses.size() > 1)
    list.add({"rivals", "Other ways to fail", {"threshold"}}, nested_rows(rows, "critical/rivals"), point);
  list.add({"critical-parameters", "Random parameters at the critical point", {"threshold"}},
           nested_rows(rows, "critical/parameters"), parameter_columns);
  list.add(
      {"telm", "TELM, first order, with beta and exceedance " + instant_text(problem, result), {"threshold"}},
      rows,
      {{"response", "response", Format::count},
       {"beta", "beta"},
       {"exceedance", "telm/exceedance", Format::probability},
       {"density", "telm/pdf", Format::probability},
       {"first passage", "telm/first_passage", Format::probability},
       {"evaluations", "evaluations", Format::count},
       {"no design point", "message", Format::text}});
  list.add({"telm-stationary", "TELM, crossings and first passage from a stationary start", {"threshold"}},
           rows,
           {{"crossing rate", "telm/crossing_rate", Format::probability},
            {"Vanmarcke", "telm/vanmarcke", Format::probability},
            {"Poisson", "telm/poisson", Format::probability},
            {"Bolotin", "telm/bolotin", Format::probability}});
  list.add({"parameters", "Random parameters " + instant_text(problem, result), {"threshold"}},
           nested_rows(rows, "parameters"), parameter_columns);
  list.add({"sensitivity", "Sensitivity of beta", {"threshold"}}, nested_rows(rows, "sensitivity"),
           {{"parameter", "parameter", Format::text},
            {"value", "value"},
            {"critical, per unit", "critical_beta"},
            {"for 1% more", "critical_beta_per_percent"},
            {instant_text(problem, result) + ", per unit", "beta"}});
  list.add({"sorm", "SORM, exceedance", {"threshold"}}, rows,
           {{"Breitung", "sorm/breitung", Format::probability},
            {"Hohenbichler", "sorm/hohenbichler", Format::probability},
            {"Tvedt", "sorm/tvedt", Format::probability}});
}

}  // namespace

std::vector<Table> result_tables(const Problem& problem, const Result& result) {
  TableList list;
  const std::vector<Row> rows = threshold_rows(problem, result);
  const std::string barrier = problem.settings.barrier == telm::Barrier::two_sided ? ", double barrier" : "";
  add_assessment_tables(list, problem, result);
  list.add_sampled({"first-passage", "First passage, sampled" + barrier, {"threshold"}, {}, Part::results},
                   rows, "first_passage");
  list.add_sampled({"exceedance",
                    "Exceedance " + instant_text(problem, result) + ", sampled",
                    {"threshold"},
                    {},
                    Part::results},
                   rows, "exceedance");
  list.add_sampled(
      {"telm-check", "First passage, roughly sampled as a check of TELM" + barrier, {"threshold"}}, rows,
      "telm/check");
  add_telm_tables(list, problem, result, rows);
  list.add({"reliability", "Reliability by density evolution" + barrier, {"threshold"}}, rows,
           {{"reliability", "reliability"}, {"error", "reliability_error", Format::rough}});

  const std::vector<std::array<std::string, 3>> methods{
      {"linear", "linear", "Linear system"},
      {"linearization", "linearization", "Equivalent linearization"},
      {"averaging", "averaging", "Stochastic averaging"},
      {"statistics", "statistics", "Monte Carlo statistics"},
      {"density_evolution", "density-evolution", "Density evolution"},
      {"history", "history", "Time history"}};
  for (const auto& [key, name, title] : methods) {
    list.add({name, title, {"response"}}, response_rows(problem, result.figures[key]),
             {{"mean", "mean"},
              {"deviation", "deviation"},
              {"95% from", "intervals/deviation/0"},
              {"to", "intervals/deviation/1"},
              {"largest deviation", "largest_deviation"},
              {"by energy", "energy_deviation"},
              {"exact", "exact_deviation"},
              {"bandwidth", "bandwidth"},
              {"skewness", "skewness"},
              {"kurtosis", "kurtosis"},
              {"mean peak", "mean_peak"},
              {"its deviation", "peak_deviation"},
              {"peak", "peak"},
              {"at time", "peak_time"},
              {"minimum", "minimum"},
              {"maximum", "maximum"},
              {"final", "final"}});
    list.add({name + "-thresholds", title + ", by threshold", {"threshold"}}, rows,
             {{"exceedance", key + "/exceedance", Format::probability},
              {"crossing rate", key + "/crossing_rate", Format::probability},
              {"first passage", key + "/first_passage", Format::probability},
              {"95% from", key + "/interval/0", Format::probability},
              {"to", key + "/interval/1", Format::probability}});
  }
  const Section averaging = result.figures["averaging"];
  list.add({"peak", "Peak response over the duration", {"of max |X|"}},
           {{{{"mean"}}, averaging["mean_peak"]}, {{{"deviation"}}, averaging["peak_deviation"]}},
           {{"advanced closure", "advanced"}, {"Poisson", "poisson"}, {"Gaussian closure", "gaussian"}});
  std::vector<Row> modes;
  for (std::size_t k = 0; k < result.figures["modes"].size(); ++k)
    modes.push_back({{number_cell(static_cast<double>(k + 1))}, result.figures["modes"].at(k)});
  list.add({"modes", "Natural modes, at the initial stiffness", {"mode"}, {}, Part::problem}, modes,
           {{"period", "period"}, {"rad/s", "omega"}});
  return list.tables;
}

}  // namespace analyze

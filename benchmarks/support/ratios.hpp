// Speed is stated as a ratio of two pieces of work measured in one run, so that it carries over between
// machines. A benchmark file defines suites; main.cpp runs them and prints each figure beside its target.
//
//   const ratios::Suite gradient("gradient", [](ratios::Table& table) {
//     Evaluator evaluator(response);
//     const ratios::Work value("value", [&] { return evaluator.value(u); });
//     const ratios::Work both("value and gradient", [&] { return evaluator.value_and_gradient(u, g); });
//     table.time_ratio("value and gradient / value", both, value, ratios::at_most(1.6));
//     table.count("allocations in a gradient", ratios::heap(both).allocations, ratios::at_most(0));
//   });
//
// Counts (heap bytes among them) and disagreeing answers fail the run. Times never do.
#pragma once

#include <benchmark/benchmark.h>

#include <concepts>
#include <functional>
#include <limits>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

namespace ratios {

/// The range in which a figure should lie. The default is no target.
struct Target {
  double least = -std::numeric_limits<double>::infinity();
  double most = std::numeric_limits<double>::infinity();
};

inline Target at_least(double least) { return {.least = least}; }
inline Target at_most(double most) { return {.most = most}; }

/// CPU time is that of the whole process. Wall time is for showing what threads gain.
enum class Clock { cpu, wall };

/// A named piece of work. What the callable returns is kept from the optimiser.
struct Work {
  std::string name;
  std::function<void()> run;
  Clock clock;

  template <std::invocable F>
  Work(std::string work_name, F function, Clock work_clock = Clock::cpu)
      : name(std::move(work_name)),
        run([function]() mutable {
          if constexpr (std::is_void_v<std::invoke_result_t<F&>>) {
            function();
          } else {
            std::decay_t<std::invoke_result_t<F&>> result = function();
            benchmark::DoNotOptimize(result);
          }
          benchmark::ClobberMemory();
        }),
        clock(work_clock) {}
};

/// The time of one call: the best of a few repetitions.
double seconds(const Work& work);

/// The time of a single call on the work's clock, for work that is too long to repeat.
double seconds_once(const Work& work);

/// Whether the run was asked to be --careful, and may take many minutes.
bool is_careful();

/// What one call takes from the heap, through new or malloc, on any thread.
struct Heap {
  double peak_bytes = 0;  ///< Above the level at the start of the call.
  double allocations = 0;
};

Heap heap(const Work& work);

/// The results of a suite. Each member measures at once, so a Work may refer to local variables.
class Table {
 public:
  /// factor * time(numerator) / time(denominator), the two measured in turn.
  double time_ratio(const std::string& label, const Work& numerator, const Work& denominator,
                    Target target = {}, double factor = 1);

  /// factor * peak heap(numerator) / peak heap(denominator). A miss fails the run.
  double memory_ratio(const std::string& label, const Work& numerator, const Work& denominator,
                      Target target = {}, double factor = 1);

  /// A figure that is the same on every run, such as a number of evaluations. A miss fails the run.
  void count(const std::string& label, double value, Target target);

  /// Fails the run unless |a - b| <= tolerance max(|a|, |b|).
  void agree(const std::string& label, double a, double b, double tolerance);

  /// Any other figure. A miss is shown and does not fail the run.
  void figure(const std::string& label, double value, Target target = {});

  struct Row {
    std::string label;
    double value;
    Target target;
    bool decisive;
    std::string detail;
  };

  [[nodiscard]] const std::vector<Row>& rows() const { return rows_; }

 private:
  std::vector<Row> rows_;
};

/// Define one at namespace scope to add it to the run. Its body runs only if the filter selects its name.
struct Suite {
  Suite(const std::string& name, const std::function<void(Table&)>& body);
};

}  // namespace ratios

// Runs the suites of ratios.hpp and prints their tables.
#include <algorithm>
#include <atomic>
#include <cerrno>
#include <chrono>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <ctime>
#include <exception>
#include <map>
#include <stdexcept>
#include <string_view>

#include "support/ratios.hpp"

// Eigen allocates with malloc, so replacing operator new would miss it. glibc lets a program replace malloc
// itself; a sanitizer has taken that place already.
#if defined(__has_feature)
#if __has_feature(address_sanitizer) || __has_feature(thread_sanitizer) || __has_feature(memory_sanitizer)
#define RATIOS_SANITIZED
#endif
#endif
#if defined(__GLIBC__) && !defined(RATIOS_SANITIZED) && !defined(__SANITIZE_ADDRESS__) && \
    !defined(__SANITIZE_THREAD__)
#define RATIOS_WATCHES_HEAP
#include <malloc.h>
#endif

namespace {

struct Settings {
  double least_seconds = 0.05;  // of one repetition
  int repetitions = 5;
  double patience = 3;  // seconds after which a measurement stops at two repetitions
  bool careful = false;
} settings;

std::atomic<bool> watching{false};
std::atomic<long long> allocations{0};
std::atomic<long long> level{0};
std::atomic<long long> peak{0};

}  // namespace

#ifdef RATIOS_WATCHES_HEAP
namespace {

void* taken(void* block) {
  if (block == nullptr || !watching) return block;
  ++allocations;
  const long long reached = level += static_cast<long long>(malloc_usable_size(block));
  long long highest = peak;
  while (reached > highest && !peak.compare_exchange_weak(highest, reached)) {
  }
  return block;
}

void* returned(void* block) {
  if (block != nullptr && watching) level -= static_cast<long long>(malloc_usable_size(block));
  return block;
}

}  // namespace

extern "C" {
void* __libc_malloc(size_t);
void* __libc_calloc(size_t, size_t);
void* __libc_realloc(void*, size_t);
void* __libc_memalign(size_t, size_t);
void __libc_free(void*);

void* malloc(size_t size) noexcept { return taken(__libc_malloc(size)); }
void* calloc(size_t count, size_t size) noexcept { return taken(__libc_calloc(count, size)); }
void* realloc(void* block, size_t size) noexcept { return taken(__libc_realloc(returned(block), size)); }
void* memalign(size_t alignment, size_t size) noexcept { return taken(__libc_memalign(alignment, size)); }
void* aligned_alloc(size_t alignment, size_t size) noexcept { return memalign(alignment, size); }
int posix_memalign(void** block, size_t alignment, size_t size) noexcept {
  *block = memalign(alignment, size);
  return *block == nullptr ? ENOMEM : 0;
}
void free(void* block) noexcept { __libc_free(returned(block)); }
}
#endif

namespace ratios {
namespace {

using Suites = std::multimap<std::string, std::function<void(Table&)>>;

Suites& suites() {
  static Suites all;
  return all;
}

std::string text(double value, int digits = 4) {
  char buffer[32];
  std::snprintf(buffer, sizeof buffer, "%.*g", digits, value);
  return buffer;
}

std::string duration_text(double time) {
  if (time < 1e-6) return text(time * 1e9) + " ns";
  if (time < 1e-3) return text(time * 1e6) + " us";
  return time < 1 ? text(time * 1e3) + " ms" : text(time) + " s";
}

std::string target_text(const Target& target) {
  if (std::isfinite(target.least) && std::isfinite(target.most))
    return text(target.least) + " to " + text(target.most);
  if (std::isfinite(target.least)) return "at least " + text(target.least);
  return std::isfinite(target.most) ? "at most " + text(target.most) : "";
}

struct LastRun : benchmark::BenchmarkReporter {
  double cpu = 0;
  double wall = 0;

  bool ReportContext(const Context&) override { return true; }
  void ReportRuns(const std::vector<Run>& runs) override {
    cpu = runs.front().cpu_accumulated_time / static_cast<double>(runs.front().iterations);
    wall = runs.front().real_accumulated_time / static_cast<double>(runs.front().iterations);
  }
};

double one_repetition(const Work& work) {
  benchmark::ClearRegisteredBenchmarks();
  const auto loop = [&work](benchmark::State& state) {
    while (state.KeepRunning()) work.run();
  };
  auto* const registered = benchmark::RegisterBenchmark(work.name.c_str(), loop);
  registered->MinTime(settings.least_seconds)->MeasureProcessCPUTime();
  if (work.clock == Clock::wall) registered->UseRealTime();
  LastRun last;
  benchmark::RunSpecifiedBenchmarks(&last);
  return work.clock == Clock::wall ? last.wall : last.cpu;
}

// Taking turns lets a slow spell of the machine fall on all the pieces alike.
std::vector<double> best_times(const std::vector<const Work*>& pieces) {
  std::vector<double> best(pieces.size(), std::numeric_limits<double>::infinity());
  double spent = 0;
  for (int round = 0; round < settings.repetitions && (round < 2 || spent < settings.patience); ++round) {
    for (std::size_t i = 0; i < pieces.size(); ++i) {
      const double time = one_repetition(*pieces[i]);
      best[i] = std::min(best[i], time);
      spent += std::max(time, settings.least_seconds);
    }
  }
  return best;
}

/// Runs a suite and prints its table. False if a count or an answer is wrong.
bool run_suite(const std::string& name, const std::function<void(Table&)>& body) {
  std::printf("\n%s\n", name.c_str());
  Table table;
  std::string error;
  try {
    body(table);
  } catch (const std::exception& thrown) {
    error = std::string("  FAILED: ") + thrown.what() + "\n";
  }
  bool passed = error.empty();
  for (const Table::Row& row : table.rows()) {
    const std::string target = target_text(row.target);
    const bool met = row.value >= row.target.least && row.value <= row.target.most;
    const char* const miss = row.decisive ? "FAILED" : "missed";
    const char* const verdict = met ? (target.empty() ? "" : "met") : miss;
    std::printf("  %-64s %10s  %-15s %-6s  %s\n", row.label.c_str(), text(row.value).c_str(), target.c_str(),
                verdict, row.detail.c_str());
    passed = passed && (met || !row.decisive);
  }
  std::fputs(error.c_str(), stdout);
  std::fflush(stdout);
  return passed;
}

}  // namespace

double seconds(const Work& work) { return best_times({&work}).front(); }

double seconds_once(const Work& work) {
  const auto wall_start = std::chrono::steady_clock::now();
  const std::clock_t start = std::clock();
  work.run();
  if (work.clock == Clock::wall)
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - wall_start).count();
  return static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC;
}

bool is_careful() { return settings.careful; }

Heap heap([[maybe_unused]] const Work& work) {
#ifndef RATIOS_WATCHES_HEAP
  throw std::runtime_error("the heap can be measured only with glibc and without sanitizers");
#else
  allocations = level = peak = 0;
  watching = true;
  work.run();
  watching = false;
  return {.peak_bytes = static_cast<double>(peak), .allocations = static_cast<double>(allocations)};
#endif
}

double Table::time_ratio(const std::string& label, const Work& numerator, const Work& denominator,
                         Target target, double factor) {
  const std::vector<double> best = best_times({&numerator, &denominator});
  rows_.push_back({label, factor * best[0] / best[1], target, false,
                   numerator.name + " " + duration_text(best[0]) + ", " + denominator.name + " " +
                       duration_text(best[1])});
  return rows_.back().value;
}

double Table::memory_ratio(const std::string& label, const Work& numerator, const Work& denominator,
                           Target target, double factor) {
  const double above = heap(numerator).peak_bytes;
  const double below = heap(denominator).peak_bytes;
  rows_.push_back({label, factor * above / below, target, true,
                   numerator.name + " " + text(above / 1e6) + " MB, " + denominator.name + " " +
                       text(below / 1e6) + " MB"});
  return rows_.back().value;
}

void Table::count(const std::string& label, double value, Target target) {
  rows_.push_back({label, value, target, true, ""});
}

void Table::agree(const std::string& label, double a, double b, double tolerance) {
  const double difference = a == b ? 0 : std::abs(a - b) / std::max(std::abs(a), std::abs(b));
  rows_.push_back({label, difference, at_most(tolerance), true, text(a, 8) + " against " + text(b, 8)});
}

void Table::figure(const std::string& label, double value, Target target) {
  rows_.push_back({label, value, target, false, ""});
}

Suite::Suite(const std::string& name, const std::function<void(Table&)>& body) {
  suites().emplace(name, body);
}

}  // namespace ratios

int main(int argc, char** argv) {
  std::vector<std::string_view> filters;
  bool list = false;
  for (const std::string_view argument : std::vector<std::string_view>(argv + 1, argv + argc)) {
    if (argument == "--list") {
      list = true;
    } else if (argument == "--quick") {
      settings = {.least_seconds = 0.01, .repetitions = 2};
    } else if (argument == "--careful") {
      settings = {.least_seconds = 0.2, .repetitions = 9, .patience = 20, .careful = true};
    } else if (argument.starts_with("-")) {
      std::printf("usage: %s [--list] [--quick | --careful] [part of a suite's name]...\n", argv[0]);
      return argument == "--help" ? 0 : 2;
    } else {
      filters.push_back(argument);
    }
  }
  int no_flags = 1;
  benchmark::Initialize(&no_flags, argv);

  int selected = 0;
  int failed = 0;
  for (const ratios::Suites::value_type& suite : ratios::suites()) {
    const auto matches = [&](std::string_view part) { return suite.first.find(part) != std::string::npos; };
    if (!filters.empty() && std::none_of(filters.begin(), filters.end(), matches)) continue;
    ++selected;
    if (list) {
      std::puts(suite.first.c_str());
    } else if (!ratios::run_suite(suite.first, suite.second)) {
      ++failed;
    }
  }
  if (selected == 0) {
    std::puts("No suite has such a name; --list gives the names.");
    return 2;
  }
  if (!list) std::printf("\nSuites run: %d. With a wrong count or answer: %d.\n", selected, failed);
  return failed == 0 ? 0 : 1;
}

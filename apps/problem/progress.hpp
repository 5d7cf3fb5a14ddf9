// One line on standard error that says what is being computed. It is shown on a terminal only.
#pragma once

#include <chrono>
#include <functional>
#include <mutex>
#include <string>
#include <string_view>

namespace analyze {

class Progress {
 public:
  /// Takes each line, from one thread at a time. What it throws stops the analysis; that must be no
  /// std::exception, which an analysis may take for a failure of its own.
  using Observer = std::function<void(const std::string&)>;

  explicit Progress(bool wanted = true);
  /// In place of the terminal.
  explicit Progress(Observer observer);
  Progress(const Progress&) = delete;
  Progress& operator=(const Progress&) = delete;
  /// Clears the line.
  ~Progress();

  void begin(std::string task);
  /// Adds a detail to the task, at most ten times a second. It may be called from any thread.
  void update(std::string_view detail);

 private:
  using Clock = std::chrono::steady_clock;

  void show(std::string line);

  bool on_terminal_ = false;
  Observer observer_;
  std::mutex mutex_;
  std::string task_;
  std::size_t width_ = 0;
  Clock::time_point start_ = Clock::now();
  Clock::time_point shown_ = start_;
};

}  // namespace analyze

// One line on standard error that says what is being computed. It is shown on a terminal only.
#pragma once

#include <chrono>
#include <mutex>
#include <string>
#include <string_view>

namespace analyze {

class Progress {
 public:
  explicit Progress(bool wanted = true);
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

  bool on_terminal_;
  std::mutex mutex_;
  std::string task_;
  std::size_t width_ = 0;
  Clock::time_point start_ = Clock::now();
  Clock::time_point shown_ = start_;
};

}  // namespace analyze

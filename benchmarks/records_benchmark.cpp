// A record is read in time and memory in proportion to its size, and a file beyond the limit is not read at
// all.
#include <algorithm>
#include <charconv>
#include <cmath>
#include <ctime>
#include <filesystem>
#include <random>
#include <string>

#include "support/ratios.hpp"
#include "telm/io/read_record.hpp"

namespace records_benchmark {

std::string table_of(std::size_t bytes) {
  std::string text = "time (s),acc (g)\n";
  char number[32];
  for (int i = 0; text.size() < bytes; ++i) {
    text.append(number, std::to_chars(number, number + sizeof number, i / 200.0).ptr) += ',';
    text.append(number, std::to_chars(number, number + sizeof number, 0.3 * std::sin(0.1 * i)).ptr) += '\n';
  }
  return text;
}

struct Cost {
  double seconds = 0;
  double heap_bytes = 0;
  double samples = 0;  // none, if the file is refused
};

/// Of one reading, since the largest takes seconds.
Cost cost_of(const std::string& path) {
  Cost cost;
  const std::clock_t start = std::clock();
  cost.heap_bytes = ratios::heap({"reading",
                                  [&] {
                                    try {
                                      cost.samples = static_cast<double>(telm::read_record(path).samples());
                                    } catch (const telm::FileError&) {
                                      cost.samples = 0;
                                    }
                                  }})
                        .peak_bytes;
  cost.seconds = static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC;
  return cost;
}

const ratios::Suite records("records", [](ratios::Table& table) {
  const std::string path =
      (std::filesystem::temp_directory_path() / ("telm-" + std::to_string(std::random_device()()) + ".csv"))
          .string();
  const std::string text = table_of(100'000'000);
  telm::write_text_file(path, text);
  const Cost large = cost_of(path);
  std::filesystem::resize_file(path, text.rfind('\n', text.size() / 10) + 1);
  const Cost small = cost_of(path);
  std::filesystem::resize_file(path, telm::max_file_bytes + 1);
  const Cost refusal = cost_of(path);
  std::filesystem::remove(path);

  table.agree("samples, and rows of the file", large.samples,
              static_cast<double>(std::count(text.begin(), text.end(), '\n') - 1), 0);
  table.figure("time for each byte, 100 MB / 10 MB", large.seconds / small.seconds / 10,
               ratios::at_most(1.5));
  table.count("heap for each byte, 100 MB / 10 MB", large.heap_bytes / small.heap_bytes / 10,
              ratios::at_most(1.25));
  table.count("heap / size of the file, 100 MB", large.heap_bytes / static_cast<double>(text.size()),
              ratios::at_most(6));
  table.count("heap bytes to refuse a file beyond the limit", refusal.heap_bytes, ratios::at_most(1e5));
  table.figure("time to refuse it / time to read 10 MB", refusal.seconds / small.seconds,
               ratios::at_most(0.01));
});

}  // namespace records_benchmark

#include <random>

#include "fuzz/readers.hpp"
#include "io/agency_samples.hpp"

namespace mutations_test {

using namespace io_samples;

TEST_CASE("Any change to a file gives finite numbers or a message", "[io]") {
  std::mt19937 random(1);
  const std::string alphabet = "0123456789.,;-+eED \t\n\"([/#\xFF";
  std::vector<std::string> originals = {
      peer, knet, esm, itaca, csmip, smc, csv, column, ndbc_historical, ndbc_real_time, datawell};
  for (const AgencyFile& file : agency_files()) originals.push_back(file.text);
  for (const std::string& original : originals) {
    for (int trial = 0; trial < 40; ++trial) {
      std::string bytes = original;
      for (int edit = 0; edit <= trial % 4; ++edit) {
        const std::size_t at = random() % bytes.size();
        const std::size_t removed = random() % 4;
        const std::size_t added = random() % 3;
        bytes.replace(at, removed, added, alphabet[random() % alphabet.size()]);
      }
      if (trial % 8 == 0) bytes.resize(random() % bytes.size());
      CAPTURE(bytes);
      CHECK_NOTHROW(fuzz::read_every_way(bytes));
    }
  }
}

TEST_CASE("Whole numbers under two headings are two columns, and not one with decimal commas", "[io]") {
  for (const char* text : {"x,y\n-0,4\n", "x,y\n1,2\n1,3\n"})
    CHECK(telm::parse_table(text).values.cols() == 2);
  for (const char* text : {"acc, g\n1,2\n1,3\n", "acc,g\n0,02\n1,3\n"})
    CHECK(telm::parse_table(text).values.cols() == 1);
}

}  // namespace mutations_test

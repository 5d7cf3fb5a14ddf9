#include <cmath>
#include <map>
#include <random>

#include "io/samples.hpp"
#include "support/records.hpp"

namespace misreads_test {

using namespace io_samples;
using support::contains;
constexpr double g = 9.80665;
const telm::RecordOptions in_g = {.units = "g"};
const telm::RecordOptions supplied = {.step = 0.02, .units = "g"};
const std::string rows = "0;0.125\n0.02;-0.25\n0.04;-1.5\n0.06;0.75\n0.08;0.0625\n0.1;0.8125\n";

std::string above(const std::string& line, const std::string& body) { return line + "\n" + body; }

/// The same motion with its units in each of the places that a file has for them.
std::vector<std::string> stating(const std::string& units) {
  return {"time (s);acc (" + units + ")\n" + rows,
          "time;acc\ns;" + units + "\n" + rows,
          "time;acceleration in " + units + "\n" + rows,
          "t [s]  a [" + units + "]\n" + replaced(rows, ";", " "),
          "# units: " + units + "\n# dt = 0.02\n" + column,
          "dt = 0.02\nAcceleration (" + units + ")\n" + column,
          replaced(peer, "OF G", "OF " + units)};
}

TEST_CASE("A factor or a prefix counts wherever a unit stands", "[io]") {
  const std::vector<std::pair<std::string, double>> spellings = {{"10^-3 g", g / 1e3},
                                                                 {"10\u207B\u00B3 g", g / 1e3},
                                                                 {"x10-3 g", g / 1e3},
                                                                 {"1E-3*g", g / 1e3},
                                                                 {"10**(-3) g", g / 1e3},
                                                                 {"milli-g", g / 1e3},
                                                                 {"micro g", g / 1e6},
                                                                 {"\u00B5g", g / 1e6},
                                                                 {"g/10", g / 10},
                                                                 {"1/100 g", g / 100},
                                                                 {"% of g", g / 100},
                                                                 {"tenths of g", g / 10},
                                                                 {"0.01 m/s2", 0.01},
                                                                 {"10\u00B2 mgal", 1e-3},
                                                                 {"\u03BCm/s\u00B2", 1e-6},
                                                                 {"m\u00B7s\u207B\u00B2", 1},
                                                                 {"ms^-2", 1},
                                                                 {"m/(s*s)", 1},
                                                                 {"centimetres per second squared", 0.01}};
  for (const auto& [units, to_si] : spellings) {
    for (const std::string& text : stating(units)) check_motion(text, to_si);
    check_motion(column, to_si, {.step = 0.02, .units = units});
  }
  const std::vector<std::pair<std::string, double>> headings = {
      {"acc_milli_g", g / 1e3}, {"ax_mg", g / 1e3},   {"acc_1_g", g},
      {"acc_g_NS", g},          {"acc/g", g},         {"acc in/sec2", 0.0254},
      {"accel_mps2", 1},        {"acc_cm_s_2", 0.01}, {"acc (NS) [g]", g},
      {"acc (g, Station 4)", g}};
  for (const auto& [heading, to_si] : headings) check_motion(above("time;" + heading, rows), to_si);
}

TEST_CASE("Any product of a factor, a length and seconds is worked out", "[io]") {
  using Term = std::pair<std::string, double>;
  const std::vector<Term> factors = {{"", 1},         {"0.1 ", 0.1},     {"10^-4 ", 1e-4},
                                     {"1e-2*", 0.01}, {"1/1000 ", 1e-3}, {"micro ", 1e-6}};
  const std::vector<Term> lengths = {
      {"m", 1}, {"CM", 0.01}, {"millimeters", 1e-3}, {"ft", 0.3048}, {"inch", 0.0254}};
  const std::vector<Term> times = {{"/s^2", 1},   {" / sec / sec", 1},  {" s-2", 1},
                                   {"/ms2", 1e6}, {"/min/s", 1 / 60.0}, {"/s2/100", 0.01}};
  std::mt19937 random(1);
  for (int trial = 0; trial < 100; ++trial) {
    Term units = {"", 1};
    for (const std::vector<Term>* terms : {&factors, &lengths, &times}) {
      const Term& term = (*terms)[random() % terms->size()];
      units = {units.first + term.first, units.second * term.second};
    }
    check_motion("time;acc [" + units.first + "]\n" + rows, units.second);
  }
}

TEST_CASE("Text in a unit's place is never passed over, though units are given", "[io]") {
  for (const std::string units : {"g x 1000", "g*1000", "x1000 g", "g x 10^-3", "10e-3 g", "10^ 3 g",
                                  "0.35 g", "g/9.81", "furlongs", "kg", "g^2/Hz", "m/s3", "counts", "mV"}) {
    for (const std::string& text : stating(units)) check_refused(text, units, in_g);
  }
  for (const std::string heading : {"acc x 1000 (g)", "acc*100 (g)", "acc (g)/10", "acc (g) 10-3",
                                    "acc 0.01 (g)", "acc_x1000_g", "acc 10 g", "acc_counts"})
    check_refused(above("time;" + heading, rows), heading, in_g);
  check_refused("# units: counts\n" + column, "raw counts", supplied);
  check_refused("# scale factor: 0.001\n" + csv, "scale factor: 0.001");
  check_refused("# multiply by 981\n" + csv, "multiply by 981");
  CHECK_THAT(telm::parse_record("Scale factor = 1.35\n" + csv).warnings().at(0), contains("1.35"));
  // None of these states the units of the samples.
  for (const std::string title :
       {"m1", "Unit 3, pump house", "Recording unit: K2", "Acceleration in Kobe (JMA)",
        "Acceleration scaled to 0.1 g", "Sensor range 2 g", "Accelerometer, 10 V/g, 24-bit ADC",
        "matched to a response spectrum", "original units: cm/s2"}) {
    check_motion(above(title, column), 1, {.step = 0.02, .units = "m/s2"});
  }
  for (const char* heading : {"time;acc (NS)", "time;acc in storey 3", "Kobe;Japan (JMA)", "FS = 2 g"})
    check_motion(above(heading, rows), g, in_g);
  check_motion(above("UNIT = gal(cm/s/s)", rows), 0.01);
}

TEST_CASE("Times are read in the unit of their column", "[io]") {
  const std::vector<std::pair<std::string, double>> headings = {
      {"time (min);acc", 60},
      {"t [h];acc", 3600},
      {"hours;acc", 3600},
      {"Time in minutes;acc", 60},
      {"time_ms;acc", 1e-3},
      {"time (1/100 s);acc", 0.01},
      {"time;acc\nh;g", 3600},
      {"time;acc\nmin;g\n----;---", 60},
      {"TIME;acc\nms;g\n;Smp", 1e-3},
      {"\u0412\u0440\u0435\u043C\u044F (\u043C\u0441);acc", 1e-3},
      {"# time in ms", 1e-3},
      {"# units: min, g", 60},
      {"t (h) ground acceleration", 3600},
      {"time ms acc g", 1e-3},
      {"Test time (min): 5", 1}};
  for (const auto& [heading, seconds] : headings) {
    CAPTURE(heading);
    CHECK_THAT(telm::parse_record(above(heading, rows), in_g).step(),
               support::within_rel(0.02 * seconds, 1e-14));
  }
  for (const std::string heading : {"time (fortnights)", "time (m)", "time (s) x 1000", "time years"})
    check_refused(above(heading + ";acc (g)", rows), heading);
}

TEST_CASE("A step is the number after its key, in the unit after that number", "[io]") {
  for (const std::string line :
       {"dt=0.02, min=-0.3", "dt=0.02 min=-0.3", "dt = 0.02 s min -0.3", "dt = 0.02 h = 0.05",
        "t0=0.5 dt=0.02", "dt = 1/50 s", "dt = 2 x 10^-2 s", "dt = 0.02 (50 Hz)", "dt_ms: 20", "dt,20,ms",
        "dt: 20 # ms", "sample rate,50", "fs=0.05kHz", "50 samples/s", "NPTS, DT: 6 0.02",
        "NPTS, DT: 6 20 ms", "original dt = 0.005, resampled dt = 0.02", "low-pass 25 Hz, step: 0.02",
        "6 values of acceleration data equally spaced at 0.02 sec"}) {
    check_motion(above("% " + line, column), g, in_g);
    check_refused(above("% " + line, column), "the step given is 0.01", {.step = 0.01, .units = "g"});
  }
  for (const std::string line : {"dt = 0.02 furlongs", "NPTS, DT (ms): 6 20", "dt 0.02 min -0.3",
                                 "dt = 0.02 Ms 6.5", "fs = 12 800 Hz", "time interval: 5 to 30 s"})
    check_refused(above("# " + line, column), "has its unit", in_g);
  check_refused("# time unit: ms\n# dt = 20\n" + column, "needs a unit of its own", in_g);
  check_refused("# sample rate 1,000 Hz\n" + column, "thousands separator", in_g);
  check_refused("# sample rate: 0.02\n" + column, "may be meant as a step", in_g);
  check_refused("# dt = 0.01\n# rate: 50 Hz\n" + column, "both 0.01 s and 0.02 s (a rate of 50 Hz)", in_g);
}

TEST_CASE("A contradiction names both sides", "[io]") {
  check_refused("# units: g/10\n" + column, R"(in "g/10": the units given, "cm/s^2")",
                {.step = 0.02, .units = "cm/s^2"});
  check_refused("# sample rate: 100 Hz\n" + column, "(a rate of 100 Hz), but the step given is 0.02 s",
                supplied);
  check_refused("# units: gal\n" + csv, R"(both "gal" and "g")");
  for (const std::string line : {"all values are in gal", "(gal)", "amplitude: gal",
                                 "design motion, units: gal", "dt = 0.02 s, gal", "a (gal)"})
    check_refused(above(line, column), "gal", supplied);
  check_refused("PGA = 1.5 cm/s2\n" + column,
                "peak of 1.5 cm/s2, but the samples, read in g, reach 1471 cm/s2", supplied);
  check_refused("# samples: 7\n" + column, "count of 7", supplied);
  CHECK(telm::parse_record("PGA = 14.7 m/s2\n" + csv).warnings().empty());
}

TEST_CASE("A spectrum is not taken for a record", "[io]") {
  const std::string ordinates = replaced(rows, "-", "");
  check_refused("Period (s);acc (g)\n" + ordinates, "periods");
  check_refused("T (s);acc (g)\n" + ordinates, "periods");
  check_refused("t (s);Sa (g)\n" + ordinates, "periods");
  check_refused("5% damped response spectrum\n" + ordinates, "spectrum", in_g);
  for (const std::string heading : {"Frequency (Hz)", "f", "omega [rad/s]"})
    check_refused(above(heading + ";acc (g)", ordinates), "frequencies");
  std::string bare;
  for (int i = 1; i <= 20; ++i) bare += printed("%g %g\n", 0.1 * i, 1.0 / i);
  CHECK_THAT(telm::parse_record(bare, in_g).warnings().at(0), contains("No value is negative"));
}

TEST_CASE("A peak that no earthquake has had gives a warning, which stays with the record", "[io]") {
  CHECK(telm::parse_record(replaced(csv, "-1.5", "-4.1")).warnings().empty());
  const telm::Record record = telm::parse_record(replaced(csv, "-1.5", "-310"));
  CHECK_THAT(record.warnings().at(0), contains("3040.06 m/s^2 is more than any recorded earthquake"));
  CHECK(record.scaled(2).scaled_to_peak(1).resampled(0.01).resampled(0.04).warnings() == record.warnings());
}

TEST_CASE("Values and pairs are read along lines of any length, with or without a count", "[io]") {
  std::mt19937 random(1);
  for (int trial = 0; trial < 60; ++trial) {
    const int count = 40 + static_cast<int>(random() % 400);
    const int width = trial % 5 == 0 ? 1 : 3 + static_cast<int>(random() % 6);
    const char separator = " ,\t;"[random() % 4];
    const bool pairs = trial % 2 == 0;
    std::string text =
        trial % 3 == 0 ? "% made up\n% 12 Jan 2003\n" : printed("made up\n%d%c0.02\n", count, separator);
    telm::Vector values(count);
    for (int i = 0; i < count; ++i) {
      values[i] = std::round(1000 * std::sin(0.3 * i + trial)) / 1000;
      if (pairs) text += printed("%.2f%c", 0.02 * i, separator);
      text += printed("%.3f%c", values[i], (i + 1) % width == 0 || i + 1 == count ? '\n' : separator);
    }
    CAPTURE(text);
    telm::RecordOptions options = {.units = "m/s2"};
    if (!pairs && trial % 3 == 0) options.step = 0.02;
    const telm::Record record = telm::parse_record(text, options);
    CHECK_THAT(record.step(), support::within_rel(0.02, 1e-12));
    REQUIRE(record.samples() == count);
    CHECK(record.values() == values);
  }
  check_refused("0 0.1 0.06 0.4\n0.02 -0.2 0.08 -0.5\n0.04 0.3 0.1 0.6\n", "several time-value pairs",
                {.units = "g", .channel = 0});
  CHECK(telm::parse_record("0 0.1 0 0.4\n0.02 -0.2 0.02 -0.5\n0.04 0.3 0.04 0.6\n",
                           {.units = "m/s2", .channel = 1})
            .peak() == 0.6);
}

TEST_CASE("Each of the small files that were misread has the outcome of its index", "[io][records]") {
  const auto index = support::path_beside_records("../faults/records/index.csv");
  if (!index) return;
  const std::map<std::string, std::vector<std::string>> causes = {
      {"response_spectrum.csv", {"periods", "response spectrum"}},
      {"fourier_amplitude.csv", {"frequencies", "spectrum"}},
      {"header_counts.txt", {"counts", "units given"}},
      {"header_tenths_of_g.txt", {"g/10", "cm/s^2"}},
      {"header_rate.txt", {"50 Hz", "0.01"}}};
  const auto files = index_rows(*index);
  for (const auto& cells : files) {
    const std::string& file = cells.at(0);
    const std::string& right = cells.at(3);
    const auto flags = telm::detail::text::words(cells.at(1));
    telm::RecordOptions options;
    for (std::size_t i = 0; i + 1 < flags.size(); i += 2) {
      const std::string value(flags[i + 1]);
      if (flags[i] == "--units") options.units = value;
      if (flags[i] == "--step") options.step = std::stod(value);
      if (flags[i] == "--channel") options.channel = std::stoi(value);
    }
    const std::string path = replaced(*index, "index.csv", file);
    CAPTURE(file);
    if (right.starts_with("a message")) {
      for (const std::string& cause : causes.at(file))
        CHECK_THROWS_WITH(telm::parse_record(telm::read_text_file(path), options), contains(cause));
      continue;
    }
    const telm::Record record = telm::read_record(path, options);
    CHECK(record.samples() == std::stoi(right));
    CHECK_THAT(record.step(), support::within_rel(std::stod(right.substr(right.find("step") + 4)), 1e-12));
    CHECK_THAT(record.peak(), support::within_rel(std::stod(right.substr(right.find("peak") + 4)), 5e-8));
  }
  CHECK(files.size() >= 13);
}

}  // namespace misreads_test

#include <iostream>
#include <telm/io/csv.hpp>
#include <telm/io/read_record.hpp>

int main() {
  telm::write_text_file("motion.csv", "time (s);acc (g)\n0;0\n0,02;0,15\n0,04;-0,3\n0,06;0,1\n");

  const telm::Record record = telm::read_record("motion.csv").scaled_to_peak(2.0).resampled(0.01);
  std::cout << record;

  const telm::Deterministic shaking = telm::recorded(record.acceleration(), record.step(), record.time());
  telm::write_csv("scaled.csv", {"acceleration (m/s^2)"}, shaking.mean());
}

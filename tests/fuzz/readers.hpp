// The properties that the readers must have for any bytes at all. A reader either throws FileError with a
// short message in valid UTF-8, or returns finite numbers. A table also survives being written and read
// again.
#pragma once

#include <cmath>
#include <stdexcept>
#include <string>
#include <string_view>

#include "telm/io/csv.hpp"
#include "telm/io/read_design_spectrum.hpp"
#include "telm/io/read_force_table.hpp"
#include "telm/io/read_hazard_curve.hpp"
#include "telm/io/read_matrix.hpp"
#include "telm/io/read_record.hpp"
#include "telm/io/read_spectrum.hpp"
#include "telm/io/read_states.hpp"
#include "telm/io/read_table.hpp"
#include "telm/sampling/outside_response.hpp"

namespace fuzz {

inline void require(bool holds, const char* property) {
  if (!holds) throw std::logic_error(property);
}

inline bool is_message(const std::string& text) {
  return text.size() < 500 && telm::detail::text::is_utf8(text) &&
         text.find_first_of(std::string_view("\r\0", 2)) == std::string::npos;
}

template <class Read>
void attempt(const Read& read) {
  try {
    read();
  } catch (const telm::FileError& error) {
    require(is_message(error.what()), "a message is short, valid text");
  }
}

inline void require_notes(const std::vector<std::string>& notes) {
  for (const std::string& note : notes) require(is_message(note), "a note is short, valid text");
}

/// The readers of spectra, hazard curves and states, with and without a choice among several curves.
inline void read_as_tables(std::string_view bytes) {
  for (const telm::TableChoice& choice :
       {telm::TableChoice(),
        telm::TableChoice{bytes.size() % 2 == 0 ? "0" : "", bytes.size() % 3 == 0 ? "" : "0"}}) {
    attempt([&] {
      const telm::SpectrumTable table = telm::parse_spectrum_table(
          bytes, {.convention = telm::SpectralConvention::one_sided_per_hertz, .choice = choice});
      require(table.frequencies.allFinite() && table.spectrum()(1) >= 0,
              "a table of densities is a spectrum");
      require_notes(table.notes);
    });
    attempt([&] {
      const telm::HazardTable table =
          telm::parse_hazard_table(bytes, {telm::HazardIntensity::sa, 1, 0.05, {}, choice});
      require(table.rates.allFinite() && table.curve().lowest() > 0, "a hazard table is a curve");
      require_notes(table.notes);
    });
    attempt([&] {
      const telm::DesignSpectrumTable table = telm::parse_design_spectrum_table(bytes, {.choice = choice});
      require(table.periods.allFinite() && table.accelerations.minCoeff() > 0,
              "a response spectrum is positive");
      require_notes(table.notes);
    });
    attempt([&] {
      const telm::ForceColumns table = telm::parse_force_table(bytes, {.choice = choice});
      require(table.points.size() >= 2 && table.points.size() == table.forces.size(),
              "each point has a force");
      require_notes(table.notes);
    });
    attempt([&] {
      const telm::StateTable table =
          telm::parse_states(bytes, {choice.site.empty() ? "" : "Tp", choice.column});
      require(table.shares.minCoeff() >= 0 && std::abs(table.shares.sum() - 1) < 1.1e-3, "shares sum to 1");
      for (const telm::StateColumn& column : table.columns)
        require(column.values.size() == table.shares.size() && column.values.allFinite(),
                "each state has each value");
      require_notes(table.notes);
    });
  }
  if (const std::optional<telm::Amount> amount = telm::parse_amount(bytes))
    require(std::isfinite(amount->value) && amount->unit.size > 0, "an amount is finite");
}

inline void read_as_matrices(std::string_view bytes) {
  const telm::MatrixOptions matrix_choices[] = {
      {},
      {.units = "kN, m"},
      {.first_index = static_cast<telm::Index>(bytes.size() % 2), .keeps_units = true}};
  for (const telm::MatrixOptions& options : matrix_choices) {
    attempt([&] {
      const telm::MatrixFile file = telm::numbered_alike({telm::parse_matrix_file(bytes, options)})[0];
      require(file.matrix.rows() > 0 && file.matrix.rows() == file.matrix.cols(), "a matrix is square");
      require(file.matrix.coeffs().allFinite(), "a matrix is finite");
      require_notes(file.notes);
    });
    attempt([&] {
      const telm::Vector values = telm::parse_vector_file(bytes, options).values;
      require(values.size() > 0 && values.allFinite(), "a vector is finite");
    });
  }
}

/// The response that an outside program has written.
inline void read_as_response(std::string_view bytes) {
  try {
    const telm::Matrix values = telm::parse_outside_response(bytes);
    require(values.size() > 0 && values.allFinite(), "a response is finite");
  } catch (const telm::Error& error) {
    require(error.what()[0] != 0, "a refusal has a reason");
  }
}

/// Gives the bytes to every reader, and throws std::logic_error if a property does not hold.
inline void read_every_way(std::string_view bytes) {
  const telm::RecordOptions choices[] = {
      {},
      {.channel = static_cast<telm::Index>(bytes.size() % 3)},
      {.step = 0.02, .units = "g"},
      {.units = "cm/s", .quantity = telm::Kinematic::velocity, .channel = 1},
      {.step = 0.02, .units = "g", .time_column = bytes.size() % 2 == 0}};
  for (const telm::RecordOptions& options : choices) {
    attempt([&] {
      const telm::Record record = telm::parse_record(bytes, options);
      require(record.values().allFinite() && record.step() > 0, "a record is finite");
      require(options.units != "g" || record.quantity() == telm::Kinematic::acceleration, "units hold");
      require(!options.step || std::abs(record.step() - *options.step) < 0.01 * record.step(),
              "a step holds");
      for (const std::string& warning : record.warnings())
        require(is_message(warning), "a warning is short, valid text");
    });
  }
  attempt([&] {
    require(telm::parse_spectrum(bytes, telm::SpectralConvention::two_sided_per_radian)(1) >= 0,
            "a density is not negative");
  });
  attempt([&] {
    const telm::SpectrumOptions buoy{.row = static_cast<telm::Index>(bytes.size() % 2)};
    require(telm::parse_spectrum(bytes, buoy)(1) >= 0, "a buoy's density is not negative");
  });
  read_as_tables(bytes);
  attempt([&] { telm::parse_design_spectrum(bytes, {.unit = 9.81}); });
  attempt([&] { telm::parse_hazard_curve(bytes, 9.81); });
  read_as_matrices(bytes);
  read_as_response(bytes);
  attempt([&] {
    const telm::NumberTable table = telm::parse_table(bytes);
    require(table.values.size() > 0 && table.values.allFinite(), "a table is finite");
    for (const std::string& heading : table.headings)
      require(telm::detail::text::is_utf8(heading), "a heading is valid text");
    const std::vector<std::string> headings(static_cast<std::size_t>(table.values.cols()), "x");
    const telm::Matrix again = telm::parse_table(telm::to_csv(headings, table.values)).values;
    require(
        again.cols() == table.values.cols() && again.rows() == table.values.rows() && again == table.values,
        "a table reads back");
  });
}

}  // namespace fuzz

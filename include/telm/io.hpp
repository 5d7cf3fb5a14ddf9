// Reads ground-motion records, spectra, hazard curves, scatter diagrams, matrices and tables from text files,
// and writes tables and load histories.
#pragma once

#include "telm/io/csv.hpp"
#include "telm/io/file_error.hpp"
#include "telm/io/path_series.hpp"
#include "telm/io/read_design_spectrum.hpp"
#include "telm/io/read_force_table.hpp"
#include "telm/io/read_hazard_curve.hpp"
#include "telm/io/read_matrix.hpp"
#include "telm/io/read_record.hpp"
#include "telm/io/read_spectrum.hpp"
#include "telm/io/read_states.hpp"
#include "telm/io/read_table.hpp"
#include "telm/io/record.hpp"
#include "telm/io/record_options.hpp"
#include "telm/io/spectrum_table.hpp"
#include "telm/io/standard_gravity.hpp"
#include "telm/io/stated_unit.hpp"
#include "telm/io/table_choice.hpp"
#include "telm/io/text_file.hpp"
#include "telm/io/unit.hpp"

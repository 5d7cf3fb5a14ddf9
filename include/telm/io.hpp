// Records, spectra and tables in; tables out.
#pragma once

#include "telm/io/csv.hpp"
#include "telm/io/path_series.hpp"
#include "telm/io/read_design_spectrum.hpp"
#include "telm/io/read_hazard_curve.hpp"
#include "telm/io/read_matrix.hpp"
#include "telm/io/read_record.hpp"
#include "telm/io/read_spectrum.hpp"

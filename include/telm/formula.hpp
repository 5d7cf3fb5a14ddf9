// Formulas given as text: their graph with its exact derivatives, and the programs that evaluate them.
#pragma once

#include "telm/formula/graph.hpp"
#include "telm/formula/program.hpp"

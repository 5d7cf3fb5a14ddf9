// Everything for computing a structure's response to a load: time histories, their gradients, and model
// reduction.
#pragma once

#include "telm/dynamics/any_response.hpp"
#include "telm/dynamics/batch.hpp"
#include "telm/dynamics/batch_gradient.hpp"
#include "telm/dynamics/erased_law.hpp"
#include "telm/dynamics/evaluator.hpp"
#include "telm/dynamics/first_order_system.hpp"
#include "telm/dynamics/floating_body.hpp"
#include "telm/dynamics/formula_system.hpp"
#include "telm/dynamics/measures.hpp"
#include "telm/dynamics/morison.hpp"
#include "telm/dynamics/parameter_sensitivity.hpp"
#include "telm/dynamics/reduction.hpp"
#include "telm/dynamics/runaway.hpp"
#include "telm/dynamics/wear.hpp"

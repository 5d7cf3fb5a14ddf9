// This header has moved.
#pragma once

#include "telm/uncertain/random_response.hpp"

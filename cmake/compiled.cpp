#include <telm/compiled.hpp>

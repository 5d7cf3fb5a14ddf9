// The list of functions that a formula may call. Most are themselves given as formulas in x, y and z.
#pragma once

#include <array>
#include <cmath>
#include <string_view>
#include <utility>

#include "telm/formula/term.hpp"

namespace telm::detail {

/// The functions that are one operation of the graph.
inline constexpr auto operation_functions =
    std::to_array<std::pair<std::string_view, Operation>>({{"abs", Operation::abs},
                                                           {"sign", Operation::sign},
                                                           {"sqrt", Operation::sqrt},
                                                           {"exp", Operation::exp},
                                                           {"log", Operation::log},
                                                           {"sin", Operation::sin},
                                                           {"cos", Operation::cos},
                                                           {"tanh", Operation::tanh},
                                                           {"pow", Operation::power},
                                                           {"min", Operation::min},
                                                           {"max", Operation::max},
                                                           {"if", Operation::choose}});

/// A function of the standard library, which is evaluated one lane at a time.
struct StandardFunction {
  std::string_view name;
  double (*value)(double);
  std::string_view slope;  ///< A formula in the argument x and the function's value y.
};

inline constexpr auto standard_functions = std::to_array<StandardFunction>(
    {{"tan", [](double x) { return std::tan(x); }, "1 + y^2"},
     {"asin", [](double x) { return std::asin(x); }, "1 / (sqrt(1 - x^2) + 1e-150)"},
     {"acos", [](double x) { return std::acos(x); }, "-1 / (sqrt(1 - x^2) + 1e-150)"},
     {"atan", [](double x) { return std::atan(x); }, "1 / (1 + x^2)"},
     {"sinh", [](double x) { return std::sinh(x); }, "cosh(x)"},
     {"cosh", [](double x) { return std::cosh(x); }, "sinh(x)"},
     {"asinh", [](double x) { return std::asinh(x); }, "1 / sqrt(1 + x^2)"},
     {"atanh", [](double x) { return std::atanh(x); }, "1 / (1 - x^2)"},
     {"erf", [](double x) { return std::erf(x); }, "2 / sqrt(pi) * exp(-x^2)"},
     {"cbrt", [](double x) { return std::cbrt(x); }, "1 / (3 * y^2 + 1e-150)"},
     {"log1p", [](double x) { return std::log1p(x); }, "1 / (1 + x)"},
     {"expm1", [](double x) { return std::expm1(x); }, "y + 1"},
     {"floor", [](double x) { return std::floor(x); }, "0"}});

/// A function that is written out in terms of others.
struct ComposedFunction {
  std::string_view name;
  std::size_t arguments;
  std::string_view text;
};

inline constexpr auto composed_functions =
    std::to_array<ComposedFunction>({{"log10", 1, "log(x) / log(10)"},
                                     {"log2", 1, "log(x) / log(2)"},
                                     {"ceil", 1, "-floor(-x)"},
                                     {"step", 1, "(1 + sign(x)) / 2"},
                                     {"hypot", 2, "sqrt(x^2 + y^2)"},
                                     {"mod", 2, "x - y * floor(x / y)"},
                                     {"atan2", 2,
                                      "if(abs(x) > abs(y), sign(x) * pi / 2 - atan(y / x),"
                                      "   if(y, atan(x / y), 0) + (y < 0) * if(x < 0, -pi, pi))"},
                                     {"clamp", 3, "min(max(x, y), z)"}});

/// The names that NumPy, MATLAB and C have for some of these functions.
inline constexpr auto function_aliases =
    std::to_array<std::pair<std::string_view, std::string_view>>({{"fabs", "abs"},
                                                                  {"sgn", "sign"},
                                                                  {"ln", "log"},
                                                                  {"power", "pow"},
                                                                  {"minimum", "min"},
                                                                  {"maximum", "max"},
                                                                  {"where", "if"},
                                                                  {"arctan", "atan"},
                                                                  {"arcsin", "asin"},
                                                                  {"arccos", "acos"},
                                                                  {"arcsinh", "asinh"},
                                                                  {"arctanh", "atanh"},
                                                                  {"arctan2", "atan2"},
                                                                  {"clip", "clamp"},
                                                                  {"heaviside", "step"}});

}  // namespace telm::detail

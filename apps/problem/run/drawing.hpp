// What the plots of all analyses share: colours, labels, and curves from vectors and functions.
#pragma once

#include <functional>
#include <string>
#include <telm/dynamics/motion.hpp>
#include <vector>

#include "problem/file/problem.hpp"
#include "problem/report/plot.hpp"

namespace analyze {

/// Okabe and Ito's colours, which colour-blind readers tell apart. Dashes do the same in print.
namespace styles {
inline const Style tail_equivalent{
    .colour = "#0072b2", .marker = Marker::circle, .width = 1.6, .hollow = true, .smooth = true};
inline const Style second_order{.colour = "#000000",
                                .line = Line::dotted,
                                .marker = Marker::triangle,
                                .width = 1.6,
                                .hollow = true,
                                .smooth = true};
inline const Style sampled{.colour = "#d55e00", .line = Line::none, .marker = Marker::diamond};
inline const Style linear{.colour = "#666666", .line = Line::dashed};
inline const Style linearized{.colour = "#009e73", .line = Line::dash_dot};
inline const Style averaged{.colour = "#cc79a7", .line = Line::dotted, .width = 1.8};

/// For one of several curves of a kind.
Style numbered(std::size_t number);
}  // namespace styles

/// 0, 1, 2 and so on.
Numbers counting(std::size_t count);
/// The function at evenly spaced points.
Series curve(std::string label, double from, double to, const std::function<double(double)>& function,
             const Style& style);
/// The values begin at time 0, after any lead-in.
Series over_time(const Problem& problem, std::string label, const Vector& values, const Style& style);
/// A plot against time with only the points at the step that the file gives.
Plot at_given_step(const Problem& problem, Plot plot);
/// A probability against the threshold, over the range of the problem's thresholds on either side of 0.
Series against_threshold(const Problem& problem, std::string label,
                         const std::function<double(double)>& probability, const Style& style,
                         int intervals = 50);

/// "Drift X (m)". Without a unit there are no brackets.
std::string axis_label(const std::string& words, std::string_view letter, const std::string& unit = {});
/// The unit that all the responses have, if they have one.
std::string common_unit(const Problem& problem);
/// The unit of the answers about a response: that of the thresholds, or else its own.
ShownUnit response_unit(const Problem& problem, std::optional<std::size_t> quantity = {});
/// The unit in which the user gave a ground motion's strength, or else that of the problem's accelerations.
ShownUnit acceleration_unit(const Problem& problem, Index component);
/// "1.25 g".
std::string in_unit(double value, const ShownUnit& unit, int digits);
/// The plot with its values in the units of its axes.
Plot in_axis_units(Plot plot);
std::string with_unit(const std::string& number, const std::string& unit);
Axis time_axis();
Axis load_axis(const Problem& problem, std::size_t component);
Axis threshold_axis(const Problem& problem);
/// The name of an entry of "response", as the file gives it or else by its number.
std::string entry_name(const Problem& problem, std::size_t entry);
/// "Drift", or "Drift / 2 %" if it has a threshold of its own.
std::string response_name(const Problem& problem, std::size_t quantity);
Axis response_axis(const Problem& problem, std::size_t quantity);
Axis peak_axis(const Problem& problem, std::size_t quantity);
/// "collapse", "its threshold" or "damage state 2", where thresholds are no amounts of the response.
std::string level_name(const Problem& problem, double threshold, int digits);
/// "x = 0.15".
std::string threshold_label(const Problem& problem, double threshold);
/// What sets one of several plots apart: "-2" in its file name, and ", element 2" in its title.
Plot numbered(Plot plot, std::string_view what, std::size_t number, std::size_t count);

/// At most this many responses, elements or components are plotted, and this many curves in a family.
inline constexpr std::size_t most_plotted = 6;

/// One of the histories that a family of plots shows.
struct Trace {
  std::string label;
  Matrix load;  ///< As it acts, after any marginal.
  Vector response;
  telm::Motion motion;
};

/// The excitation, the response and the elements' loops. `name` and `title` begin those of each plot.
std::vector<Plot> motion_plots(const Problem& problem, const std::vector<Trace>& traces,
                               const std::string& name, const std::string& title, const std::string& caption);

Plot moments_plot(const Problem& problem, std::size_t quantity, std::string name, std::string title,
                  const Vector& mean, const Vector& deviation);
/// Down to four decades below its peak.
Plot spectrum_plot(std::string name, std::string caption, const Series& spectrum);

/// "at the end of the duration", or "at t = 8".
std::string instant_text(std::optional<double> instant);

}  // namespace analyze

#include "problem/file/interpolation.hpp"

#include <telm/linear/deviation_ratio.hpp>
#include <telm/linear/linear_structure.hpp>

namespace analyze {
namespace {

constexpr double largest_quiet_ratio = 1.05;
/// Enough to resolve a resonance with 0.5% damping in three decades of frequency.
constexpr double most_frequencies = 2000;

/// The ratio for the structure at rest. Where it has no linear form, or is too large, that of the load stands
/// in.
double ratio_of(const Problem& problem, const telm::SpectrumTable& table, std::optional<Index> component) {
  const telm::Spectrum straight = table.spectrum(1, telm::Interpolation::linear);
  const telm::Spectrum curved = table.spectrum(1, telm::Interpolation::log_log);
  const double dofs = problem.system ? 0 : static_cast<double>(problem.structure.built().dofs());
  if (component && !problem.system && dofs <= limits::dense_dofs) {
    constexpr double most_work = 1e9;  // Each frequency costs the cube of the size.
    constexpr double fewest_frequencies = 60;
    try {
      const telm::LinearStructure structure = telm::LinearStructure::at_rest(
          response_at(problem, problem.random.mean), telm::IdleElements::leave_out);
      return telm::deviation_ratio(
          straight, curved,
          [&](double omega) -> Vector {
            return structure.frequency_response(omega).col(*component).cwiseAbs();
          },
          std::llround(std::clamp(most_work / (dofs * dofs * dofs), fewest_frequencies, most_frequencies)),
          largest_quiet_ratio);
    } catch (const telm::InvalidArgument&) {
      // Drag, for one, has no linear form at rest.
    }
  }
  return table.rms(telm::Interpolation::linear) / table.rms(telm::Interpolation::log_log);
}

}  // namespace

void check_interpolation(const Problem& problem) {
  Index component = 0;
  for (std::size_t k = 0; k < problem.first_load.sources.size();
       component += problem.file->excitation[k++].components()) {
    const ComponentSpec& entry = problem.file->excitation[k];
    const TabulatedLoad* const load = problem.first_load.sources[k].table.get();
    if (load == nullptr || load->table.interpolation) continue;
    if (load->table.frequencies[0] == 0 || load->table.densities.minCoeff() == 0) continue;
    const double ratio =
        ratio_of(problem, load->table,
                 entry.components() > 1 || entry.sea.is_given() ? std::nullopt : std::optional(component));
    if (std::max(ratio, 1 / ratio) <= largest_quiet_ratio) continue;
    entry.spectrum->place.refuse(
        "straight lines between its entries give a response " + general(std::max(ratio, 1 / ratio), 3) +
        R"( times greater or smaller on linear axes than on logarithmic ones: add "interpolation": "log_log" for the )"
        R"(breakpoints of a specification, or "interpolation": "linear")");
  }
}

}  // namespace analyze

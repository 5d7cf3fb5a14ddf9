#include "problem/file/fragility_keys.hpp"

#include "problem/file/problem_file.hpp"

namespace analyze {

About FragilitySpec::about() const {
  return {"", "FragilityOptions",
          "The options of `fragility`, which `risk`, `stripes` and `design` follow too. Where there is a "
          "`hazard`, "
          "the intensity is measured as it says."};
}

void FragilitySpec::describe(Keys& keys) {
  describe_intensity(keys, false);
  keys.optional("levels", levels, "that of the intensity", "The intensities to sample.")
      .positive()
      .at_most(limits::thresholds)
      .by_default("chosen");
  keys.optional("scales", scales, "", "In place of `levels`: factors on the load.")
      .positive()
      .at_most(limits::thresholds);
  keys.optional("modelling_dispersion", modelling_dispersion, "",
                "A further deviation of ln capacity under a suite, for the uncertainty of the model.")
      .non_negative();
  keys.optional(
          "median", median, "that of the intensity",
          "In place of a structure: the median of a lognormal fragility, or of one for each damage state.")
      .positive()
      .at_most(limits::thresholds);
  keys.optional("dispersion", dispersion, "", "The dispersion of each of those, or one for all.").positive();
}

void FragilitySpec::check() const {
  constexpr double largest_dispersion = 1.5;  // A larger one is a percentage or a factor.
  if (has("intensity")) check_intensity();
  if (has("scales") || has("levels")) require_one_of({"scales", "levels"});
  const auto check_dispersion = [&](std::string_view key, double value) {
    if (value > largest_dispersion)
      at(key).refuse("is " + exact(value) + ", but as the deviation of a logarithm it must be at most " +
                     exact(largest_dispersion));
  };
  check_dispersion("modelling_dispersion", modelling_dispersion);
  for (const double one : dispersion) check_dispersion("dispersion", one);
  if (!has("median") && !has("dispersion")) return;
  require({"median", "dispersion"});
  forbid({"levels", "scales"}, R"(does not go with "median")");
  if (dispersion.size() != 1 && dispersion.size() != median.size())
    at("dispersion").refuse(R"(must be one number, or one for each "median")");
}

void FragilityKeys::describe(Keys& keys) {
  keys.optional("fragility", options_, "", "The options of the analysis `fragility`.");
}

const IntensitySpec& intensity_spec(const ProblemFile& file) {
  return file.hazard ? static_cast<const IntensitySpec&>(*file.hazard)
                     : file.analysis<FragilityKeys>().options();
}

bool uses_suite(const ProblemFile& file) {
  const auto has_suite = [](const ComponentSpec& entry) { return entry.records || entry.variability; };
  return intensity_spec(file).intensity != IntensitySpec::Kind::scale ||
         std::ranges::any_of(file.excitation, has_suite);
}

}  // namespace analyze

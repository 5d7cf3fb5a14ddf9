// A law that is given as a table of forces.
#include <algorithm>
#include <numeric>

#include "problem/file/law.hpp"
#include "problem/file/table_files.hpp"
#include "problem/file/table_keys.hpp"

namespace analyze {
namespace {

class TableLawSpec : public LawSpec {
 public:
  [[nodiscard]] About about() const override {
    return {
        "table", "TableLaw",
        "A [curve of force](formulas.md#a-law-from-a-table) against deformation or velocity, from lists or a "
        "`file`. It is straight between its points and beyond its ends."};
  }

  void describe(Keys& keys) override {
    keys.optional("deformations", deformations_, "length", "The points of a spring.");
    keys.optional("velocities", velocities_, "length/s", "The points of a damper.");
    keys.optional("forces", forces_, "force", "The force at each point.");
    keys.optional("file", file_, "", "A table of both, whose headings may name their units.");
    keys.optional("against", against_, "", "What the file's forces depend on.")
        .one_of({"deformation", "velocity"})
        .by_default("as its headings say, or else `deformation`");
    keys.optional("column", column_, "",
                  "The heading of one of the file's curves, a part of it, or its number from 0.")
        .by_default("the only one, or the mean");
    keys.optional("symmetric", symmetric_, "", "Whether each point (x, R) also stands for (-x, -R).");
    keys.optional("scale", scale_, "", "A factor on all forces, which may be random or designed.");
  }

  void check() const override {
    require_one_of({"deformations", "velocities", "file"});
    if (file_) return forbid({"forces"}, R"(cannot be given together with "file")");
    require({"forces"});
    forbid({"against", "column"}, R"(goes with "file")");
  }

  [[nodiscard]] telm::AnyLaw law(const Evaluation& draw, int /*direction*/) const override {
    return telm::table_law(table(draw));
  }

  [[nodiscard]] bool is_users_own() const override { return true; }

  [[nodiscard]] std::vector<std::string> notes(const Evaluation& draw) const override {
    std::vector<std::string> found;
    if (file_) found = notes_of(*file_, columns(*file_, draw)->notes);
    const telm::ForceTable curve = table(draw);
    const Numbers& points = curve.velocities.empty() ? curve.deformations : curve.velocities;
    if (std::ranges::min(points) >= 0 && !has("symmetric"))
      found.push_back(place.path +
                      R"( has no point below 0, where its first segment goes on straight. If it )"
                      R"(acts alike in both directions, add "symmetric": true.)");
    if (std::inner_product(points.begin(), points.end(), curve.forces.begin(), 0.0) < 0)
      found.push_back(place.path +
                      R"( has forces of the opposite sign to its points, so it pushes the motion on. )"
                      R"(If they are meant to resist it, add "scale": -1.)");
    if (const std::optional<double> zero = sign_change_beyond(points, curve.forces))
      found.push_back(place.path + " falls at its end and goes on straight, so beyond " + general(*zero, 3) +
                      " it pushes the motion on. To keep it level, add a last point with the same force.");
    return found;
  }

 private:
  /// Returns where a force that resists at an end of the table changes its sign beyond that end.
  static std::optional<double> sign_change_beyond(const Numbers& points, const Numbers& forces) {
    std::vector<std::pair<double, double>> curve;
    for (std::size_t i = 0; i < std::min(points.size(), forces.size()); ++i)
      curve.emplace_back(points[i], forces[i]);
    std::ranges::sort(curve);
    if (curve.size() < 2) return std::nullopt;
    for (const auto& [end, inner] :
         {std::pair(curve.back(), curve.rbegin()[1]), std::pair(curve[0], curve[1])}) {
      const double slope = (end.second - inner.second) / (end.first - inner.first);
      const bool is_outer = (end.first - inner.first) * end.first > 0;
      if (is_outer && slope < 0 && end.first * end.second > 0) return end.first - end.second / slope;
    }
    return std::nullopt;
  }

  [[nodiscard]] std::shared_ptr<const telm::ForceColumns> columns(const FileName& file,
                                                                  const Evaluation& draw) const {
    return draw.inputs->contents(file, place.path, [&](const std::string& path) {
      return read_force_file(path, {against_, {word_of(column_)}});
    });
  }

  [[nodiscard]] telm::ForceTable table(const Evaluation& draw) const {
    telm::ForceTable made{to_numbers(draw(deformations_)), to_numbers(draw(velocities_)),
                          to_numbers(draw(forces_)), symmetric_};
    double force_factor = draw(scale_);
    if (file_) {
      const std::shared_ptr<const telm::ForceColumns> read = columns(*file_, draw);
      Numbers& points = read->against == telm::ForceArgument::velocity ? made.velocities : made.deformations;
      const double point_factor = draw.units().factor(read->point_unit, {}, file_->place, "");
      for (const double point : read->points) points.push_back(point_factor * point);
      made.forces = read->forces;
      force_factor *= draw.units().factor(read->force_unit, {}, file_->place, "");
    }
    for (double& force : made.forces) force *= force_factor;
    return made;
  }

  NumberList deformations_;
  NumberList velocities_;
  NumberList forces_;
  std::optional<FileName> file_;
  std::optional<telm::ForceArgument> against_;
  Pick column_;
  bool symmetric_ = false;
  Number scale_ = 1;
};

const Registered<LawSpec, TableLawSpec> table_laws;

}  // namespace
}  // namespace analyze

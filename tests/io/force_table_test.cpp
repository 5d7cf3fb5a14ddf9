// Tables of force against deformation or velocity, as people write them.
#include <string>
#include <vector>

#include "support/catch.hpp"
#include "telm/io/read_force_table.hpp"

namespace force_table_test {

using namespace telm;
using support::contains;

TEST_CASE("A table of forces is read in each layout, with its units", "[io]") {
  for (const char* const text :
       {"Offset (mm),Tension (kN)\n-10,-1.5\n0,0\n20,8\n",
        "Force [kN];Displacement [mm]\r\n-1,5;-10\r\n0;0\r\n8;20\r\n",
        "Line 3\n\nd F\nmm kN\n-10 -1.5\n0 0\n20 8\n", "offset_mm,force_kN\n-10,-1.5\n0,0\n20,8\n",
        "Offset (mm),-10,0,20\nForce (kN),-1.5,0,8\n", "x,F\n-10 mm,-1.5 kN\n0,0\n20 mm,8 kN\n",
        "Zug (kN),Weg (mm)\n-1.5,-10\n0,0\n8,20\n"}) {
    INFO(text);
    const ForceColumns table = parse_force_table(text);
    CHECK(table.against == ForceArgument::deformation);
    CHECK(table.points == std::vector{-10.0, 0.0, 20.0});
    CHECK(table.forces == std::vector{-1.5, 0.0, 8.0});
    CHECK(table.point_unit.unit.value().is(parse_unit("mm").value()));
    CHECK(table.force_unit.unit.value().is(parse_unit("kN").value()));
  }
}

TEST_CASE("A table of forces says what they depend on, or is told", "[io]") {
  CHECK(parse_force_table("Velocity,Force\n0,0\n1,2\n").against == ForceArgument::velocity);
  CHECK(parse_force_table("x (mm/s),F\n0,0\n1,2\n").against == ForceArgument::velocity);
  CHECK(parse_force_table("0 0\n1 2\n", {ForceArgument::velocity}).notes.empty());
  CHECK_THAT(parse_force_table("0 0\n1 2\n").notes.at(0), contains("taken as deformations"));
  CHECK_THROWS_WITH(parse_force_table("Offset,Force\n0,0\n1,2\n", {ForceArgument::velocity}),
                    contains("contradicts"));
  CHECK_THROWS_WITH(parse_force_table("Time (s),Force\n0,0\n1,2\n"), contains("no force against"));
  CHECK_THROWS_WITH(parse_force_table("Offset,Force (kg)\n0,0\n1,2\n"), contains("no known unit of force"));
  for (const char* const first : {"(2),(5)", "2-,5-"})
    CHECK_THROWS_WITH(parse_force_table("Offset,Force\n" + std::string(first) + "\n0,0\n1,2\n"),
                      contains("leading minus"));
  CHECK(parse_force_table("Offset,Force (K N)\n0,0\n1,2\n").force_unit.is_in_doubt());
  CHECK(parse_force_table("Heel [\xC2\xB0],M [kN-m]\n0,0\n1,2\n")
            .point_unit.unit.value()
            .is(parse_unit("deg").value()));
  const std::string lines = "Offset,Force intact,Force damaged\n0,0,0\n1,2,1\n";
  CHECK_THROWS_WITH(parse_force_table(lines), contains("column"));
  CHECK(parse_force_table(lines, {.choice = {.column = "damaged"}}).forces.back() == 1);
}

}  // namespace force_table_test

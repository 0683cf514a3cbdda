#include <gtest/gtest.h>

#include <numbers>

#include "engine/elasticity/angular_integrals.h"
#include "engine/mobility/vacancy_lattice.h"
#include "engine/sample/stack.h"
#include "engine/shape/shape.h"
#include "tests/verification/support.h"

namespace epidis::testing {
namespace {

using std::numbers::pi;

/// Twelve sides, 30 nm from the axis.
constexpr const char* pillar = R"(
  cell.size = "150 nm"
  substrate.material = "AlN"
  island = [{ material = "AlN", facets = { '(0001)' = "200 nm", "{10-10}" = "30 nm", "{11-20}" = "30 nm" } }]
  line = [{ burgers = "[0001]", points_nm = [[75, 75, -30], [75, 75, 200]] }])";

/// Of a round pillar with the same area.
double pillar_radius() { return 30 * std::sqrt(12 * std::tan(pi / 12) / pi); }

TEST(FacetStress, AnIslandThatCoversTheCellGivesTheReferenceStressOfAFlatFilm) {
  const Results results =
      run(load_job("tests/reference/stress/inclined.toml",
                   {"layer.1.thickness=60nm",
                    "island=[{ material = 'Al0.87Ga0.13N', facets = { '(0001)' = '40 nm', '{10-10}' = '180 nm' } }]"}));
  const std::vector<Row> rows = read_table("stress/inclined.csv");
  double errors = 0, sizes = 0;
  for (std::size_t i = 0; i < rows.size(); ++i) {
    errors += (results.probes.at(i).stress - rows[i].stress()).squaredNorm();
    sizes += (rows[i].stress() - rows[i].stress("misfit_")).squaredNorm();
  }
  std::cout << "Error: " << 100 * std::sqrt(errors / sizes) << " % of the dislocations' stress\n";
  EXPECT_LT(std::sqrt(errors / sizes), 0.03);
}

TEST(FacetStress, TheTopOfATallStrainedRidgeIsUniaxialAlongIt) {
  const Problem problem = job_from(R"(
    cell.size = "200 nm"
    substrate.material = "AlN"
    island = [{ material = "GaN", facets = { '(0001)' = "160 nm", '(2-1-10)' = "15 nm", '(-2110)' = "15 nm" } }]
    output.probes_nm = [[100, 50, 130], [90, 120, 155], [112, 10, 110]])");
  const Slab ridge = starting_stack(problem.sample).slabs.back();
  const double along = ridge.misfit(1, 1) / ridge.stiffness.strain(Vector3::UnitY().asDiagonal())(1, 1);
  for (const ProbeResult& probe : run(problem).probes) {
    EXPECT_LT(report("Along the ridge", probe.stress(1, 1), along), 0.02);
    EXPECT_LT((probe.stress - Stress(Vector3(0, probe.stress(1, 1), 0).asDiagonal())).norm(), 0.02 * std::abs(along));
  }
}

TEST(FacetStress, AScrewAlongAPillarGivesEshelbysTwist) {
  const Problem problem = job_from(pillar, {"output.probes_nm=[[85, 75, 100], [75, 93, 90], [60, 60, 110]]"});
  const Material& crystal = problem.sample.substrate;
  const double shear_modulus = crystal.stiffness.voigt(3, 3), burgers = crystal.lattice(300).c;
  for (const ProbeResult& probe : run(problem).probes) {
    const Vector3 outward(probe.point.x() - 75, probe.point.y() - 75, 0);
    const double radius = outward.norm();
    const double shear = Vector3::UnitZ().cross(outward / radius).dot(probe.stress.col(2)) / shear_modulus;
    const double twist = (shear - burgers / (2 * pi * radius)) / radius;
    EXPECT_LT(report("Twist", twist, -burgers / (pi * std::pow(pillar_radius(), 2))), 0.03);
  }
}

TEST(FacetStress, ALineThatEmergesIntoATrenchLeavesNoTraceInTheFarWall) {
  // A line that went straight on would pass 2 nm from the probes, where its stress would be about 3 GPa.
  const Results results = run(job_from(R"(
    cell.size = "200 nm"
    substrate.material = "GaN"
    pit = [{ facets = { '(0001)' = "120 nm", '(2-1-10)' = "8 nm", '(-2110)' = "8 nm" } }]
    line = [{ burgers = "1/3[2-1-10]", points_nm = [[40, 100, -150], [40, 100, -40], [92, 100, -40]] }]
    output.probes_nm = [[109, 102, -40], [120, 100, -38], [140, 98, -40], [70, 102, -40]])"));
  const double beside_line = results.probes.at(3).stress.norm();
  for (int i = 0; i < 3; ++i) EXPECT_LT(results.probes[i].stress.norm(), 0.03 * beside_line);
}

TEST(FacetStress, AWallDrawsAScrewAsItsImagesDo) {
  const Problem problem = job_from(R"(
    cell.size = "600 nm"
    substrate.material = "GaN"
    pit = [{ facets = { '(0001)' = "500 nm", '(2-1-10)' = "100 nm", '(-2110)' = "100 nm" } }]
    line = [{ burgers = "1/3[-12-10]", points_nm = [[175, 0, -250], [175, 600, -250]] }]
    output.probes_nm = [[175, 300, -250]])");
  const Results results = run(problem);
  const Vector3& burgers = results.lines.at(0).burgers;
  const double energy =
      burgers.dot(angular_integrals(problem.sample.substrate.stiffness, Vector3::UnitY()).b * burgers);
  const Vector3 force = (results.probes.at(0).stress * burgers).cross(Vector3::UnitY());
  constexpr double depth = 25, width = 400;
  EXPECT_LT(report("Image force", force.x(), energy * pi / width / std::tan(pi * depth / width)), 0.03);
}

TEST(FacetStress, APressureIsTheSameEverywhere) {
  const Results results = run(job_from(R"(
    cell.size = "200 nm"
    substrate.material = "GaN"
    island = [{ material = "GaN", facets = { "{10-11}" = "50 nm" } }]
    load.pressure = "100 MPa"
    output.probes_nm = [[100, 100, 60], [130, 100, 5], [0, 0, -20]])"));
  for (const ProbeResult& probe : results.probes) EXPECT_LT((probe.stress + 0.1 * Stress::Identity()).norm(), 1e-6);
}

TEST(FacetVacancies, FlowFromALineToTheWallsOfItsPillar) {
  // The line is on the axis of a column of the lattice.
  constexpr double spacing = 150.0 / VacancyLattice::sites_across, axis = 75 + spacing / 2, potential = 1e-3;
  const std::string place = std::to_string(axis) + ", " + std::to_string(axis);
  const Problem problem =
      job_from(pillar, {"temperature=1500K", "physics.bulk_diffusion=self", "island.1.centre_nm=[" + place + "]",
                        "line.1.points_nm=[[" + place + ", -30], [" + place + ", 200]]"});
  Network network = make_network(problem.lines, problem.sample);
  Line& line = network.front();
  line.nodes.clear();
  for (int z = -30; z <= 200; z += 5)
    line.nodes.push_back({.position = Vector3(axis, axis, z), .potential = potential});
  VacancyLattice(problem).advance(network, starting_stack(problem.sample), 1e3);

  const double core = core_of(line, problem.sample.substrate).radius;
  const double inner = std::max(std::log(0.2 * spacing / core), 1.0),
               outer = std::log(pillar_radius() / (0.2 * spacing));
  EXPECT_LT(report("Potential", line.nodes.at(26).ambient_potential, potential * outer / (inner + outer)), 0.01);
}

}  // namespace
}  // namespace epidis::testing

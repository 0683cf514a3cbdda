// The stress in the stacks that recipes make. The closed forms use the published constants directly.

#include <gtest/gtest.h>

#include <cmath>
#include <iostream>
#include <numbers>

#include "engine/core/units.h"
#include "engine/fields/media.h"
#include "engine/fields/probes.h"
#include "tests/verification/support.h"

namespace epidis::testing {
namespace {

using std::numbers::sqrt3;

struct Wurtzite {
  double a, c, c11, c12, c13, c33, c44;

  [[nodiscard]] double biaxial_modulus() const { return c11 + c12 - 2 * c13 * c13 / c33; }

  /// Along x and y, in a film whose c axis leans from z toward y by `tilt`, with x normal to c.
  [[nodiscard]] Vector2 film_stress(double tilt, double strain_x, double strain_y) const {
    const double d = (c11 + c12) * c33 - 2 * c13 * c13;
    const double s11 = (c33 / d + 1 / (c11 - c12)) / 2, s12 = (c33 / d - 1 / (c11 - c12)) / 2;
    const double s13 = -c13 / d, s33 = (c11 + c12) / d;
    const double sin2 = std::pow(std::sin(tilt), 2), cos2 = 1 - sin2;
    const double xy = s12 * cos2 + s13 * sin2;
    const double yy = s11 * cos2 * cos2 + s33 * sin2 * sin2 + (2 * s13 + 1 / c44) * sin2 * cos2;
    return Vector2(yy * strain_x - xy * strain_y, s11 * strain_y - xy * strain_x) / (s11 * yy - xy * xy);
  }
};

Wurtzite alloy(const Wurtzite& p, const Wurtzite& q, double x) {
  const auto mix = [x](double first, double second) { return std::lerp(first, second, x); };
  return {mix(p.a, q.a),     mix(p.c, q.c),     mix(p.c11, q.c11), mix(p.c12, q.c12),
          mix(p.c13, q.c13), mix(p.c33, q.c33), mix(p.c44, q.c44)};
}

constexpr Wurtzite aln{3.111, 4.980, 396, 137, 108, 373, 116};
constexpr Wurtzite gan{3.189, 5.186, 367, 135, 103, 405, 95};
constexpr Wurtzite inn{3.538, 5.706, 223, 115, 92, 224, 48};
constexpr double right_angle = std::numbers::pi / 2;

/// The length at 1300 K over that at 300 K by a Debye fit, with its integral by Simpson's rule.
double debye_expansion(double plateau, double debye_temperature) {
  const auto length = [&](double temperature) {
    constexpr int intervals = 2000;
    const double x = debye_temperature / temperature;
    double sum = 0;
    for (int i = 1; i <= intervals; ++i) {
      const double t = x * i / intervals;
      sum += (i == intervals ? 1 : 2 + 2 * (i % 2)) * t * t * t / std::expm1(t);
    }
    return 1 + plateau * debye_temperature * 3 / std::pow(x, 4) * sum * x / intervals / 3;
  };
  return length(1300) / length(300);
}

double silicon_expansion() {
  const auto integral = [](double t) {
    return 1e-6 * (3.725 * (t + std::exp(-5.88e-3 * (t - 124)) / 5.88e-3) + 5.548e-4 * t * t / 2);
  };
  return 1 + integral(1300) - integral(300);
}

/// Of the in-plane normal stresses. The film must have no others.
double relative_error(const std::string& name, const Stress& found, const Vector2& exact) {
  const double error = (found - Stress(Vector3(exact.x(), exact.y(), 0).asDiagonal())).norm() / exact.norm();
  std::cout << name << ": " << exact.transpose() / units::megapascal << " MPa, error " << 100 * error << " %\n";
  return error;
}

/// Runs the recipe, and gives the final stress in the template and in the film.
std::pair<Stress, Stress> after_cool_down(const std::vector<std::string>& overrides) {
  const Results results = run(job_from(R"(
    cell.size = "100 nm"
    substrate.material = "GaN"
    temperature = "300 K"
    step = [{ duration = "10 min", temperature = ["300 K", "1300 K"] },
            { grow = "GaN", thickness = "50 nm", rate = "2 um/h" },
            { duration = "10 min", temperature = ["1300 K", "300 K"] }]
    output.probes_nm = [[0, 0, -20], [0, 0, 20]]
  )",
                                       overrides));
  return {results.probes.at(0).stress, results.probes.at(1).stress};
}

Stress top_stress(const std::string& substrate, const std::vector<std::string>& overrides) {
  const Problem problem = bare_substrate(substrate, 100, overrides);
  return final_stack(problem.sample, problem.steps).slabs.back().stress;
}

TEST(ThermalStress, CoolingCompressesGaNOnSapphireAndStretchesItOnSiCAndSi) {
  const double silicon_carbide = 1 + 1000 * std::lerp(3.1e-6, 5.4e-6, (800. - 423) / (1273 - 423));
  for (const auto& [wafer, expansion, sign] :
       {std::tuple("sapphire", 1.007, -1), {"SiC", silicon_carbide, 1}, {"Si", silicon_expansion(), 1}}) {
    const double exact = gan.biaxial_modulus() * (debye_expansion(6.24e-6, 868) / expansion - 1);
    const auto [in_template, in_film] = after_cool_down({std::string("substrate.wafer=") + wafer});
    EXPECT_GT(sign * in_film(0, 0), 0) << wafer;
    EXPECT_LT(relative_error(wafer, in_film, Vector2::Constant(exact)), 1e-5);
    EXPECT_TRUE(in_template.isApprox(in_film)) << wafer;
  }
}

TEST(ThermalStress, CoherentFilmTakesTheLatticeThatTheWaferHoldsItsTemplateAt) {
  const double held = aln.a * debye_expansion(7.1e-6, 1455) / silicon_expansion();
  const auto [in_template, in_film] = after_cool_down({"substrate.wafer=Si", "substrate.material=AlN"});
  EXPECT_LT(relative_error("AlN on Si", in_template, Vector2::Constant(aln.biaxial_modulus() * (held / aln.a - 1))),
            1e-5);
  EXPECT_LT(relative_error("GaN on it", in_film, Vector2::Constant(gan.biaxial_modulus() * (held / gan.a - 1))), 1e-5);
}

TEST(ThermalStress, NonpolarFilmFeelsBothAxesOfANonpolarWafer) {
  // The wafer's c axis is along x, and the film's along y.
  const Stress found = after_cool_down({"substrate.orientation=(10-10)", "substrate.wafer=sapphire",
                                        "substrate.wafer_orientation=(10-10)", "substrate.wafer_x_axis=[0001]"})
                           .second;
  const Vector2 exact = gan.film_stress(right_angle, debye_expansion(6.24e-6, 868) / 1.0087 - 1,
                                        debye_expansion(5.73e-6, 898) / 1.007 - 1);
  EXPECT_LT(relative_error("m-plane GaN on m-plane sapphire", found, exact), 1e-5);
}

TEST(Wafer, BiaxialModulusIsThatOfItsCut) {
  const auto modulus = [](const char* substrate, const std::vector<std::string>& overrides) {
    const Problem problem = bare_substrate(substrate, 100, overrides);
    return starting_stack(problem.sample).wafer_modulus;
  };
  constexpr double c11 = 165.77, c12 = 63.93, c44 = 79.62;
  EXPECT_NEAR(modulus("Si", {}), c11 + c12 - 2 * c12 * c12 / c11, 1e-9);
  EXPECT_NEAR(modulus("GaN", {"substrate.wafer=Si"}), 6 * (c11 + 2 * c12) * c44 / (c11 + 2 * c12 + 4 * c44), 1e-9);
  EXPECT_NEAR(modulus("GaN", {"substrate.wafer=sapphire"}), 496.8 + 163.6 - 2 * 110.9 * 110.9 / 498.1, 1e-9);
}

TEST(Misfit, SemipolarAndNonpolarFilmsMixTheMisfitsAlongAAndC) {
  const Wurtzite film = alloy(gan, inn, 0.15);
  const double along_a = gan.a / film.a - 1, along_c = gan.c / film.c - 1;
  for (const auto& [plane, tilt] : {std::pair("(11-22)", std::atan(gan.c / gan.a)),
                                    {"(20-21)", std::atan(4 * gan.c / (sqrt3 * gan.a))},
                                    {"(10-10)", right_angle}}) {
    const Stress found = top_stress(
        "GaN", {std::string("substrate.orientation=") + plane, "layer.1={material='In0.15Ga0.85N', thickness='9 nm'}"});
    const Vector2 exact = film.film_stress(tilt, along_a, std::lerp(along_a, along_c, std::pow(std::sin(tilt), 2)));
    EXPECT_LT(relative_error(plane, found, exact), 1e-10);
  }
}

TEST(Misfit, NonpolarLayerOnACPlaneTakesTheLatticeOfEq12And13) {
  // The film's (2-1-10) and (0002) planes meet the substrate's (2-1-10) and (01-10).
  const double d1 = aln.a / 2, d2 = sqrt3 * aln.a / 2;
  const double basal1 = 3, l1 = 0, basal2 = 0, l2 = 2;
  const double product = d1 * d1 * d2 * d2 * (l2 * l2 * basal1 - l1 * l1 * basal2);
  const double a = std::sqrt(4. / 3 * product / (d2 * d2 * l2 * l2 - d1 * d1 * l1 * l1));
  const double c = std::sqrt(product / (d1 * d1 * basal1 - d2 * d2 * basal2));

  std::vector<std::string> job{"layer.1={material='GaN', thickness='9 nm', orientation='(01-10)'}"};
  EXPECT_LT(relative_error("m-plane GaN on c-plane AlN", top_stress("AlN", job),
                           gan.film_stress(right_angle, a / gan.a - 1, c / gan.c - 1)),
            1e-10);
  job.emplace_back("step.1={grow='InN', thickness='9 nm', rate='1 um/h'}");
  EXPECT_LT(
      relative_error("InN on that", top_stress("AlN", job), inn.film_stress(right_angle, a / inn.a - 1, c / inn.c - 1)),
      1e-10);
}

TEST(Misfit, SemipolarLayerOnANonpolarOneMatchesItsRowsOfAtoms) {
  // Both have rows √3 a apart along x. Along y, the layer's a + c meets the substrate's c.
  const Stress found = top_stress(
      "InN", {"substrate.orientation=(11-20)", "layer.1={material='GaN', thickness='9 nm', orientation='(11-22)'}"});
  const Vector2 exact =
      gan.film_stress(std::atan(gan.c / gan.a), inn.a / gan.a - 1, inn.c / std::hypot(gan.a, gan.c) - 1);
  EXPECT_LT(relative_error("(11-22) GaN on a-plane InN", found, exact), 1e-10);
}

TEST(Media, LinesSeeALayerInItsOwnOrientation) {
  const Problem problem =
      bare_substrate("GaN", 100, {"layer.1={material='GaN', thickness='9 nm', orientation='(01-10)'}"});
  const Media media(problem);
  const std::vector<Region> regions = media.regions(starting_stack(problem.sample));
  ASSERT_EQ(regions.size(), 2);
  EXPECT_NEAR(regions[0].medium->stiffness()(2, 2, 2, 2), gan.c33, 1e-9);
  EXPECT_NEAR(regions[1].medium->stiffness()(1, 1, 1, 1), gan.c33, 1e-9);
  EXPECT_NEAR(regions[1].medium->stiffness()(2, 2, 2, 2), gan.c11, 1e-9);
}

Problem graded_buffer(double refine) {
  return bare_substrate(
      "AlN", 100,
      {"layer.1={material=['AlN', 'GaN'], thickness='100 nm'}", "numerics.refine=" + std::to_string(refine)});
}

TEST(GradedLayer, StressFollowsVegardsLawAndItsErrorHalvesWithRefine) {
  const auto exact = [](double z) {
    const Wurtzite local = alloy(aln, gan, z / 100);
    return local.biaxial_modulus() * (aln.a / local.a - 1);
  };
  for (const double refine : {1, 2}) {
    const Problem problem = graded_buffer(refine);
    const Stack stack = starting_stack(problem.sample);
    constexpr int samples = 10000;
    double worst = 0, sum = 0, exact_sum = 0;
    for (int i = 0; i < samples; ++i) {
      const double z = 100 * (i + 0.5) / samples;
      worst = std::max(worst, std::abs(stack.slab_at(z).stress(0, 0) - exact(z)));
      sum += stack.slab_at(z).stress(0, 0);
      exact_sum += exact(z);
    }
    std::cout << "refine " << refine << ": worst error " << 100 * worst / -exact(100) << " % of the top's stress, mean "
              << 100 * (sum / exact_sum - 1) << " %\n";
    EXPECT_LT(worst, 0.05 * units::percent * aln.biaxial_modulus() / refine);
    EXPECT_NEAR(sum / exact_sum, 1, 1e-4);
  }
}

TEST(GradedLayer, FewMediaHoldTheEnergyOfEveryStrainToThreePercent) {
  for (const double refine : {1, 2}) {
    const Problem problem = graded_buffer(refine);
    const Stack stack = starting_stack(problem.sample);
    const Media media(problem);
    double worst = 0;
    for (const Slab& slab : stack.slabs) {
      const Stiffness& seen = media.of(*slab.material).stiffness();
      // Every strain whose Voigt components are -1, 0 or 1.
      for (int code = 0; code < 729 / 2; ++code) {
        Voigt strain;
        for (int i = 0, rest = code; i < 6; ++i, rest /= 3) strain[i] = rest % 3 - 1;
        worst =
            std::max(worst, std::abs(strain.dot(slab.stiffness.voigt * strain) / strain.dot(seen.voigt * strain) - 1));
      }
    }
    std::cout << "refine " << refine << ": " << stack.slabs.size() << " slabs in " << media.regions(stack).size()
              << " regions, energy off by " << 100 * worst << " %\n";
    EXPECT_LT(worst, 0.03 / refine);
    EXPECT_LE(media.regions(stack).size(), 1 + 4 * refine);
  }
}

/// Of a misfit line at height `line_z` in the final stack, at points `heights` over it.
Eigen::VectorXd misfit_line_stress(const Problem& problem, double line_z, const std::vector<double>& heights) {
  const PlacedLine line = joined_line("1/3[2-1-10]", 4, [&](double t) { return Vector3(50, 100 * t, line_z); });
  std::vector<Vector3> points;
  for (const double height : heights) {
    for (const double x : {35, 50, 58}) points.emplace_back(x, 40, line_z + height);
  }
  const std::vector<Stress> stresses =
      dislocation_stress(make_network(std::vector{line}, problem.sample), final_stack(problem.sample, problem.steps),
                         Media(problem), 1, points)
          .stresses;
  Eigen::VectorXd values(6 * std::ssize(stresses));
  for (Eigen::Index i = 0; i < std::ssize(stresses); ++i) values.segment<6>(6 * i) = to_voigt(stresses[i]);
  return values;
}

TEST(GradedLayer, SharedMediaChangeTheStressOfALineByLessThanTheirStiffness) {
  Problem problem = bare_substrate("AlN", 100, {"layer.1={material=['AlN', 'Al0.5Ga0.5N'], thickness='30 nm'}"});
  const std::vector<double> heights{-6, 6, 11, 16, 21, 26};
  const Eigen::VectorXd shared = misfit_line_stress(problem, 0, heights);
  for (Slice& slice : problem.sample.layers[0].slices) slice.shared_stiffness = slice.material.stiffness;
  const Eigen::VectorXd resolved = misfit_line_stress(problem, 0, heights);
  const double error = (shared - resolved).norm() / resolved.norm();
  std::cout << "error " << 100 * error << " %\n";
  EXPECT_LT(error, 0.03);
}

TEST(Etch, SurfaceUnderTheOriginScreensALineAsAnyOtherDoes) {
  const std::vector<double> heights{-6, 6, 14};
  const Eigen::VectorXd unetched = misfit_line_stress(bare_substrate("AlN", 100), -20, heights);
  const Eigen::VectorXd etched =
      misfit_line_stress(bare_substrate("AlN", 100, {"step.1={etch='500 nm', rate='1 um/h'}"}), -520, heights);
  const double error = (etched - unetched).norm() / unetched.norm();
  std::cout << "difference " << 100 * error << " %\n";
  EXPECT_LT(error, 1e-3);
}

}  // namespace
}  // namespace epidis::testing

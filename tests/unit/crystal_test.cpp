#include <gtest/gtest.h>

#include <cmath>

#include "engine/core/units.h"
#include "engine/crystal/input_error.h"
#include "engine/crystal/miller.h"
#include "engine/crystal/orientation.h"
#include "engine/crystal/slip.h"
#include "engine/crystal/stiffness.h"

namespace epidis {
namespace {

constexpr Structure hexagonal = Structure::wurtzite;
constexpr Structure cubic = Structure::zinc_blende;
constexpr Lattice aln{hexagonal, 0.3111, 0.498};
constexpr Lattice gaas{cubic, 0.565325, 0.565325};

Vector3 direction(const Lattice& lattice, const char* text) {
  return lattice.vector(parse_direction(text, lattice.structure));
}

Vector3 normal(const Lattice& lattice, const char* text) {
  return lattice.reciprocal(parse_plane(text, lattice.structure));
}

TEST(Lattice, BurgersVectorsHaveTheirTextbookLengths) {
  EXPECT_TRUE(direction(aln, "1/3[2-1-10]").isApprox(Vector3(0.3111, 0, 0)));
  EXPECT_TRUE(direction(aln, "1/3[11-23]").isApprox(Vector3(0.15555, 0.2694205031, 0.498), 1e-9));
  EXPECT_NEAR(direction(gaas, "1/2[101]").norm(), 0.565325 / std::sqrt(2), 1e-12);
}

TEST(Lattice, ReciprocalVectorIsOneOverThePlaneSpacing) {
  EXPECT_NEAR(1 / normal(aln, "(10-10)").norm(), 0.3111 * std::sqrt(3) / 2, 1e-12);
  EXPECT_NEAR(normal(aln, "(11-22)").squaredNorm(), 4 / (0.3111 * 0.3111) + 4 / (0.498 * 0.498), 1e-10);
  EXPECT_NEAR(1 / normal(gaas, "(111)").norm(), 0.565325 / std::sqrt(3), 1e-12);
}

TEST(Lattice, AtomDensityMatchesTheAtomicVolume) {
  EXPECT_NEAR(1 / aln.atoms_per_volume(), 10.44e-3, 1e-5);
  EXPECT_NEAR(gaas.atoms_per_volume(), 44.28, 0.01);
}

TEST(Miller, EverySpellingGivesTheSameVector) {
  for (const char* text : {"1/3[2-1-10]", "1/3 [2 -1 -1 0]", " 1/3[2, -1, -1, 0] ", "a/3[2−1−10]", "-1/3[-2110]"}) {
    EXPECT_EQ(parse_burgers(text, hexagonal).uvw, Vector3(1, 0, 0)) << text;
  }
  EXPECT_EQ(parse_plane("(1 1 -2 12)", hexagonal).hkl, Vector3(1, 1, 12));
}

TEST(Miller, BarsFractionsAndLatticeParametersAreReadAsInPrint) {
  for (const char* text : {"1/3[21\u03051\u03050]", "1/3[2 1\u0304 1\u0304 0]", "⅓[2‑1‑10]", "(1/3) [2;-1;-1;0]",
                           "1/3 a[2-1-10]", "a₀/3·[2-1-10]", "(a/3)×[2–1–10]", "1⁄3\u00a0[2\u00a0-1\u2009-1 0]",
                           R"(1/3[2\bar{1}\overline{1}0])", "１/３［２－１－１０］", "−⅓[2\u0305110]\u200b"}) {
    EXPECT_EQ(parse_burgers(text, hexagonal).uvw, Vector3(1, 0, 0)) << text;
  }
  EXPECT_EQ(parse_burgers("c[0001\u0305]", hexagonal).uvw, Vector3(0, 0, -1));
  EXPECT_EQ(parse_burgers("½[101\u0305]", cubic).uvw, Vector3(0.5, 0, -0.5));
  EXPECT_EQ(parse_plane("(1 1 2\u0305 1\u03052\u0305)", hexagonal).hkl, Vector3(1, 1, -12));
}

TEST(Miller, IndicesWithTwoMeaningsAreRefused) {
  for (const char* text : {"[1¯10]", "[-1\u030510]", "[1 1\u03052 0]", "[\u0305110]", "2½[110]", "c/2[110]",
                           "a/2a[110]", R"([1\bar{1 0])", "(1/2[110]"}) {
    EXPECT_THROW(std::ignore = parse_direction(text, cubic), InputError) << text;
  }
}

TEST(Miller, MalformedIndicesAreRefused) {
  for (const char* text : {"", "[", "[]", "[1120]", "[110]", "[0000]", "(11-20)", "<11-20>", "1/0[11-20]", "0[11-20]",
                           "[11-20]x", "[11-2o]", "[1 1 -2 0.5]", "[1 1 -2 99999999999]", "[1,,1,-2,0]"}) {
    EXPECT_THROW(std::ignore = parse_direction(text, hexagonal), InputError) << text;
  }
  EXPECT_THROW(std::ignore = parse_plane("2(001)", cubic), InputError);
  EXPECT_THROW(std::ignore = parse_plane("(0001)", cubic), InputError);
}

TEST(Miller, PartialDislocationsAreNotLatticeVectors) {
  for (const char* text : {"1/3[10-10]", "1/2[0001]", "1/6[20-23]"}) {
    EXPECT_THROW(std::ignore = parse_burgers(text, hexagonal), InputError) << text;
  }
  for (const char* text : {"1/6[112]", "1/2[111]", "1/2[100]"}) {
    EXPECT_THROW(std::ignore = parse_burgers(text, cubic), InputError) << text;
  }
}

TEST(Orientation, SemipolarPlaneTiltsTheCAxisByItsKnownAngle) {
  const Lattice gan{hexagonal, 0.3189, 0.5186};
  const Matrix3 rotation =
      orientation_from_plane(gan, parse_plane("(11-22)", hexagonal), parse_direction("[1-100]", hexagonal));
  EXPECT_NEAR(rotation.determinant(), 1, 1e-12);
  EXPECT_NEAR(std::acos(rotation(2, 2)) / units::degree, 58.41, 0.01);
  EXPECT_TRUE((rotation * direction(gan, "[1-100]")).normalized().isApprox(Vector3::UnitX()));
}

TEST(Orientation, BungeAnglesOfTheGossTextureGiveA110Surface) {
  const Matrix3 goss = orientation_from_plane(gaas, parse_plane("(011)", cubic), parse_direction("[100]", cubic));
  EXPECT_TRUE(orientation_from_euler(0, 45 * units::degree, 0).isApprox(goss));
  const Matrix3 turned = orientation_from_plane(gaas, parse_plane("(101)", cubic), parse_direction("[0-10]", cubic));
  EXPECT_TRUE(orientation_from_euler(0, 45 * units::degree, 90 * units::degree).isApprox(turned));
}

TEST(Orientation, MiscutTiltsTheSurfaceNormalTowardTheDirection) {
  const double angle = 4 * units::degree;
  const Vector3 toward = direction(aln, "[11-20]").normalized();
  const Vector3 surface_normal = with_miscut(Matrix3::Identity(), angle, toward).transpose() * Vector3::UnitZ();
  EXPECT_TRUE(surface_normal.isApprox(std::cos(angle) * Vector3::UnitZ() + std::sin(angle) * toward));
}

TEST(Orientation, DefaultXAxisLiesInThePlane) {
  const auto x_axis = [](const char* plane, Structure structure) {
    return format_direction(default_x_axis(parse_plane(plane, structure)), structure);
  };
  EXPECT_EQ(x_axis("(0001)", hexagonal), "[2-1-10]");
  EXPECT_EQ(x_axis("(11-22)", hexagonal), "[1-100]");
  EXPECT_EQ(x_axis("(001)", cubic), "[100]");
  EXPECT_EQ(x_axis("(111)", cubic), "[1-10]");
}

TEST(Stiffness, HexagonalCrystalIsIsotropicAboutC) {
  const Stiffness stiffness = Stiffness::hexagonal(396, 137, 108, 373, 116);
  EXPECT_TRUE(stiffness.rotated(orientation_from_euler(0.4, 0, 0)).voigt.isApprox(stiffness.voigt));
}

TEST(Stiffness, HookesLawCommutesWithRotation) {
  const Stiffness stiffness = Stiffness::cubic(122.1, 56.6, 60);
  const Matrix3 rotation = orientation_from_euler(0.3, 1.1, -0.7);
  const Strain strain = from_voigt((Voigt() << 1, -2, 3, 4, 5, -6).finished());
  const Stress stress = stiffness.rotated(rotation).stress(rotation * strain * rotation.transpose());
  EXPECT_TRUE(stress.isApprox(rotation * stiffness.stress(strain) * rotation.transpose()));
  EXPECT_TRUE(stiffness.strain(stiffness.stress(strain)).isApprox(strain));
}

TEST(Stiffness, ChristoffelTensorContractsTheOuterIndices) {
  const Stiffness stiffness = Stiffness::cubic(122.1, 56.6, 60);
  const Matrix3 xy = stiffness.christoffel(Vector3::UnitX(), Vector3::UnitY());
  EXPECT_EQ(xy, (Matrix3() << 0, 56.6, 0, 60, 0, 0, 0, 0, 0).finished());
}

TEST(Stiffness, FilmOnTheCPlaneHasTheBiaxialModulus) {
  const Stress stress = Stiffness::hexagonal(396, 137, 108, 373, 116).plane_stress(Strain::Identity());
  const double modulus = 396 + 137 - 2. * 108 * 108 / 373;
  EXPECT_TRUE(stress.isApprox(Stress(Vector3(modulus, modulus, 0).asDiagonal())));
}

TEST(Stiffness, VoigtAveragesOfAnIsotropicSolidAreItsModuli) {
  const Stiffness stiffness = Stiffness::cubic(160, 60, 50);
  EXPECT_DOUBLE_EQ(stiffness.shear_modulus(), 50);
  EXPECT_DOUBLE_EQ(stiffness.bulk_modulus(), 60 + 100. / 3);
  EXPECT_DOUBLE_EQ(stiffness.poisson_ratio(), 60. / 220);
}

TEST(Slip, EachTypeHasItsNumberOfVariantsAndPlanes) {
  const auto check = [](Structure structure, BurgersType type, std::size_t variants, std::size_t planes) {
    EXPECT_EQ(burgers_variants(structure, type).size(), variants);
    for (const LatticeVector& burgers : burgers_variants(structure, type)) {
      EXPECT_TRUE(is_lattice_translation(burgers, structure));
      EXPECT_EQ(burgers_type(structure, burgers), type);
      EXPECT_EQ(slip_planes(structure, burgers).size(), planes);
    }
  };
  check(hexagonal, BurgersType::a, 6, 4);          // Basal, one {10-10} and two {10-11}.
  check(hexagonal, BurgersType::c, 2, 6);          // Every prism plane.
  check(hexagonal, BurgersType::a_plus_c, 12, 4);  // One {10-10}, two {10-11} and one {11-22}.
  check(cubic, BurgersType::a, 12, 2);
}

}  // namespace
}  // namespace epidis

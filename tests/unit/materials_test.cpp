#include <gtest/gtest.h>

#include <cmath>
#include <numbers>

#include "engine/core/units.h"
#include "engine/crystal/input_error.h"
#include "engine/materials/alloy.h"
#include "engine/materials/quantity.h"

namespace epidis {
namespace {

using units::electronvolt;

double percent_from_300_to_1300_kelvin(const char* name) {
  const Material material = make_material(name);
  return (material.lattice(1300).a / material.lattice(300).a - 1) / units::percent;
}

TEST(Quantity, UnitsOfOneDimensionConvert) {
  EXPECT_EQ(parse_quantity("0.3 µm", "nm"), 300);
  EXPECT_EQ(parse_quantity("3.111Å", "nm"), 0.3111);
  EXPECT_EQ(parse_quantity("1109 °C", "K"), 1382.15);
  EXPECT_EQ(parse_quantity("−20 degC", "K"), 253.15);
  EXPECT_EQ(parse_quantity("2 µm hr⁻¹", "um/h"), 2);
  EXPECT_EQ(parse_quantity("50 nm / min", "um/h"), 3);
  EXPECT_EQ(parse_quantity("1e14 /m2", "cm^-2"), 1e10);
  EXPECT_EQ(parse_quantity("0.25°", "deg"), 0.25);
  EXPECT_EQ(parse_quantity("+1.5 GPa", "MPa"), 1500);
  EXPECT_EQ(parse_quantity("3.6eV", "eV"), 3.6);
  EXPECT_EQ(parse_quantity("7e-6 /°C", "/K"), 7e-6);
}

TEST(Quantity, EverySpellingOfANumberGivesTheSameBits) {
  for (const char* text : {"−1382,5 nm", "–1382.5\u00a0nm", "- 1 382,5 nm", "-1\u202f382.5nm", "-1,382.5 nm",
                           "-1.382,5 nm", "-1'382.5 nm", "-1,3825E3 nm", "-1.3825×10³ nm", "-13825 x 10^-1 nm",
                           "-13825·10⁻¹ nm", "-1.3825*10^{3} nm", "\u200b-１３８２.５ nm "}) {
    EXPECT_EQ(parse_quantity(text, "nm"), -1382.5) << text;
  }
  EXPECT_EQ(parse_quantity("0,250 nm", "nm"), 0.25);
  EXPECT_EQ(parse_quantity("1234,567 nm", "nm"), 1234.567);
  EXPECT_EQ(parse_quantity("1,000,000 nm", "nm"), 1e6);
}

TEST(Quantity, EverySpellingOfAUnitGivesTheSameBits) {
  for (const char* text : {"3 \u00b5m/h", "3 \u03bcm·h⁻¹", "3 um.h-1", "3 UM/HR", "3 microns per hour", "3 ㎛ h^(-1)",
                           "500 Å/min", "500 \u212b/Min", "50 nm*min**-1", "500 Ångström/minute"}) {
    EXPECT_EQ(parse_quantity(text, "um/h"), 3) << text;
  }
  for (const char* text : {"1109°C", "1109 ºC", "1109 ° c", "1109 ℃", "1109 deg C", "1109 degrees Celsius",
                           "1382.15 °K", "1382,15 k", "1382.15 \u212a"}) {
    EXPECT_EQ(parse_quantity(text, "K"), 1382.15) << text;
  }
  for (const char* text : {"10¹⁰ cm⁻²", "10^10/cm²", "1e10 1/cm2", "1e10 cm−2", "1e10 cm-²", "100 um^{-2}"}) {
    EXPECT_EQ(parse_quantity(text, "cm^-2"), 1e10) << text;
  }
}

TEST(Quantity, AnythingButOneNumberAndItsUnitIsRefused) {
  for (const char* text : {"",         "300",     "nm",        "300 K",   "300 furlong", "nan nm",   "inf nm",
                           "1e999 nm", "1e308 m", "1,500 nm",  "1 00 nm", "1,5,0 nm",    "1.5.0 nm", "1,50.0 nm",
                           "1, 5 nm",  "1½ nm",   "3x1010 nm", "3-5 nm",  "3 MM",        "10^ nm",   "\u00ad3 nm",
                           "3 nm^11",  "3 nm^",   "3 nm/",     "3 nm 4",  "3 Mm",        "0x10 nm",  "+-3 nm"}) {
    EXPECT_THROW(std::ignore = parse_quantity(text, "nm"), InputError) << text;
  }
}

TEST(Catalogue, EveryCrystalIsCompleteAndCitesItsSources) {
  EXPECT_EQ(catalogue().size(), 9);
  for (const auto& [name, crystal] : catalogue()) {
    const Material material = make_material(name);
    EXPECT_TRUE(material.glide) << name;
    EXPECT_NEAR(material.atomic_volume * material.lattice(300).atoms_per_volume(), 1, 1e-3) << name;
    for (const auto& [key, constant] : crystal.constants) EXPECT_FALSE(constant.source.empty()) << name << key;
  }
}

TEST(Catalogue, ConstantsArriveInTheEnginesUnits) {
  const Material aln = make_material("AlN");
  EXPECT_DOUBLE_EQ(aln.lattice(300).a, 0.3111);
  EXPECT_DOUBLE_EQ(aln.lattice(300).c, 0.498);
  EXPECT_DOUBLE_EQ(aln.stiffness(2, 2, 2, 2), 373);
  EXPECT_DOUBLE_EQ(aln.glide->velocity, 3e12);
  EXPECT_DOUBLE_EQ(aln.pipe->activation, 3.4 * electronvolt);
  EXPECT_DOUBLE_EQ(aln.bulk->prefactor, 72.1e14);
  EXPECT_NEAR(aln.core(BurgersType::a, 0.3111).energy, 2.7397, 1e-4);
}

TEST(Expansion, MatchesThePublishedFits) {
  EXPECT_NEAR(percent_from_300_to_1300_kelvin("GaN"), 0.5701, 5e-5);
  EXPECT_NEAR(percent_from_300_to_1300_kelvin("AlN"), 0.5657, 5e-5);
  EXPECT_NEAR(percent_from_300_to_1300_kelvin("InN"), 0.38, 1e-9);
  EXPECT_NEAR(percent_from_300_to_1300_kelvin("Si"), 0.39444, 1e-5);  // Okada's coefficient, by quadrature.
  EXPECT_NEAR(make_material("GaAs").lattice(800).a, 0.565325 + 500 * 3.88e-6, 1e-8);
}

TEST(Expansion, IsContinuousWhereTheDebyeFunctionChangesSeries) {
  const Material gan = make_material("GaN");
  EXPECT_NEAR(gan.lattice(2 * 868 - 1e-9).a, gan.lattice(2 * 868 + 1e-9).a, 1e-13);
}

TEST(Alloy, InterpolatesEveryConstantLinearly) {
  const Material alloy = make_material("Al0.87Ga0.13N");
  EXPECT_DOUBLE_EQ(alloy.stiffness(0, 0, 0, 0), 0.87 * 396 + 0.13 * 367);
  EXPECT_DOUBLE_EQ(alloy.pipe->activation, (0.87 * 3.4 + 0.13 * 3.7) * electronvolt);
  EXPECT_DOUBLE_EQ(alloy.core(BurgersType::a, 0.31).radius, 0.87 * 0.83 + 0.13 * 0.6);
  EXPECT_DOUBLE_EQ(alloy.lattice(1382).c,
                   0.87 * make_material("AlN").lattice(1382).c + 0.13 * make_material("GaN").lattice(1382).c);
}

TEST(Alloy, FormulaGivesTheFractionOfEachCrystal) {
  EXPECT_TRUE(same_composition(parse_formula("Si0.8Ge0.2"), {{"Si", 0.8}, {"Ge", 0.2}}));
  EXPECT_TRUE(same_composition(parse_formula("Al0.2In0.1Ga0.7N"), {{"AlN", 0.2}, {"InN", 0.1}, {"GaN", 0.7}}));
  EXPECT_TRUE(same_composition(parse_formula("InAs0.3P0.7"), {{"InAs", 0.3}, {"InP", 0.7}}));
  EXPECT_TRUE(same_composition(parse_formula("Ga₀.₁₃Al₀.₈₇N"), parse_formula("Al0.87Ga0.13N")));
  EXPECT_TRUE(same_composition(parse_formula("Al1Ga0N"), {{"AlN", 1}}));
}

TEST(Alloy, EverySpellingGivesTheSameMaterialAndName) {
  for (const char* text : {"al0.87ga0.13n", "AL0.87GA0.13N", "Al0,87Ga0,13N", "Al₀,₈₇Ga₀.₁₃N", "Al 0.87\u00a0Ga 0.13 N",
                           "Al_{0.87}Ga_0.13N", "Al(0.87)Ga(0.13)N"}) {
    EXPECT_TRUE(same_composition(parse_formula(text), {{"AlN", 0.87}, {"GaN", 0.13}})) << text;
    EXPECT_EQ(make_material(text).name, "Al0.87Ga0.13N");
  }
  for (const auto& [typed, name] : {std::pair{"INP", "InP"}, {"inn", "InN"}, {"SI", "Si"}, {"GaAS", "GaAs"}}) {
    EXPECT_EQ(make_material(typed).name, name);
  }
}

TEST(Alloy, LetterCaseMattersOnlyWhereItTellsMaterialsApart) {
  const Structures defined{{"Sn", Structure::diamond},
                           {"SiS", Structure::diamond},
                           {"Buffer", Structure::diamond},
                           {"Cap", Structure::diamond},
                           {"CAP", Structure::diamond}};
  EXPECT_TRUE(parse_formula("BUFFER", defined).contains("Buffer"));
  EXPECT_TRUE(parse_formula("CAP", defined).contains("CAP"));
  EXPECT_TRUE(parse_formula("Ge0.9Sn0.1", defined).contains("Sn"));
  for (const char* text : {"cap", "ge0.9sn0.1"}) {
    EXPECT_THROW(std::ignore = parse_formula(text, defined), InputError) << text;
  }
}

TEST(Alloy, FormulaWithoutDataOrSenseIsRefused) {
  for (const char* text :
       {"", "N", "Ga", "NiN", "nin", "Al0,5,Ga0,5N", "Al_Ga0.5N", "AlGaN", "Al0.8Ga0.1N", "Al0.5Ga0.5N2",
        "Al0..5Ga0.5N", "Al2O3", "GaP", "GaN0.1As0.9", "Si0.5Ga0.5As", "Al-0.1Ga1.1N"}) {
    EXPECT_THROW(std::ignore = parse_formula(text), InputError) << text;
  }
}

TEST(Cores, AssumedNitrideCoresScaleFromThoseOfGaN) {
  const Material aln = make_material("AlN");
  const Core mixed = aln.core(BurgersType::a_plus_c, 0.587);
  EXPECT_NEAR(mixed.radius, 0.72 * 8.3 / 6, 1e-6);
  EXPECT_NEAR(mixed.energy, 31.2 * 1.71 / 1.61 * electronvolt, 1e-4);
  EXPECT_NEAR(aln.core(BurgersType::c, 0.498).radius, (0.83 + mixed.radius) / 2, 1e-6);
}

TEST(Cores, CubicCoreFollowsFromTheBurgersVector) {
  const Core core = make_material("Si").core(BurgersType::a, 0.384);
  const double shear_modulus = (165.77 - 63.93 + 3 * 79.62) / 5;
  EXPECT_DOUBLE_EQ(core.radius, 0.384);
  EXPECT_NEAR(core.energy, shear_modulus * 0.384 * 0.384 / (4 * std::numbers::pi), 1e-12);
}

TEST(Overrides, CrystalsValueCarriesIntoItsAlloysAndAnAlloysOwnWins) {
  const std::vector<Override> overrides{{parse_formula("Al0.5Ga0.5N"), {{"c44", 50}, {"a", 0.32}}},
                                        {parse_formula("AlN"), {{"c44", 195}}}};
  EXPECT_DOUBLE_EQ(make_material("Al0.1Ga0.9N", overrides).stiffness.voigt(3, 3), 105);
  EXPECT_DOUBLE_EQ(make_material("Ga0.5Al0.5N", overrides).stiffness.voigt(3, 3), 50);
  EXPECT_DOUBLE_EQ(make_material("Ga0.5Al0.5N", overrides).lattice(300).a, 0.32);
}

TEST(Overrides, CubicAlloyClimbsOnlyIfAllItsCrystalsHaveTheConstants) {
  const std::vector<Override> overrides{{parse_formula("Si"), {{"debye_temperature", 640}, {"pipe_activation", 0.5}}}};
  EXPECT_FALSE(make_material("Si").pipe);
  EXPECT_TRUE(make_material("Si", overrides).pipe);
  EXPECT_FALSE(make_material("Si0.8Ge0.2", overrides).pipe);
}

}  // namespace
}  // namespace epidis

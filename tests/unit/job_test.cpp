#include <gmock/gmock.h>
#include <google/protobuf/util/message_differencer.h>

#include <fstream>
#include <sstream>

#include "engine/core/units.h"
#include "engine/job/build_problem.h"
#include "engine/job/job_file.h"
#include "engine/job/schema.h"
#include "engine/materials/catalogue.h"
#include "engine/materials/quantity.h"
#include "engine/sample/stack.h"

namespace epidis {
namespace {

using google::protobuf::util::MessageDifferencer;
using testing::AllOf;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::Not;

std::filesystem::path source_path(const char* relative) { return std::filesystem::path(EPIDIS_SOURCE_DIR) / relative; }

std::vector<std::filesystem::path> jobs_under(const char* folder) {
  std::vector<std::filesystem::path> jobs;
  for (const auto& entry : std::filesystem::recursive_directory_iterator(source_path(folder))) {
    if (entry.path().extension() == ".toml") jobs.push_back(entry.path());
  }
  return jobs;
}

v1::JobSpec main_example(const std::vector<std::string>& overrides = {}) {
  return read_job_file(source_path("examples/algan-on-aln.toml"), overrides).spec;
}

Problem problem_of(std::string_view text) { return build_problem(parse_job(text, "job.toml").spec); }

void expect_round_trip(const v1::JobSpec& spec) {
  const v1::JobSpec resolved = resolve(spec);
  const std::string text = to_toml(resolved);
  const v1::JobSpec read_back = parse_job(text, "job.toml").spec;
  EXPECT_TRUE(MessageDifferencer::Equals(read_back, resolved)) << text;
  EXPECT_EQ(to_toml(resolve(read_back)), text);
  EXPECT_EQ(build_problem(read_back).warnings, build_problem(spec).warnings);
}

constexpr std::string_view job_with_every_table = R"toml(
name = "Every \"table\" \\ at 1109 °C 🧪"
seed = 123456789012
temperature = "20 °C"
[substrate]
material = "GaN"
euler = ["10°", "0.3 rad", "0 deg"]
miscut = { angle = "0.25°", toward = "[11-20]" }
[[layer]]
material = "Al0.1Ga0.9N"
thickness = "123.4 Å"
[threading]
density = "7e9 cm^-2"
total = 10
ratio = { a = 3, c = 6, "a+c" = 1 }
[[line]]
burgers = "[0001]"
points_nm = [[0.1, -0.0, -1e-5], [10, 0, 0], [0, 10, 0]]
closed = true
pinned = true
[[step]]
grow = "AlN"
duration = "2 min"
rate = "10 nm/min"
temperature = ["1300 K", "1400 K"]
[[step]]
duration = "1 h"
[load]
pressure = "100 MPa"
biaxial = "-0.5 GPa"
stress_MPa = [1, 2, 3, 4, 5, 6]
[physics]
bulk_diffusion = "self"
reactions = false
extension = false
supersaturation = 30
[materials."Al0.1Ga0.9N"]
pipe_activation = "3.6 eV"
[materials.GaN]
core_energy_a = "1.57 eV/Å"
[numerics]
elastic_solver = "fe"
integrator = "abm"
refine = 1.5
[output]
probes_nm = [[1, 2, 32.34]]
frames = 7
)toml";

TEST(Job, MainExampleIsThePapersFilm) {
  const Problem problem = build_problem(main_example());
  EXPECT_EQ(problem.lines.size(), 10);
  EXPECT_EQ(problem.sample.temperature, 1382);
  EXPECT_EQ(problem.numerics.elastic_solver, ElasticSolver::spectral);
  EXPECT_DOUBLE_EQ(problem.steps.at(0).duration, 540);
  EXPECT_TRUE(problem.output.view_direction.isApprox(Vector3(std::sqrt(3) / 2, 0.5, 0)));
  EXPECT_NEAR(final_stack(problem.sample, problem.steps).slabs[1].stress(0, 0), -1.52, 0.01);
}

TEST(Job, MisfitStressMatchesTheReferenceTables) {
  int rows = 0;
  for (std::filesystem::path path : jobs_under("tests/reference/stress")) {
    const Problem problem = build_problem(read_job_file(path).spec);
    const Stack stack = starting_stack(problem.sample);
    std::ifstream table(path.replace_extension(".csv"));
    std::string row;
    std::getline(table, row);
    for (; std::getline(table, row); ++rows) {
      std::ranges::replace(row, ',', ' ');
      std::istringstream cells(row);
      Eigen::Matrix<double, 15, 1> values;
      for (double& value : values) cells >> value;
      const Voigt found = to_voigt(stack.slab_at(values[2]).stress) / units::megapascal;
      // The tables are converged to 1e-4, and printed to 0.001 MPa.
      EXPECT_LT((found - values.tail<6>()).norm(), 1e-4 * found.norm() + 1e-3) << path << ": " << row;
    }
  }
  EXPECT_EQ(rows, 6 * 24);
}

TEST(Job, EveryTableReachesTheProblemInTheEnginesUnits) {
  const Problem problem = problem_of(job_with_every_table);
  EXPECT_NEAR(problem.sample.cell_size, 377.964, 1e-3);
  EXPECT_EQ(problem.sample.temperature, 293.15);
  EXPECT_DOUBLE_EQ(problem.sample.layers.at(0).material.pipe->activation, 3.6 * units::electronvolt);
  EXPECT_DOUBLE_EQ(problem.sample.substrate.core(BurgersType::a, 0.32).energy, 15.7 * units::electronvolt);
  EXPECT_TRUE(to_voigt(problem.sample.load).isApprox((Voigt() << -599, -598, -97, 4, 5, 6).finished() / 1000));
  ASSERT_EQ(problem.lines.size(), 11);
  EXPECT_TRUE(problem.lines[0].pinned);
  EXPECT_DOUBLE_EQ(problem.steps.at(0).layer->thickness, 20);
  EXPECT_FALSE(problem.steps.at(1).layer);
  EXPECT_EQ(problem.steps[1].start_temperature, 1400);
  EXPECT_EQ(problem.physics.bulk_diffusion, BulkDiffusionReading::self);
  EXPECT_FALSE(problem.physics.reactions);
  EXPECT_FALSE(problem.physics.extension);
  EXPECT_EQ(problem.physics.supersaturation, 30);
  EXPECT_EQ(problem.numerics.integrator, Integrator::abm);
  EXPECT_EQ(problem.numerics.elastic_solver, ElasticSolver::fe);
  EXPECT_EQ(problem.numerics.refine, 1.5);
  EXPECT_EQ(problem.output.frames, 7);
}

TEST(Job, ResolvedJobReadsBackToTheLastBit) {
  expect_round_trip(parse_job(job_with_every_table, "job.toml").spec);
  for (const char* folder : {"tests/reference", "examples"}) {
    for (const auto& path : jobs_under(folder)) expect_round_trip(read_job_file(path).spec);
  }
}

TEST(Job, PeierlsThresholdIsOffByDefaultOnlyInCubicCrystals) {
  EXPECT_TRUE(problem_of("cell.size = '99 nm'\nsubstrate.material = 'GaN'").physics.peierls);
  EXPECT_FALSE(problem_of("cell.size = '99 nm'\nsubstrate.material = 'Si'").physics.peierls);
}

TEST(Job, DensityAndCellGiveTheNumberOfLinesAndRoundingIsReported) {
  const Problem problem =
      problem_of("cell.size = '150 nm'\nsubstrate.material = 'GaN'\nthreading.density = '1e10 cm-2'");
  EXPECT_EQ(problem.lines.size(), 2);
  EXPECT_THAT(problem.warnings, ElementsAre(HasSubstr("8.89e+09")));
}

TEST(Job, OverridesReplaceAndAddKeys) {
  const v1::JobSpec spec = main_example({"numerics.refine=2", "step.1.rate=1um/h", "name=2026", "step.2.duration=1 min",
                                         R"(step.1.temperature=["1300 K", "1200 K"])", "threading.count.a+c=0",
                                         "materials.Al0.87Ga0.13N.pipe_activation=3.6eV", "physics.glide=false",
                                         R"(materials."Al0.87Ga0.13N".c44="99 GPa")", "substrate.x_axis=[10-10]",
                                         "output.probes_nm=[[1,2,3]]", "output.probes_nm.1.z=4"});
  const Problem problem = build_problem(spec);
  EXPECT_EQ(spec.name(), "2026");
  EXPECT_EQ(problem.numerics.refine, 2);
  EXPECT_DOUBLE_EQ(problem.steps.at(0).duration, 1080);
  EXPECT_EQ(problem.steps.at(1).end_temperature, 1200);
  EXPECT_EQ(problem.lines.size(), 9);
  EXPECT_FALSE(problem.physics.glide);
  EXPECT_DOUBLE_EQ(problem.steps[0].layer->material.pipe->activation, 3.6 * units::electronvolt);
  EXPECT_DOUBLE_EQ(problem.steps[0].layer->material.stiffness.voigt(3, 3), 99);
  EXPECT_THAT(problem.output.probes, ElementsAre(Vector3(1, 2, 4)));
}

TEST(Job, ByteOrderMarksCrlfAndUtf16ReadLikeACleanFile) {
  const std::u16string wide = u"name = '1 °C 🧪'\r\n[cell]\r\nsize = '0.4 µm'\r\n";
  std::string little;
  std::string big;
  for (const char16_t unit : wide) {
    little += {static_cast<char>(unit & 0xffU), static_cast<char>(unit >> 8U)};
    big += {static_cast<char>(unit >> 8U), static_cast<char>(unit & 0xffU)};
  }
  const std::string narrow = "name = '1 °C 🧪'\r\n[cell]\r\nsize = '0.4 µm'\r\n";
  for (const std::string& bytes : {"\xef\xbb\xbf" + narrow, "\xff\xfe" + little, "\xfe\xff" + big, little, big}) {
    EXPECT_EQ(to_toml(parse_job(bytes, "job.toml").spec), "name = \"1 °C 🧪\"\n\n[cell]\nsize = \"400 nm\"\n");
  }
}

std::string text_of(std::string_view bytes, const std::vector<std::string>& overrides = {}) {
  return to_toml(parse_job(bytes, "job.toml", overrides).spec);
}

TEST(Typing, Windows1252Utf32AndBareCarriageReturnsReadLikeACleanFile) {
  const std::string clean = text_of("name = 'Zoë – €'\ntemperature = '20 °C'\nmaterials.AlN.atomic_volume = '9 Å^3'");
  EXPECT_EQ(text_of("name = \x93Zo\xeb \x96 \x80\x94\r\ntemperature = '20\xa0\xb0"
                    "C'\rmaterials.AlN.atomic_volume = '9 \xc5\xb3'"),
            clean);
  EXPECT_EQ(text_of("materials.AlN.atomic_volume = '9 \xc5\xb3'", {"name=Zo\xeb \x96 \x80\r", "temperature=20°C"}),
            clean);
  std::string wide("\xff\xfe\0\0", 4);
  for (const char letter : std::string_view("seed = 7")) wide += {letter, 0, 0, 0};
  EXPECT_EQ(text_of(wide), "seed = 7\n");
}

constexpr std::string_view clean_job = R"toml(
name = "It’s  “A−B”, 1,5 # True"
[threading]
ratio = { a = 1.5, "a+c" = 1 }
[[step]]
rate = "1.5 um/h"
[[step]]
temperature = ["1300.5 K", "300 K"]
[load]
stress_MPa = [1,5,-3,0,0,1e-5]
[physics]
glide = false
supersaturation = 2.5
bulk_diffusion = "self"
[materials.AlN]
c11 = "390 GPa"
)toml";

TEST(Typing, AnyLetterCaseAndTypesetPunctuationGiveTheCleanJob) {
  const std::string typed = R"toml(
NAME = """It’s  “A−B”, 1,5 # True"""  # don't “change” this
Materials = { AlN = { C11 = ‘390 gpa’ } }
[Threading]
Ratio = { A = 1,5, A+C = "1" }
[[Step]]
"RATE" = “1,5 µm/h”
[[STEP]]
Temperature = [
  „1300,5 K“,  # [
  '300 K']
[LOAD]
STRESS_MPA = [1,5,−3,"0 GPa",0,1e–5]
[physics]
Glide = False
Bulk_Diffusion = "Self"
)toml" + std::string("\u00a0supersaturation\u00a0=\u200b 2,5");
  EXPECT_EQ(text_of(typed), text_of(clean_job));
  EXPECT_THAT(text_of(typed), HasSubstr("It’s  “A−B”, 1,5 # True"));
}

TEST(Typing, OverridesTakeTheSameSpellings) {
  EXPECT_EQ(
      text_of("materials.AlN.c11 = '1 GPa'",
              {"Name=It’s  “A−B”, 1,5 # True", "THREADING.Ratio={A=1,5, a+c=1}", "Step.1.Rate=1,5\u00a0µm hr⁻¹",
               "step.2.temperature=[1300,5 K,300K]", "load.stress_mpa=[1,5,−3,0,0,1e-5]", "physics.glide=FALSE",
               "physics.supersaturation\u00a0=\u00a02,5", "physics.bulk_diffusion=SELF", "materials.aln.C11=390GPa"}),
      text_of(clean_job));
  EXPECT_THAT(main_example({"step.1.grow=[Al0,2Ga0,8N,GaN]"}).step(0).grow(), ElementsAre("Al0,2Ga0,8N", "GaN"));
}

TEST(Typing, MaterialsInAnySpellingMeetTheirOverrides) {
  const Problem problem =
      build_problem(main_example({"substrate.material=ALN", "substrate.wafer=Sapphire", "step.1.grow=ga0,13al0,87n",
                                  "materials.SAPPHIRE.c44=100GPa", "materials.aln.c44=101GPa",
                                  "materials.Al₀.₈₇Ga₀.₁₃N.c44=1GPa", "materials.Ga0.13Al0.87N.c44=102GPa"}));
  EXPECT_EQ(problem.sample.wafer->material.name, "sapphire");
  EXPECT_EQ(problem.sample.substrate.name, "AlN");
  EXPECT_DOUBLE_EQ(problem.sample.wafer->material.stiffness.voigt(3, 3), 100);
  EXPECT_DOUBLE_EQ(problem.sample.substrate.stiffness.voigt(3, 3), 101);
  EXPECT_DOUBLE_EQ(problem.steps.at(0).layer->material.stiffness.voigt(3, 3), 102);
}

TEST(Warnings, NameOnlyTheUnverifiedConstantsThatTheJobUses) {
  EXPECT_THAT(build_problem(main_example()).warnings,
              ElementsAre(AllOf(HasSubstr("glide_velocity"), HasSubstr("core_energy_a_plus_c"),
                                Not(HasSubstr("pipe_activation"))),
                          HasSubstr("extrapolated")));
  const auto measured = main_example({"threading.count={a=3}", "physics.glide=false", "physics.bulk_diffusion=self",
                                      "step.1.temperature=1000K", "materials.AlN.vacancy_relaxation_volume=0nm^3",
                                      "materials.GaN.vacancy_relaxation_volume=0nm^3"});
  EXPECT_THAT(build_problem(measured).warnings, IsEmpty());
}

TEST(Warnings, ClimbWithoutDataIsReported) {
  std::vector<std::string> silicon{"substrate.material=Si",   "step.1.grow=Si0.8Ge0.2",
                                   "threading.count={a=1}",   "output.project_on=(110)",
                                   "step.1.temperature=900K", "threading.direction=slip_plane"};
  EXPECT_THAT(build_problem(main_example(silicon)).warnings, ElementsAre(HasSubstr("core"), HasSubstr("Climb")));
  silicon.insert(silicon.end(), {"physics.pipe_climb=false", "physics.bulk_climb=false"});
  EXPECT_THAT(build_problem(main_example(silicon)).warnings, ElementsAre(HasSubstr("core")));
}

TEST(Warnings, UnusedOverrideAndForgottenThirdAreReported) {
  const auto spec = main_example(
      {"step=[]", "materials.InN.c11=200GPa", "line.1.burgers=[11-20]", "line.1.points_nm=[[0, 0, -9], [0, 0, 0]]"});
  EXPECT_THAT(build_problem(spec).warnings, ElementsAre(HasSubstr("InN have no effect"), HasSubstr("1/3 missing")));
}

TEST(Schema, EveryConstantOfTheDataFilesCanBeOverriddenAndHasTheRightDimension) {
  std::vector<std::pair<std::string, Crystal>> crystals(catalogue().begin(), catalogue().end());
  crystals.insert(crystals.end(), wafer_catalogue().begin(), wafer_catalogue().end());
  for (const auto& [name, crystal] : crystals) {
    for (const auto& [key, constant] : crystal.constants) {
      const Field& field = field_named(v1::MaterialSpec(), key);
      const std::string& unit = rule_of(field).unit();
      EXPECT_NO_THROW(check_range(field, unit.empty() ? constant.value : parse_quantity(constant.text, unit)))
          << name << " " << key;
    }
  }
}

TEST(Schema, EveryNumberHasARangeAndAnExample) {
  const auto& file = *v1::JobSpec::descriptor()->file();
  for (int i = 0; i < file.message_type_count(); ++i) {
    const auto& type = *file.message_type(i);
    if (&type == v1::FieldRule::descriptor()) continue;
    for (int j = 0; j < type.field_count(); ++j) {
      const Field& field = *type.field(j);
      if (field.type() != Field::TYPE_DOUBLE && field.type() != Field::TYPE_INT32 &&
          field.type() != Field::TYPE_INT64) {
        continue;
      }
      const v1::FieldRule& rule = rule_of(field);
      EXPECT_TRUE(rule.has_min() && rule.has_max() && !rule.example().empty()) << field.full_name();
    }
  }
}

}  // namespace
}  // namespace epidis

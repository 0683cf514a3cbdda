#include <gmock/gmock.h>

#include <fstream>
#include <limits>

#include "engine/job/build_problem.h"
#include "engine/job/job_file.h"

namespace epidis {
namespace {

using testing::AllOf;
using testing::HasSubstr;
using testing::StartsWith;

constexpr const char* good_job = R"([cell]
size = "200 nm"
[substrate]
material = "AlN"
[[line]]
burgers = "1/3[11-20]"
points_nm = [[9, 9, -30],
             [9, 9, 0]]
[[step]]
grow = "GaN"
thickness = "100 nm"
rate = "2 um/h"
)";

/// What the user is told, or nothing if the job is accepted.
template <typename Function>
std::string refusal(const Function& function) {
  try {
    std::ignore = function();
    return "";
  } catch (const JobError& error) {
    return error.what();
  }
}

std::string refusal_of(const std::string& text, const std::vector<std::string>& overrides = {}) {
  return refusal([&] {
    const JobFile file = parse_job(text, "job.toml", overrides);
    try {
      return build_problem(file.spec);
    } catch (const JobError& error) {
      throw JobError(error.violations(), file.describe(error.violations()));
    }
  });
}

std::string edited(const std::string& from, const std::string& to) {
  std::string text = good_job;
  return text.replace(text.find(from), from.size(), to);
}

struct BadJob {
  std::vector<std::string> overrides;
  const char* message;
};

void expect_refused(const std::vector<BadJob>& jobs) {
  for (const BadJob& job : jobs) EXPECT_THAT(refusal_of(good_job, job.overrides), HasSubstr(job.message));
}

TEST(BadJob, MessageNamesFileLineKeyCauseAndFix) {
  EXPECT_EQ(refusal_of(good_job), "");
  EXPECT_EQ(refusal_of(edited("thickness", "thikness")),
            "job.toml:11: step.1.thikness: unknown key. Did you mean \"thickness\"?");
  EXPECT_EQ(refusal_of(edited("2 um/h", "0 um/h")),
            "job.toml:12: step.1.rate: 0 um/h is out of range. Give a value from 1e-06 to 1e+07 um/h.");
  EXPECT_THAT(refusal_of(edited("9, 0]", "9, 5]")), StartsWith("job.toml:8: line.1.points_nm.2: z = 5 nm is outside"));
  EXPECT_THAT(refusal_of(good_job, {"numerics.refine=0"}), StartsWith("--set: numerics.refine: 0 is out of range"));
}

TEST(BadJob, MissingKeyTakesTheLineOfItsTable) {
  EXPECT_THAT(refusal_of(edited("rate =", "# rate =")), StartsWith("job.toml:9: step.1.rate: it is missing"));
  EXPECT_THAT(refusal_of(edited("size", "# size")), StartsWith("job.toml:1: cell.size: it is missing"));
  EXPECT_THAT(refusal_of(""), StartsWith("job.toml: substrate: it is missing"));
}

TEST(BadJob, SeveralMistakesAreReportedTogetherInTheOrderOfTheFile) {
  EXPECT_THAT(refusal_of("zeed = 1\nnmae = 'x'"),
              AllOf(StartsWith("job.toml:1: zeed"), HasSubstr("\njob.toml:2: nmae")));
}

TEST(BadJob, BrokenTextIsRefusedWithItsLine) {
  EXPECT_THAT(refusal_of(edited("\"200 nm\"", "200 nm")), StartsWith("job.toml:2: this is not valid TOML"));
  EXPECT_THAT(refusal_of(edited("um/h", "\xb5m/h")), StartsWith("job.toml:12: the file is not in UTF-8"));
  EXPECT_THAT(refusal_of(edited("[[step]]", "[step]")), HasSubstr("[[step]]"));
  EXPECT_THAT(refusal_of("[materials.Al0.5Ga0.5N]\nc11 = '1 GPa'"), HasSubstr("needs quotes"));
  EXPECT_THAT(refusal_of(R"("\u001b[2J" = 1)"), StartsWith("job.toml:1: ?[2J: unknown key"));
}

TEST(BadJob, UnreadableOrOversizedFileIsRefused) {
  const std::filesystem::path path = testing::TempDir() + "epidis-oversized-job.toml";
  std::ofstream(path) << std::string(std::size_t{9} << 20U, '#');
  EXPECT_THAT(refusal([&] { return read_job_file(path); }), HasSubstr("larger than 8 MiB"));
  std::filesystem::remove(path);
  EXPECT_THAT(refusal([&] { return read_job_file(path); }), HasSubstr("No such file"));
  EXPECT_THAT(refusal([&] { return read_job_file(path.parent_path()); }), HasSubstr("Is a directory"));
}

TEST(BadJob, WhatTheEngineCouldNotResolveIsRefused) {
  expect_refused(
      {{{"numerics.refine=0.4"}, "out of range"}, {{"substrate.thickness=650um"}, "at most 100 cells thick"}});
}

TEST(BadJob, WrongTypesAndUnitsAreRefused) {
  expect_refused({{{"cell.size=200"}, "cell.size: the number has no unit"},
                  {{"cell.size=200 K"}, "cannot be converted to nm"},
                  {{"cell.size=200 nn"}, "is not known"},
                  {{"cell.size=nan nm"}, "finite number"},
                  {{"numerics.refine=nan"}, "not a number"},

                  {{"seed=1.5"}, "whole number"},
                  {{"output.frames=4294967297"}, "out of range"},
                  {{"physics.glide=no"}, "true or false"},
                  {{"physics.bulk_diffusion=unspecified"}, R"(Use "vacancy" or "self")"},
                  {{"threading.count=10"}, "must be a table"},
                  {{"load.stress_MPa=[1, 2, 3]"}, "takes 6 values"},
                  {{"output.probes_nm=[1, 2, 3]"}, "[x, y, z]"},
                  {{"step.1.temperature=[]"}, "list of values"}});
}

TEST(BadJob, MalformedOverridesAreRefused) {
  expect_refused({{{"numerics.refine"}, "no value"},
                  {{"step.0.rate=1um/h"}, "Count from 1"},
                  {{"step.3.rate=1um/h"}, "no entry"},
                  {{"step.rate=1um/h"}, "no entry"},
                  {{"seed.x=1"}, "has no parts"},
                  {{"numerics.refin=2"}, "Did you mean \"refine\"?"}});
}

TEST(BadJob, UnsupportedFeaturesAreNotCalledMisspelt) {
  for (const char* change : {"island=[]", "mask={}", "numerics.elastic_solver=spectral"}) {
    EXPECT_THAT(refusal_of(good_job, {change}), HasSubstr("this version does not support")) << change;
  }
}

TEST(BadJob, ImpossibleCrystallographyIsRefused) {
  expect_refused({{{"line.1.burgers=1/3[1120]"}, "line.1.burgers: the first three indices"},
                  {{"line.1.burgers=1/3[10-10]"}, "not a lattice vector"},
                  {{"substrate.x_axis=[0001]"}, "substrate.x_axis: the direction does not lie"},
                  {{"substrate.euler=['0°', '0°', '0°']", "substrate.x_axis=[11-20]"}, "given twice"},
                  {{"substrate.miscut={angle='1°', toward='[0001]'}"}, "surface normal itself"},
                  {{"substrate.miscut.angle=1deg"}, "substrate.miscut.toward: it is missing"},
                  {{"output.project_on=(0001)"}, "parallel to the surface"},
                  {{"output.probes_nm=[[0, 0, 101]]"}, "output.probes_nm.1: z = 101 nm is outside"}});
}

TEST(BadJob, ImpossibleMaterialsAreRefused) {
  expect_refused({{{"step.1.grow=Al0.8Ga0.1N"}, "step.1.grow: the fractions"},
                  {{"step.1.grow=GaAs"}, "cannot be matched"},
                  {{"substrate.material=sapphire"}, "substrate.material"},
                  {{"materials.GaN.c12=400GPa"}, "not positive definite"},
                  {{"materials.Si.c33=400GPa"}, "no such constant"},
                  {{"materials.ZnO.c11=200GPa"}, "materials.ZnO: there are no data"},
                  {{"materials.GaN.c11=300GPa", "materials.Ga1N.c11=400GPa"}, "same material"}});
}

TEST(BadJob, ContradictoryStepsAndThreadingAreRefused) {
  expect_refused({{{"step.1.duration=1min"}, "not both"},
                  {{"step.1={grow='GaN', rate='1 um/h'}"}, "step.1.thickness: it is missing"},
                  {{"step.1={grow='GaN', rate='1 m/h', duration='9 h'}"}, "thickness that it implies"},
                  {{"step.1={thickness='9 nm'}"}, "step.1.grow: it is missing"},
                  {{"step.1={}"}, "does nothing"},
                  {{"threading={}"}, "number of lines is not given"},
                  {{"threading={count={a=1}, total=1}"}, "counted twice"},
                  {{"threading={total=1, ratio={}}"}, "every weight is zero"},
                  {{"threading={total=9, density='1e10 cm^-2'}"}, "puts 4 lines"},
                  {{"threading.density=1e6 cm^-2"}, "number of lines that it implies"},
                  {{"threading={total=1, depth='9 nm'}", "substrate.thickness=50nm"}, "no anchors"},
                  {{"threading.total=9000"}, "do not fit"},
                  {{"threading.count.c=1", "substrate.material=Si", "step=[]", "line=[]"}, "no lines of type c"}});
}

TEST(BadJob, MessageFromAnyClientGetsTheSameChecks) {
  const auto refusal_after = [](void (*change)(v1::JobSpec&)) {
    v1::JobSpec spec = parse_job(good_job, "job.toml").spec;
    change(spec);
    return refusal([&] { return build_problem(spec); });
  };
  constexpr double nan = std::numeric_limits<double>::quiet_NaN();
  EXPECT_THAT(refusal_after([](v1::JobSpec& spec) { spec.mutable_line(0)->mutable_points_nm(1)->set_x(nan); }),
              StartsWith("line.1.points_nm.2.x: the value is not a number"));
  EXPECT_THAT(refusal_after([](v1::JobSpec& spec) { (*spec.mutable_materials())["AlN"].set_a(-1); }),
              StartsWith("materials.AlN.a: -1 nm is out of range"));
  EXPECT_THAT(refusal_after([](v1::JobSpec& spec) { spec.mutable_substrate()->add_euler(0); }),
              StartsWith("substrate.euler: it takes 3"));
  EXPECT_THAT(refusal_after([](v1::JobSpec& spec) { spec.set_name(std::string(1, '\0')); }), HasSubstr("control"));
  EXPECT_THAT(refusal_after([](v1::JobSpec& spec) { spec.set_name(std::string(201, 'x')); }), HasSubstr("too long"));
  EXPECT_THAT(refusal_after([](v1::JobSpec& spec) {
                while (spec.step_size() <= 1000) spec.add_step();
              }),
              StartsWith("step: 1001 entries are past the limit"));
  EXPECT_THAT(refusal_after([](v1::JobSpec& spec) {
                spec.mutable_numerics()->set_integrator(static_cast<v1::NumericsSpec::Integrator>(99));
              }),
              StartsWith("numerics.integrator: this version does not support"));
  EXPECT_THAT(
      refusal_after([](v1::JobSpec& spec) { spec.GetReflection()->MutableUnknownFields(&spec)->AddVarint(99, 1); }),
      HasSubstr("does not know"));
}

}  // namespace
}  // namespace epidis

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

TEST(BadJob, ImpossibleReliefIsRefusedWithItsCause) {
  const auto island = [](const std::string& material, const std::string& facets) {
    return "{ material = '" + material + "', facets = { " + facets + " } }";
  };
  const std::string pyramid = "island=[" + island("GaN", "'{10-11}' = '40 nm'") + "]";
  expect_refused({
      {{"island=[" + island("GaN", "'{10-10}' = '40 nm'") + "]"}, "island.1.facets: "},
      {{"island=[" + island("GaN", "'{10-11}' = '40 nm'") + ", " + island("InN", "'{11-22}' = '30 nm'") + "]"},
       "overlap"},
      {{pyramid, "step.1.rate={ '(0001)' = '1 um/h' }"}, "no rate"},
      {{"step.1.rate={ '{10-11}' = '1 um/h' }"}, "step.1.rate: the surface of the wafer is a facet with no rate"},
      {{pyramid, "step.1.rate={ '(0001)' = '1 um/h', '{10-11}' = '1' }"}, "step.1.rate.{10-11}: "},
      {{pyramid, "step.1.rate={ '{10-11}' = '1 um/h', '{01-11}' = '2 um/h' }"}, "it is the same as"},
      {{"island=[" + island("GaN", "'{11-11}' = '40 nm'") + "]"}, "island.1.facets.{11-11}: "},
      {{"island=[" + island("Si", "'{10-11}' = '40 nm'") + "]"}, "island.1.material: Si cannot be matched"},
      {{pyramid, "numerics.elastic_solver=spectral"}, "flat stacks only"},
      {{pyramid, "step.1.grow=[AlN, GaN]"}, "no layer can be graded"},
      {{pyramid, "output.probes_nm=[[5, 5, 150]]"}, "outside the crystal"},
      {{"mask.width=200nm"}, "mask.width: it is not less than the period"},
      {{"mask.pattern=holes"}, "mask.width: it is missing"},
      {{"mask.width=50nm", "mask.direction=[11-20]"}, "stripes must run along x or y"},
      {{"mask.width=50nm", "mask.direction=[0001]"}, "does not lie in the surface"},
      {{"step.1.strip_mask=true"}, "the job has no mask"},
  });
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
  EXPECT_THAT(refusal_of(edited("\"200 nm\"", "200 nm")), StartsWith("job.toml:2: cell.size: this is not valid TOML"));
  EXPECT_THAT(refusal_of(edited("um/h", "\x81m/h")), StartsWith("job.toml:12: the text is not in UTF-8, UTF-16 or"));
  EXPECT_THAT(refusal_of("# °\r\n# \xb0"), StartsWith("job.toml:2: the text is in UTF-8 elsewhere, but not here"));
  EXPECT_THAT(refusal_of(std::string("\xff\xfe\n\0\x00\xd8", 6)), StartsWith("job.toml:2: the text is in UTF-16LE"));
  EXPECT_THAT(refusal_of(std::string("PK\3\4\x14\0", 6)), StartsWith("job.toml:1: this is not plain text"));
  EXPECT_THAT(refusal_of(edited("[[step]]", "[step]")), HasSubstr("[[step]]"));
  EXPECT_THAT(refusal_of("[materials.Al0.5Ga0.5N]\nc11 = '1 GPa'"), HasSubstr("needs quotes"));
  EXPECT_THAT(refusal_of(R"("\u001b[2J" = 1)"), StartsWith("job.toml:1: ?[2J: unknown key"));
}

TEST(BadJob, EveryMistakeInAFileGetsItsLineKeyCauseAndSuggestion) {
  struct Mistake {
    const char *right, *wrong, *place, *cause, *suggestion;
  };
  for (const Mistake& mistake : std::initializer_list<Mistake>{
           {"rate =", "Raet =", "12: step.1.raet", "unknown key", "Did you mean \"rate\"?"},
           {"[cell]", "[cel]", "1: cel", "unknown key", "Did you mean \"cell\"?"},
           {"rate =", "seed = 1\nrate =", "12: step.1.seed", "in this table", "before the first table"},
           {"rate =", "Rate = '1 um/h'\nrate =", "13: step.1.rate", "redefine", "Give the key once"},
           {"rate =", "'RATE' = '1 um/h'\nrate =", "13: step.1.rate", "given twice", "Give the key once"},
           {"rate =", "rate:", "12: step.1.rate", "not valid TOML", "Put = between"},
           {"\"2 um/h\"", "2 um/h # fast", "12: step.1.rate", "not valid TOML", "as in rate = \"2 um/h\"."},
           {"\"2 um/h\"", "", "12: step.1.rate", "not valid TOML", "Give it a value"},
           {"\"2 um/h\"", "2,5", "12: step.1.rate", "has no unit", "as in \"2 um/h\""},
           {"\"2 um/h\"", "NaN", "12: step.1.rate", "not a number", "as in \"2 um/h\""},
           {"\"2 um/h\"", "2,5 um/h", "12: step.1.rate", "not valid TOML", "as in rate = \"2,5 um/h\"."},
           {"um/h\"", "um/h", "12: step.1.rate", "not valid TOML", "Close the quotes"},
           {"rate =", "growth rate =", "12: step.1.growth rate", "not valid TOML", "with _ for a space"},
           {"rate =", "// fast\nrate =", "12", "not valid TOML", "start the line with #"},
           {"\"1/3[11-20]\"", "[11-20]", "6: line.1.burgers", "not valid TOML", "as in burgers = \"[11-20]\""},
           {"11-20", "11\\bar{2}0", "6: line.1.burgers", "is a backspace", "single quotes"},
           {"[9, 9, -30]", "[9; 9; -30]", "7: line.1.points_nm", "not valid TOML", "with commas"},
           {"2 um/h", "2 um", "12: step.1.rate", "cannot be converted", "as in \"2 um/h\""},
           {"2 um/h", "−2 um/h", "12: step.1.rate", "out of range", "Give a value from"},
           {"100 nm", "1,000 nm", "11: step.1.thickness", "decimals or thousands", "Write 1.000 or 1000."},
           {"100 nm", "1 Mm", "11: step.1.thickness", "letter case", "Did you mean \"mm\"?"},
           {"100 nm", "Inf nm", "11: step.1.thickness", "finite", "as in \"300 nm\""},
           {"GaN", "NiN", "10: step.1.grow", "letter case", "Did you mean \"InN\"?"},
           {"GaN", "al0,8ga0,3n", "10: step.1.grow", "sum to 1.1", "Make them sum to 1"},
           {"GaN", "Al87Ga13N", "10: step.1.grow", "sum to 100", "not percentages"},
           {"GaN", "si", "10: step.1.grow", "Si cannot be matched", "substrate.wafer"},
           {"11-20", "111\u03050", "6: line.1.burgers", "do not sum to zero", "must be -2"},
           {"11-20", "11¯20", "6: line.1.burgers", "beside the digits", "a minus before"},
           {"[11-20]", "⟨11-20⟩", "6: line.1.burgers", "whole family", "as in \"1/3[11-20]\""},
           {"1/3", "a/6", "6: line.1.burgers", "not a lattice vector", "perfect dislocation"},
           {"-30", "-30,5", "7: line.1.points_nm.1", "[x, y, z]", "cannot mark decimals"},
           {"-30", "nan", "7: line.1.points_nm.1", "not a number", "as in -30"},
           {"[cell]", "threading.total = 10001\n[cell]", "1: threading.total", "out of range", "1 to 10000"}}) {
    EXPECT_THAT(refusal_of(edited(mistake.right, mistake.wrong)),
                AllOf(StartsWith("job.toml:" + std::string(mistake.place) + ": "), HasSubstr(mistake.cause),
                      HasSubstr(mistake.suggestion)));
  }
}

TEST(BadJob, EndlessKeyIsRefusedBeforeItCanExhaustTheStack) {
  std::string key = "a";
  while (key.size() < 1'000'000) key += ".a";
  EXPECT_THAT(refusal_of("\n" + key + " = 1"), StartsWith("job.toml:2: the key has too many parts"));
  EXPECT_THAT(refusal_of(good_job, {"cell={" + key + "=1}"}), StartsWith("--set: cell: the key has too many parts"));
}

TEST(BadJob, NameThatCouldActOnATerminalIsRefusedAndNotRepeated) {
  for (const std::string code : {"001b", "0007", "000d", "007f", "0085", "009b", "2028", "202e", "2066"}) {
    const std::string text = "\"a\\u" + code + "b\"";
    EXPECT_THAT(refusal_of(good_job, {"name=" + text}), HasSubstr("name: the text holds a control character")) << code;
    EXPECT_THAT(refusal_of(text + " = 1"), StartsWith("job.toml:1: a?b: unknown key")) << code;
  }
  EXPECT_EQ(refusal_of(good_job, {"name=נסיון 試料 👩‍🔬"}), "");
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
                  {{"cell.size=200 nmm"}, "is not known"},
                  {{"cell.size=nan nm"}, "finite number"},
                  {{"cell.size=" + std::string(300, '1') + "nm"}, "too long"},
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
                  {{"materials={GaN={c11='300 GPa'}, gan={c11='400 GPa'}}"}, "same material"}});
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

TEST(BadJob, EtchThatMakesNoSenseOrCutsTooDeepIsRefused) {
  const std::string etch = "step.2={etch='129 nm', rate='1 um/h'}";
  EXPECT_EQ(refusal_of(good_job, {etch}), "");
  expect_refused({{{etch, "step.2.etch=129.5nm"}, "step.2.etch: it lowers the surface to z = -29.5 nm"},
                  {{etch, "line=[]", "threading={total=1, depth='9 nm'}"}, "anchor of line 1 at z = -9 nm"},
                  {{etch, "line=[]", "substrate.thickness=20nm"}, "substrate.thickness at least 30 nm"},
                  {{etch, "output.probes_nm=[[0, 0, -9]]"}, "above its surface"},
                  {{"step.2.etch=9nm"}, "step.2.rate: it is missing"},
                  {{"step.1.etch=9nm"}, "step.1.grow: an etch takes only"},
                  {{"step.2={duration='1 s', orientation='(0001)'}"}, "step.2.orientation: an anneal takes only"}});
}

TEST(BadJob, MistakeInAGroupHasItsOwnLineAndKey) {
  const std::string group = std::string(good_job) + "[[step]]\nrepeat = 9\nsteps = [\n{ duration = '1 s' },\n";
  EXPECT_THAT(refusal_of(group + "{ grow = 'Cheese', thickness = '1 nm', rate = '1 um/h' }]"),
              StartsWith("job.toml:17: step.2.steps.2.grow: "));
  EXPECT_THAT(refusal_of(group + "{ etch = '20 nm', rate = '1 um/h' }]"),
              StartsWith("job.toml:17: step.2.steps.2.etch: it lowers the surface to z = -40 nm"));
  EXPECT_THAT(refusal_of(group + "{ duration = 1 }]"), StartsWith("job.toml:17: step.2.steps.2.duration: "));
}

TEST(BadJob, MalformedOrEndlessGroupsAreRefused) {
  const std::string group = "step.1={repeat=2000, steps=[{duration='1 s'}]}";
  const auto nested = [](int depth) {
    std::string key = "step.1";
    for (int i = 0; i < depth; ++i) key += ".steps.1";
    return key;
  };
  const auto deeper = [&](int depth) { return nested(depth) + group.substr(group.find('=')); };
  EXPECT_EQ(refusal_of(good_job, {group}), "");
  expect_refused({{{group, "step.2.duration=1s"}, "step.2: written out, the recipe has 2001 steps"},
                  {{group, deeper(1), deeper(2)}, "step.1.repeat: written out, the recipe has 8000000000 steps"},
                  {{group, deeper(1), deeper(2), deeper(3)}, "nested more than 3 deep"},
                  {{deeper(20)}, "nested too deeply"},
                  {{"step.1.repeat=2"}, "step.1.steps: it is missing"},
                  {{"step.1={steps=[{duration='1 s'}]}"}, "step.1.repeat: it is missing"},
                  {{group, "step.1.grow=GaN"}, "step.1.grow: a group takes only"},
                  {{group, "step.1.temperature=['300 K', '400 K']"}, "cannot ramp"},
                  {{group, "step.1.steps.1={grow=['AlN', 'GaN'], thickness='99 nm', rate='1 um/h'}"}, "10000 slices"}});
}

TEST(BadJob, ImpossibleGradingsWafersAndOrientationsAreRefused) {
  expect_refused({{{"step.1.grow=[AlN, GaN, InN]"}, "at most 2"},
                  {{"step.1.grow=[]"}, "list of values"},
                  {{"step.1.grow=[AlN, Si]"}, "step.1.grow: AlN cannot be graded into Si"},
                  {{"substrate.wafer=saphire"}, R"(Use "SiC", "sapphire", "Si")"},
                  {{"step.1.grow=SiC"}, "only as a wafer"},
                  {{"substrate.relaxed_at=1300K"}, "substrate.relaxed_at: it has no meaning without"},
                  {{"substrate.wafer=Si", "substrate.wafer_orientation=(0001)"}, "substrate.wafer_orientation: "},
                  {{"substrate.wafer=SiC", "substrate.wafer_x_axis=[0001]"}, "substrate.wafer_x_axis: the direction"},
                  {{"materials.sapphire.glide_exponent=1"}, "a wafer has only"},
                  {{"step.1.euler=['0°', '2°', '0°']"}, "step.1.euler: no row of atoms in the layer runs along y"},
                  {{"step.1.orientation=(10-18)", "step.1.x_axis=[-4 0 4 1]"}, "no ratio of up to 5 periods"},
                  {{"step.1.x_axis=[0001]"}, "step.1.x_axis: the direction does not lie"},
                  {{"layer.1.miscut={}"}, "takes the miscut of the substrate"}});
}

TEST(BadJob, NewCrystalIsToldEverythingThatItLacks) {
  expect_refused({{{"materials.ZnO={structure='wurtzite', a='3.25 Å', c11='210 GPa', c12='120 GPa'}"},
                   "materials.ZnO: the new crystal lacks c, c13, c33, c44, expansion_a, expansion_c. Add them"},
                  {{"materials.ZnO.a=3.25Å"}, "To define a crystal, add its structure"},
                  {{"materials.ZnO.structure=rocksalt"}, R"(Use "wurtzite" or "diamond" or "zinc_blende")"}});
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

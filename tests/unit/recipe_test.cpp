#include <gmock/gmock.h>
#include <google/protobuf/util/message_differencer.h>

#include <set>

#include "engine/core/units.h"
#include "engine/job/build_problem.h"
#include "engine/job/job_file.h"
#include "engine/sample/stack.h"

namespace epidis {
namespace {

using testing::AllOf;
using testing::Contains;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::Not;

using Changes = std::vector<std::string>;

constexpr const char* bare = "cell.size = '200 nm'\nsubstrate.material = 'AlN'\n";

/// Every job also has to come back unchanged from the job.toml of its results.
Problem problem_of(const std::string& text, const Changes& changes = {}) {
  const v1::JobSpec spec = parse_job(bare + text, "job.toml", changes).spec;
  const std::string written = to_toml(resolve(spec));
  const v1::JobSpec read_back = parse_job(written, "job.toml").spec;
  EXPECT_TRUE(google::protobuf::util::MessageDifferencer::Equals(resolve(read_back), resolve(spec))) << written;
  return build_problem(spec);
}

Stack end_of(const Problem& problem) { return final_stack(problem.sample, problem.steps); }

/// "name top" for each layer, the substrate first.
std::vector<std::string> layers_of(const Stack& stack) {
  std::vector<std::string> layers;
  for (const Slab& slab : stack.slabs) {
    layers.resize(slab.layer + 1);
    layers.back() = (testing::Message() << slab.layer_name() << " " << static_cast<float>(slab.top)).GetString();
  }
  return layers;
}

TEST(Etch, CutsThroughLayersIntoTheSubstrateAndGrowthResumesFromThere) {
  const Problem problem = problem_of(R"(
    layer = [{ material = "GaN", thickness = "10 nm" }]
    step = [{ grow = "InN", thickness = "20 nm", rate = "1 nm/s" },
            { etch = "40 nm", rate = "2 nm/s" },
            { grow = "GaN", thickness = "4 nm", rate = "1 nm/s" }])");
  const auto after = [&](double time) { return layers_of(stack_during(problem.sample, problem.steps, 1, time)); };
  EXPECT_DOUBLE_EQ(problem.steps[1].duration, 20);
  EXPECT_DOUBLE_EQ(problem.steps[1].growth_rate(), -2);
  EXPECT_THAT(after(0), ElementsAre("AlN 0", "GaN 10", "InN 30"));
  EXPECT_THAT(after(5), ElementsAre("AlN 0", "GaN 10", "InN 20"));
  EXPECT_THAT(after(12), ElementsAre("AlN 0", "GaN 6"));
  EXPECT_THAT(after(17), ElementsAre("AlN -4"));
  EXPECT_THAT(layers_of(end_of(problem)), ElementsAre("AlN -10", "GaN -6"));
  EXPECT_EQ(end_of(problem).slab_at(-8).material->name, "GaN");
}

TEST(Etch, OfWholeLayersLeavesNoSliver) {
  const Problem problem = problem_of(R"(
    layer = [{ material = "GaN", thickness = "0.1 nm" }, { material = "InN", thickness = "0.2 nm" }]
    step = [{ etch = "0.3 nm", rate = "1 nm/s" }])");
  EXPECT_THAT(layers_of(end_of(problem)), ElementsAre("AlN 0"));
}

TEST(Grading, SlicesAppearAsTheLayerGrowsAndCountAsOneLayer) {
  const Problem problem = problem_of("", {"step.1={thickness='100 nm', rate='1 nm/s'}",
                                          "step.1.grow=[AlN, Al0.8Ga0.2N]", "step.2={etch='30 nm', rate='1 nm/s'}"});
  const Stack early = stack_during(problem.sample, problem.steps, 0, 12);
  EXPECT_THAT(layers_of(early), ElementsAre("AlN 0", "AlN to Al0.8Ga0.2N 12"));
  ASSERT_EQ(early.slabs.size(), 4);
  // The third of twenty slices.
  EXPECT_NEAR(early.slabs[3].material->lattice(300).a, std::lerp(0.3111, 0.3189, 0.2 * 2.5 / 20), 1e-12);
  EXPECT_EQ(stack_during(problem.sample, problem.steps, 0, 0).slabs.size(), 2);
  EXPECT_EQ(end_of(problem).slabs.size(), 1 + 14);
}

TEST(Grading, KeepsTheOverridesOfItsEndsAndStopsAtAtomicLayers) {
  const Problem problem = problem_of(R"(
    layer = [{ material = ["AlN", "Al0.5Ga0.5N"], thickness = "0.5 nm" }, { material = ["GaN", "Ga1N"], thickness = "9 nm" }]
    materials."Al0.5Ga0.5N".c44 = "16 GPa")");
  const std::vector<Slice>& slices = problem.sample.layers[0].slices;
  ASSERT_EQ(slices.size(), 2);
  EXPECT_DOUBLE_EQ(slices[1].material.stiffness.voigt(3, 3), 41);
  EXPECT_THAT(problem.sample.layers[1].slices, IsEmpty());
}

constexpr const char* superlattice = R"(
  [[step]]
  repeat = 3
  rate = "1 nm/s"
  temperature = "1300 K"
  steps = [{ grow = "GaN", thickness = "2 nm", temperature = "1200 K" },
           { grow = "AlN", thickness = "4 nm", rate = "2 nm/s" },
           { repeat = 2, steps = [{ duration = "7 s" }, { etch = "1 nm" }] }]
  [[step]]
  duration = "1 s")";

TEST(Group, RunsItsStepsInOrderWithItsRateAndTemperatureAsDefaults) {
  const Problem problem = problem_of(superlattice);
  ASSERT_EQ(problem.steps.size(), 3 * 6 + 1);
  const std::array durations{2, 2, 7, 1, 7, 1};
  for (std::size_t i = 0; i < 18; ++i) {
    EXPECT_DOUBLE_EQ(problem.steps[i].duration, durations[i % 6]) << i;
    EXPECT_EQ(problem.steps[i].start_temperature, i % 6 == 0 ? 1200 : 1300) << i;
  }
  EXPECT_EQ(problem.sample.temperature, 1200);
  EXPECT_EQ(problem.steps.back().start_temperature, 1300);
  EXPECT_THAT(layers_of(end_of(problem)), ElementsAre("AlN 0", "GaN 2", "AlN 4", "GaN 6", "AlN 8", "GaN 10", "AlN 12"));
}

TEST(Group, IsChangedByOverridesLikeAnyTable) {
  const Problem problem = problem_of(superlattice, {"step.1.repeat=1", "step.1.steps.1.thickness=9nm"});
  EXPECT_THAT(layers_of(end_of(problem)), ElementsAre("AlN 0", "GaN 9", "AlN 11"));
}

TEST(Group, LaterRoundsStartWhereTheRoundBeforeEnded) {
  const Problem problem = problem_of(R"(temperature = "500 K"
    [[step]]
    repeat = 2
    [[step.steps]]
    duration = "1 s"
    [[step.steps]]
    duration = "1 s"
    temperature = ["600 K", "700 K"])");
  EXPECT_EQ(problem.steps.at(0).start_temperature, 500);
  EXPECT_EQ(problem.steps.at(2).start_temperature, 700);
}

TEST(Wafer, LeavesTheMisfitAloneAndIsFreeOfStressWhereGrowthStarts) {
  const Problem problem = problem_of(R"(substrate.wafer = "sapphire"
    step = [{ duration = "1 s", temperature = ["300 K", "1400 K"] },
            { grow = "GaN", thickness = "9 nm", rate = "1 nm/s", temperature = "1300 K" },
            { duration = "1 s", temperature = ["1300 K", "300 K"] }])");
  EXPECT_TRUE(stack_during(problem.sample, problem.steps, 1, 5).slabs[0].stress.isZero());
  EXPECT_LT(end_of(problem).slabs[0].stress(0, 0), -0.5);
  EXPECT_TRUE(end_of(problem).slabs[0].misfit.isZero());
  EXPECT_NEAR(end_of(problem).slabs[1].misfit(0, 0), 3.111 / 3.189 - 1, 1e-12);
  EXPECT_EQ(end_of(problem).wafer_thickness, 430e3);
}

TEST(Wafer, TakesOverridesLikeAnyMaterial) {
  const Problem problem = problem_of("", {"substrate.wafer=sapphire", "substrate.relaxed_at=1000K",
                                          "substrate.wafer_thickness=1mm", "materials.sapphire.expansion_a=5e-6/K",
                                          "materials.AlN.expansion_a=5e-6/K", "materials.AlN.expansion_debye_a=0K"});
  EXPECT_TRUE(end_of(problem).slabs[0].stress.isZero());
  EXPECT_EQ(end_of(problem).wafer_thickness, 1e6);
  EXPECT_THAT(problem.warnings, IsEmpty());
}

TEST(Orientation, ThatOfTheCrystalBelowOrAnEquivalentChangesNothing) {
  const std::string layer = "layer = [{ material = 'InN', thickness = '9 nm' }]";
  for (const auto& [below, own] : {std::pair("(11-22)", "orientation=(11-22)"),
                                   {"(0001)", "x_axis=[11-20]"},
                                   {"(01-10)", "euler=['0°', '90°', '0°']"}}) {
    const Problem problem =
        problem_of(layer, {std::string("substrate.orientation=") + below, std::string("layer.1.") + own});
    EXPECT_FALSE(problem.sample.layers[0].epitaxy) << own;
  }
}

TEST(Orientation, PassesUpWithTheMiscutUntilAnEtchBaresAnother) {
  const Problem problem = problem_of(R"toml(substrate.miscut = { angle = "2°", toward = "[01-10]" }
    step = [{ grow = "GaN", thickness = "9 nm", rate = "1 nm/s", orientation = "(01-10)" },
            { grow = "AlN", thickness = "9 nm", rate = "1 nm/s" },
            { etch = "18 nm", rate = "1 nm/s" },
            { grow = "GaN", thickness = "9 nm", rate = "1 nm/s" }])toml");
  const Stack stack = stack_during(problem.sample, problem.steps, 1, 5);
  const Vector3 c_below = stack.rotation.col(2);
  EXPECT_NEAR(c_below.z(), std::cos(2 * units::degree), 1e-12);
  EXPECT_TRUE(stack.slabs.at(1).rotation.col(1).isApprox(c_below));
  EXPECT_EQ(stack.slabs.at(2).rotation, stack.slabs[1].rotation);
  EXPECT_EQ(end_of(problem).slabs.at(1).rotation, stack.rotation);
}

TEST(Orientation, DistantLatticesMatchByWholeNumbersOfPeriods) {
  const Problem problem = problem_of("layer = [{ material = 'AlN', thickness = '9 nm', x_axis = '[10-10]' }]");
  const Strain misfit = end_of(problem).slabs[1].misfit;
  EXPECT_NEAR(misfit(0, 0), 5 / (3 * std::sqrt(3)) - 1, 1e-12);
  EXPECT_NEAR(misfit(1, 1), 3 * std::sqrt(3) / 5 - 1, 1e-12);
  EXPECT_THAT(problem.warnings, Contains(HasSubstr("3 of its periods on 5")));
}

TEST(Orientation, CubicTwinHasNoMisfitButAStiffnessOfItsOwn) {
  const Problem problem =
      problem_of("layer = [{ material = 'Si', thickness = '9 nm', orientation = '(111)', x_axis = '[-110]' }]",
                 {"substrate.material=Si", "substrate.orientation=(111)"});
  const Stack stack = end_of(problem);
  EXPECT_TRUE(stack.slabs[1].misfit.isZero());
  EXPECT_GT(std::abs(stack.slabs[0].stiffness.voigt(0, 3)), 10);
  EXPECT_NEAR(stack.slabs[1].stiffness.voigt(0, 3), -stack.slabs[0].stiffness.voigt(0, 3), 1e-9);
}

/// With made-up constants.
std::string crystal(const std::string& name, const std::string& a) {
  return "[materials." + name + "]\nstructure = 'zinc_blende'\na = '" + a +
         "'\nc11 = '100 GPa'\nc12 = '50 GPa'\nc44 = '40 GPa'\nexpansion_a = '5e-6 /K'\n";
}

TEST(NewCrystal, ServesAsSubstrateLayerAndPartOfAnAlloy) {
  const Problem problem =
      problem_of(crystal("GaSb", "6 Å") + crystal("my-buffer", "5.8 Å"),
                 {"substrate.material=my-buffer", "layer.1={material='GaAs0.5Sb0.5', thickness='9 nm'}"});
  EXPECT_FALSE(problem.physics.peierls);
  EXPECT_NEAR(problem.sample.substrate.atomic_volume, std::pow(0.58, 3) / 8, 1e-15);
  EXPECT_NEAR(end_of(problem).slabs[1].misfit(0, 0), 5.8 / ((6 + 5.65325) / 2) - 1, 1e-12);
  EXPECT_DOUBLE_EQ(problem.sample.layers[0].material.stiffness.voigt(3, 3), 50);
  EXPECT_THAT(problem.warnings, IsEmpty());
}

TEST(NewCrystal, InAnotherStructureInheritsNothingFromItsNamesake) {
  const Changes moving{"threading.total=1", "step.1.duration=1s"};
  Changes cubic = moving;
  cubic.emplace_back("substrate.material=GaN");
  const Problem problem = problem_of(crystal("GaN", "4.5 Å"), cubic);
  EXPECT_EQ(problem.sample.substrate.structure, Structure::zinc_blende);
  EXPECT_FALSE(problem.sample.substrate.pipe);
  EXPECT_THAT(problem.warnings, Contains(HasSubstr("Glide does not act")));
  EXPECT_TRUE(problem_of("materials.AlN.structure = 'wurtzite'", moving).sample.substrate.pipe);
}

TEST(Vacancy, RelaxationVolumeIsTheAtomicVolumeUnlessGiven) {
  const auto volume = [](const char* text) { return problem_of(text).sample.substrate.bulk->relaxation_volume; };
  EXPECT_DOUBLE_EQ(volume("materials.AlN.atomic_volume = '20 Å^3'"), 0.02);
  EXPECT_DOUBLE_EQ(volume("materials.AlN.vacancy_relaxation_volume = '-3 Å^3'"), -0.003);
}

constexpr const char* silicon_film = "layer = [{ material = 'Si', thickness = '20 nm' }]\nthreading.total = 60";

TEST(Threading, CubicLinesRunUpBothOfTheirSlipPlanesFromTheSameDepthToTheSameExits) {
  const Problem upright = problem_of(silicon_film, {"substrate.material=Si"});
  const Problem sloping = problem_of(silicon_film, {"substrate.material=Si", "threading.direction=slip_plane"});
  std::set<std::array<double, 5>> systems;
  for (std::size_t i = 0; i < 60; ++i) {
    const PlacedLine& line = sloping.lines.at(i);
    EXPECT_EQ(line.points[1], upright.lines[i].points[1]);
    EXPECT_EQ(line.points[0].z(), -30);
    // The steepest direction in (h k 1) is [-h -k 2].
    const Vector3 chord = (line.points[1] - line.points[0]) / 25, b = line.burgers.uvw;
    EXPECT_TRUE(chord.cwiseAbs().isApprox(Vector3(1, 1, 2)));
    EXPECT_NEAR(b.dot(Vector3(-chord.x(), -chord.y(), 1)), 0, 1e-12);
    systems.insert({b.x(), b.y(), b.z(), std::round(chord.x()), std::round(chord.y())});
  }
  EXPECT_GT(systems.size(), 12);
}

TEST(Threading, PrismPlanesKeepLinesInACPlaneFilmUpright) {
  for (const PlacedLine& line :
       problem_of("threading = { count = { a = 9, c = 9, 'a+c' = 9 }, direction = 'slip_plane' }").lines) {
    EXPECT_EQ(line.points[0].head<2>(), line.points[1].head<2>());
  }
}

/// Of a job that is inside the model's range until it is changed.
std::vector<std::string> warnings_after(const Changes& changes) {
  return problem_of(R"(threading.total = 4
    step = [{ grow = "GaN", thickness = "100 nm", rate = "1 nm/s", temperature = "1000 K" }])",
                    changes)
      .warnings;
}

TEST(Warnings, EachLimitOfTheModelIsReportedOnlyBeyondIt) {
  struct Case {
    Changes within, beyond;
    const char* warning;
  };
  const std::string loop = "line.1={burgers='[0001]', closed=true, points_nm=[[0, 0, -9], [0, 9, -9], ";
  const std::vector<Case> cases{
      {{"step.1.temperature=1200K"}, {"step.1.temperature=1220K"}, "AlN above 1210 K"},
      {{"step.1.temperature=1400K", "step.1.grow=AlN"}, {"step.1.temperature=1400K"}, "extrapolated"},
      {{"step.1.temperature=1400K", "materials.AlN.expansion_a=7e-6/K"},
       {"materials.AlN.expansion_valid_to=900K"},
       "AlN above"},
      {{"substrate.wafer=SiC"}, {"substrate.wafer=SiC", "temperature=300K"}, "SiC under 423 K"},
      {{"substrate.wafer=Si"}, {"substrate.wafer=Si", "substrate.relaxed_at=1600K"}, "Si above 1500 K"},
      {{"substrate.wafer=Si", "step=[]", "substrate.relaxed_at=900K"}, {"substrate.wafer=Si", "step=[]"}, "relaxed_at"},
      {{}, {"step.1.grow=In0.1Ga0.9N", "step.2={etch='100 nm', rate='1 nm/s'}"}, "misfit of In0.1Ga0.9N reaches 3.5 %"},
      {{}, {"substrate.orientation=(10-10)"}, "misfit of GaN"},
      {{"cell.size=100nm"}, {"cell.size=90nm"}, "too small for the film"},
      {{"cell.size=90nm", "physics.elastic=false"}, {"cell.size=90nm"}, "too small"},
      {{"threading.total=500"}, {"threading.total=700"}, "too small for its lines"},
      {{loop + "[90, 0, -9]]}"}, {loop + "[110, 0, -9]]}"}, "too small for line 1"},
      {{"step.1.orientation=(10-10)", "threading={count={a=0}}"},
       {"step.1.orientation=(10-10)"},
       "oriented differently"},
      {{"substrate.material=Si", "step.1.grow=Si", "threading.direction=slip_plane"},
       {"substrate.material=Si", "step.1.grow=Si"},
       "none of their slip planes"}};
  EXPECT_THAT(warnings_after({}), ElementsAre(AllOf(HasSubstr("assumed"), HasSubstr("vacancy_relaxation_volume"))));
  for (const Case& entry : cases) {
    EXPECT_THAT(warnings_after(entry.within), Not(Contains(HasSubstr(entry.warning))));
    EXPECT_THAT(warnings_after(entry.beyond), Contains(HasSubstr(entry.warning)));
  }
}

}  // namespace
}  // namespace epidis

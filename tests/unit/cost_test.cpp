#include "engine/sample/cost.h"

#include <gmock/gmock.h>

#include <fstream>
#include <sstream>

#include "engine/job/build_problem.h"
#include "engine/job/job_file.h"

namespace epidis {
namespace {

using testing::AllOf;
using testing::HasSubstr;
using testing::Optional;

CostEstimate cost_of(const std::string& example, const std::vector<std::string>& changes = {}) {
  std::ostringstream text;
  text << std::ifstream(EPIDIS_SOURCE_DIR "/examples/" + example + ".toml").rdbuf();
  return estimate_cost(build_problem(parse_job(text.str(), example, changes).spec));
}

TEST(Cost, RisesWithLinesThicknessAndRefinement) {
  const CostEstimate usual = cost_of("wafers/gan-template");
  for (const char* change :
       {"threading.total=200", "step.1.thickness=6um", "numerics.refine=2", "numerics.elastic_solver=fe"}) {
    const CostEstimate changed = cost_of("wafers/gan-template", {change});
    EXPECT_GT(changed.seconds, usual.seconds) << change;
    EXPECT_GT(changed.bytes, usual.bytes) << change;
  }
  EXPECT_LT(cost_of("wafers/gan-template", {"physics.elastic=false"}).seconds, usual.seconds);
}

TEST(Cost, CountsEveryLayerOfASuperlattice) {
  const Workload work = cost_of("wafers/superlattice").work;
  EXPECT_EQ(work.line_steps, 30 * 122);
  EXPECT_NEAR(work.grown_length, 30 * 2300, 1e-6);
}

TEST(Cost, ThreadsCollideWhereTheyLeanOrAnneal) {
  const auto collisions = [](const char* example, const char* change) {
    return cost_of(example, {change}).work.collisions;
  };
  EXPECT_GT(collisions("wafers/hemt-on-si", "seed=1"),
            2 * collisions("wafers/hemt-on-si", "threading.density=1e9cm^-2"));
  EXPECT_GT(collisions("wafers/hemt-on-si", "seed=1"), 10 * collisions("wafers/gan-template", "seed=1"));
  EXPECT_GT(collisions("wafers/aln-anneal", "seed=1"), collisions("wafers/aln-anneal", "step.2.duration=1min"));
}

TEST(Cost, ThickHotFilmLaysTheLengthThatRelaxesIt) {
  // Two sets of 60° lines, each with an edge part of b / 2, take up a misfit of 0.78 % in a cell of 12 threads.
  const double area = 12 / 1e8 * 1e14, relaxing = 2 * area * 0.0078 / (0.384 / 2);
  const auto laid = [](const std::vector<std::string>& changes) {
    return cost_of("wafers/sige-film", changes).work.misfit_length;
  };
  EXPECT_NEAR(laid({"step.1.thickness=2um", "step.1.temperature=1200K"}) / relaxing, 1, 0.1);
  EXPECT_LT(laid({"step.1.temperature=500K"}), 0.01 * relaxing);
  EXPECT_EQ(laid({"step.1.thickness=3nm"}), 0);
  EXPECT_EQ(laid({"threading.direction=z"}), 0);
  EXPECT_EQ(laid({"physics.glide=false"}), 0);
}

TEST(Cost, EachThermalCycleMovesTheThreadsAgain) {
  EXPECT_GT(cost_of("wafers/gaas-on-si", {"step.2.repeat=8"}).work.misfit_length,
            1.5 * cost_of("wafers/gaas-on-si", {"step.2.repeat=2"}).work.misfit_length);
}

TEST(Cost, FacetsCostByHowFarTheyMove) {
  EXPECT_EQ(cost_of("algan-on-aln").work.facet_travel, 0);
  EXPECT_NEAR(cost_of("coalescing-islands").work.facet_travel, 70.0 / 300, 1e-9);
  EXPECT_GT(cost_of("etched-pillar").seconds, cost_of("etched-pillar", {"step.1.etch=50nm"}).seconds);
}

TEST(Cost, OfTheWafersOnlyTheGradedBufferCannotFinish) {
  EXPECT_THAT(cost_warning(cost_of("wafers/sige-graded")),
              Optional(AllOf(HasSubstr("unlikely to finish"), HasSubstr("mm of misfit line"))));
  for (const std::string name :
       {"aln-anneal", "gaas-on-si", "gan-template", "hemt-on-si", "sige-film", "superlattice", "uvc-led"}) {
    EXPECT_EQ(cost_warning(cost_of("wafers/" + name)), std::nullopt) << name;
  }
}

}  // namespace
}  // namespace epidis

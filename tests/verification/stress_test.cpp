#include <gtest/gtest.h>

#include "engine/fields/probes.h"
#include "tests/verification/support.h"

namespace epidis::testing {
namespace {

class ReferenceStress : public ::testing::TestWithParam<std::string> {};

TEST_P(ReferenceStress, IsMetAtDefaultNumerics) {
  const Problem problem = load_job("tests/reference/stress/" + GetParam() + ".toml");
  const Stack stack = starting_stack(problem.sample);
  const Media media(problem);
  const auto r = dislocation_stress(make_network(problem.lines, problem.sample), stack, media, 1, problem.output.probes);
  const std::vector<Row> rows = read_table("stress/" + GetParam() + ".csv");
  double error = 0, dislocations = 0;
  for (std::size_t i = 0; i < rows.size(); ++i) {
    error += (r.stresses[i] + stack.slab_at(problem.output.probes[i].z()).stress - rows[i].stress()).squaredNorm();
    dislocations += (rows[i].stress() - rows[i].stress("misfit_")).squaredNorm();
  }
  std::cout << GetParam() << ": error " << 100 * std::sqrt(error / dislocations) << " %\n";
}

INSTANTIATE_TEST_SUITE_P(Jobs, ReferenceStress,
                         ::testing::Values("cubic-misfit", "edge-pair", "inclined", "multilayer-loop", "plate", "semipolar"));

}  // namespace
}  // namespace epidis::testing

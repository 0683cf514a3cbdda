#include "engine/fields/network_field.h"

#include <gtest/gtest.h>

#include "tests/verification/support.h"

namespace epidis::testing {
namespace {

double distance(std::span<const Stress> first, std::span<const Stress> second) {
  double squares = 0;
  for (std::size_t i = 0; i < first.size(); ++i) squares += (first[i] - second[i]).squaredNorm();
  return std::sqrt(squares);
}

TEST(NetworkField, OfAnOlderSnapshotFollowsALineThatHasMoved) {
  const Problem problem = load_job("examples/algan-on-aln.toml", {"cell.size=1200nm", "threading.count={ a = 40 }"});
  const Media media(problem);
  const Stack stack = starting_stack(problem.sample);
  Network network = make_network(problem.lines, problem.sample);
  std::vector<FieldPoint> points;
  for (const Line& line : network) points.push_back({line.nodes.back().position + Vector3(6, 3, -10), 0.5});

  NetworkField field(media, 1);
  const std::vector<Stress> before = field.stress(network, stack, points);
  network[0].nodes.back().position.x() += 8;
  const std::vector<Stress> corrected = field.stress(network, stack, points);
  const std::vector<Stress> exact = NetworkField(media, 1).stress(network, stack, points);
  const double error = distance(corrected, exact) / distance(before, exact);
  std::cout << "error " << 100 * error << " % of the change\n";
  EXPECT_GT(error, 0) << "a new snapshot was taken";
  EXPECT_LT(error, 0.03);
}

}  // namespace
}  // namespace epidis::testing

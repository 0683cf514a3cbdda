#include <gtest/gtest.h>

#include <cmath>

#include "tests/tetrahedra/launch.h"

namespace epidis::testing {
namespace {

TEST(Ranks, GiveTheAnswerOfOne) {
  const Figures alone = solve_once(0.5, 1);
  for (const int count : {2, 3}) {
    const Figures shared = solve_once(0.5, count);
    EXPECT_EQ(shared.at("ranks"), count);
    EXPECT_EQ(shared.at("unknowns"), alone.at("unknowns"));
    EXPECT_EQ(shared.at("line_checksum"), alone.at("line_checksum"));
    double size = 0, difference = 0;
    for (int k = 0; k < 72; ++k) {
      const std::string name = "strain_" + std::to_string(k);
      size = std::hypot(size, alone.at(name));
      difference = std::hypot(difference, shared.at(name) - alone.at(name));
    }
    std::cout << count << " ranks differ from one by " << difference / size << '\n';
    EXPECT_LT(difference, 1e-4 * size);
  }
}

}  // namespace
}  // namespace epidis::testing

#include "tests/verification/threads.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <atomic>

#include "engine/core/parallel.h"
#include "tests/verification/support.h"

namespace epidis::testing {
namespace {

TEST(Threads, GiveTheSameBitsInAnyNumber) {
  const Problem problem = load_job("examples/algan-on-aln.toml", {"cell.size=150nm", "step.1.thickness=25nm"});
  std::vector<Results> results;
  for (const int count : {1, 3}) {
    const ThreadCount threads(count);
    results.push_back(run(problem));
  }
  EXPECT_TRUE(std::ranges::equal(results[0].lines, results[1].lines, {}, &LineResult::points, &LineResult::points));
  EXPECT_NEAR(unbalanced_burgers(results[0], problem), 0, 1e-9);
}

TEST(Threads, FinishNestedLoopsAndPassOnTheFirstFailure) {
  const ThreadCount threads(3);
  std::atomic<int> calls = 0;
  const auto loops = [&] {
    for_each_index(20, [&](std::size_t outer) {
      for_each_index(50, 7, [&](std::size_t) { ++calls; });
      if (outer % 6 == 5) throw std::runtime_error(std::to_string(outer));
    });
  };
  EXPECT_THAT(loops, ::testing::ThrowsMessage<std::runtime_error>(::testing::StrEq("5")));
  EXPECT_EQ(calls, 1000);
}

}  // namespace
}  // namespace epidis::testing

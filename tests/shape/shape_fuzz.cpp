// Usage: shape_fuzz KIND FIRST_SEED COUNT
// Puts random plans through the rules of checks.h. It also measures how far shapes depend on the division of steps.

#include <fmt/format.h>

#include "tests/shape/checks.h"
#include "tests/shape/random_plans.h"

namespace epidis::shape_tests {
namespace {

struct Tally {
  unsigned failed = 0;
  unsigned differing = 0;
  double largest = 0;

  void add(const char* kind, unsigned seed) try {
    const ShapeHistory history(random_plan(kind, seed));
    if (const std::string fault = first_fault(history); !fault.empty()) fail(seed, fault);
    const double difference = largest_difference(history);
    if (difference > 1e-5) ++differing;
    largest = std::max(largest, difference);
  } catch (const ShapeError& error) {
    // Only an etch can make one of these plans impossible.
    if (std::string_view(error.what()).find("loose") == std::string_view::npos) fail(seed, error.what());
  }

  void fail(unsigned seed, const std::string& fault) {
    fmt::print("seed {} fails: {}\n", seed, fault);
    ++failed;
  }
};

}  // namespace
}  // namespace epidis::shape_tests

int main(int count, char** arguments) try {
  if (count != 4) throw std::invalid_argument("give the kind of plan, the first seed and the number of seeds");
  const auto first = static_cast<unsigned>(std::stoul(arguments[2]));
  const auto seeds = static_cast<unsigned>(std::stoul(arguments[3]));
  epidis::shape_tests::Tally tally;
  for (unsigned seed = first; seed < first + seeds; ++seed) tally.add(arguments[1], seed);
  fmt::print(
      "{} of {} plans failed. Moved and with steps cut in two, {} differ, by up to {:.2g} cells in mean height.\n",
      tally.failed, seeds, tally.differing, tally.largest);
  return tally.failed == 0 ? 0 : 1;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 2;
}

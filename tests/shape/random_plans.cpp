#include "tests/shape/random_plans.h"

#include <random>
#include <stdexcept>

#include "tests/shape/plans.h"

namespace epidis::shape_tests {
namespace {

/// Each draw has a statement of its own, so that a seed gives one plan with any compiler.
class Planner {
 public:
  Planner(unsigned seed, bool is_round) : random_(seed), is_round_(is_round) {
    const int sides = std::array{6, 4, 6, 4, 3}[below(is_round ? 4 : 5)];
    const double turn = is_round ? below(2) * 180 * degree / sides : number(0, 1);
    walls_ = ring(sides, 90 * degree, turn);
    slopes_ = ring(sides, number(30, 75, 15) * degree, turn);
    crystal_ = {top(), slopes_};
    if (below(2) == 0) crystal_.push_back(walls_);
    if (below(3) == 0) crystal_.push_back(ring(sides, number(30, 75, 15) * degree, turn + 180 * degree / sides));
    if (below(3) == 0) overhangs_ = ring(sides, number(105, 150, 15) * degree, turn);
  }

  int below(int limit) { return static_cast<int>(random_() % limit); }

  void add_islands() {
    for (int left = 1 + below(3); left > 0; --left) {
      const Vector3 centre = place();
      plan.islands.push_back({1, body(centre, outline())});
    }
  }

  void add_pits() {
    for (int left = 1 + below(2); left > 0; --left) {
      const Vector3 centre = place();
      plan.pits.push_back(pit(centre, outline()));
    }
  }

  void add_mask(bool is_askew) {
    const int pattern = below(4);
    plan.mask = Mask{number(2, 10, 2), {}, pattern == 0};
    if (pattern == 1) return add_islands();
    const Normals walls = pattern == 2 ? stripe_walls() : is_askew ? ring(4, 90 * degree, 0.2) : walls_;
    if (pattern == 2) turn_to_stripes();
    for (int left = 1 + below(2); left > 0; --left) {
      const Vector3 centre = place();
      plan.mask->pattern.push_back(body(centre, {{walls, number(5, 20, 5)}}));
    }
  }

  void add_growth() {
    for (int left = 1 + below(2); left > 0; --left) {
      const Families table = rates(true);
      plan.steps.push_back(growth(++layers_, number(10, 40, 5), table));
    }
    if (below(4) == 0) plan.steps.push_back(coating(++layers_, number(2, 8, 2)));
  }

  void add_etch() {
    const Families table = rates(false);
    plan.steps.push_back(etch(number(5, 20, 5), table));
  }

  ShapePlan plan = bare_wafer();

 private:
  double number(double low, double high, double unit = 1) {
    const double value = low + (high - low) * static_cast<double>(random_()) / std::mt19937::max();
    return is_round_ ? unit * std::round(value / unit) : value;
  }

  Vector3 place() {
    const double x = number(0, cell, 25);
    return at(x, number(0, cell, 25));
  }

  Families outline() {
    Families families;
    for (const Normals& normals : crystal_) families.push_back({normals, number(10, 20, 5)});
    return families;
  }

  void turn_to_stripes() {
    crystal_ = {top(), ring(2, number(30, 75, 15) * degree), stripe_walls()};
    if (!overhangs_.empty()) overhangs_ = ring(2, number(105, 150, 15) * degree);
  }

  /// Every other table gives each facet a rate of its own.
  Families rates(bool is_growth) {
    const bool is_uneven = !is_round_ && below(2) == 0;
    std::vector<Normals> families = crystal_;
    families.push_back(overhangs_);
    Families table;
    for (const Normals& normals : families) {
      const double rate = number(is_round_ ? 0 : 0.1, is_growth ? 1.5 : 1, 0.25);
      for (const Vector3& normal : normals) table.push_back({{normal}, is_uneven ? rate * number(0.6, 1.4) : rate});
    }
    return table;
  }

  std::mt19937 random_;
  bool is_round_;
  int layers_ = 1;
  Normals walls_, slopes_, overhangs_;
  std::vector<Normals> crystal_;
};

void enlarge(ShapePlan& plan, double factor) {
  const auto scale = [&](Body& planes) {
    for (HalfSpace& plane : planes) plane.distance *= factor;
  };
  plan.cell_size *= factor;
  if (plan.plate_thickness) *plan.plate_thickness *= factor;
  for (Island& island : plan.islands) scale(island.body);
  std::ranges::for_each(plan.pits, scale);
  if (plan.mask) std::ranges::for_each(plan.mask->pattern, scale);
  for (SurfaceStep& step : plan.steps) step.duration *= factor;
}

}  // namespace

ShapePlan random_plan(std::string_view kind, unsigned seed) {
  constexpr std::array kinds{"islands", "pits", "masks", "etches", "symmetric"};
  auto number = std::ranges::find(kinds, kind) - kinds.begin();
  if (number == std::ssize(kinds)) throw std::invalid_argument("there are no plans of this kind");
  Planner planner(seed, number == 4);
  if (number == 4) number = planner.below(4);
  const auto start = number == 3 ? planner.below(3) : number;
  if (start == 0) planner.add_islands();
  if (start == 1) planner.add_pits();
  if (start == 2) planner.add_mask(seed % 3 == 1);
  if (number == 3) planner.add_etch();
  if (number == 3 && start == 2 && planner.below(2) == 0) {
    planner.plan.steps.push_back(coating(2, 4));
    planner.plan.steps.back().strips_mask = true;
  } else if (number != 3 || start != 2) {
    planner.add_growth();
  }
  if (seed % 5 == 4) planner.plan.plate_thickness = cell;
  if (seed % 4 == 3) enlarge(planner.plan, 50);
  return planner.plan;
}

}  // namespace epidis::shape_tests

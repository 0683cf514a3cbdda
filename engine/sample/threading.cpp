#include "engine/sample/threading.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <random>

#include "engine/core/units.h"
#include "engine/crystal/input_error.h"
#include "engine/sample/on_shape.h"

namespace epidis {
namespace {

/// The standard fixes the generator's output but not that of its distributions, so the conversions are made here.
class Random {
 public:
  explicit Random(std::uint64_t seed) : generator_(seed) {}

  /// In [0, 1), from the top 53 bits.
  double fraction() { return static_cast<double>(generator_() >> 11U) * 0x1p-53; }
  std::size_t below(std::size_t count) { return generator_() % count; }

 private:
  std::mt19937_64 generator_;
};

/// Both points must be in the cell.
bool too_close(const Vector2& first, const Vector2& second, double cell_size) {
  const Eigen::Array2d direct = (first - second).array().abs();
  return direct.min(cell_size - direct).square().sum() < threading_separation * threading_separation;
}

Vector2 free_position(Random& random, const std::vector<Vector2>& taken, double cell_size) {
  constexpr int max_attempts = 200;
  for (int attempt = 0; attempt < max_attempts; ++attempt) {
    // Two statements, because the order in which arguments are evaluated differs between compilers.
    Vector2 position;
    position.x() = random.fraction() * cell_size;
    position.y() = random.fraction() * cell_size;
    if (std::ranges::none_of(taken, [&](const Vector2& other) { return too_close(position, other, cell_size); })) {
      return position;
    }
  }
  throw InputError(
      fmt::format("the lines do not fit {} nm apart into a cell of {:g} nm", threading_separation, cell_size),
      "Use fewer lines or a larger cell");
}

std::vector<Vector2> end_positions(std::span<const PlacedLine> lines, double cell_size) {
  std::vector<Vector2> positions;
  for (const PlacedLine& line : lines) {
    if (line.start == LineEnd::joined) continue;
    for (const Vector3& end : {line.points.front(), line.points.back()}) {
      positions.emplace_back(end.head<2>().array() - cell_size * (end.head<2>().array() / cell_size).floor());
    }
  }
  return positions;
}

/// How far a line moves sideways as it climbs one unit of height, straight up one of the steepest slip planes of its b.
Vector2 slope_in_slip_plane(const Stack& stack, const LatticeVector& burgers, Random& random) {
  // Wide enough that a miscut does not decide between planes that are otherwise alike.
  constexpr double as_steep_within = 15 * units::degree;
  const Lattice lattice = stack.slabs.front().material->lattice(stack.temperature);
  std::vector<Vector3> normals;
  for (const LatticePlane& plane : slip_planes(lattice.structure, burgers)) {
    normals.emplace_back(stack.rotation * lattice.reciprocal(plane).normalized());
  }
  const auto tilt = [](const Vector3& normal) { return std::atan2(std::abs(normal.z()), normal.head<2>().norm()); };
  const double least_tilt = tilt(*std::ranges::min_element(normals, {}, tilt));
  std::erase_if(normals, [&](const Vector3& normal) { return tilt(normal) > least_tilt + as_steep_within; });
  const Vector3& normal = normals[random.below(normals.size())];
  return -normal.z() * normal.head<2>() / normal.head<2>().squaredNorm();
}

}  // namespace

std::vector<PlacedLine> random_threading_lines(const Stack& stack, const Threading& threading,
                                               std::span<const PlacedLine> placed) {
  const double bottom = stack.is_plate() ? stack.bottom() : -threading.depth;
  const LineEnd start = stack.is_plate() ? LineEnd::bottom : LineEnd::anchor;
  const double top = stack.shape ? stack.shape->top() : stack.top();
  Random random(threading.seed);
  std::vector<Vector2> taken = end_positions(placed, stack.cell_size);
  std::vector<PlacedLine> lines;
  for (const BurgersType type : {BurgersType::a, BurgersType::c, BurgersType::a_plus_c}) {
    const std::vector<LatticeVector> variants = burgers_variants(stack.slabs.front().material->structure, type);
    const int count = threading.counts[static_cast<std::size_t>(type)];
    if (count > 0 && variants.empty()) {
      throw InputError("a cubic crystal has no lines of type c or a+c", "Make every line of type a, which is 1/2<110>");
    }
    for (int i = 0; i < count; ++i) {
      const Vector2 at = taken.emplace_back(free_position(random, taken, stack.cell_size));
      lines.push_back({.burgers = variants[random.below(variants.size())],
                       .points = {{at.x(), at.y(), bottom}, {at.x(), at.y(), top}},
                       .start = start,
                       .end = LineEnd::top});
    }
  }
  // Afterwards, so that a seed gives the same Burgers vectors and points of exit in either case.
  if (threading.in_slip_planes) {
    for (PlacedLine& line : lines) {
      line.points.front().head<2>() -= (top - bottom) * slope_in_slip_plane(stack, line.burgers, random);
    }
  }
  if (stack.shape) {
    for (PlacedLine& line : lines) end_at_first_surface(*stack.shape, line);
  }
  return lines;
}

std::array<int, 3> apportion(int total, const std::array<double, 3>& weights) {
  const double sum = weights[0] + weights[1] + weights[2];
  std::array<double, 3> owed{};
  std::ranges::transform(weights, owed.begin(), [&](double weight) { return total * (weight / sum); });
  std::array<int, 3> counts{};
  for (int i = 0; i < total; ++i) {
    const auto most = std::ranges::max_element(owed) - owed.begin();
    ++counts[most];
    owed[most] -= 1;
  }
  return counts;
}

}  // namespace epidis

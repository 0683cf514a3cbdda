#include "engine/analysis/survey.h"

#include <algorithm>
#include <cmath>

#include "engine/shape/shape.h"

namespace epidis {
namespace {

/// The grid reaches a little under the lowest facet or interface.
Snapshot::StressGrid empty_grid(const Shape& shape) {
  constexpr int across = 20, most_levels = 32;
  const double size = shape.cell_size(), bottom = shape.floor() + (shape.is_plate() ? 0 : 0.8 * size);
  const int levels = std::clamp(static_cast<int>(across * (shape.top() - bottom) / size), across / 2, most_levels);
  const Vector3 spacing(size / across, size / across, (shape.top() - bottom) / levels);
  return {bottom * Vector3::UnitZ() + spacing / 2, spacing, {across, across, levels}, {}};
}

Snapshot::StressGrid stress_grid(const Stack& stack, const StressAtPoints& stress_at) {
  Snapshot::StressGrid grid = empty_grid(*stack.shape);
  const auto [columns, rows, levels] = grid.counts;
  std::vector<Vector3> points;
  std::vector<int> places;
  for (int i = 0; i < columns * rows * levels; ++i) {
    const Eigen::Vector3i indices(i % columns, i / columns % rows, i / (columns * rows));
    const Vector3 point = grid.origin + grid.spacing.cwiseProduct(indices.cast<double>());
    grid.values.emplace_back().fill(NAN);
    if (!stack.holds(point)) continue;
    points.push_back(point);
    places.push_back(i);
  }
  const std::vector<Stress> stresses = stress_at(points);
  for (std::size_t i = 0; i < points.size(); ++i) {
    Eigen::Map<Eigen::Matrix<float, 6, 1>>(grid.values[places[i]].data()) = to_voigt(stresses[i]).cast<float>();
  }
  return grid;
}

/// Over evenly spaced columns, each where it first meets the crystal from above.
std::optional<double> surface_stress(const Shape& shape, const StressAtPoints& stress_at) {
  constexpr int across = 32;
  constexpr double just_under = 0.01;
  std::vector<Vector3> points;
  for (int i = 0; i < across * across; ++i) {
    const Vector2 place = (Eigen::Array2i(i % across, i / across).cast<double>() + 0.5) * shape.cell_size() / across;
    const std::vector<SurfacePoint> met =
        shape.crossings({place.x(), place.y(), shape.top() + 1}, {place.x(), place.y(), shape.floor()});
    if (!met.empty() && met.front().face->ahead == open_air) {
      points.emplace_back(met.front().position - just_under * met.front().face->normal);
    }
  }
  double sum = 0;
  for (const Stress& stress : stress_at(points)) sum += (stress(0, 0) + stress(1, 1)) / 2;
  return points.empty() ? std::nullopt : std::optional(sum / static_cast<double>(points.size()));
}

}  // namespace

Survey survey_of(const Stack& stack, std::vector<Stress> layer_means, const StressAtPoints& stress_at) {
  return {std::move(layer_means), surface_stress(*stack.shape, stress_at), stress_grid(stack, stress_at)};
}

}  // namespace epidis

#include "engine/elasticity/far_images.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "engine/core/parallel.h"
#include "engine/core/quadrature.h"

namespace epidis {
namespace {

// Lengths in this file are in cells. The Fourier terms that are dropped are e^(−π² width²) = 3e-4 of the far field.
constexpr double window_width = 0.9;
constexpr double window_inner = 0.75;  ///< Just clear of the cell's corners.
constexpr double window_middle = window_inner + 2.5 * window_width;
constexpr double window_outer = window_middle + 2.5 * window_width;

double window(double radius) {
  if (radius <= window_inner) return 1;
  return radius >= window_outer ? 0 : std::erfc((radius - window_middle) / window_width) / 2;
}

/// A weighted sum of the field of one cell over points in a plane.
struct Stencil {
  std::vector<Vector2> points;
  std::vector<double> weights;

  [[nodiscard]] Distortion apply(const Medium& medium, std::span<const Segment> segments, double cell_size,
                                 double z) const {
    std::vector<FieldPoint> placed;
    placed.reserve(points.size());
    for (const Vector2& point : points) placed.push_back({{point.x() * cell_size, point.y() * cell_size, z}});
    std::vector<Distortion> values(points.size());
    medium.distortion(segments, placed, values);
    Distortion sum = Distortion::Zero();
    for (std::size_t i = 0; i < values.size(); ++i) sum += weights[i] * values[i];
    return sum;
  }
};

const Vector2 cell_centre(0.5, 0.5);

Stencil lattice_stencil(const Vector2& point) {
  const int reach = static_cast<int>(window_outer) + 1;
  Stencil stencil;
  for (int i = -reach; i <= reach; ++i) {
    for (int j = -reach; j <= reach; ++j) {
      const Vector2 image = point + Vector2(i, j);
      const bool summed_directly = std::abs(i) <= 2 && std::abs(j) <= 2;
      const double weight = window((image - cell_centre).norm()) - (summed_directly ? 1 : 0);
      if (weight == 0) continue;
      stencil.points.push_back(image);
      stencil.weights.push_back(weight);
    }
  }
  return stencil;
}

/// The integral of (1 − window) × field over the plane, for sources that reach `reach` above or below it. An even
/// `angle_count` pairs each point with its opposite, so that the slowly falling odd part cancels.
Stencil plane_stencil(double reach, int angle_count) {
  static const std::vector<QuadraturePoint> fine = gauss_rule(10);
  static const std::vector<QuadraturePoint> coarse = gauss_rule(4);
  std::vector<QuadraturePoint> radii;
  radii.reserve(fine.size());
  const double span = window_outer - window_inner;
  for (const auto& [at, weight] : fine) radii.push_back({window_inner + at * span, weight * span});
  // Well beyond the sources the integrand is a series in 1/r. Up to there, each ring is three times as wide.
  double from = window_outer;
  for (bool last = false; !last; from *= 3) {
    last = from > 2 * reach;
    const double inverse_span = (last ? 1 : 2.0 / 3) / from;
    for (const auto& [at, weight] : coarse) {
      const double radius = 1 / (1 / from - at * inverse_span);
      radii.push_back({radius, weight * inverse_span * radius * radius});
    }
  }

  const double angle_step = 2 * std::numbers::pi / angle_count;
  Stencil stencil;
  for (const auto& [radius, weight] : radii) {
    for (int i = 0; i < angle_count; ++i) {
      stencil.points.emplace_back(cell_centre + radius * Vector2(std::cos(i * angle_step), std::sin(i * angle_step)));
      stencil.weights.push_back((1 - window(radius)) * weight * radius * angle_step);
    }
  }
  return stencil;
}

/// In cells: how far the sources lie above or below any point of the box.
double reach_of(std::span<const Segment> segments, const Box& box, double cell_size) {
  Box all = box;
  for (const Segment& segment : segments) all.extend(segment.start).extend(segment.end);
  return std::max(all.max().z() - box.min().z(), box.max().z() - all.min().z()) / cell_size;
}

void tabulate(const FarImages& images, int angle_count, FieldTable& table) {
  const Medium& medium = images.medium;
  const std::span<const Segment> segments = images.segments;
  const double cell_size = images.cell_size;
  const std::vector<FieldPoint> nodes = table.nodes();
  const std::size_t level_size = table.counts()[0] * table.counts()[1];
  const Stencil plane = plane_stencil(reach_of(segments, table.box(), cell_size), angle_count);
  std::vector<Distortion> means(table.counts()[2]);
  for_each_index(nodes.size(), [&](std::size_t i) {
    const Vector3& node = nodes[i].position;
    table.values[i] = lattice_stencil(node.head<2>() / cell_size).apply(medium, segments, cell_size, node.z());
    if (i % level_size == 0) means[i / level_size] = plane.apply(medium, segments, cell_size, node.z());
  });
  for (std::size_t i = 0; i < nodes.size(); ++i) table.values[i] += means[i / level_size];
}

}  // namespace

void FarImages::fill(FieldTable& table) const { tabulate(*this, 20, table); }

void FarImages::sketch(FieldTable& table) const { tabulate(*this, 8, table); }

}  // namespace epidis

#include "engine/elasticity/far_images.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

#include "engine/core/quadrature.h"

namespace epidis {
namespace {

// Lengths in this file are in cells. The Fourier terms that are dropped are e^(−π² width²) = 3e-4 of the far field.
constexpr double window_width = 0.9;
constexpr double window_inner = 0.75;  ///< Just clear of the cell's corners.
constexpr double window_middle = window_inner + 2.5 * window_width;
constexpr double window_outer = window_middle + 2.5 * window_width;
constexpr int lateral_count = 6;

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
      const bool summed_directly = std::abs(i) <= 1 && std::abs(j) <= 1;
      const double weight = window((image - cell_centre).norm()) - (summed_directly ? 1 : 0);
      if (weight == 0) continue;
      stencil.points.push_back(image);
      stencil.weights.push_back(weight);
    }
  }
  return stencil;
}

/// The integral of (1 − window) × field over the plane, for sources that reach `reach` above or below it.
Stencil plane_stencil(double reach) {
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

  // An even count pairs each point with its opposite, so that the slowly falling odd part cancels.
  constexpr int angle_count = 20;
  constexpr double angle_step = 2 * std::numbers::pi / angle_count;
  Stencil stencil;
  for (const auto& [radius, weight] : radii) {
    for (int i = 0; i < angle_count; ++i) {
      stencil.points.emplace_back(cell_centre + radius * Vector2(std::cos(i * angle_step), std::sin(i * angle_step)));
      stencil.weights.push_back((1 - window(radius)) * weight * radius * angle_step);
    }
  }
  return stencil;
}

const std::vector<Stencil>& lattice_stencils() {
  static const std::vector<Stencil> stencils = [] {
    std::vector<Stencil> made;
    const std::vector<double> nodes = chebyshev_nodes(lateral_count, 0, 1);
    for (const double y : nodes) {
      for (const double x : nodes) made.push_back(lattice_stencil({x, y}));
    }
    return made;
  }();
  return stencils;
}

}  // namespace

FarImages::FarImages(const Medium& medium, std::span<const Segment> segments, double cell_size, double bottom,
                     double top)
    : cell_size_(cell_size), bottom_(bottom), top_(top), lateral_nodes_(chebyshev_nodes(lateral_count, 0, cell_size)) {
  const double height = (top - bottom) / cell_size;
  heights_ = chebyshev_nodes(height < 1e-6 ? 1 : 2 + static_cast<int>(std::ceil(3 * height)), bottom, top);
  double reach = 0;
  for (const Segment& segment : segments) {
    reach = std::max({reach, std::abs(segment.start.z() - bottom), std::abs(segment.end.z() - bottom)});
  }
  const Stencil plane = plane_stencil(reach / cell_size + height);
  const std::vector<Stencil>& lattice = lattice_stencils();

  means_.resize(heights_.size());
  table_.resize(heights_.size() * lattice.size());
#pragma omp parallel
  {
#pragma omp for schedule(dynamic) nowait
    for (std::size_t k = 0; k < means_.size(); ++k) means_[k] = plane.apply(medium, segments, cell_size, heights_[k]);
#pragma omp for schedule(dynamic)
    for (std::size_t i = 0; i < table_.size(); ++i) {
      table_[i] = lattice[i % lattice.size()].apply(medium, segments, cell_size, heights_[i / lattice.size()]);
    }
  }
  for (std::size_t i = 0; i < table_.size(); ++i) table_[i] += means_[i / lattice.size()];
}

double FarImages::change_for(const Medium& medium, std::span<const Segment> segments) const {
  const std::vector<Stencil>& lattice = lattice_stencils();
  constexpr std::size_t last = lateral_count - 1;
  double change = 0;
  std::size_t level = 0;
  for (const std::size_t corner : {std::size_t{0}, last, last * (lateral_count + 1), last * lateral_count}) {
    const Distortion fresh = lattice[corner].apply(medium, segments, cell_size_, heights_[level]) + means_[level];
    change = std::max(change, (fresh - table_[level * lattice.size() + corner]).cwiseAbs().maxCoeff());
    level = (level + 1) % heights_.size();
  }
  return change;
}

Distortion FarImages::at(const Vector3& point) const {
  std::array<double, lateral_count> along_x{};
  std::array<double, lateral_count> along_y{};
  for (std::size_t i = 0; i < lateral_count; ++i) {
    along_x[i] = lagrange(lateral_nodes_, i, point.x());
    along_y[i] = lagrange(lateral_nodes_, i, point.y());
  }
  Distortion sum = Distortion::Zero();
  auto entry = table_.begin();
  for (std::size_t k = 0; k < heights_.size(); ++k) {
    const double z = lagrange(heights_, k, point.z());
    for (const double y : along_y) {
      for (const double x : along_x) sum += (x * y * z) * *entry++;
    }
  }
  return sum;
}

}  // namespace epidis

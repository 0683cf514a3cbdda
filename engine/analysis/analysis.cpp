#include "engine/analysis/analysis.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "engine/core/geometry.h"
#include "engine/elasticity/line_content.h"

namespace epidis {
namespace {

Statistic statistic_of(const std::vector<double>& values) {
  Statistic statistic{static_cast<int>(values.size()), {}, {}};
  if (values.empty()) return statistic;
  const double mean = std::accumulate(values.begin(), values.end(), 0.0) / statistic.count;
  statistic.mean = mean;
  double squares = 0;
  for (const double value : values) squares += (value - mean) * (value - mean);
  if (statistic.count > 1) statistic.standard_error = std::sqrt(squares / (statistic.count - 1) / statistic.count);
  return statistic;
}

/// For each time that a line passes from one face of a slab to the other: the chord from where it last touches the
/// first face to where it reaches the second.
std::vector<Vector3> chords_across(const Line& line, const Slab& slab) {
  const auto side_of = [&](const Vector3& point) {
    return point.z() <= slab.bottom ? -1 : point.z() >= slab.top ? 1 : 0;
  };
  const auto face = [&](int side) { return side < 0 ? slab.bottom : slab.top; };
  std::vector<Vector3> chords;
  Vector3 entry = Vector3::Zero();
  int entry_side = 0;
  for (std::size_t i = 0; i < line.segment_count(); ++i) {
    const Vector3 &from = line.nodes[i].position, &to = line.nodes[i + 1].position;
    if (side_of(from) == side_of(to)) continue;
    if (side_of(from) != 0) {
      entry_side = side_of(from);
      entry = point_at_height(from, to, face(entry_side));
    }
    if (entry_side != 0 && side_of(to) == -entry_side)
      chords.emplace_back(point_at_height(from, to, face(-entry_side)) - entry);
  }
  return chords;
}

/// Whether b has a part in the wafer's plane, beyond what a miscut of a few degrees gives a line of type c.
bool feels_misfit(const Line& line) { return line.burgers.head<2>().norm() > 0.1 * line.burgers.norm(); }

LayerResult analyse_layer(const Network& network, const LineContent& content, const Slab& slab, double cell_size,
                          const Vector3& view_direction) {
  const Vector3 sideways = Vector3::UnitZ().cross(view_direction).normalized();
  std::vector<double> angles;
  std::vector<double> projected;
  for (const Line& line : network) {
    if (!feels_misfit(line) || slab.top == slab.bottom) continue;
    for (const Vector3& chord : chords_across(line, slab)) {
      angles.push_back(std::atan2(chord.head<2>().norm(), std::abs(chord.z())));
      projected.push_back(
          std::atan2(std::abs(chord.dot(sideways)), std::abs(chord.dot(view_direction.cross(sideways)))));
    }
  }
  const Eigen::Matrix2d misfit = slab.misfit.topLeftCorner<2, 2>();
  LayerResult result{slab.material->name, slab.top - slab.bottom, misfit.trace() / 2,
                     std::nullopt,        statistic_of(angles),   statistic_of(projected)};
  if (misfit.norm() > 1e-9) {
    const Strain relief = relaxation_strain(content.mean_below(slab.bottom, slab.top), cell_size);
    result.relaxation = 0 - relief.topLeftCorner<2, 2>().cwiseProduct(misfit).sum() / misfit.squaredNorm();
  }
  return result;
}

}  // namespace

std::vector<LayerResult> analyse_layers(const Network& network, const Stack& stack, const Vector3& view_direction) {
  const LineContent content(polylines(network));
  std::vector<LayerResult> layers;
  for (std::size_t i = 1; i < stack.slabs.size(); ++i) {
    layers.push_back(analyse_layer(network, content, stack.slabs[i], stack.cell_size, view_direction));
  }
  return layers;
}

Frame analyse_frame(const Network& network, const Stack& stack, bool elastic) {
  Frame frame;
  frame.thickness = stack.top();
  frame.temperature = stack.temperature;
  for (const Line& line : network) {
    frame.threading_count += (line.start == LineEnd::top ? 1 : 0) + (line.end == LineEnd::top ? 1 : 0);
    frame.node_count += static_cast<int>(line.nodes.size());
  }
  frame.threading_density = frame.threading_count / (stack.cell_size * stack.cell_size);

  const LineContent content(polylines(network));
  const Slab& slab = stack.slabs.back();
  Stress stress = slab.stress;
  if (elastic) stress += slab.stiffness.plane_stress(relaxation_strain(content.total(), stack.cell_size));
  frame.surface_stress = (stress(0, 0) + stress(1, 1)) / 2;
  if (stack.slabs.size() > 1) {
    const LayerResult layer = analyse_layer(network, content, slab, stack.cell_size, Vector3::UnitY());
    frame.relaxation = layer.relaxation;
    frame.inclination = layer.inclination.mean;
  }
  return frame;
}

}  // namespace epidis

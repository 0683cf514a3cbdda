#include "engine/analysis/inclination.h"

#include <cmath>
#include <numeric>

#include "engine/core/geometry.h"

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

/// For each time that a line passes from one face of a layer to the other: the chord from where it last touches the
/// first face to where it reaches the second.
std::vector<Vector3> chords_across(const Line& line, double bottom, double top) {
  const auto side_of = [&](const Vector3& point) { return point.z() <= bottom ? -1 : point.z() >= top ? 1 : 0; };
  const auto face = [&](int side) { return side < 0 ? bottom : top; };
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

std::vector<Vector3> chords_across(const Line& line, const Stack& stack, std::size_t layer) {
  // Where the line passes from under the layer (-1) into it (0) or beyond it (1), or back.
  std::vector<std::pair<int, Vector3>> stations;
  const auto side_of = [&](std::size_t index) { return index < layer ? -1 : index > layer ? 1 : 0; };
  if (line.start == LineEnd::top) stations.emplace_back(1, line.nodes.front().position);
  for (std::size_t i = 0; i < line.segment_count(); ++i) {
    const Vector3 &from = line.nodes[i].position, &to = line.nodes[i + 1].position;
    const int first = side_of(stack.slab_index(from)), second = side_of(stack.slab_index(to));
    if (first == second) continue;
    if (first != 0) stations.emplace_back(first, from + stack.share_in_first_slab(from, to) * (to - from));
    if (second != 0) stations.emplace_back(second, to + stack.share_in_first_slab(to, from) * (from - to));
  }
  if (line.end == LineEnd::top) stations.emplace_back(1, line.nodes.back().position);
  std::vector<Vector3> chords;
  for (std::size_t i = 1; i < stations.size(); ++i) {
    const Vector3 &from = stations[i - 1].second, &to = stations[i].second;
    const bool through = stack.slab_index(Vector3(from + 1e-3 * (to - from))) == layer ||
                         stack.slab_index(Vector3(to + 1e-3 * (from - to))) == layer;
    if (stations[i - 1].first != stations[i].first && through && (to - from).norm() > 1e-3)
      chords.emplace_back(to - from);
  }
  return chords;
}

/// Whether b has a part in the wafer's plane, beyond what a miscut of a few degrees gives a line of type c.
bool feels_misfit(const Line& line) { return line.burgers.head<2>().norm() > 0.1 * line.burgers.norm(); }

template <class Chords>
Inclinations inclinations_of(const Network& network, const Chords& chords_of, const Vector3& view_direction) {
  const Vector3 sideways = Vector3::UnitZ().cross(view_direction).normalized();
  std::vector<double> angles;
  std::vector<double> projected;
  for (const Line& line : network) {
    if (!feels_misfit(line)) continue;
    for (const Vector3& chord : chords_of(line)) {
      angles.push_back(std::atan2(chord.head<2>().norm(), std::abs(chord.z())));
      projected.push_back(
          std::atan2(std::abs(chord.dot(sideways)), std::abs(chord.dot(view_direction.cross(sideways)))));
    }
  }
  return {statistic_of(angles), statistic_of(projected)};
}

}  // namespace

Inclinations inclinations(const Network& network, double bottom, double top, const Vector3& view_direction) {
  if (top == bottom) return {};
  return inclinations_of(
      network, [&](const Line& line) { return chords_across(line, bottom, top); }, view_direction);
}

Inclinations inclinations(const Network& network, const Stack& stack, std::size_t layer,
                          const Vector3& view_direction) {
  return inclinations_of(
      network, [&](const Line& line) { return chords_across(line, stack, layer); }, view_direction);
}

}  // namespace epidis

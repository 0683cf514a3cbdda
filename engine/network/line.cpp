#include "engine/network/line.h"

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <string>

namespace epidis {
namespace {

/// |b|² over that of the shortest lattice vector of its type, with the ideal c/a in wurtzite.
double squared_multiple(Structure structure, const Vector3& uvw) {
  if (!is_hexagonal(structure)) return 2 * uvw.squaredNorm();
  constexpr double ideal_ratio = 8.0 / 3;
  const double basal = uvw.head<2>().squaredNorm() - uvw.x() * uvw.y(), axial = uvw.z() * uvw.z();
  return (basal + ideal_ratio * axial) / (std::min(basal, 1.0) + ideal_ratio * std::min(axial, 1.0));
}

}  // namespace

Node interpolate(const Node& from, const Node& to, double fraction) {
  const auto blend = [&]<class T>(const T& first, const T& second) { return T(first + fraction * (second - first)); };
  const NodeStep &first = from.step, &second = to.step;
  // Times go together, so they are all those of one node: one that is taking a step, if either is.
  const bool first_leads = second.span == 0 || (first.span > 0 && first.owed <= second.owed);
  NodeStep step = first_leads ? first : second;
  for (double NodeStep::*member :
       {&NodeStep::unrest, &NodeStep::lift, &NodeStep::swept, &NodeStep::slack, &NodeStep::path, &NodeStep::sweep_rate})
    step.*member = blend(first.*member, second.*member);
  for (Vector3 NodeStep::*member : {&NodeStep::climbed, &NodeStep::glided, &NodeStep::headway,
                                    &NodeStep::climb_velocity, &NodeStep::glide_velocity})
    step.*member = blend(first.*member, second.*member);
  if (step.lift > 0 && step.span > 0) step.span = step.owed;
  step.patience = std::min(first.patience, second.patience);
  return {blend(from.position, to.position),
          from.active || to.active,
          step,
          std::min(from.clearance, to.clearance),
          blend(from.potential, to.potential),
          blend(from.ambient_potential, to.ambient_potential),
          blend(from.image_stress, to.image_stress),
          blend(from.image_drift, to.image_drift),
          std::max(from.image_age, to.image_age)};
}

Vector3 Line::chord_before(std::size_t node) const {
  if (node > 0) return chord(node - 1);
  return joined() ? chord(segment_count() - 1) : Vector3::Zero();
}

Vector3 Line::chord_after(std::size_t node) const {
  if (node < segment_count()) return chord(node);
  return joined() ? chord(0) : Vector3::Zero();
}

std::vector<double> Line::arc_lengths() const {
  std::vector<double> arcs(nodes.size(), 0.0);
  for (std::size_t i = 0; i < segment_count(); ++i) arcs[i + 1] = arcs[i] + chord(i).norm();
  return arcs;
}

Polyline Line::polyline() const {
  Polyline result{burgers, {}};
  result.points.reserve(nodes.size());
  for (const Node& node : nodes) result.points.push_back(node.position);
  return result;
}

std::vector<Exit> exits_of(const Line& line) {
  std::vector<Exit> exits;
  if (is_free(line.start)) exits.push_back({0, line.start});
  if (is_free(line.end)) exits.push_back({line.segment_count(), line.end});
  return exits;
}

Line reversed(Line line) {
  // Subtracting from zero, unlike negating, leaves no -0 to show up in the results.
  line.indices.uvw = Vector3::Zero() - line.indices.uvw;
  line.burgers = Vector3::Zero() - line.burgers;
  std::ranges::reverse(line.nodes);
  std::swap(line.start, line.end);
  return line;
}

Network make_network(std::span<const PlacedLine> lines, const Sample& sample) {
  Network network;
  for (const PlacedLine& placed : lines) {
    Line line{placed.burgers, sample.burgers(placed.burgers, sample.temperature), {}, placed.start, placed.end,
              placed.pinned};
    for (const Vector3& point : placed.points) line.nodes.push_back({point});
    network.push_back(std::move(line));
  }
  return network;
}

void check_node_count(const Network& network) {
  constexpr std::size_t node_limit = 500'000;
  std::size_t count = 0;
  for (const Line& line : network) count += line.nodes.size();
  if (count > node_limit) throw std::runtime_error("the lines need more than " + std::to_string(node_limit) + " nodes");
}

void set_temperature(Network& network, const Sample& sample, double temperature) {
  const Lattice lattice = sample.substrate.lattice(temperature);
  for (Line& line : network) line.burgers = sample.rotation * lattice.vector(line.indices);
}

std::vector<Polyline> polylines(const Network& network) {
  std::vector<Polyline> result;
  result.reserve(network.size());
  for (const Line& line : network) result.push_back(line.polyline());
  return result;
}

Core core_of(const Line& line, const Material& material) {
  const double multiple = squared_multiple(material.structure, line.indices.uvw);
  Core core = material.core(burgers_type(material.structure, line.indices), line.burgers.norm() / std::sqrt(multiple));
  core.energy *= multiple;
  return core;
}

}  // namespace epidis

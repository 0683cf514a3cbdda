#include "engine/topology/zipping.h"

#include <algorithm>
#include <cmath>

#include "engine/core/geometry.h"
#include "engine/forces/forces.h"
#include "engine/network/junctions.h"
#include "engine/network/pieces.h"

namespace epidis {
namespace {

/// One of the two lines, seen from the contact.
struct Strand {
  MeasuredLine path;
  double contact;  ///< The distance of the contact along the line.

  [[nodiscard]] Node node(double offset) const { return path.node_at(contact + offset); }
  /// `side` is 1 toward the line's end and -1 toward its start.
  [[nodiscard]] double room(int side) const { return side > 0 ? path.length() - contact : contact; }
  [[nodiscard]] LineEnd end(int side) const { return side > 0 ? path.line().end : path.line().start; }
  [[nodiscard]] Node end_node(int side) const { return side > 0 ? path.line().nodes.back() : path.line().nodes[0]; }
};

/// A joined line is opened opposite the contact, at a junction of two arms. The strand is moved to lie by `near`.
Strand strand_at(const Network& network, Place place, const Vector3& near, double cell_size) {
  Line line = network[place.line];
  if (line.joined()) {
    const std::size_t count = line.segment_count(), seam = (place.segment + (count + 1) / 2) % count;
    restart_at(line, seam);
    place.segment = (place.segment + count - seam) % count;
    line.start = line.end = LineEnd::junction;
  }
  const Vector3 apart = line.nodes[place.segment].position + place.fraction * line.chord(place.segment) - near;
  const Vector3 shift = cell_origin(apart + Vector3(cell_size / 2, cell_size / 2, 0), cell_size);
  for (Node& node : line.nodes) node.position -= shift;
  MeasuredLine path(std::move(line));
  const double arc = path.arc_at(place.segment, place.fraction);
  return {std::move(path), arc};
}

Strand turned_round(const Strand& strand) { return {MeasuredLine(reversed(strand.path.line())), strand.room(1)}; }

/// Where the merged line ends on one side of the contact.
struct Limit {
  double extent = 0;    ///< The distance from the contact.
  bool shared = false;  ///< Both strands end there, so that nothing is left of them.
};

/// Two strands that run the same way through their contact.
class Zip {
 public:
  Zip(Strand first, Strand second, const Stack& stack)
      : first_(std::move(first)),
        second_(std::move(second)),
        stack_(stack),
        reach_(capture_distance(first_.path.line(), second_.path.line(), stack)) {
    if (direction(first_, 0).dot(direction(second_, 0)) < 0) second_ = turned_round(second_);
    back_ = limit(-1);
    ahead_ = limit(1);
  }

  [[nodiscard]] double length() const { return back_.extent + ahead_.extent; }

  /// A junction slides by itself. Only arms that lie side by side well beyond it show that it cannot.
  [[nodiscard]] bool is_long_enough(const Network& network) const {
    constexpr double side_by_side = 6;
    const bool extends_junction = continues_three_arms(back_, -1, network) || continues_three_arms(ahead_, 1, network);
    return length() >= (extends_junction ? side_by_side : 0.99) * reach_;
  }

  [[nodiscard]] Line merged_line() const {
    const Line &one = first_.path.line(), &other = second_.path.line();
    Line line{{one.indices.uvw + other.indices.uvw}, one.burgers + other.burgers, {}, end(back_, -1), end(ahead_, 1)};
    const int count = std::max(2, static_cast<int>(length() / reach_));
    line.nodes.push_back(end_node(back_, -1));
    for (int i = 1; i < count; ++i) line.nodes.push_back(merged_node(length() * i / count - back_.extent));
    line.nodes.push_back(end_node(ahead_, 1));
    return line;
  }

  /// Whether the tension of the two strands outweighs that of the merged line, so that it would grow.
  [[nodiscard]] bool lowers_energy(const Line& merged, const Media& media) const {
    // The elastic energy is taken out to about the size of a new junction. A smaller gain would not hold it.
    constexpr double logarithm = 2, least_gain = 0.03;
    const MeasuredLine path(merged);
    const Vector3 along = path.direction_at(std::clamp(back_.extent, 0.0, path.length()), reach_ / 2);
    const Material& material = *stack_.slab_at(first_.node(0).position).material;
    const auto pull = [&](const Line& line, const Vector3& tangent) {
      return (core_factor(line, material) + logarithm) *
             media.of(material).line_energy(line.burgers, tangent).tension.dot(along);
    };
    return pull(first_.path.line(), direction(first_, 0)) + pull(second_.path.line(), direction(second_, 0)) >
           (1 + least_gain) * pull(merged, along);
  }

  void append_remains(const Line& merged, Network& lines) const {
    // The remains leave the strands a little beyond the junction, which may lie to one side of them.
    const double lead = reach_ / 2, clearance = reach_ / 8;
    for (const Strand* strand : {&first_, &second_}) {
      if (!back_.shared) {
        Line& before = lines.emplace_back(strand->path.piece(0, strand->contact - back_.extent - lead, clearance));
        before.nodes.push_back(merged.nodes.front());
        before.end = LineEnd::junction;
      }
      if (!ahead_.shared) {
        Line& after = lines.emplace_back(
            strand->path.piece(strand->contact + ahead_.extent + lead, strand->path.length(), clearance));
        after.nodes.insert(after.nodes.begin(), merged.nodes.back());
        after.start = LineEnd::junction;
      }
    }
  }

 private:
  [[nodiscard]] Vector3 direction(const Strand& strand, double offset) const {
    return strand.path.direction_at(std::clamp(strand.contact + offset, 0.0, strand.path.length()), reach_ / 2);
  }

  /// As far as the strands touch, but at least one reach, and clear of any end that they do not share.
  [[nodiscard]] Limit limit(int side) const {
    const double room = std::min(first_.room(side), second_.room(side)), stride = reach_ / 4;
    const auto touch = [&](double extent) {
      return (first_.node(side * extent).position - second_.node(side * extent).position).norm() < reach_;
    };
    double extent = reach_;
    while (extent < room && touch(extent + stride)) extent += stride;
    if (extent < room - reach_) return {extent, false};

    const double apart = (first_.end_node(side).position - second_.end_node(side).position).norm();
    const bool together = first_.end(side) == second_.end(side) &&
                          std::abs(first_.room(side) - second_.room(side)) < 2 * reach_ &&
                          apart < (is_free(first_.end(side)) ? 1.5 * reach_ : 1e-6);
    return together ? Limit{room, true} : Limit{room - reach_, false};
  }

  [[nodiscard]] LineEnd end(const Limit& limit, int side) const {
    return limit.shared ? first_.end(side) : LineEnd::junction;
  }

  [[nodiscard]] bool continues_three_arms(const Limit& limit, int side, const Network& network) const {
    if (!limit.shared || first_.end(side) != LineEnd::junction) return false;
    return std::ranges::any_of(junctions_of(network, stack_.cell_size), [&](const Junction& junction) {
      return junction.size() == 3 &&
             same_place(junction.front().position(network), first_.end_node(side).position, stack_.cell_size);
    });
  }

  [[nodiscard]] Node end_node(const Limit& limit, int side) const {
    if (!limit.shared) return merged_node(side * limit.extent);
    Node node = first_.end_node(side);
    if (is_free(first_.end(side))) node.position.head<2>() = merged_node(side * limit.extent).position.head<2>();
    return node;
  }

  /// Between the strands, and as nearly on both glide planes as the reach allows, so that merging is no climb.
  [[nodiscard]] Node merged_node(double offset) const {
    constexpr double pull_to_middle = 1e-3;
    Node node = interpolate(first_.node(offset), second_.node(offset), 0.5);
    Matrix3 weights = pull_to_middle * Matrix3::Identity();
    Vector3 pulls = Vector3::Zero();
    for (const Strand* strand : {&first_, &second_}) {
      const Vector3 normal = strand->path.line().burgers.normalized().cross(direction(*strand, offset));
      weights += normal * normal.transpose();
      pulls += normal * normal.dot(strand->node(offset).position - node.position);
    }
    const Vector3 shift = weights.inverse() * pulls;
    const double depth = stack_.depth(node.position), outward = stack_.shape ? shift.norm() : std::abs(shift.z());
    node.position += shift * std::min({1.0, reach_ / shift.norm(), (depth / 2 + 1e-9) / outward});
    return node;
  }

  Strand first_;
  Strand second_;
  const Stack& stack_;
  double reach_;
  Limit back_;
  Limit ahead_;
};

}  // namespace

double capture_distance(const Line& first, const Line& second, const Stack& stack) {
  const Material& material = *stack.slabs.front().material;
  return std::min(core_of(first, material).radius + core_of(second, material).radius, stack.cell_size / 4);
}

std::optional<Network> zipped(const Network& network, const Contact& contact, const Stack& stack, const Media& media) {
  const Vector3 point = contact.first.position(network);
  const Zip zip(strand_at(network, contact.first, point, stack.cell_size),
                strand_at(network, contact.second, point, stack.cell_size), stack);
  if (!zip.is_long_enough(network)) return std::nullopt;
  const Line merged = zip.merged_line();
  if (!zip.lowers_energy(merged, media)) return std::nullopt;
  Network lines{merged};
  zip.append_remains(merged, lines);
  return lines;
}

}  // namespace epidis

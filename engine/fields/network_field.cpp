#include "engine/fields/network_field.h"

#include "engine/core/parallel.h"
#include "engine/fields/virtual_lines.h"
#include "engine/fields/ways_out.h"

namespace epidis {

std::vector<Stress> NetworkField::stress(const Network& network, const Stack& stack,
                                         std::span<const FieldPoint> points) {
  if (travel_ > stack.cell_size / (24 * precision_)) forget();
  const std::vector<LineChange> changes =
      snapshot_ ? snapshot_->changes_to(sources_of(network, stack)) : std::vector<LineChange>();
  std::vector<Group> groups = groups_of(points, changes, stack.cell_size);
  for (const Group& group : groups) {
    for (const LineChange* change : group.changes) pairs_summed_ += group.count * change->segments.size();
  }
  // A snapshot costs about as much as this many pairs of a segment and a point, for each of its segments.
  constexpr std::size_t snapshot_cost = 500;
  if (!snapshot_ || pairs_summed_ > snapshot_cost * snapshot_->size()) {
    take_snapshot(network, stack);
    groups.clear();
  }
  std::vector<Stress> stresses = of_snapshot(stack, points);
  for_each_index(groups.size(), [&](std::size_t index) {
    const Group& group = groups[index];
    if (group.changes.empty()) return;
    const std::vector<Stress> found = of_changes(seen_from(group.bounds.center(), group.changes, stack.cell_size),
                                                 stack, points.subspan(group.first, group.count));
    for (std::size_t i = 0; i < group.count; ++i) stresses[group.first + i] += found[i];
  });
  return stresses;
}

void NetworkField::take_snapshot(const Network& network, const Stack& stack) {
  floor_ = floor_under(network, stack.cell_size, 0);
  const std::vector<Polyline> lines = sources_of(network, stack);
  snapshot_.emplace(lines);
  travel_ = 0;
  pairs_summed_ = 0;
  if (stack.shape) {
    faceted_.emplace(lines, media_.of(*stack.slabs.front().material), stack.cell_size, precision_);
  } else {
    flat_.emplace(network, stack, media_, precision_);
  }
}

std::vector<Polyline> NetworkField::sources_of(const Network& network, const Stack& stack) const {
  return stack.shape ? lines_with_mirrored_tips(network, stack)
                     : with_virtual_lines(real_lines(network, stack, floor_), stack, floor_);
}

std::vector<NetworkField::Group> NetworkField::groups_of(std::span<const FieldPoint> points,
                                                         std::span<const LineChange> changes, double cell_size) const {
  constexpr std::size_t largest_group = 64;
  std::vector<Group> groups;
  for (std::size_t i = 0; i < points.size(); ++i) {
    const Box point(points[i].position);
    if (i == 0 || groups.back().count == largest_group ||
        groups.back().bounds.merged(point).sizes().norm() > cell_size / 6) {
      groups.push_back({i, 0, point});
    }
    groups.back().bounds.extend(point);
    ++groups.back().count;
  }
  const double least_strain = 1e-6 / (precision_ * precision_);
  for_each_index(groups.size(), 4, [&](std::size_t i) {
    groups[i].changes = changes_felt_in(groups[i].bounds, changes, least_strain, cell_size);
  });
  return groups;
}

std::vector<Stress> NetworkField::of_snapshot(const Stack& stack, std::span<const FieldPoint> points) {
  if (flat_) return flat_->stress(points, &far_tables_);
  // Each layer takes the strain that the lines have in the substrate's crystal. The finite elements mend that.
  std::vector<Stress> stresses = faceted_.value().strain(points, &far_tables_[0]);
  for (std::size_t i = 0; i < points.size(); ++i)
    stresses[i] = stack.slab_at(points[i].position).stiffness.stress(stresses[i]);
  return stresses;
}

std::vector<Stress> NetworkField::of_changes(std::span<const Segment> changes, const Stack& stack,
                                             std::span<const FieldPoint> points) const {
  const auto in_medium = [&](const Medium& medium, std::span<const FieldPoint> inside) {
    std::vector<Distortion> sums(inside.size());
    medium.distortion(changes, inside, sums);
    for (std::size_t i = 0; i < sums.size(); ++i)
      sums[i] = (flat_ ? medium.stiffness() : stack.slab_at(inside[i].position).stiffness).stress(sums[i]);
    return sums;
  };
  return flat_ ? stress_by_medium(flat_->regions(), points, in_medium) : in_medium(faceted_.value().medium(), points);
}

}  // namespace epidis

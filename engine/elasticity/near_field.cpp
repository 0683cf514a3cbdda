#include "engine/elasticity/near_field.h"

#include <algorithm>
#include <array>
#include <memory>
#include <optional>

#include "engine/core/parallel.h"
#include "engine/elasticity/simd_kernel.h"

namespace epidis {
namespace {

// These set the cost and not the error, since each table gets the nodes that the tolerance asks for.
constexpr std::size_t leaf_size = 2 * simd::batch_size;
constexpr double reach_over_size = 0.75;
constexpr double least_saving = 1.2;   ///< A table must divide the kernel's work by this, to pay for interpolating.
constexpr std::size_t task_size = 48;  ///< Fewer points are not worth handing to another thread.

using Sources = std::span<const SourceTree::Source>;

struct Cluster {
  std::span<std::size_t> members;
  Box bounds;
  double cutoff = 0;                         ///< The largest of its points'.
  double reach = 0;                          ///< Lines beyond this go into its table.
  std::optional<FieldTable::Counts> counts;  ///< None if it has no table.
  std::size_t cost = 0;                      ///< The number of places at which the kernel evaluates a far line.
  std::array<std::unique_ptr<Cluster>, 2> halves;
};

std::size_t in_whole_batches(std::size_t count) {
  return (count + simd::batch_size - 1) / simd::batch_size * simd::batch_size;
}

/// Mostly the surface, which is small for a box around a single line.
double bulk_of(const Box& box) {
  const Vector3 sizes = box.sizes();
  return sizes.x() * sizes.y() + sizes.y() * sizes.z() + sizes.z() * sizes.x() + 0.1 * sizes.squaredNorm();
}

struct Split {
  int axis = 0;
  std::array<Box, 2> halves;
};

/// The cut through the middle that leaves the least bulk. None if the points coincide.
std::optional<Split> best_split(const Cluster& cluster, std::span<const FieldPoint> points) {
  const Vector3 middle = cluster.bounds.center(), sizes = cluster.bounds.sizes();
  std::optional<Split> best;
  double least = INFINITY;
  for (int axis = 0; axis < 3; ++axis) {
    if (sizes[axis] < sizes.maxCoeff() / 5) continue;
    Split split{axis, {}};
    for (const std::size_t i : cluster.members) {
      split.halves[points[i].position[axis] < middle[axis] ? 0 : 1].extend(points[i].position);
    }
    if (split.halves[0].isEmpty() || split.halves[1].isEmpty()) continue;
    const double bulk = bulk_of(split.halves[0]) + bulk_of(split.halves[1]);
    if (bulk < least) std::tie(best, least) = std::pair(split, bulk);
  }
  return best;
}

/// Gives the cluster a table if that is cheaper than leaving far lines to its parts.
void plan_table(Cluster& cluster, double tolerance) {
  // A table knows nothing of cut-offs, so it may hold only lines beyond them.
  cluster.reach = std::max(reach_over_size * cluster.bounds.sizes().maxCoeff(), cluster.cutoff);
  const FieldTable::Counts counts = FieldTable::counts_for(cluster.bounds, cluster.reach, tolerance);
  const std::size_t cost = in_whole_batches(counts[0] * counts[1] * counts[2]);
  if (least_saving * static_cast<double>(cost) > static_cast<double>(cluster.cost)) return;
  cluster.counts = counts;
  cluster.cost = cost;
}

std::unique_ptr<Cluster> make_cluster(const NearField& field, std::span<std::size_t> members, const Box& bounds) {
  auto cluster = std::make_unique<Cluster>();
  cluster->members = members;
  cluster->bounds = bounds;
  if (const auto split = members.size() > leaf_size ? best_split(*cluster, field.points) : std::nullopt) {
    const double middle = bounds.center()[split->axis];
    const auto upper =
        std::ranges::partition(members, [&](std::size_t i) { return field.points[i].position[split->axis] < middle; });
    cluster->halves = {make_cluster(field, members.first(members.size() - upper.size()), split->halves[0]),
                       make_cluster(field, members.last(upper.size()), split->halves[1])};
    cluster->cost = cluster->halves[0]->cost + cluster->halves[1]->cost;
    cluster->cutoff = std::max(cluster->halves[0]->cutoff, cluster->halves[1]->cutoff);
  } else {
    cluster->cost = in_whole_batches(members.size());
    for (const std::size_t i : members) cluster->cutoff = std::max(cluster->cutoff, field.points[i].cutoff);
  }
  plan_table(*cluster, field.tolerance);
  return cluster;
}

void sum_directly(const NearField& field, const Cluster& leaf, Sources sources, const FieldTable& far) {
  thread_local std::vector<Segment> segments;
  thread_local std::vector<FieldPoint> points;
  thread_local std::vector<Distortion> values;
  segments.clear();
  for (const SourceTree::Source& source : sources) field.tree.collect(source, leaf.bounds, 0, segments);
  // Points that were given in a row lie close together, and then take the kernel's slow path together.
  std::ranges::sort(leaf.members);
  points.clear();
  for (const std::size_t i : leaf.members) points.push_back(field.points[i]);
  values.resize(points.size());
  field.medium.distortion(segments, points, values);
  for (std::size_t k = 0; k < points.size(); ++k) field.sums[leaf.members[k]] = values[k] + far.at(points[k].position);
}

/// Adds to `far` the sources beyond the cluster's reach, and leaves the others in `near`.
FieldTable tabulate(const NearField& field, const Cluster& cluster, Sources sources, const FieldTable& far,
                    std::vector<SourceTree::Source>& near) {
  thread_local std::vector<Segment> segments;
  segments.clear();
  near.reserve(sources.size());
  for (const SourceTree::Source& source : sources) {
    field.tree.divide(source, cluster.bounds, cluster.reach, segments, near);
  }
  FieldTable table(cluster.bounds, *cluster.counts);
  field.medium.distortion(segments, table.nodes(), table.values);
  table.add(far);
  return table;
}

void descend(const NearField& field, const Cluster& cluster, Sources sources, const FieldTable* far,
             const Stripes& stripes) {
  if (!stripes.hold_any(cluster.halves[0] ? cluster.members.size() : 1)) return;
  std::vector<SourceTree::Source> near;
  std::optional<FieldTable> table;
  if (cluster.counts) {
    far = &table.emplace(tabulate(field, cluster, sources, *far, near));
    sources = near;
  }
  const auto descend_into = [&](std::size_t half) {
    descend(field, *cluster.halves[half], sources, far, stripes.after(half * cluster.halves[0]->members.size()));
  };
  if (!cluster.halves[0]) {
    sum_directly(field, cluster, sources, *far);
  } else if (cluster.members.size() < task_size) {
    for (const std::size_t half : {0, 1}) descend_into(half);
  } else {
    for_each_index(2, std::cref(descend_into));
  }
}

}  // namespace

void NearField::sum(std::span<std::size_t> members, Sources sources, const FieldTable& far,
                    const Stripes& stripes) const {
  Box bounds;
  for (const std::size_t i : members) bounds.extend(points[i].position);
  descend(*this, *make_cluster(*this, members, bounds), sources, &far, stripes);
}

}  // namespace epidis

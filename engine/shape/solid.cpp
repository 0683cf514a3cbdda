#include "engine/shape/solid.h"

#include <algorithm>
#include <numeric>

#include "engine/shape/faces.h"

namespace epidis::faceted {
namespace {

bool is_gas(Filling filling) { return filling == open_air || filling == sealed_void; }

bool reaches(const Box& box, double z) { return box.min().z() - resolution <= z && z <= box.max().z() + resolution; }

}  // namespace

Solid::Solid(Partition partition) : partition_(std::move(partition)), portals_(partition_.portals()) {
  const std::vector<bool> is_open = reached_from(partition_.box().max().z(), is_gas);
  for (const int cell : partition_.cells()) {
    const Filling filling = is_open[cell] ? open_air : sealed_void;
    if (!is_gas(partition_.filling(cell)) || partition_.filling(cell) == filling) continue;
    partition_.fill(cell, filling);
    voids_changed_ = true;
  }
  faces_ = faces_between(partition_, portals_);
}

std::vector<bool> Solid::reached_from(double z, bool (*passes)(Filling)) const {
  std::vector<int> leader(partition_.number_limit());
  std::iota(leader.begin(), leader.end(), 0);
  const auto group = [&](int cell) {
    while (leader[cell] != cell) cell = leader[cell] = leader[leader[cell]];
    return cell;
  };
  const auto is_passable = [&](int cell) { return passes(partition_.filling(cell)); };
  for (const Portal& portal : portals_) {
    if (is_passable(portal.behind) && is_passable(portal.ahead)) leader[group(portal.behind)] = group(portal.ahead);
  }
  const std::vector<int> cells = partition_.cells();
  std::vector<bool> reached(leader.size());
  for (const int cell : cells) {
    if (is_passable(cell) && reaches(partition_.bounds_of(cell), z)) reached[group(cell)] = true;
  }
  for (const int cell : cells) reached[cell] = reached[group(cell)];
  return reached;
}

std::optional<Vector3> Solid::loose_crystal() const {
  const std::vector<bool> is_held = reached_from(partition_.box().min().z(), is_crystal);
  for (const int cell : partition_.cells()) {
    if (is_crystal(partition_.filling(cell)) && !is_held[cell]) return middle(partition_.body(cell).corners());
  }
  return std::nullopt;
}

bool Solid::is_pierced() const {
  return std::ranges::any_of(partition_.cells(), [&](int cell) {
    return !is_crystal(partition_.filling(cell)) && reaches(partition_.bounds_of(cell), partition_.box().min().z());
  });
}

Partition Solid::compacted(double lowest) const {
  const Range levels = levels_of(faces_);
  const double spare = 2 * partition_.cell_size();
  return {partition_, faces_, {std::max(lowest, levels.low - spare), levels.high + spare}};
}

}  // namespace epidis::faceted

#pragma once

#include <optional>
#include <vector>

#include "engine/shape/partition.h"

namespace epidis::faceted {

/// A partition in which the air that is cut off from the sky is void, and no other is.
class Solid {
 public:
  explicit Solid(Partition partition);

  [[nodiscard]] const Partition& partition() const { return partition_; }
  [[nodiscard]] const std::vector<Portal>& portals() const { return portals_; }
  [[nodiscard]] const std::vector<Face>& faces() const { return faces_; }
  /// Whether the partition that it was made from had a void newly sealed or opened.
  [[nodiscard]] bool voids_changed() const { return voids_changed_; }
  /// A point of some crystal that nothing but the mask joins to the substrate.
  [[nodiscard]] std::optional<Vector3> loose_crystal() const;
  /// Whether anything but crystal reaches the bottom of the partition.
  [[nodiscard]] bool is_pierced() const;
  /// Without the cuts of earlier surfaces, and with two cell sizes to spare above and, down to `lowest`, below.
  [[nodiscard]] Partition compacted(double lowest) const;

 private:
  /// For each cell, whether a way through fillings that `passes` leads to it from the height `z`.
  [[nodiscard]] std::vector<bool> reached_from(double z, bool (*passes)(Filling)) const;

  Partition partition_;
  std::vector<Portal> portals_;
  std::vector<Face> faces_;
  bool voids_changed_ = false;
};

}  // namespace epidis::faceted

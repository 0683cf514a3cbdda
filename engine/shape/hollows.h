#pragma once

#include <vector>

#include "engine/shape/solid.h"

namespace epidis::faceted {

/// The roomiest ways through all that is not crystal: to the sky, or else to one point in each hollow.
class Hollows {
 public:
  Hollows(const Solid& solid, const Shape& shape);

  /// See `Shape::way_out`.
  [[nodiscard]] std::vector<Vector3> way_out(const Vector3& point, const Shape& shape) const;

 private:
  struct Stop {
    Vector3 centre = Vector3::Zero();
    double clearance = 0;
    double cost = infinity;
    int next = -1;
    Vector3 door = Vector3::Zero();   ///< To the next cell.
    Vector3 shift = Vector3::Zero();  ///< Brings the next cell to the door.
  };
  using Doors = std::vector<std::vector<Portal>>;

  void spread(const std::vector<int>& ends, const Doors& doors, const Shape& shape);
  /// The cell that holds the point or comes nearest to doing so, and the shift that brings it there.
  [[nodiscard]] std::pair<int, Vector3> entry(const Vector3& point) const;

  const Partition& partition_;
  std::vector<int> cells_;
  std::vector<Stop> stops_;
};

}  // namespace epidis::faceted

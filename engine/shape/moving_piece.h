#pragma once

#include <array>
#include <vector>

#include "engine/shape/rates.h"

namespace epidis::faceted {

struct MovingPlane {
  Plane plane;
  double rate = 0;
};

/// The part of `frame` behind planes that each move at a steady rate.
struct MovingPiece {
  Box frame;
  std::vector<MovingPlane> planes;

  [[nodiscard]] std::vector<Plane> planes_after(double time) const;
  /// Whether the point lies more than `depth` inside some image of it.
  [[nodiscard]] bool holds(const Vector3& point, double time, double cell_size, double depth) const;
  /// When some image of it first touches the edge, or `limit`. It is 0 if one does already.
  [[nodiscard]] double time_to_reach(const std::array<Vector3, 2>& edge, double cell_size, double limit) const;
};

struct Motion {
  const Rates& rates;
  std::vector<FacetRate> facets;  ///< Those that may appear.
  double cell_size = 0;
  const MaskRooms* mask = nullptr;
};

/// What each piece has in each room, bounded by the room and by a tangent plane for every facet that may appear.
[[nodiscard]] std::vector<MovingPiece> set_moving(const std::vector<Piece>& pieces, const std::vector<Piece>& rooms,
                                                  const Motion& motion);

}  // namespace epidis::faceted

#include "engine/shape/moving_piece.h"

#include <algorithm>

namespace epidis::faceted {
namespace {

/// What one image of a piece has in a room. It may have no volume.
struct Share {
  Piece piece;
  std::vector<Vector3> corners;
};

std::vector<Share> shares_in(const Piece& room, const Piece& piece, double cell_size) {
  std::vector<Share> shares;
  for (const Vector3& shift : image_shifts(piece.frame, room.frame, cell_size, resolution)) {
    Piece image{{}, piece.frame.translated(shift), {}};
    bool repeats = false;
    for (int axis = 0; axis < 2; ++axis) {
      repeats = repeats || ((piece.is_endless[axis] || room.is_endless[axis]) && shift[axis] != 0);
      image.is_endless[axis] = piece.is_endless[axis] && room.is_endless[axis];
      if (room.is_endless[axis]) continue;
      const Box& own = piece.is_endless[axis] ? room.frame : image.frame;
      image.frame.min()[axis] = std::max(own.min()[axis], room.frame.min()[axis]);
      image.frame.max()[axis] = std::min(own.max()[axis], room.frame.max()[axis]);
    }
    if (repeats) continue;
    for (const Plane& plane : piece.planes) image.planes.push_back(plane.shifted(shift));
    std::vector<Vector3> corners = image.body().corners_touching(room.planes);
    if (!corners.empty()) shares.push_back({std::move(image), std::move(corners)});
  }
  return shares;
}

/// Whether `outer` can stand for both. Its frame must not hem the other in when they grow.
bool contains(const Share& outer, const Share& inner, double cell_size) {
  const auto holds = [&](const Plane& plane) { return heights(inner.corners, plane).high <= resolution; };
  if (!std::ranges::all_of(outer.piece.planes, holds)) return false;
  const Vector3 margin = Vector3::Constant(frame_margin * cell_size);
  const Box now = bounds(inner.corners);
  return outer.piece.frame.contains(inner.piece.frame.intersection({now.min() - margin, now.max() + margin}));
}

std::vector<Share> largest_shares(const Piece& room, const std::vector<Piece>& pieces, double cell_size) {
  std::vector<Share> largest;
  for (const Piece& piece : pieces) {
    for (Share& share : shares_in(room, piece, cell_size)) {
      if (std::ranges::any_of(largest, [&](const Share& other) { return contains(other, share, cell_size); })) continue;
      std::erase_if(largest, [&](const Share& other) { return contains(share, other, cell_size); });
      largest.push_back(std::move(share));
    }
  }
  return largest;
}

bool can_bound(const Piece& piece, const Vector3& normal) {
  return !(piece.is_endless[0] && normal.x() != 0) && !(piece.is_endless[1] && normal.y() != 0);
}

MovingPiece set_moving(const Share& share, const Piece& room, const Motion& motion) {
  MovingPiece moving{share.piece.frame, {}};
  for (const Plane& plane : room.planes) moving.planes.push_back({plane});
  for (const auto& [normal, rate] : motion.facets) {
    if (can_bound(share.piece, normal))
      moving.planes.push_back({{normal, heights(share.corners, {normal}).high}, rate});
  }
  // A front that is just leaving a window has no thickness yet, so it can take the outline of its facets at once.
  const bool forgets_walls =
      motion.mask != nullptr && motion.mask->has_convex_windows && bounds(share.corners).sizes().z() <= 2 * resolution;
  for (const Plane& plane : share.piece.planes) {
    const auto is_this = [&](const FacetRate& facet) { return same_direction(facet.normal, plane.normal); };
    if (std::ranges::any_of(motion.facets, is_this) || (forgets_walls && motion.rates.of_wall(plane.normal))) continue;
    moving.planes.push_back({plane, motion.rates.of(plane.normal)});
  }
  return moving;
}

bool touches(const std::vector<MovingPlane>& planes, const Vector3& start, const Vector3& end, double time,
             double slack = 0) {
  Range shares{0, 1};
  for (const auto& [plane, rate] : planes) {
    const double lead = slack + (rate > 0 ? rate * time : resolution);
    const double first = plane.height(start) - lead;
    const double last = plane.height(end) - lead;
    if (first > 0 && last > 0) return false;
    if (first > 0) shares.low = std::max(shares.low, first / (first - last));
    if (last > 0) shares.high = std::min(shares.high, first / (first - last));
  }
  return shares.low <= shares.high;
}

}  // namespace

std::vector<Plane> MovingPiece::planes_after(double time) const {
  std::vector<Plane> moved;
  moved.reserve(planes.size());
  for (const auto& [plane, rate] : planes) moved.push_back(plane.raised(rate * time));
  return moved;
}

bool MovingPiece::holds(const Vector3& point, double time, double cell_size, double depth) const {
  return std::ranges::any_of(image_shifts(frame, Box(point), cell_size, 0), [&](const Vector3& shift) {
    return std::ranges::all_of(planes, [&](const MovingPlane& moving) {
      return moving.plane.height(point - shift) < moving.rate * time - depth;
    });
  });
}

double MovingPiece::time_to_reach(const std::array<Vector3, 2>& edge, double cell_size, double limit) const {
  std::vector<MovingPlane> all = planes;
  for (const Plane& plane : box_planes(frame)) all.push_back({plane});
  for (const Vector3& shift : image_shifts(frame, bounds(edge), cell_size, -resolution)) {
    const auto has_reached = [&](double time) { return touches(all, edge[0] - shift, edge[1] - shift, time); };
    if (!has_reached(limit)) continue;
    // A smaller gap would never close, since a move that small is not kept.
    if (touches(all, edge[0] - shift, edge[1] - shift, 0, 2 * resolution)) return 0;
    double early = 0;
    for (int halving = 0; halving < 52; ++halving) {
      const double time = (early + limit) / 2;
      (has_reached(time) ? limit : early) = time;
    }
  }
  return limit;
}

std::vector<MovingPiece> set_moving(const std::vector<Piece>& pieces, const std::vector<Piece>& rooms,
                                    const Motion& motion) {
  std::vector<MovingPiece> moving;
  for (const Piece& room : rooms) {
    for (const Share& share : largest_shares(room, pieces, motion.cell_size))
      moving.push_back(set_moving(share, room, motion));
  }
  return moving;
}

}  // namespace epidis::faceted

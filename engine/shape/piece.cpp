#include "engine/shape/piece.h"

#include <algorithm>

namespace epidis::faceted {
namespace {

/// In cell sizes: how far from its seed a piece is known to lie in the region.
constexpr double tested_reach = 1;

/// Planes that keep the boundary of a region away from a seed.
class Fence {
 public:
  Fence(const Region& region, const Vector3& seed) : region_(region), seed_(seed) {
    const Box frame = region.frame_around(seed, tested_reach);
    planes_ = box_planes(frame);
    for (const Face& face : region.boundary) {
      for (const Vector3& shift : image_shifts(bounds(face.corners), frame, region.cell_size, resolution)) {
        const double distance = (nearest_point(face.corners, face.normal, seed - shift) + shift - seed).squaredNorm();
        obstacles_.push_back({&face, shift, distance});
      }
    }
    std::ranges::stable_sort(obstacles_, {}, &Obstacle::distance);
  }

  void add(const Plane& plane) { planes_.push_back(plane); }

  /// Adds the planes of the faces that come in, nearest first.
  void close(const std::function<bool(const Plane&)>& admits) {
    for (const Obstacle& obstacle : obstacles_) {
      const Plane plane = plane_of(*obstacle.face).shifted(obstacle.shift);
      if (admits(plane) && intrudes(obstacle)) add(plane);
    }
  }

  [[nodiscard]] bool is_closed() const {
    return std::ranges::none_of(obstacles_, [&](const Obstacle& obstacle) { return intrudes(obstacle); });
  }

  /// Without the planes that the others make needless, but with the first `kept`.
  [[nodiscard]] std::optional<Piece> largest_piece(int kept) {
    if (!is_closed()) return std::nullopt;
    for (auto i = std::ssize(planes_) - 1; i >= frame_planes + kept; --i) {
      const Plane plane = planes_[i];
      planes_.erase(planes_.begin() + i);
      if (!is_closed()) planes_.insert(planes_.begin() + i, plane);
    }
    return make_piece({planes_.begin() + frame_planes, planes_.end()}, region_.frame_around(seed_, piece_reach),
                      region_.cell_size);
  }

 private:
  struct Obstacle {
    const Face* face;
    Vector3 shift;
    double distance;
  };
  static constexpr int frame_planes = 6;

  [[nodiscard]] bool intrudes(const Obstacle& obstacle) const {
    const Polygon& corners = obstacle.face->corners;
    const auto excludes = [&](const Plane& plane) {
      const double limit = plane.height(obstacle.shift) + resolution;
      return std::ranges::all_of(corners, [&](const Vector3& at) { return plane.normal.dot(at) + limit >= 0; });
    };
    return std::none_of(planes_.begin() + frame_planes, planes_.end(), excludes) &&
           enters(shifted(corners, obstacle.shift), planes_);
  }

  const Region& region_;
  Vector3 seed_;
  std::vector<Obstacle> obstacles_;
  std::vector<Plane> planes_;
};

}  // namespace

Piece make_piece(std::vector<Plane> planes, const Box& frame, double cell_size) {
  Piece piece{std::move(planes), frame};
  for (int axis = 0; axis < 2; ++axis) {
    piece.is_endless[axis] =
        std::ranges::all_of(piece.planes, [&](const Plane& plane) { return plane.normal[axis] == 0; });
    if (!piece.is_endless[axis]) continue;
    piece.frame.min()[axis] = 0;
    piece.frame.max()[axis] = cell_size;
  }
  return piece;
}

Box Region::frame_around(const Vector3& seed, double reach) const {
  const double half = reach * cell_size;
  return {Vector3(seed.x() - half, seed.y() - half, levels.low),
          Vector3(seed.x() + half, seed.y() + half, levels.high)};
}

std::optional<Piece> piece_at(const Region& region, const Vector3& seed, const std::optional<Plane>& first) {
  Fence fence(region, seed);
  if (first) fence.add(*first);
  // A straight way from the seed leaves the region by a face that has the seed behind it, so these are enough.
  fence.close([&](const Plane& plane) { return plane.height(seed) < -rounding; });
  return fence.largest_piece(first ? 1 : 0);
}

std::optional<Piece> piece_near(const Region& region, const Vector3& seed,
                                const std::function<bool(const Plane&)>& admits) {
  Fence fence(region, seed);
  fence.close(admits);
  return fence.largest_piece(0);
}

}  // namespace epidis::faceted

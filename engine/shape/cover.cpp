#include "engine/shape/cover.h"

#include <algorithm>

namespace epidis::faceted {
namespace {

// How far from its seed, in cell sizes, a piece is known to lie in the region, is used, and is relied on. The
// differences leave its edges room to move.
constexpr double tested_reach = 1;
constexpr double used_reach = 0.875;
constexpr double trusted_reach = used_reach - frame_margin;
constexpr double least_width = 10 * resolution;

/// Adds the parts of the polygon that are not behind all the planes.
void add_parts_outside(Polygon polygon, const std::vector<Plane>& planes, std::vector<Polygon>& parts) {
  const auto is_under = [&](const Plane& plane) { return heights(polygon, plane).high <= 2 * resolution; };
  std::vector<Plane> cutting;
  std::ranges::remove_copy_if(planes, std::back_inserter(cutting), is_under);
  if (!enters(polygon, cutting)) {
    parts.push_back(std::move(polygon));
    return;
  }
  for (const Plane& plane : cutting) {
    Polygon outside = part_behind(polygon, plane.flipped());
    if (!is_sliver(outside, least_width)) parts.push_back(std::move(outside));
    polygon = part_behind(polygon, plane);
  }
}

class Coverer {
 public:
  Coverer(const Region& region, const std::vector<Face>& targets) : region_(region), targets_(targets) {}

  std::vector<Piece> run() {
    for (const Face& target : targets_) cover_face(target);
    for (const auto& [point, target] : seams_) {
      if (!is_well_covered(point, *target) && is_inside_facet(point, *target)) add_piece(point, *target);
    }
    return std::move(pieces_);
  }

 private:
  struct Obstacle {
    Polygon corners;
    Plane plane;
    double distance = 0;
  };

  [[nodiscard]] Box frame_around(const Vector3& seed, double reach) const {
    const double half = reach * region_.cell_size;
    return {Vector3(seed.x() - half, seed.y() - half, region_.levels.low),
            Vector3(seed.x() + half, seed.y() + half, region_.levels.high)};
  }

  /// The images of the boundary in the frame, nearest first.
  [[nodiscard]] std::vector<Obstacle> obstacles_around(const Vector3& seed, const Box& frame) const {
    std::vector<Obstacle> obstacles;
    for (const Face& face : region_.boundary) {
      for (const Vector3& shift : image_shifts(bounds(face.corners), frame, region_.cell_size, resolution)) {
        const double distance = (nearest_point(face.corners, face.normal, seed - shift) + shift - seed).norm();
        obstacles.push_back({shifted(face.corners, shift), plane_of(face).shifted(shift), distance});
      }
    }
    std::ranges::stable_sort(obstacles, {}, &Obstacle::distance);
    return obstacles;
  }

  /// A straight way from the seed leaves the region by a face that has the seed behind it, so the planes of those
  /// faces are enough. Then each plane goes that the others make needless.
  void add_piece(const Vector3& seed, const Face& target) {
    const Box frame = frame_around(seed, tested_reach);
    const std::vector<Obstacle> obstacles = obstacles_around(seed, frame);
    std::vector<Plane> planes = box_planes(frame);
    const auto own = std::ssize(planes);
    const auto intrudes = [&](const Obstacle& obstacle) { return enters(obstacle.corners, planes); };
    if (target.behind != target.ahead) planes.push_back(plane_of(target));
    for (const Obstacle& obstacle : obstacles) {
      if (obstacle.plane.height(seed) < -rounding && intrudes(obstacle)) planes.push_back(obstacle.plane);
    }
    for (auto i = std::ssize(planes) - 1; i > own; --i) {
      const Plane plane = planes[i];
      planes.erase(planes.begin() + i);
      if (std::ranges::any_of(obstacles, intrudes)) planes.insert(planes.begin() + i, plane);
    }
    planes.erase(planes.begin(), planes.begin() + own);
    trusted_.push_back(make_piece(planes, frame_around(seed, trusted_reach), region_.cell_size).frame);
    pieces_.push_back(make_piece(std::move(planes), frame_around(seed, used_reach), region_.cell_size));
  }

  /// Whether the piece reaches the target's plane from behind, or passes through a target inside the region.
  static bool can_cover(const Piece& piece, const Face& target) {
    return target.behind == target.ahead || std::ranges::any_of(piece.planes, [&](const Plane& plane) {
             return same_direction(plane.normal, target.normal);
           });
  }

  [[nodiscard]] std::vector<Polygon> uncovered(std::vector<Polygon> parts, std::size_t piece,
                                               const Face& target) const {
    if (!can_cover(pieces_[piece], target)) return parts;
    for (const Vector3& shift : image_shifts(trusted_[piece], bounds(target.corners), region_.cell_size, -resolution)) {
      std::vector<Plane> planes = pieces_[piece].planes;
      std::ranges::copy(box_planes(trusted_[piece]), std::back_inserter(planes));
      for (Plane& plane : planes) plane = plane.shifted(shift);
      std::vector<Polygon> rest;
      for (Polygon& part : parts) add_parts_outside(std::move(part), planes, rest);
      parts = std::move(rest);
    }
    return parts;
  }

  void note_seams(const Polygon& part, const Face& target) {
    for (std::size_t i = 0; i < part.size(); ++i)
      seams_.emplace_back((part[i] + part[(i + 1) % part.size()]) / 2, &target);
  }

  void cover_face(const Face& target) {
    if (is_sliver(target.corners, least_width)) return;
    std::vector<Polygon> parts{target.corners};
    note_seams(target.corners, target);
    for (std::size_t piece = 0; !parts.empty(); ++piece) {
      const bool is_new = piece == pieces_.size();
      const Polygon seeded = is_new ? *std::ranges::max_element(parts, {}, area) : Polygon();
      if (is_new) {
        note_seams(seeded, target);
        add_piece(middle(seeded), target);
      }
      parts = uncovered(std::move(parts), piece, target);
      // What its own piece does not touch is below the resolution.
      std::erase(parts, seeded);
    }
  }

  [[nodiscard]] bool is_well_covered(const Vector3& point, const Face& target) const {
    for (std::size_t i = 0; i < pieces_.size(); ++i) {
      if (!can_cover(pieces_[i], target)) continue;
      for (const Vector3& shift : image_shifts(trusted_[i], Box(point), region_.cell_size, -resolution)) {
        const auto holds = [&](const Plane& plane) {
          return plane.height(point - shift) < (same_direction(plane.normal, target.normal) ? 2 : -2) * resolution;
        };
        if (std::ranges::all_of(pieces_[i].planes, holds)) return true;
      }
    }
    return false;
  }

  [[nodiscard]] bool is_on_target(const Vector3& point, const Vector3& normal) const {
    return std::ranges::any_of(targets_, [&](const Face& face) {
      if (!same_direction(face.normal, normal)) return false;
      return std::ranges::any_of(
          image_shifts(bounds(face.corners), Box(point), region_.cell_size, -resolution), [&](const Vector3& shift) {
            return (nearest_point(face.corners, normal, point - shift) + shift - point).norm() < 2 * resolution;
          });
    });
  }

  /// Whether the target's plane has targets all round the point.
  [[nodiscard]] bool is_inside_facet(const Vector3& point, const Face& target) const {
    const Vector3 first = 10 * least_width * target.normal.unitOrthogonal();
    const Vector3 second = target.normal.cross(first);
    return std::ranges::all_of(std::array<Vector3, 4>{first, -first, second, -second},
                               [&](const Vector3& step) { return is_on_target(point + step, target.normal); });
  }

  const Region& region_;
  const std::vector<Face>& targets_;
  std::vector<Piece> pieces_;
  std::vector<Box> trusted_;
  /// Where pieces may only abut, and so would part as soon as they shrink.
  std::vector<std::pair<Vector3, const Face*>> seams_;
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

std::vector<Piece> cover(const Region& region, const std::vector<Face>& targets) {
  return Coverer(region, targets).run();
}

}  // namespace epidis::faceted

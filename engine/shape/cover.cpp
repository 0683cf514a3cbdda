#include "engine/shape/cover.h"

#include <algorithm>

namespace epidis::faceted {
namespace {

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
  bool add_piece(const Vector3& seed, const Face& target) {
    const bool is_boundary = target.behind != target.ahead;
    auto piece = piece_at(region_, seed, is_boundary ? std::optional(plane_of(target)) : std::nullopt);
    if (!piece) return false;
    pieces_.push_back(std::move(*piece));
    const Box trusted = region_.frame_around(seed, piece_reach - frame_margin);
    trusted_.push_back(make_piece(pieces_.back().planes, trusted, region_.cell_size).frame);
    return true;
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
    for (std::size_t piece = 0; piece < pieces_.size() && !parts.empty(); ++piece) {
      parts = uncovered(std::move(parts), piece, target);
    }
    while (!parts.empty()) {
      const Polygon seeded = *std::ranges::max_element(parts, {}, area);
      note_seams(seeded, target);
      if (add_piece(middle(seeded), target)) parts = uncovered(std::move(parts), pieces_.size() - 1, target);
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

std::vector<Piece> cover(const Region& region, const std::vector<Face>& targets) {
  return Coverer(region, targets).run();
}

}  // namespace epidis::faceted

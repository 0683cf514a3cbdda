#include "engine/fields/tetra/outline.h"

#include <map>

#include "engine/fields/tetra/faces.h"
#include "engine/fields/tetra/welding.h"

namespace epidis::tetra {
namespace {

/// In cells. Points closer than this differ only by rounding.
constexpr double rounding = 1e-8;
/// In cells, between the crystal and a lid.
constexpr double air_margin = 0.3;

void add_polygon(Outline& outline, Sheet& sheet, std::span<const Vector3> corners) {
  const auto first = static_cast<int>(outline.points.size()), count = static_cast<int>(corners.size());
  outline.points.insert(outline.points.end(), corners.begin(), corners.end());
  for (int i = 0; i < count; ++i) sheet.rim.push_back({4 * (first + i), 4 * (first + (i + 1) % count)});
}

void add_box(Outline& outline, const Shape& shape) {
  const double size = shape.cell_size();
  const Vector3 low(0, 0, shape.floor() - (shape.is_plate() ? air_margin * size : 0));
  const Vector3 sides(size, size, shape.top() + air_margin * size - low.z());
  using enum Sheet::Kind;
  constexpr std::array kinds{near_x, far_x, near_y, far_y, lid, lid};
  for (int side = 0; side < 6; ++side) {
    const auto along = [&](int turn) -> Vector3 { return sides.cwiseProduct(Vector3::Unit((side / 2 + turn) % 3)); };
    const Vector3 start = low + (side % 2) * along(0);
    Sheet& sheet = outline.sheets.emplace_back(kinds[side], Vector3::Unit(side / 2));
    add_polygon(outline, sheet,
                std::array<Vector3, 4>{start, start + along(1), start + along(1) + along(2), start + along(2)});
  }
}

/// A face would be welded onto another if the gap or the leaf beside it is thinner than `tolerance` all over.
bool is_resolved(const Shape& shape, const Parts& parts, const Face& face, double tolerance) {
  return std::ranges::any_of(spread_over(face.corners), [&](const Vector3& point) {
    const Filling ahead = parts.of(shape.filling_at(point + tolerance * face.normal));
    if (is_crystal(face.ahead)) return ahead == parts.of(face.ahead);
    return ahead != parts.of(shape.filling_at(point - tolerance * face.normal));
  });
}

bool is_in_plane_of(const Face& face, const Face& other, double tolerance) {
  return (face.normal - other.normal).norm() < rounding &&
         std::abs((face.corners[0] - other.corners[0]).dot(other.normal)) < tolerance;
}

void add_faces(Outline& outline, const Shape& shape, const Parts& parts, double tolerance) {
  std::map<std::array<Filling, 2>, std::vector<std::pair<const Face*, std::size_t>>> planes;
  for (const std::span<const Face> faces : {shape.surface(), shape.interfaces()}) {
    for (const Face& face : faces) {
      if (parts.of(face.behind) == parts.of(face.ahead) || !is_resolved(shape, parts, face, tolerance)) continue;
      auto& known = planes[{parts.of(face.behind), face.ahead == mask_material ? face.ahead : parts.of(face.ahead)}];
      auto plane = std::ranges::find_if(
          known, [&](const auto& entry) { return is_in_plane_of(face, *entry.first, rounding * outline.cell_size); });
      if (plane == known.end()) {
        plane = known.emplace(plane, &face, outline.sheets.size());
        outline.sheets.emplace_back(is_crystal(face.ahead) ? Sheet::Kind::interface : Sheet::Kind::surface,
                                    face.normal);
      }
      add_polygon(outline, outline.sheets[plane->second], face.corners);
    }
  }
}

}  // namespace

std::vector<Corner> Outline::corners() const {
  std::vector<Corner> all;
  for (Corner corner = 0; corner < 4 * std::ssize(points); ++corner) {
    const Vector3& point = points[corner / 4];
    if (((corner & 1) == 0 || point.x() == 0) && ((corner & 2) == 0 || point.y() == 0)) all.push_back(corner);
  }
  return all;
}

Outline make_outline(const Shape& shape, const Parts& parts, double tolerance) {
  Outline outline{shape.cell_size(), 0, {}, {}};
  add_box(outline, shape);
  add_faces(outline, shape, parts, tolerance);
  // The seams between the faces of a sheet must go first, since they may pass close to real corners.
  weld(outline, rounding * shape.cell_size());
  remove_straight_corners(outline);
  weld(outline, std::max(tolerance, outline.tolerance));
  return outline;
}

}  // namespace epidis::tetra

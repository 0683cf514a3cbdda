#include "engine/job/mask_keys.h"

#include <fmt/format.h>

#include <numbers>

#include "engine/job/job_error.h"
#include "engine/job/schema.h"

namespace epidis {
namespace {

using Spec = v1::MaskSpec;

void refuse_keys(const Spec& mask, std::initializer_list<const char*> keys) {
  for (const char* key : keys) {
    const Field& field = field_named(mask, key);
    const auto& reflection = *Spec::GetReflection();
    if (field.is_repeated() ? reflection.FieldSize(mask, &field) == 0 : !reflection.HasField(mask, &field)) continue;
    throw JobError(child_key("mask", key), "it has no meaning for this pattern",
                   "Remove it, or give a width and another pattern");
  }
}

Vector3 side_direction(const Spec& mask, const FacetFrame& frame) {
  if (!mask.has_direction()) return Vector3::UnitY();
  Vector3 direction = frame.direction(mask.direction(), "mask.direction");
  if (direction.z() != 0) {
    throw JobError("mask.direction", "it does not lie in the surface", "Give a direction in the plane of the wafer");
  }
  if (mask.pattern() == Spec::PATTERN_STRIPES && direction.x() != 0 && direction.y() != 0) {
    throw JobError("mask.direction", "stripes must run along x or y to repeat with the cell",
                   fmt::format("Turn the cell with substrate.x_axis = \"{}\"", mask.direction()));
  }
  return direction;
}

/// A stripe is a prism with two sides.
Body prism(const Vector3& centre, const Vector3& along_side, int sides, double width) {
  Body body;
  for (int side = 0; side < sides; ++side) {
    const Eigen::AngleAxisd turn(2 * std::numbers::pi * side / sides, Vector3::UnitZ());
    const Vector3 turned = turn * along_side.cross(Vector3::UnitZ());
    const Vector3 normal = turned.unaryExpr([](double part) { return std::abs(part) < 1e-9 ? 0.0 : part; });
    body.push_back({normal, normal.dot(centre) + width / 2, "the wall of a window"});
  }
  return body;
}

}  // namespace

void resolve_mask(Spec& mask, Structure structure) {
  constexpr double usual_thickness = 4;
  if (!mask.has_thickness()) mask.set_thickness(usual_thickness);
  if (mask.pattern() == Spec::PATTERN_UNSPECIFIED) {
    mask.set_pattern(mask.has_width() ? Spec::PATTERN_STRIPES : Spec::PATTERN_GROUND);
  }
  if (mask.pattern() == Spec::PATTERN_GROUND) {
    return refuse_keys(mask, {"width", "direction", "sides", "count", "centre_nm"});
  }
  if (!mask.has_width()) throw JobError("mask.width", "it is missing", example_of(field_named(mask, "width")));
  if (!mask.has_count()) mask.set_count(1);
  if (mask.pattern() == Spec::PATTERN_STRIPES) return refuse_keys(mask, {"sides"});
  if (!mask.has_sides()) mask.set_sides(is_hexagonal(structure) ? 6 : 4);
}

Mask build_mask(const Spec& mask, const FacetFrame& frame, double cell_size) {
  Mask result{mask.thickness(), {}, mask.pattern() == Spec::PATTERN_DOTS};
  if (mask.pattern() == Spec::PATTERN_GROUND) return result;
  const double period = cell_size / mask.count();
  if (mask.width() >= period) {
    throw JobError("mask.width", fmt::format("it is not less than the period of {:g} nm", period),
                   "Make it narrower, or the cell larger");
  }
  const Vector3 along = side_direction(mask, frame);
  const bool stripes = mask.pattern() == Spec::PATTERN_STRIPES;
  for (int column = 0; column < (stripes && along.x() != 0 ? 1 : mask.count()); ++column) {
    for (int row = 0; row < (stripes && along.y() != 0 ? 1 : mask.count()); ++row) {
      const Vector3 centre(mask.centre_nm(0) + column * period, mask.centre_nm(1) + row * period, 0);
      result.pattern.push_back(prism(centre, along, stripes ? 2 : mask.sides(), mask.width()));
    }
  }
  return result;
}

}  // namespace epidis

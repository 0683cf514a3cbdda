#pragma once

/// Points and lines in a faceted crystal. The functions that check throw `InputError`.

#include <optional>

#include "engine/sample/problem.h"
#include "engine/shape/shape.h"

namespace epidis {

/// Nobody can type a point exactly on a slanting facet, so one this close to the surface counts as on it.
inline constexpr double facet_tolerance = 0.5;

/// What kind of end a line has on this face.
[[nodiscard]] LineEnd end_on(const Shape& shape, const Face& face);

/// The same at a point. Nothing unless it is within `tolerance` of the surface.
[[nodiscard]] std::optional<LineEnd> end_on(const Shape& shape, const Vector3& point, double tolerance);

/// `point`, or if that is just outside the crystal or in the mask, the nearest place on the surface.
[[nodiscard]] Vector3 place_in_shape(const Shape& shape, const Vector3& point);

/// The nearest place on the surface if that is within the tolerance, else `point`.
[[nodiscard]] Vector3 snapped_to_surface(const Shape& shape, const Vector3& point);

/// Checks the segment that starts at the point with this number.
void check_inside(const Shape& shape, const Vector3& from, const Vector3& to, std::size_t number);

/// Makes a straight line end where it first leaves the crystal.
void end_at_first_surface(const Shape& shape, PlacedLine& line);

}  // namespace epidis

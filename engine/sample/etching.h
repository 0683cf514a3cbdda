#pragma once

#include <span>

#include "engine/sample/problem.h"

namespace epidis {

/// An etch that ends this close to an interface ends on it, so that rounding leaves no sliver.
inline constexpr double etch_tolerance = 1e-7;

/// An etch leaves this much crystal over every anchor and over the bottom of a plate.
inline constexpr double etch_clearance = 1;

/// Throws `InputError` unless an etch may lower the surface to z = `surface`.
void check_etched_surface(double surface, const Sample& sample, std::span<const PlacedLine> lines);

class Shape;

/// The same for the shape that an etch of a faceted crystal leaves.
void check_etched_shape(const Shape& shape, std::span<const PlacedLine> lines);

}  // namespace epidis

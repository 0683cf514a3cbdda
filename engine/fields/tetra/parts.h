#pragma once

#include <vector>

#include "engine/fields/tetra/solver.h"

namespace epidis::tetra {

[[nodiscard]] bool are_alike(const Solid& first, const Solid& second);

/// The layers as the mesh has them. Layers of one solid are one part, which goes by the lowest of their numbers. A
/// layer that is too thin to mesh belongs to the part that it lies on.
class Parts {
 public:
  /// A layer is too thin if it is under `least_thickness`, or under `least_aspect` times the root of its area.
  Parts(const Shape& shape, std::span<const Solid> solids, double least_thickness, double least_aspect);

  /// Air, voids and the mask are all `open_air`.
  [[nodiscard]] Filling of(Filling filling) const { return is_crystal(filling) ? parts_.at(filling) : open_air; }

  [[nodiscard]] int layer_count() const { return static_cast<int>(parts_.size()); }

  [[nodiscard]] bool operator==(const Parts&) const = default;

 private:
  std::vector<int> parts_;
};

/// How far a layer reaches from one of the interfaces that it lies on, or `limit` if that is less.
[[nodiscard]] double layer_thickness(const Shape& shape, const Face& under, double limit);

/// The strain to add in `solid`, so that the traction of its stress across `normal` changes by `traction`.
[[nodiscard]] Strain strain_for_traction(const Solid& solid, const Vector3& normal, const Vector3& traction);

}  // namespace epidis::tetra

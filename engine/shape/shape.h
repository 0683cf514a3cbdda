#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "engine/core/algebra.h"

namespace epidis {

/// What fills a place: a layer's number, or one of the three below.
using Filling = int;
inline constexpr Filling open_air = -1;
inline constexpr Filling sealed_void = -2;
inline constexpr Filling mask_material = -3;

[[nodiscard]] constexpr bool is_crystal(Filling filling) { return filling >= 0; }

/// A convex polygon within the cell, between two different fillings.
struct Face {
  std::vector<Vector3> corners;  ///< Anticlockwise about the normal.
  Vector3 normal;                ///< A unit vector, from `behind` to `ahead`. Exactly ±z on a level face.
  Filling behind = 0;
  Filling ahead = open_air;
  double rate = 0;  ///< At which it moves along its normal. Negative in an etch.
};

/// A place on the crystal's surface.
struct SurfacePoint {
  Vector3 position;     ///< In the periodic image that was asked about.
  double distance = 0;  ///< From the point that was asked about, or from the start of the path.
  const Face* face = nullptr;
};

namespace faceted {
class Solid;
}

/// The crystal at one moment, as a polyhedron that repeats with the cell. Points may lie in any image of the cell.
/// Using one is thread-safe.
class Shape {
 public:
  /// `ShapeHistory` makes them. `rate_of` takes the normal of a face that is open to the air.
  Shape(faceted::Solid solid, std::optional<double> plate_bottom, const std::function<double(const Vector3&)>& rate_of);

  [[nodiscard]] double cell_size() const;
  /// The highest point of the crystal.
  [[nodiscard]] double top() const;
  /// The free bottom of a plate. In a half space, a height one cell size under all facets and interfaces.
  [[nodiscard]] double floor() const;
  [[nodiscard]] bool is_plate() const;

  /// These have crystal behind them, and air, a void or the mask ahead. The bottom of a plate is one of them.
  [[nodiscard]] std::span<const Face> surface() const;
  /// Between two layers, with the earlier one behind. Two that meet in a wall of the cell have only cuts there.
  [[nodiscard]] std::span<const Face> interfaces() const;
  /// Where the walls of the cell, and the floor of a half space, cut the crystal. `ahead` means nothing.
  [[nodiscard]] std::span<const Face> cuts() const;
  /// Where the mask, which is behind them, is bare.
  [[nodiscard]] std::span<const Face> bare_mask() const;

  /// In one cell, above the floor. Air counts up to the top of the crystal or the mask.
  [[nodiscard]] double volume(Filling filling) const;

  /// On a face it is that of either side. A half space goes on under its floor.
  [[nodiscard]] Filling filling_at(const Vector3& point) const;
  [[nodiscard]] SurfacePoint nearest_surface(const Vector3& point) const;
  /// The nearest point of each face of the surface that comes within `radius`, nearest first.
  [[nodiscard]] std::vector<SurfacePoint> surface_within(const Vector3& point, double radius) const;
  /// Where the straight path passes into or out of the crystal, in order. It does neither at an end that lies on a
  /// face.
  [[nodiscard]] std::vector<SurfacePoint> crossings(const Vector3& from, const Vector3& to) const;

  /// The corners of a path from `point`, which is in the air or in a void, that keeps well clear of the crystal. It
  /// ends where the way straight up is free, or under a plate straight down. All paths in one void end at one point.
  /// The first corner is `point`, which may also be on a face or in the mask. The mask bears no load, so paths may pass
  /// through it: a void and the mask that it touches are one hollow, which may reach the sky.
  [[nodiscard]] std::vector<Vector3> way_out(const Vector3& point) const;

 private:
  struct Parts;

  std::shared_ptr<const Parts> parts_;
};

}  // namespace epidis

#pragma once

/// Fits a layer onto a crystal of another orientation by the spacings of their planes (Eq. 12-13).

#include <array>
#include <optional>

#include "engine/sample/sample.h"

namespace epidis {

/// A crystal as the job orients it, before any miscut.
struct OrientedLattice {
  Lattice lattice;
  Matrix3 rotation = Matrix3::Identity();
};

/// Along one axis, so many periods of the layer lie on so many of the crystal below.
struct Coincidence {
  int layer = 1;
  int below = 1;

  bool operator==(const Coincidence&) const = default;
};

/// The crystal that a new layer grows on.
class GrowthSurface {
 public:
  /// That of the bare substrate. `miscut` turns a nominal orientation into the actual one.
  GrowthSurface(const OrientedLattice& substrate, Matrix3 miscut);

  /// The lattice, at 300 K, of the material that set the present orientation.
  [[nodiscard]] const Lattice& lattice() const { return crystal_.lattice; }
  /// Whether `rotation` gives that lattice the present orientation, or one that is equal by symmetry.
  [[nodiscard]] bool is_continued_by(const Matrix3& rotation) const;
  /// The surface of a layer of `film` on this one. Throws `InputError` if the two cannot be matched.
  [[nodiscard]] GrowthSurface covered_by(const OrientedLattice& film) const;

  /// Of a layer that continues this crystal.
  [[nodiscard]] const std::optional<Epitaxy>& epitaxy() const { return epitaxy_; }
  /// Along x and y, at the last change of orientation.
  [[nodiscard]] const std::array<Coincidence, 2>& coincidences() const { return coincidences_; }

 private:
  Lattice substrate_;
  Matrix3 miscut_;
  OrientedLattice crystal_;
  std::optional<Epitaxy> epitaxy_;
  std::array<Coincidence, 2> coincidences_;
};

}  // namespace epidis

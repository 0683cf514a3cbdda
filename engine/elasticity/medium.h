#pragma once

#include <span>

#include "engine/crystal/stiffness.h"
#include "engine/elasticity/angular_fit.h"
#include "engine/elasticity/segment.h"

namespace epidis {

/// The prelogarithmic energy b·B·b of a straight line, and how it changes as the line turns.
struct LineEnergy {
  double energy = 0;
  Vector3 tension;    ///< The derivative of energy × length with respect to the vector from one end to the other.
  Matrix3 stiffness;  ///< The second derivative, times the length. It is E + d²E/dθ² across the line.
};

/// An infinite hexagonal or cubic crystal in any orientation. Everything that goes in or comes out is in cell axes.
/// Making one takes milliseconds; using one is thread-safe.
class Medium {
 public:
  /// `crystal_stiffness` is in crystal axes, which `rotation` turns into the cell's.
  Medium(Structure structure, const Stiffness& crystal_stiffness, const Matrix3& rotation);

  [[nodiscard]] const Stiffness& stiffness() const { return stiffness_; }
  [[nodiscard]] Structure structure() const { return structure_; }
  [[nodiscard]] const Stiffness& crystal_stiffness() const { return crystal_stiffness_; }
  [[nodiscard]] const Matrix3& rotation() const { return rotation_; }

  /// Writes the summed distortion of `segments` at each point, by the SIMD kernel on the calling thread.
  /// Segments that follow on from each other cost less.
  void distortion(std::span<const Segment> segments, std::span<const FieldPoint> points,
                  std::span<Distortion> result) const;

  [[nodiscard]] double energy_factor(const Vector3& burgers, const Vector3& direction) const;
  [[nodiscard]] LineEnergy line_energy(const Vector3& burgers, const Vector3& tangent) const;

 private:
  Structure structure_;
  Stiffness crystal_stiffness_;
  Stiffness stiffness_;
  Matrix3 rotation_;
  AngularFit fit_;
};

}  // namespace epidis

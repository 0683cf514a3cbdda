#pragma once

#include <cmath>
#include <cstddef>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "engine/sample/sample.h"

namespace epidis {

class Shape;

/// The substrate, a uniform layer or one slice of a graded layer, at one moment. Tensors are in cell axes.
struct Slab {
  const Material* material = nullptr;
  double bottom = 0;  ///< Minus infinity for a half space.
  double top = 0;
  Stiffness stiffness;
  Strain misfit = Strain::Zero();          ///< The in-plane strain that matches it to the substrate's lattice.
  Stress stress = Stress::Zero();          ///< Without dislocations: misfit, thermal and applied.
  Matrix3 rotation = Matrix3::Identity();  ///< From its crystal axes to the cell's.
  /// 0 for the substrate, then 1, 2 and so on up this stack. The slabs of a graded layer share one number.
  std::size_t layer = 0;
  const Layer* source = nullptr;  ///< What it was grown as. Null for the substrate.

  /// The same for every slab of a layer: "GaN", or "AlN to GaN" if it is graded.
  [[nodiscard]] const std::string& layer_name() const { return source ? source->material.name : material->name; }
};

/// The sample at one moment. It points into the `Sample` and the steps that it was made from.
struct Stack {
  double cell_size = 0;
  double temperature = 0;
  Matrix3 rotation = Matrix3::Identity();  ///< The substrate's.
  /// The substrate first; its top is under z = 0 once an etch has cut into it. A layer that has just begun to grow has
  /// no thickness.
  std::vector<Slab> slabs;
  /// For Stoney's formula: the thickness and the biaxial modulus of the foreign wafer, or else of the substrate.
  double wafer_thickness = 0;
  double wafer_modulus = 0;
  /// Null if the stack is flat. With it there is a slab for each layer of the shape, as thick as that is on average,
  /// and heights say nothing about where a layer is.
  std::shared_ptr<const Shape> shape{};
  bool grows = false;  ///< Whether the last slab does.

  [[nodiscard]] double top() const { return slabs.back().top; }
  [[nodiscard]] double bottom() const { return slabs.front().bottom; }
  [[nodiscard]] bool is_plate() const { return std::isfinite(bottom()); }
  /// An interface belongs to the slab above it, and a height outside the crystal to the nearest slab.
  [[nodiscard]] std::size_t slab_index(double z) const;
  [[nodiscard]] const Slab& slab_at(double z) const { return slabs[slab_index(z)]; }
  /// The same for any shape.
  [[nodiscard]] std::size_t slab_index(const Vector3& point) const;
  [[nodiscard]] const Slab& slab_at(const Vector3& point) const { return slabs[slab_index(point)]; }
  /// How much of the way between two points in different slabs lies in that of the first.
  [[nodiscard]] double share_in_first_slab(const Vector3& start, const Vector3& end) const;
  /// Whether the point is inside the crystal.
  [[nodiscard]] bool holds(const Vector3& point) const;
  /// The distance from a point in the crystal to the nearest surface.
  [[nodiscard]] double depth(const Vector3& point) const;
};

/// The stack before the first step.
[[nodiscard]] Stack starting_stack(const Sample& sample);

/// The stack when `steps[index]` has run for `elapsed` seconds. A `shape` saves working out that of the moment.
[[nodiscard]] Stack stack_during(const Sample& sample, std::span<const Step> steps, std::size_t index, double elapsed,
                                 std::shared_ptr<const Shape> shape = nullptr);

/// The stack after the last step, which is the starting stack if there is none.
[[nodiscard]] Stack final_stack(const Sample& sample, std::span<const Step> steps);

}  // namespace epidis

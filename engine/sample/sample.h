#pragma once

#include <array>
#include <memory>
#include <optional>
#include <vector>

#include "engine/materials/material.h"

namespace epidis {

class ShapeHistory;

/// How a layer that is oriented differently from the substrate sits on it.
struct Epitaxy {
  Matrix3 rotation = Matrix3::Identity();  ///< From the layer's crystal axes to the cell's.
  /// Along x and along y: the layer's period, and the vector of the substrate's lattice whose length it takes.
  std::array<LatticeVector, 2> periods;
  std::array<LatticeVector, 2> substrate_periods;
};

/// One of the equally thick parts of a graded layer.
struct Slice {
  Material material;           ///< At its middle.
  Stiffness shared_stiffness;  ///< In crystal axes: the mean over the slices that dislocations see as one medium.
};

struct Layer {
  Material material;  ///< At the middle, if the layer is graded.
  double thickness = 0;
  std::optional<Epitaxy> epitaxy{};  ///< Without it the layer has the substrate's orientation.
  std::vector<Slice> slices{};       ///< Bottom first. None unless the layer is graded.
};

/// A foreign wafer far below the cell. The substrate is a template on it, and follows its in-plane expansion.
struct Wafer {
  Material material;
  Matrix3 rotation = Matrix3::Identity();  ///< From its crystal axes to the cell's.
  double relaxed_at = 0;                   ///< The temperature at which the template is free of stress.
};

/// The wafer before the recipe starts. z = 0 is the top of the substrate, and the cell repeats in x and y.
struct Sample {
  double cell_size = 0;
  Material substrate;
  Matrix3 rotation = Matrix3::Identity();  ///< From the substrate's crystal axes to the cell's.
  std::optional<double> plate_thickness;   ///< With it the substrate has a free bottom; without it, no bottom.
  std::vector<Layer> layers;               ///< Bottom first.
  double temperature = 0;                  ///< At the start.
  Stress load = Stress::Zero();            ///< Applied, in cell axes. The same in the substrate and in every layer.
  std::optional<Wafer> wafer{};
  double wafer_thickness = 430e3;  ///< Of the foreign wafer, or else of the one that the substrate is the top of.
  std::vector<Layer> islands{};    ///< One for each of their materials.
  /// With islands, pits or a mask: the shape through the whole recipe. The thickness and depth of a step are then
  /// those of its leading facet.
  std::shared_ptr<const ShapeHistory> shapes{};

  /// A Burgers vector in cell axes, measured in the substrate's lattice.
  [[nodiscard]] Vector3 burgers(const LatticeVector& indices, double at_temperature) const {
    return rotation * substrate.lattice(at_temperature).vector(indices);
  }
};

/// One step of the recipe. It adds a layer or etches at a steady rate, or else anneals.
struct Step {
  std::optional<Layer> layer;
  double duration = 0;
  double start_temperature = 0;
  double end_temperature = 0;
  double etch_depth = 0;  ///< Zero if the step has a layer.

  /// The speed of the surface, which is negative while etching.
  [[nodiscard]] double growth_rate() const { return ((layer ? layer->thickness : 0) - etch_depth) / duration; }
};

}  // namespace epidis

#pragma once

#include <optional>
#include <vector>

#include "engine/materials/material.h"

namespace epidis {

struct Layer {
  Material material;
  double thickness = 0;
};

/// The wafer before the recipe starts. z = 0 is the top of the substrate, and the cell repeats in x and y.
struct Sample {
  double cell_size = 0;
  Material substrate;
  Matrix3 rotation = Matrix3::Identity();  ///< From crystal axes to the cell's, shared by every layer.
  std::optional<double> plate_thickness;   ///< With it the substrate has a free bottom; without it, no bottom.
  std::vector<Layer> layers;               ///< Bottom first.
  double temperature = 0;                  ///< At the start.
  Stress load = Stress::Zero();            ///< Applied, in cell axes. The same in the substrate and in every layer.

  /// A Burgers vector in cell axes, measured in the substrate's lattice.
  [[nodiscard]] Vector3 burgers(const LatticeVector& indices, double at_temperature) const {
    return rotation * substrate.lattice(at_temperature).vector(indices);
  }
};

/// One step of the recipe. It adds a layer at a steady rate, or anneals if it has none.
struct Step {
  std::optional<Layer> layer;
  double duration = 0;
  double start_temperature = 0;
  double end_temperature = 0;

  [[nodiscard]] double growth_rate() const { return layer ? layer->thickness / duration : 0; }
};

}  // namespace epidis

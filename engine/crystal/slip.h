#pragma once

#include <vector>

#include "engine/crystal/lattice.h"

namespace epidis {

/// What sets a line's core radius and energy. Every line in a cubic crystal is of type a.
enum class BurgersType { a, c, a_plus_c };

[[nodiscard]] BurgersType burgers_type(Structure structure, const LatticeVector& burgers);

/// The shortest lattice vectors of a type, with both signs, in a fixed order. None of type c or a+c in a cubic crystal.
[[nodiscard]] std::vector<LatticeVector> burgers_variants(Structure structure, BurgersType type);

/// The slip planes that contain `burgers`, each once.
/// Wurtzite: basal, prismatic {10-10} and {11-20}, pyramidal {10-11} and {11-22}. Cubic: {111}.
[[nodiscard]] std::vector<LatticePlane> slip_planes(Structure structure, const LatticeVector& burgers);

}  // namespace epidis

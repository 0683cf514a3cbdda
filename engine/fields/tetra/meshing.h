#pragma once

#include <memory>

#include "engine/fields/tetra/locator.h"
#include "engine/fields/tetra/sizing.h"

namespace epidis::tetra {

/// A mesh, and what it was made for.
struct FittedMesh {
  Mesh mesh;
  std::shared_ptr<const Shape> shape;
  Parts parts;
  Sizing sizing;
  double refine;  ///< As asked for.
  double finest;  ///< As made.
  bool strained;
  bool coarsened;
  Locator locator{mesh};  ///< It refers to `mesh`, so a `FittedMesh` must stay where it is made.

  /// Whether it will do for another problem.
  [[nodiscard]] bool serves(const ElasticProblem& problem) const;
};

/// Throws `std::runtime_error` if every attempt fails.
[[nodiscard]] std::shared_ptr<const FittedMesh> make_mesh(const ElasticProblem& problem, const MeshSettings& settings);

}  // namespace epidis::tetra

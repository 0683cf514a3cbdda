#pragma once

#include <memory>
#include <span>
#include <stop_token>
#include <vector>

#include "engine/fields/line_field.h"
#include "engine/shape/shape.h"

namespace epidis::tetra {

/// One layer's part in the elastic problem.
struct Solid {
  Stiffness stiffness;
  /// The stress that it would have if it were held to the substrate's lattice. A part that is the same in all layers
  /// and is borne by the surroundings has been taken out, so it need not be symmetric.
  Matrix3 prestress = Matrix3::Zero();
};

/// Elements are to be this wide here, and wider with the distance from here.
struct Focus {
  Vector3 point;  ///< In any image of the cell.
  double width = 0;
};

/// The stress is prestress + stiffness : (the lines' strain + ∇u). The displacement u repeats with the cell, and frees
/// the whole surface of traction.
struct ElasticProblem {
  std::shared_ptr<const Shape> shape;
  std::vector<Solid> solids;  ///< By layer.
  const LineField* lines = nullptr;
  std::vector<Focus> foci;
  double refine = 1;
};

/// The displacement that solves an `ElasticProblem`.
class Solution {
 public:
  Solution() = default;
  Solution(const Solution&) = delete;
  Solution& operator=(const Solution&) = delete;
  virtual ~Solution() = default;

  /// Of u alone, in the given layer. A point that lies a little outside that layer gets the value of the nearest part.
  [[nodiscard]] virtual Strain strain(const Vector3& point, int layer) const = 0;
  /// The integral of the whole stress over each layer, in one cell. `lines` are those of the problem.
  [[nodiscard]] virtual std::vector<Matrix3> stress_integrals(const LineField& lines) const = 0;
  /// Whether the limit on memory, or a failure to mesh, made it coarser than was asked for.
  [[nodiscard]] virtual bool coarsened() const = 0;
};

/// Finite elements on a periodic Gmsh mesh of the real shape. It keeps its mesh for as long as that serves.
class Solver {
 public:
  /// Returns null if `stop` is requested first. Throws `std::runtime_error` if no mesh can be made with any settings.
  [[nodiscard]] std::shared_ptr<const Solution> solve(const ElasticProblem& problem, const std::stop_token& stop = {});
  /// After this, solves do not depend on those before, as a run that resumes from a checkpoint needs.
  void forget_mesh();
};

}  // namespace epidis::tetra

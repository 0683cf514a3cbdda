#pragma once

#include <memory>
#include <span>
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

/// Elements are to be this wide here, and wider with the distance from here. The problem's `refine` divides the width.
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

/// What a solve took. The times are those of the clock, in seconds.
struct Effort {
  std::size_t elements = 0;
  std::size_t unknowns = 0;
  int iterations = 0;
  bool remeshed = false;
  double meshing_time = 0;
  double loading_time = 0;
  double solving_time = 0;
};

/// The displacement that solves an `ElasticProblem`. Reading its strain is thread-safe.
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
  [[nodiscard]] virtual const Effort& effort() const = 0;
};

/// One way to make a mesh.
struct MeshAttempt {
  double welding = 0;         ///< Features collapse if they are smaller than this fraction of the finest width.
  int surface_algorithm = 0;  ///< As Gmsh numbers them.
  double jitter = 0;          ///< In cells. Gmsh moves points by this much to decide between equally good tetrahedra.
  double fineness = 1;        ///< Multiplies `refine`.
};

struct MeshSettings {
  /// In turn, until one succeeds.
  std::vector<MeshAttempt> attempts{{0.05, 6, 1e-12},       {0.01, 5, 1e-10, 1.05}, {0.12, 6, 1e-11, 1.1},
                                    {1e-5, 1, 1e-12, 1.02}, {0.3, 5, 1e-11, 0.8},   {1e-3, 6, 1e-9, 0.6}};
  /// A mesh that would have more is made coarser.
  std::size_t most_elements = 600'000;
  /// Of processor time, after which an attempt has failed.
  int most_seconds = 90;
};

struct FittedMesh;

/// Finite elements on a periodic Gmsh mesh of the real shape. It keeps its mesh for as long as that serves.
/// PETSc is not thread-safe: use all solvers of a process from one and the same thread.
class Solver {
 public:
  Solver() = default;
  explicit Solver(MeshSettings settings) : settings_(std::move(settings)) {}

  /// Throws `Interrupted`, or `std::runtime_error` if no mesh can be made with any settings.
  [[nodiscard]] std::shared_ptr<const Solution> solve(const ElasticProblem& problem);
  /// After this, solves do not depend on those before, as a run that resumes from a checkpoint needs.
  void forget_mesh() { mesh_.reset(); }

 private:
  MeshSettings settings_;
  std::shared_ptr<const FittedMesh> mesh_;
};

}  // namespace epidis::tetra

#include "engine/fields/tetra/coarse_level.h"

#include "engine/fields/tetra/coarse_space.h"
#include "engine/fields/tetra/stiffness_operator.h"

namespace epidis::tetra {
namespace {

using fe::check;
using fe::Owned;

/// Beyond this many nodes, or corners of elements among them, a factorisation takes longer than algebraic multigrid.
/// The others lie in thin layers, where they add little to the factor, and where multigrid is poor.
constexpr int most_factorised_nodes = 40'000;
constexpr int most_factorised_corners = 8000;

bool is_factorised(const Mesh& mesh, const CoarseSpace& space) {
  std::vector<bool> is_corner(mesh.node_count);
  for (const Element& element : mesh.elements) {
    for (int k = 0; k < 4; ++k) is_corner[element.nodes[k]] = true;
  }
  return space.count_before(mesh.node_count) <= most_factorised_nodes &&
         std::count(is_corner.begin(), is_corner.end(), true) <= most_factorised_corners;
}

/// The unknowns that one rank owns.
struct Rows {
  int first;
  int end;

  [[nodiscard]] int count() const { return end - first; }
  [[nodiscard]] bool holds(int row) const { return row >= first && row < end; }
};

/// The blocks in one row of the matrix.
struct Row {
  std::vector<PetscInt> columns;
  std::vector<Matrix3> blocks;

  void add(int column, const Matrix3& block) {
    const auto place = std::ranges::lower_bound(columns, column) - columns.begin();
    if (place == std::ssize(columns) || columns[place] != column) {
      columns.insert(columns.begin() + place, column);
      blocks.insert(blocks.begin() + place, Matrix3::Zero());
    }
    blocks[place] += block;
  }
};

void add_element(const Tetrahedron& geometry, const CoarseSpace::Basis& basis, const BlockMaker& block_of,
                 const Rows& owned, std::vector<Row>& rows) {
  // Column k of each is the gradient at quadrature point k. Linear functions need only one.
  std::array<ByCorner, 10> gradients;
  for (int k = 0; k < 4 && basis.count > 4; ++k) {
    const ByNode all = geometry.gradients(gauss_point(k)).lazyProduct(basis.weights);
    for (int a = 0; a < basis.count; ++a) gradients[a].col(k) = all.col(a);
  }
  for (int a = 0; a < basis.count; ++a) {
    for (int b = 0; b < basis.count && owned.holds(basis.unknowns[a]); ++b) {
      const Matrix3 mean = basis.count > 4 ? Matrix3(gradients[a] * gradients[b].transpose() / 4)
                                           : geometry.slopes.col(a) * geometry.slopes.col(b).transpose();
      rows[basis.unknowns[a] - owned.first].add(basis.unknowns[b], block_of(geometry.volume * mean));
    }
  }
}

/// Every rank has the whole mesh, so it makes its rows without the others.
std::vector<Row> make_rows(const Equations& equations, const CoarseSpace& space, const Rows& owned) {
  const std::vector<BlockMaker> makers(equations.stiffnesses.begin(), equations.stiffnesses.end());
  std::vector<Row> rows(owned.count());
  for (const Element& element : equations.mesh.elements) {
    if (std::ranges::none_of(element.nodes, [&](int node) { return owned.holds(space.parents(node)[0]); })) continue;
    add_element(equations.mesh.geometry(element), space.basis(element), makers[element.part], owned, rows);
  }
  for (int node = 0; node < equations.mesh.node_count; ++node) {
    for (int k = 0; k < 4 && equations.springs[node] > 0; ++k) {
      const int row = space.parents(node)[k / 2], column = space.parents(node)[k % 2];
      if (owned.holds(row)) rows[row - owned.first].add(column, equations.springs[node] / 4 * Matrix3::Identity());
    }
  }
  return rows;
}

void assemble(Mat matrix) {
  check(MatAssemblyBegin(matrix, MAT_FINAL_ASSEMBLY));
  check(MatAssemblyEnd(matrix, MAT_FINAL_ASSEMBLY));
}

void make_matrix(const std::vector<Row>& rows, const Rows& owned, Mat* matrix) {
  std::vector<PetscInt> inside, outside;
  for (const Row& row : rows) {
    inside.push_back(
        static_cast<PetscInt>(std::ranges::count_if(row.columns, [&](int at) { return owned.holds(at); })));
    outside.push_back(static_cast<PetscInt>(row.columns.size()) - inside.back());
  }
  check(MatCreate(fe::all_ranks(), matrix));
  check(MatSetSizes(*matrix, 3 * owned.count(), 3 * owned.count(), PETSC_DETERMINE, PETSC_DETERMINE));
  check(MatSetType(*matrix, MATAIJ));
  check(MatXAIJSetPreallocation(*matrix, 3, inside.data(), outside.data(), nullptr, nullptr));
  check(MatSetOption(*matrix, MAT_SPD, PETSC_TRUE));
  // Eigen keeps each block by columns.
  check(MatSetOption(*matrix, MAT_ROW_ORIENTED, PETSC_FALSE));
  for (PetscInt index = owned.first; index < owned.end; ++index) {
    const auto& [columns, blocks] = rows[index - owned.first];
    check(MatSetValuesBlocked(*matrix, 1, &index, static_cast<PetscInt>(columns.size()), columns.data(),
                              blocks.front().data(), INSERT_VALUES));
  }
  check(MatSetOption(*matrix, MAT_ROW_ORIENTED, PETSC_TRUE));
  assemble(*matrix);
}

void make_interpolation(const CoarseSpace& space, const Share& share, const Rows& owned, Mat* interpolation) {
  Owned<Mat, MatDestroy> scalar;
  check(MatCreateAIJ(fe::all_ranks(), share.node_count(), owned.count(), PETSC_DETERMINE, PETSC_DETERMINE, 2, nullptr,
                     2, nullptr, scalar.place()));
  for (int node = share.first_node; node < share.end_node; ++node) {
    for (const int parent : space.parents(node)) check(MatSetValue(scalar, node, parent, 0.5, ADD_VALUES));
  }
  assemble(scalar);
  check(MatCreateMAIJ(scalar, 3, interpolation));
}

/// Algebraic multigrid keeps these exactly on each of its levels.
void set_rigid_motions(const Mesh& mesh, const CoarseSpace& space, const Share& share, const Rows& owned, Mat matrix) {
  std::vector<Vector3> positions(owned.count());
  for (const Element& element : share.elements) {
    const Tetrahedron geometry = mesh.geometry(element);
    for (int k = 0; k < 10; ++k) {
      const int node = element.nodes[k];
      if (share.owns(node) && space.keeps(node)) positions[space.count_before(node) - owned.first] = geometry.node(k);
    }
  }
  Owned<Vec, VecDestroy> coordinates;
  Owned<MatNullSpace, MatNullSpaceDestroy> motions;
  check(VecCreateMPIWithArray(fe::all_ranks(), 3, 3 * owned.count(), PETSC_DECIDE,
                              reinterpret_cast<const double*>(positions.data()), coordinates.place()));
  check(MatNullSpaceCreateRigidBody(coordinates, motions.place()));
  check(MatSetNearNullSpace(matrix, motions));
}

}  // namespace

CoarseLevel::CoarseLevel(const Equations& equations, const Share& share) {
  const CoarseSpace space(equations.mesh);
  const Rows owned{space.count_before(share.first_node), space.count_before(share.end_node)};
  size_ = 3 * owned.count();
  make_matrix(make_rows(equations, space, owned), owned, matrix_.place());
  make_interpolation(space, share, owned, interpolation_.place());

  PC method = nullptr;
  check(KSPCreate(fe::all_ranks(), solver_.place()));
  check(KSPSetOperators(solver_, matrix_, matrix_));
  check(KSPSetType(solver_, KSPPREONLY));
  check(KSPGetPC(solver_, &method));
  if (is_factorised(equations.mesh, space)) {
    check(PCSetType(method, PCCHOLESKY));
    check(PCFactorSetMatSolverType(method, MATSOLVERMUMPS));
  } else {
    set_rigid_motions(equations.mesh, space, share, owned, matrix_);
    check(PCSetType(method, PCGAMG));
  }
  check(KSPSetFromOptions(solver_));
  check(KSPSetUp(solver_));
}

}  // namespace epidis::tetra

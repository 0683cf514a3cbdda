#include "engine/fields/tetra/fine_level.h"

#include <Eigen/LU>

namespace epidis::tetra {
namespace {

using fe::check;

/// Fills `ghosts` too.
std::vector<int> local_places(const Mesh& mesh, const Share& share, std::vector<PetscInt>& ghosts) {
  std::vector<int> places(mesh.node_count, -1);
  for (const Element& element : share.elements) {
    for (const int node : element.nodes) {
      if (places[node] >= 0) continue;
      places[node] = share.owns(node) ? node - share.first_node : share.node_count() + static_cast<int>(ghosts.size());
      if (!share.owns(node)) ghosts.push_back(node);
    }
  }
  return places;
}

/// The integral of ∇N ⊗ ∇N for one node.
Matrix3 own_integral(const Tetrahedron& geometry, int node) {
  if (node < 4) return 0.6 * geometry.volume * geometry.slopes.col(node) * geometry.slopes.col(node).transpose();
  const Vector3 a = geometry.slopes.col(edge_corners[node - 4][0]), b = geometry.slopes.col(edge_corners[node - 4][1]);
  return 0.8 * geometry.volume * (a * a.transpose() + b * b.transpose() + (a + b) * (a + b).transpose());
}

std::vector<Matrix3> inverse_blocks(const Equations& equations, const Share& share) {
  const std::vector<BlockMaker> makers(equations.stiffnesses.begin(), equations.stiffnesses.end());
  std::vector<Matrix3> blocks;
  for (int node = share.first_node; node < share.end_node; ++node) {
    blocks.emplace_back(equations.springs[node] * Matrix3::Identity());
  }
  for (const Element& element : equations.mesh.elements) {
    if (std::ranges::none_of(element.nodes, [&](int node) { return share.owns(node); })) continue;
    const Tetrahedron geometry = equations.mesh.geometry(element);
    for (int k = 0; k < 10; ++k) {
      if (share.owns(element.nodes[k]))
        blocks[element.nodes[k] - share.first_node] += makers[element.part](own_integral(geometry, k));
    }
  }
  for (Matrix3& block : blocks) block = block.inverse().eval();
  return blocks;
}

}  // namespace

FineLevel::FineLevel(const Equations& equations, const Share& share)
    : springs_(std::span(equations.springs).subspan(share.first_node, share.node_count())),
      stiffness_(equations.mesh, share.elements, equations.stiffnesses, local_places(equations.mesh, share, ghosts_)),
      inverses_(inverse_blocks(equations, share)),
      given_(3 * (share.node_count() + std::ssize(ghosts_))),
      found_(given_.size()) {
  for (const auto& [values, vector] : {std::pair(&given_, &given_vector_), std::pair(&found_, &found_vector_)}) {
    check(VecCreateGhostBlockWithArray(fe::all_ranks(), 3, 3 * share.node_count(), PETSC_DECIDE,
                                       static_cast<PetscInt>(ghosts_.size()), ghosts_.data(), values->data(),
                                       vector->place()));
  }
}

void FineLevel::multiply(const fe::Input& displacements, fe::Output forces) const {
  given_.head(displacements.size()) = displacements;
  check(VecGhostUpdateBegin(given_vector_, INSERT_VALUES, SCATTER_FORWARD));
  for (Eigen::Index node = 0; node < std::ssize(springs_); ++node) {
    found_.segment<3>(3 * node) = springs_[node] * displacements.segment<3>(3 * node);
  }
  found_.tail(3 * std::ssize(ghosts_)).setZero();
  check(VecGhostUpdateEnd(given_vector_, INSERT_VALUES, SCATTER_FORWARD));
  stiffness_.add_forces(given_.data(), found_.data());
  check(VecGhostUpdateBegin(found_vector_, ADD_VALUES, SCATTER_REVERSE));
  check(VecGhostUpdateEnd(found_vector_, ADD_VALUES, SCATTER_REVERSE));
  forces = found_.head(forces.size());
}

void FineLevel::divide(const fe::Input& forces, fe::Output displacements) const {
  for (Eigen::Index node = 0; node < std::ssize(inverses_); ++node) {
    displacements.segment<3>(3 * node).noalias() = inverses_[node] * forces.segment<3>(3 * node);
  }
}

}  // namespace epidis::tetra

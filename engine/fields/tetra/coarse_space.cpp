#include "engine/fields/tetra/coarse_space.h"

#include <numeric>

namespace epidis::tetra {
namespace {

constexpr double flat_below = 0.1;

}  // namespace

CoarseSpace::CoarseSpace(const Mesh& mesh) : before_(mesh.node_count + 1), parents_(mesh.node_count) {
  for (const Element& element : mesh.elements) {
    const int kept = mesh.geometry(element).plumpness() < flat_below ? 10 : 4;
    for (int k = 0; k < kept; ++k) before_[element.nodes[k] + 1] = 1;
  }
  std::partial_sum(before_.begin(), before_.end(), before_.begin());
  for (const Element& element : mesh.elements) {
    for (int k = 0; k < 10; ++k) {
      const auto [a, b] = keeps(element.nodes[k]) ? std::array{k, k} : edge_corners[k - 4];
      parents_[element.nodes[k]] = {before_[element.nodes[a]], before_[element.nodes[b]]};
    }
  }
}

CoarseSpace::Basis CoarseSpace::basis(const Element& element) const {
  Basis basis;
  for (int k = 0; k < 10; ++k) {
    if (keeps(element.nodes[k])) {
      basis.weights(k, basis.count) = 1;
      basis.unknowns[basis.count++] = before_[element.nodes[k]];
    } else {
      for (const int corner : edge_corners[k - 4]) basis.weights(k, corner) = 0.5;
    }
  }
  return basis;
}

}  // namespace epidis::tetra

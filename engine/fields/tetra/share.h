#pragma once

#include <span>

#include "engine/fields/tetra/mesh.h"

namespace epidis::tetra {

/// What one rank works on: a run of elements, and the nodes that they are the first to have.
struct Share {
  Share(const Mesh& mesh, int rank, int rank_count) {
    const std::span<const Element> all = mesh.elements;
    const std::size_t first = all.size() * rank / rank_count, end = all.size() * (rank + 1) / rank_count;
    elements = all.subspan(first, end - first);
    for (std::size_t index = 0; index < end; ++index) {
      end_node = std::max(end_node, std::ranges::max(all[index].nodes) + 1);
      if (index < first) first_node = end_node;
    }
  }

  [[nodiscard]] int node_count() const { return end_node - first_node; }
  [[nodiscard]] bool owns(int node) const { return node >= first_node && node < end_node; }

  std::span<const Element> elements;
  int first_node = 0;
  int end_node = 0;
};

}  // namespace epidis::tetra

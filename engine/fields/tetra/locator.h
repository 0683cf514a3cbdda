#pragma once

#include <optional>

#include "engine/fields/tetra/box_search.h"
#include "engine/fields/tetra/mesh.h"

namespace epidis::tetra {

struct Place {
  int element = 0;
  Barycentric at;
};

/// Finds points in a mesh, which must outlive it. Using one is thread-safe.
class Locator {
 public:
  explicit Locator(const Mesh& mesh);

  /// Where the point is, in any image of the cell, or else a place in the crystal that is about the nearest.
  [[nodiscard]] Place find(const Vector3& point) const;
  /// The same among the elements of one part, if it has any, or among all.
  [[nodiscard]] std::optional<Place> find_in(std::optional<int> part, const Vector3& point) const;

 private:
  const Mesh& mesh_;
  BoxSearch search_;
};

}  // namespace epidis::tetra

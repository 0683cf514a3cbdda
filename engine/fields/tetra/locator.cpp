#include "engine/fields/tetra/locator.h"

#include <stdexcept>

namespace epidis::tetra {
namespace {

Box box_of(const Mesh& mesh, const Element& element) {
  Box box;
  for (const int corner : element.corners) box.extend(mesh.points[corner]);
  return box;
}

std::vector<Box> boxes_of(const Mesh& mesh) {
  std::vector<Box> boxes;
  boxes.reserve(mesh.elements.size());
  for (const Element& element : mesh.elements) boxes.push_back(box_of(mesh, element));
  return boxes;
}

/// A place in the element, which is the point itself if that is inside.
Barycentric pulled_in(const Tetrahedron& geometry, const Vector3& point) {
  const Barycentric at = geometry.local(point).cwiseMax(0);
  return at / at.sum();
}

}  // namespace

Locator::Locator(const Mesh& mesh) : mesh_(mesh), search_(boxes_of(mesh), mesh.cell_size) {}

std::optional<Place> Locator::find_in(std::optional<int> part, const Vector3& point) const {
  const BoxSearch::Found found = search_.cheapest(point, INFINITY, [&](int index, const Vector3& image) -> double {
    const Element& element = mesh_.elements[index];
    if (part && element.part != *part) return INFINITY;
    const Tetrahedron geometry = mesh_.geometry(element);
    if (geometry.local(image).minCoeff() >= 0) return 0;
    return (geometry.corners * pulled_in(geometry, image) - image).norm();
  });
  if (found.index < 0) return std::nullopt;
  return Place{found.index, pulled_in(mesh_.geometry(mesh_.elements[found.index]), found.image)};
}

Place Locator::find(const Vector3& point) const {
  const std::optional<Place> place = find_in(std::nullopt, point);
  if (!place) throw std::runtime_error("a point at which a field is wanted is not finite");
  return *place;
}

}  // namespace epidis::tetra

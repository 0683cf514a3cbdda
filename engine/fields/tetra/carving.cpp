#include "engine/fields/tetra/carving.h"

#include <map>
#include <stdexcept>

#include "engine/core/disjoint_sets.h"
#include "engine/fields/tetra/faces.h"

namespace epidis::tetra {
namespace {

/// The share of a chamber that must have one filling, for the rest to be put down to welding.
constexpr double least_majority = 0.98;

double volume_of(const BoxMesh& box, const std::array<int, 4>& corners) {
  const auto edge = [&](int k) -> Vector3 { return box.points[corners[k]] - box.points[corners[0]]; };
  return std::abs(edge(1).cross(edge(2)).dot(edge(3))) / 6;
}

/// Tetrahedra that no patch keeps apart.
DisjointSets<int> find_chambers(const BoxMesh& box) {
  constexpr int on_a_patch = -1;
  std::vector<std::pair<std::array<int, 3>, int>> sides;
  sides.reserve(box.triangles.size() + 4 * box.tetrahedra.size());
  for (const auto& triangle : box.triangles) sides.emplace_back(triangle, on_a_patch);
  for (int index = 0; index < std::ssize(box.tetrahedra); ++index) {
    const std::array<int, 4>& at = box.tetrahedra[index];
    for (int k = 0; k < 4; ++k) sides.push_back({{at[k], at[(k + 1) % 4], at[(k + 2) % 4]}, index});
  }
  for (auto& [corners, owner] : sides) std::ranges::sort(corners);
  std::ranges::sort(sides);
  DisjointSets<int> chambers(box.tetrahedra.size());
  for (std::size_t first = 0, end = 0; first < sides.size(); first = end) {
    while (end < sides.size() && sides[end].first == sides[first].first) ++end;
    if (sides[first].second == on_a_patch) continue;
    if (end - first != 2) throw std::runtime_error("the tetrahedra do not fit together");
    chambers.join(sides[first].second, sides[first + 1].second);
  }
  return chambers;
}

void require_volume(double meshed, const Shape& shape, const Parts& parts, double tolerance) {
  double volume = 0, area = 0;
  for (int layer = 0; layer < parts.layer_count(); ++layer) volume += shape.volume(layer);
  for (const Face& face : shape.surface()) area += vector_area(face.corners).norm();
  if (std::abs(meshed - volume) > 1e-7 * volume + tolerance * area) {
    throw std::runtime_error("the mesh does not have the volume of the crystal");
  }
}

}  // namespace

std::vector<Filling> carve(const BoxMesh& box, const Shape& shape, const Parts& parts, double tolerance) {
  DisjointSets<int> chambers = find_chambers(box);
  std::vector<Filling> fillings;
  std::map<int, std::map<Filling, double>> votes;
  for (int index = 0; index < std::ssize(box.tetrahedra); ++index) {
    Vector3 middle = Vector3::Zero();
    for (const int corner : box.tetrahedra[index]) middle += box.points[corner] / 4;
    fillings.push_back(parts.of(shape.filling_at(middle)));
    votes[chambers.of(index)][fillings.back()] += volume_of(box, box.tetrahedra[index]);
  }
  double meshed = 0;
  for (int index = 0; index < std::ssize(box.tetrahedra); ++index) {
    const std::map<Filling, double>& shares = votes[chambers.of(index)];
    double total = 0;
    for (const auto& [filling, share] : shares) total += share;
    // A chamber has two fillings where a face that was left out has opened it.
    for (const auto& [filling, share] : shares) {
      if (share > least_majority * total) fillings[index] = filling;
    }
    if (is_crystal(fillings[index])) meshed += volume_of(box, box.tetrahedra[index]);
  }
  require_volume(meshed, shape, parts, tolerance);
  return fillings;
}

}  // namespace epidis::tetra

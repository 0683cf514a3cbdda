#include "engine/fields/tetra/subdivision.h"

#include <algorithm>
#include <map>

namespace epidis::tetra {
namespace {

// These number the nodes of a quadratic tetrahedron.
constexpr std::array<std::array<int, 4>, 4> corner_pieces{{{0, 4, 5, 6}, {1, 4, 7, 8}, {2, 5, 7, 9}, {3, 6, 8, 9}}};

/// An octahedron is left between those, which is cut into four along one of its three diagonals.
struct Diagonal {
  std::array<int, 2> ends;
  std::array<int, 4> ring;
};
constexpr std::array<Diagonal, 3> diagonals{{{{4, 9}, {5, 6, 8, 7}}, {{5, 8}, {4, 6, 9, 7}}, {{6, 7}, {4, 5, 9, 8}}}};

void add_pieces(const std::array<int, 10>& at, int part, std::span<const Vector3> points,
                std::vector<Element>& pieces) {
  const auto add = [&](int a, int b, int c, int d) { pieces.push_back({{at[a], at[b], at[c], at[d]}, part}); };
  for (const auto& [a, b, c, d] : corner_pieces) add(a, b, c, d);
  const auto& [ends, ring] = *std::ranges::min_element(diagonals, {}, [&](const Diagonal& diagonal) {
    return (points[at[diagonal.ends[0]]] - points[at[diagonal.ends[1]]]).squaredNorm();
  });
  for (int k = 0; k < 4; ++k) add(ends[0], ends[1], ring[k], ring[(k + 1) % 4]);
}

}  // namespace

std::vector<Element> subdivide(std::span<const Element> elements, std::vector<Vector3>& points) {
  std::map<std::pair<int, int>, int> middles;
  const auto middle_between = [&](int a, int b) {
    const auto [known, is_new] = middles.try_emplace(std::minmax(a, b), static_cast<int>(points.size()));
    if (is_new) points.push_back(((points[a] + points[b]) / 2).eval());
    return known->second;
  };
  std::vector<Element> pieces;
  for (const Element& element : elements) {
    std::array<int, 10> at{};
    std::ranges::copy(element.corners, at.begin());
    for (int k = 0; k < 6; ++k) at[4 + k] = middle_between(at[edge_corners[k][0]], at[edge_corners[k][1]]);
    add_pieces(at, element.part, points, pieces);
  }
  return pieces;
}

}  // namespace epidis::tetra

#include "engine/fields/tetra/mesh.h"

#include <map>
#include <stdexcept>
#include <unordered_map>

#include "engine/core/disjoint_sets.h"
#include "engine/core/geometry.h"

namespace epidis::tetra {
namespace {

/// In cells. Points closer than this differ only by rounding.
constexpr double rounding = 1e-9;
/// Flatter elements would leave the equations singular to rounding.
constexpr double least_plumpness = 1e-7;

/// Halves them again and again, across the axis along which they are spread the most.
void sort_by_place(std::span<Element> elements, std::span<const Vector3> points) {
  if (elements.size() <= 8) return;
  const auto place = [&](const Element& element) { return points[element.corners[0]] + points[element.corners[1]]; };
  Vector3 sum = Vector3::Zero(), squares = Vector3::Zero();
  for (const Element& element : elements) {
    sum += place(element);
    squares += place(element).cwiseAbs2();
  }
  int axis = 0;
  (squares - sum.cwiseAbs2() / static_cast<double>(elements.size())).maxCoeff(&axis);
  const std::size_t half = elements.size() / 2;
  std::ranges::nth_element(elements, elements.begin() + static_cast<std::ptrdiff_t>(half), {},
                           [&](const Element& element) { return place(element)[axis]; });
  sort_by_place(elements.first(half), points);
  sort_by_place(elements.subspan(half), points);
}

/// A point, as an image of the first one that is the same in the periodic crystal.
struct Image {
  int original = 0;
  int shift = 0;  ///< 1 for the far wall in x, plus 3 for that in y, so that differences are unique too.
};

std::vector<Image> find_images(std::span<const Vector3> points, double cell_size) {
  const double tolerance = rounding * cell_size;
  std::multimap<double, std::pair<Vector3, int>> on_walls;
  std::vector<Image> images;
  for (int index = 0; index < std::ssize(points); ++index) {
    const int far_x = points[index].x() > cell_size - tolerance, far_y = points[index].y() > cell_size - tolerance;
    const Vector3 folded = points[index] - cell_size * Vector3(far_x, far_y, 0);
    images.push_back({index, far_x + 3 * far_y});
    if (std::min(folded.x(), folded.y()) > tolerance) continue;
    const double key = folded.sum();
    const auto last = on_walls.upper_bound(key + 3 * tolerance);
    const auto twin = std::find_if(on_walls.lower_bound(key - 3 * tolerance), last,
                                   [&](const auto& known) { return (known.second.first - folded).norm() < tolerance; });
    if (twin == last) on_walls.insert({key, {folded, index}});
    if (twin != last) images.back().original = twin->second.second;
  }
  return images;
}

/// In a coarse mesh two edges may join the same two nodes, by different ways around the cell.
std::uint64_t edge_key(Image first, Image second) {
  if (std::tie(first.original, first.shift) > std::tie(second.original, second.shift)) std::swap(first, second);
  return (std::uint64_t(first.original) << 34) + (std::uint64_t(second.original) << 4) +
         (second.shift - first.shift + 4);
}

void number_nodes(Mesh& mesh) {
  const std::vector<Image> images = find_images(mesh.points, mesh.cell_size);
  std::unordered_map<std::uint64_t, int> numbers(2 * mesh.elements.size());
  for (Element& element : mesh.elements) {
    for (int k = 0; k < 10; ++k) {
      const auto [a, b] = k < 4 ? std::array{k, k} : edge_corners[k - 4];
      const std::uint64_t key = edge_key(images[element.corners[a]], images[element.corners[b]]);
      element.nodes[k] = numbers.try_emplace(key, static_cast<int>(numbers.size())).first->second;
    }
  }
  mesh.node_count = static_cast<int>(numbers.size());
}

/// The nodes on the edges of a side, which are the same from the element beyond it.
std::array<int, 3> side_key(const Element& element, int opposite) {
  std::array<int, 3> key{};
  for (int k = 0, found = 0; k < 6; ++k) {
    if (edge_corners[k][0] != opposite && edge_corners[k][1] != opposite) key[found++] = element.nodes[4 + k];
  }
  std::ranges::sort(key);
  return key;
}

void add_outer_side(Mesh& mesh, const Shape& shape, int element, int opposite) {
  const double height = mesh.geometry(mesh.elements[element]).middle_of_side(opposite).z() - shape.floor();
  mesh.sides.push_back({element, opposite, open_air, !shape.is_plate() && height < rounding * mesh.cell_size});
}

/// A side in a wall that has no twin in the opposite one, though the crystal goes on.
bool is_crack(const Mesh& mesh, const Shape& shape, const Side& side, double tolerance) {
  if (is_crystal(side.beyond)) return false;
  const Tetrahedron geometry = mesh.geometry(mesh.elements[side.element]);
  const Vector3 middle = geometry.middle_of_side(side.opposite), out = geometry.vector_area(side.opposite).normalized();
  const bool in_wall =
      nearest_image(middle, mesh.cell_size).head<2>().cwiseAbs().minCoeff() < rounding * mesh.cell_size;
  return in_wall && std::abs(out.z()) < 0.5 && is_crystal(shape.filling_at(middle + 1.1 * tolerance * out)) &&
         shape.surface_within(middle, 1.1 * tolerance).empty();
}

void find_sides(Mesh& mesh, const Shape& shape) {
  std::vector<std::tuple<std::array<int, 3>, int, int>> all;
  for (int index = 0; index < std::ssize(mesh.elements); ++index) {
    for (int k = 0; k < 4; ++k) all.emplace_back(side_key(mesh.elements[index], k), index, k);
  }
  std::ranges::sort(all);
  DisjointSets<int> pieces(mesh.elements.size());
  for (std::size_t i = 0; i < all.size(); ++i) {
    const auto& [key, element, opposite] = all[i];
    if (i + 1 == all.size() || std::get<0>(all[i + 1]) != key) {
      add_outer_side(mesh, shape, element, opposite);
      continue;
    }
    const auto& [same_key, neighbour, across] = all[++i];
    pieces.join(element, neighbour);
    const int part = mesh.elements[element].part, beyond = mesh.elements[neighbour].part;
    if (part != beyond) mesh.sides.insert(mesh.sides.end(), {{element, opposite, beyond}, {neighbour, across, part}});
  }
  for (int index = 0; index < std::ssize(mesh.elements); ++index) mesh.pieces.push_back(pieces.of(index));
}

}  // namespace

Mesh connect(const Shape& shape, std::vector<Vector3> points, std::vector<Element> elements, double tolerance) {
  Mesh mesh{shape.cell_size(), std::move(points), std::move(elements)};
  for (const Element& element : mesh.elements) {
    if (!(mesh.geometry(element).plumpness() > least_plumpness)) throw std::runtime_error("a tetrahedron is flat");
  }
  sort_by_place(mesh.elements, mesh.points);
  number_nodes(mesh);
  find_sides(mesh, shape);
  if (std::ranges::any_of(mesh.sides, [&](const Side& side) { return is_crack(mesh, shape, side, tolerance); })) {
    throw std::runtime_error("opposite walls of the cell do not match");
  }
  return mesh;
}

}  // namespace epidis::tetra

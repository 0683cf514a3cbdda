#include "engine/fields/tetra/gmsh_box.h"

#include <gmsh.h>

#include <map>
#include <set>
#include <stdexcept>

namespace epidis::tetra {
namespace {

namespace geo = gmsh::model::geo;
namespace mesh = gmsh::model::mesh;

constexpr int volume_tag = 1;
constexpr int delaunay = 1;
constexpr int triangle_type = 2;
constexpr int tetrahedron_type = 4;

void set_options(const MeshAttempt& attempt) {
  const std::map<std::string, double> options{{"General.Terminal", 0},
                                              {"General.AbortOnError", 1},
                                              {"General.NumThreads", 1},
                                              {"Geometry.AutoCoherence", 0},
                                              {"Geometry.Tolerance", 1e-10},
                                              {"Mesh.Algorithm", attempt.surface_algorithm},
                                              {"Mesh.Algorithm3D", delaunay},
                                              {"Mesh.RandomFactor3D", attempt.jitter},
                                              // Short edges and thin layers are not to make the elements small.
                                              {"Mesh.MeshSizeExtendFromBoundary", 0},
                                              {"Mesh.MeshSizeFromPoints", 0},
                                              {"Mesh.LcIntegrationPrecision", 1e-3},
                                              // Gmsh takes sharper wedges for overlaps.
                                              {"Mesh.AngleToleranceFacetOverlap", 1e-3}};
  for (const auto& [name, value] : options) gmsh::option::setNumber(name, value);
}

void require_success() {
  std::string error;
  gmsh::logger::getLastError(error);
  if (!error.empty()) throw std::runtime_error("Gmsh said \"" + error + "\"");
}

/// Gmsh's geometry. A point's tag is its corner plus one, and a surface's is its patch's index plus one.
class Model {
 public:
  Model(const Outline& outline, std::span<const Patch> patches) : outline_(outline), patches_(patches) {
    std::vector<int> walls, inner;
    for (const Patch& patch : patches) (patch.sheet->is_of_box() ? walls : inner).push_back(add_surface(patch));
    geo::addVolume({geo::addSurfaceLoop(walls)}, volume_tag);
    geo::synchronize();
    for (const Patch& patch : patches) embed_in(patch);
    mesh::embed(2, inner, 3, volume_tag);
    match_walls(Sheet::Kind::near_x, Sheet::Kind::far_x, 0);
    match_walls(Sheet::Kind::near_y, Sheet::Kind::far_y, 1);
  }

 private:
  [[nodiscard]] int tag_of(const Patch& patch) const { return static_cast<int>(&patch - patches_.data()) + 1; }

  int point(Corner corner) {
    const Vector3 position = outline_.position(corner);
    if (points_.insert(corner).second) geo::addPoint(position.x(), position.y(), position.z(), 0, corner + 1);
    return corner + 1;
  }

  /// Negative against the curve's own direction.
  int curve(Corner start, Corner end) {
    if (start > end) return -curve(end, start);
    const auto [known, is_new] = curves_.try_emplace({start, end}, 0);
    if (is_new) {
      const int from = point(start), to = point(end);
      known->second = geo::addLine(from, to);
    }
    return known->second;
  }

  int add_surface(const Patch& patch) {
    std::vector<int> loops;
    for (const Loop& loop : patch.loops) {
      std::vector<int> curves;
      for (std::size_t i = 0; i < loop.size(); ++i) curves.push_back(curve(loop[i], loop[(i + 1) % loop.size()]));
      loops.push_back(geo::addCurveLoop(curves));
    }
    for (const auto& [start, end] : patch.inner_links) curve(start, end);
    for (const Corner corner : patch.inner_corners) point(corner);
    return geo::addPlaneSurface(loops, tag_of(patch));
  }

  void embed_in(const Patch& patch) {
    for (const auto& [start, end] : patch.inner_links) mesh::embed(1, {curve(start, end)}, 2, tag_of(patch));
    for (const Corner corner : patch.inner_corners) mesh::embed(0, {point(corner)}, 2, tag_of(patch));
  }

  void match_walls(Sheet::Kind near, Sheet::Kind far, int axis) const {
    const auto tag = [&](Sheet::Kind kind) {
      const auto wall = std::ranges::find(patches_, kind, [](const Patch& patch) { return patch.sheet->kind; });
      if (wall == patches_.end()) throw std::runtime_error("a wall of the cell has collapsed");
      return tag_of(*wall);
    };
    std::vector<double> shift{1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1};
    shift[4 * axis + 3] = outline_.cell_size;
    mesh::setPeriodic(2, {tag(far)}, {tag(near)}, shift);
  }

  const Outline& outline_;
  std::span<const Patch> patches_;
  std::set<Corner> points_;
  std::map<Link, int> curves_;
};

/// Points go by Gmsh's tags, so some numbers are unused.
template <std::size_t Count>
std::vector<std::array<int, Count>> elements_of(int type) {
  std::vector<std::size_t> tags, nodes;
  mesh::getElementsByType(type, tags, nodes);
  std::vector<std::array<int, Count>> elements(tags.size());
  for (std::size_t i = 0; i < nodes.size(); ++i) elements[i / Count][i % Count] = static_cast<int>(nodes[i]);
  return elements;
}

BoxMesh read_mesh() {
  std::vector<std::size_t> tags;
  std::vector<double> coordinates, parameters;
  mesh::getNodes(tags, coordinates, parameters, -1, -1, false, false);
  BoxMesh box{{}, elements_of<4>(tetrahedron_type), elements_of<3>(triangle_type)};
  if (box.tetrahedra.empty()) throw std::runtime_error("Gmsh made no tetrahedra");
  box.points.resize(std::ranges::max(tags) + 1, Vector3::Zero());
  for (std::size_t i = 0; i < tags.size(); ++i) box.points[tags[i]] = Vector3::Map(&coordinates[3 * i]);
  return box;
}

}  // namespace

BoxMesh mesh_box(const Outline& outline, std::span<const Patch> patches, const WidthAt& width_at,
                 const MeshAttempt& attempt) {
  gmsh::initialize(0, nullptr, false);
  set_options(attempt);
  const Model model(outline, patches);
  require_success();
  mesh::setSizeCallback([&](int dimension, int, double x, double y, double z) {
    return width_at(dimension, {x, y, z});
  });
  mesh::generate(3);
  require_success();
  return read_mesh();
}

}  // namespace epidis::tetra

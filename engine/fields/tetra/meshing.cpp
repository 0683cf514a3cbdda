#include "engine/fields/tetra/meshing.h"

#include <stdexcept>

#include "engine/fields/message.h"
#include "engine/fields/tetra/carving.h"
#include "engine/fields/tetra/child_process.h"
#include "engine/fields/tetra/faces.h"
#include "engine/fields/tetra/subdivision.h"

namespace epidis::tetra {
namespace {

/// Each try after a mesh that was too large has about half the elements.
constexpr double coarsening = 1.35;
/// Below this `refine` the number of elements is set by the faces, and no longer by the widths.
constexpr double least_refine = 0.1;

/// A layer's thickness over its width, under which it is taken for a membrane.
constexpr double least_aspect = 0.004;

/// Gmsh makes the edges of tetrahedra longer than those of triangles, for the same wanted width.
constexpr double width_in_volume = 0.8;

struct TooLarge {};

/// Whether the crystal's faces will have so many triangles that Gmsh would take longer than the solve.
bool is_large(const Shape& shape, const Parts& parts, const Sizing& sizing) {
  constexpr double most_triangles = 6000, triangle_area = 0.433;
  // The bound keeps this quick for a mesh that is far too large.
  const auto spacing = [&](const Vector3& point) { return std::max(4 * sizing.at(point), shape.cell_size() / 200); };
  double count = 0;
  for (const std::span<const Face> faces : {shape.surface(), shape.interfaces()}) {
    for (const Face& face : faces) {
      if (parts.of(face.behind) == parts.of(face.ahead)) continue;
      for (const auto& [middle, area] : tile(face.corners, spacing)) count += area / std::pow(sizing.at(middle), 2);
    }
  }
  return count / triangle_area > most_triangles;
}

/// Runs in the child. The answer is empty if the mesh would be too large. A large one is made twice as coarse, and then
/// subdivided.
std::string mesh_crystal(const Shape& shape, const Parts& parts, const Outline& outline, std::span<const Patch> patches,
                         const Sizing& sizing, const MeshAttempt& attempt, std::size_t most_elements) {
  const bool large = is_large(shape, parts, sizing);
  const std::size_t most = large ? most_elements / 8 : most_elements;
  std::array<std::size_t, 4> calls{};
  const auto width_at = [&](int dimension, const Vector3& point) {
    // Gmsh asks at most a few times for each element that it makes, so this ends a hopeless mesh early.
    if (dimension > 1 && ++calls[dimension] > (dimension == 2 ? most : most / 4)) leave_child("");
    // The air is meshed only so that the crystal need not be one closed body.
    if (dimension == 3 && !is_crystal(shape.filling_at(point))) return 10 * outline.cell_size;
    const double width = std::min((large ? 2 : 1) * sizing.at(point), outline.cell_size / 2);
    return dimension == 3 ? width_in_volume * width : width;
  };
  BoxMesh box = mesh_box(outline, patches, width_at, attempt);
  const std::vector<Filling> fillings = carve(box, shape, parts, outline.tolerance);
  std::vector<Element> elements;
  for (std::size_t i = 0; i < fillings.size(); ++i) {
    if (is_crystal(fillings[i])) elements.push_back({box.tetrahedra[i], fillings[i]});
  }
  if (elements.size() > most) return "";
  if (large) elements = subdivide(elements, box.points);
  return MessageWriter().put(box.points, elements).bytes();
}

Parts parts_for(const ElasticProblem& problem, double finest) {
  return {*problem.shape, problem.solids, least_thickness(finest), least_aspect / problem.refine};
}

/// Throws `TooLarge`, or `std::runtime_error` for a failure.
std::shared_ptr<const FittedMesh> try_once(const ElasticProblem& problem, const MeshSettings& settings,
                                           const MeshAttempt& attempt, double refine) {
  const Shape& shape = *problem.shape;
  const double finest = finest_width(problem) / refine;
  const Parts parts = parts_for(problem, finest);
  const Outline outline = make_outline(shape, parts, attempt.welding * finest);
  const std::vector<Patch> patches = find_patches(outline);
  const Sizing sizing(problem, parts, outline, patches, refine);
  const std::string answer = run_in_child(
      [&] { return mesh_crystal(shape, parts, outline, patches, sizing, attempt, settings.most_elements); },
      settings.most_seconds);
  if (answer.empty()) throw TooLarge();
  std::vector<Vector3> points;
  std::vector<Element> elements;
  MessageReader(answer).get(points, elements);
  return std::make_shared<FittedMesh>(connect(shape, std::move(points), std::move(elements), outline.tolerance),
                                      problem.shape, parts, sizing, problem.refine, finest, is_strained(problem),
                                      refine < problem.refine);
}

bool are_same(std::span<const Face> first, std::span<const Face> second) {
  return std::ranges::equal(first, second, [](const Face& a, const Face& b) {
    return a.corners == b.corners && a.behind == b.behind && a.ahead == b.ahead;
  });
}

}  // namespace

bool FittedMesh::serves(const ElasticProblem& problem) const {
  const Shape& other = *problem.shape;
  return refine == problem.refine && strained == is_strained(problem) && shape->floor() == other.floor() &&
         are_same(shape->surface(), other.surface()) && are_same(shape->interfaces(), other.interfaces()) &&
         parts == parts_for(problem, finest) && sizing.resolves(problem.foci);
}

std::shared_ptr<const FittedMesh> make_mesh(const ElasticProblem& problem, const MeshSettings& settings) {
  double refine = problem.refine;
  std::string causes;
  for (auto attempt = settings.attempts.begin(); attempt != settings.attempts.end();) {
    try {
      return try_once(problem, settings, *attempt, refine * attempt->fineness);
    } catch (const TooLarge&) {
      refine /= coarsening;
      if (refine >= least_refine) continue;
      throw std::runtime_error("the crystal has too many facets and layers to mesh with " +
                               std::to_string(settings.most_elements) + " elements");
    } catch (const std::runtime_error& error) {
      if (causes.find(error.what()) == std::string::npos)
        causes += (causes.empty() ? "" : "; ") + std::string(error.what());
      ++attempt;
    }
  }
  throw std::runtime_error("the crystal could not be meshed with any of " + std::to_string(settings.attempts.size()) +
                           " settings: " + causes);
}

}  // namespace epidis::tetra

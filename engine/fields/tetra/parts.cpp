#include "engine/fields/tetra/parts.h"

#include <Eigen/LU>

#include "engine/core/disjoint_sets.h"
#include "engine/fields/tetra/faces.h"

namespace epidis::tetra {
namespace {

/// Layers of one solid that touch.
struct Slab {
  double volume = 0;
  double area = 0;     ///< Of both sides.
  double contact = 0;  ///< The largest face that it lies on,
  int host = 0;        ///< and the slab under that.
};

/// Each is at the number of its lowest layer.
std::vector<Slab> measure_slabs(const Shape& shape, DisjointSets<int>& sets, int layer_count) {
  std::vector<Slab> slabs(layer_count);
  for (int layer = 0; layer < layer_count; ++layer) slabs[sets.of(layer)].volume += shape.volume(layer);
  for (const Face& face : shape.surface()) slabs[sets.of(face.behind)].area += vector_area(face.corners).norm();
  for (const Face& face : shape.interfaces()) {
    const int behind = sets.of(face.behind), ahead = sets.of(face.ahead);
    if (behind == ahead) continue;
    const double area = vector_area(face.corners).norm();
    slabs[behind].area += area;
    slabs[ahead].area += area;
    if (behind < ahead && area > slabs[ahead].contact) {
      slabs[ahead].contact = area;
      slabs[ahead].host = behind;
    }
  }
  return slabs;
}

void require_solids(const Shape& shape, int count) {
  for (const std::span<const Face> faces : {shape.surface(), shape.interfaces()}) {
    for (const Face& face : faces) {
      if (std::max(face.behind, face.ahead) >= count) throw std::invalid_argument("a layer of the shape has no solid");
    }
  }
}

}  // namespace

bool are_alike(const Solid& first, const Solid& second) {
  const double tolerance = 1e-10 * first.stiffness.voigt.norm();
  return (first.stiffness.voigt - second.stiffness.voigt).norm() <= tolerance &&
         (first.prestress - second.prestress).norm() <= tolerance;
}

Parts::Parts(const Shape& shape, std::span<const Solid> solids, double least_thickness, double least_aspect) {
  const auto count = static_cast<int>(solids.size());
  require_solids(shape, count);
  DisjointSets<int> sets(solids.size());
  for (const Face& face : shape.interfaces()) {
    if (are_alike(solids[face.behind], solids[face.ahead])) sets.join(face.behind, face.ahead);
  }
  const std::vector<Slab> slabs = measure_slabs(shape, sets, count);
  for (int layer = 0; layer < count; ++layer) {
    const Slab& slab = slabs[sets.of(layer)];
    const auto twin = std::ranges::find_if(solids, [&](const Solid& solid) { return are_alike(solid, solids[layer]); });
    const double limit = std::max(least_thickness, least_aspect * std::sqrt(slab.area / 2));
    const bool too_thin = slab.contact > 0 && 2 * slab.volume < limit * slab.area;
    parts_.push_back(too_thin ? parts_[slab.host] : std::min(static_cast<int>(twin - solids.begin()), layer));
  }
}

double layer_thickness(const Shape& shape, const Face& under, double limit) {
  const Vector3 middle = spread_over(under.corners).front();
  double inside = 0, outside = limit;
  for (int halving = 0; halving < 12; ++halving) {
    const double height = (inside + outside) / 2;
    (shape.filling_at(middle + height * under.normal) == under.ahead ? inside : outside) = height;
  }
  return outside;
}

Strain strain_for_traction(const Solid& solid, const Vector3& normal, const Vector3& traction) {
  const Matrix3 distortion = solid.stiffness.christoffel(normal, normal).inverse() * traction * normal.transpose();
  return (distortion + distortion.transpose()) / 2;
}

}  // namespace epidis::tetra

#include "engine/fields/tetra/films.h"

#include "engine/core/quadrature.h"
#include "engine/fields/tetra/faces.h"

namespace epidis::tetra {
namespace {

/// A force that is spread evenly along an edge.
void add_edge_force(const FittedMesh& fitted, const Vector3& start, const Vector3& end, const Vector3& force,
                    NodalVectors& forces) {
  static const std::vector<QuadraturePoint> rule = gauss_rule(2);
  const int count = static_cast<int>((end - start).norm() / fitted.finest) + 1;
  for (int step = 0; step < count; ++step) {
    for (const auto& [along, weight] : rule) {
      const Place place = fitted.locator.find(start + (end - start) * (step + along) / count);
      const auto values = shape_values(place.at);
      for (int k = 0; k < 10; ++k)
        forces[fitted.mesh.elements[place.element].nodes[k]] += values[k] * weight / count * force;
    }
  }
}

Vector3 film_normal(const Shape& shape, const Vector3& point, int layer) {
  const Face* nearest = shape.nearest_surface(point).face;
  double least = INFINITY;
  for (const Face& face : shape.interfaces()) {
    if (face.ahead != layer) continue;
    const double distance = distance_to(face.corners, point - cell_origin(point, shape.cell_size()));
    if (distance < least) std::tie(nearest, least) = std::pair(&face, distance);
  }
  return nearest->normal;
}

}  // namespace

void add_film_forces(const FittedMesh& fitted, std::span<const Solid> solids, NodalVectors& forces) {
  for (const Face& face : fitted.shape->interfaces()) {
    const Solid &film = solids[face.ahead], &host = solids[fitted.parts.of(face.ahead)];
    if (are_alike(film, host)) continue;
    const Matrix3 excess = film.prestress - host.prestress;
    const Matrix3 tension =
        layer_thickness(*fitted.shape, face, fitted.finest) *
        (excess + film.stiffness.stress(strain_for_traction(film, face.normal, -excess * face.normal)));
    for (std::size_t i = 0; i < face.corners.size(); ++i) {
      const Vector3 &start = face.corners[i], &end = face.corners[(i + 1) % face.corners.size()];
      add_edge_force(fitted, start, end, -tension * (end - start).cross(face.normal), forces);
    }
  }
}

Strain film_strain(const Shape& shape, const Vector3& point, int layer, const Solid& film, const Solid& host,
                   const Strain& strain) {
  const Vector3 normal = film_normal(shape, point, layer);
  const Matrix3 jump = host.prestress + host.stiffness.stress(strain) - film.prestress - film.stiffness.stress(strain);
  return strain + strain_for_traction(film, normal, jump * normal);
}

}  // namespace epidis::tetra

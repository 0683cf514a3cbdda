#include "engine/fields/tetra/solution.h"

#include <numeric>

#include "engine/fields/tetra/faces.h"
#include "engine/fields/tetra/films.h"
#include "engine/fields/tetra/quadrature.h"

namespace epidis::tetra {

MeshSolution::MeshSolution(std::shared_ptr<const FittedMesh> fitted, std::vector<Solid> solids,
                           NodalVectors displacements, const Effort& effort)
    : fitted_(std::move(fitted)),
      solids_(std::move(solids)),
      recovery_(fitted_->mesh, std::move(displacements)),
      effort_(effort) {}

Strain MeshSolution::strain(const Vector3& point, int layer) const {
  const Locator& locator = fitted_->locator;
  const std::optional<Place> in_part = locator.find_in(fitted_->parts.of(layer), point);
  const Place place = in_part ? *in_part : locator.find(point);
  const Solid &wanted = solids_.at(layer), &host = solids_[fitted_->mesh.elements[place.element].part];
  const Strain strain = recovery_.at(place);
  return &wanted == &host || are_alike(wanted, host) ? strain
                                                     : film_strain(*fitted_->shape, point, layer, wanted, host, strain);
}

/// An element may hold several layers of one solid, so each point goes to the layer that it lies in.
std::vector<MeshSolution::Mean> MeshSolution::means_over_elements(const LineField& lines) const {
  const Mesh& mesh = fitted_->mesh;
  std::vector<int> all(mesh.elements.size());
  std::iota(all.begin(), all.end(), 0);
  std::vector<Mean> means(solids_.size());
  LineQuadrature(mesh, lines).over_elements(all, [&](const Sample& sample) {
    const Element& element = mesh.elements[sample.owner];
    const Tetrahedron geometry = mesh.geometry(element);
    const Filling layer = fitted_->shape->filling_at(geometry.corners * sample.at);
    if (!is_crystal(layer) || !are_alike(solids_[layer], solids_[element.part])) return;
    means[layer].add(sample.strain + recovery_.unsmoothed_at({sample.owner, sample.at}),
                     sample.share * geometry.volume);
  });
  return means;
}

MeshSolution::Mean MeshSolution::mean_over_thin_layer(int layer, const LineField& lines) const {
  const Shape& shape = *fitted_->shape;
  const double spacing = shape.cell_size() / 32;
  std::vector<FieldPoint> points;
  std::vector<double> volumes;
  for (const Face& face : shape.interfaces()) {
    if (face.ahead != layer) continue;
    const double thickness = layer_thickness(shape, face, spacing);
    for (const auto& [point, area] : tile(face.corners, [&](const Vector3&) { return spacing; })) {
      points.push_back({point + thickness / 2 * face.normal, spacing / 4});
      volumes.push_back(area * thickness);
    }
  }
  const std::vector<Strain> strains = lines.strain(points);
  Mean mean;
  for (std::size_t i = 0; i < points.size(); ++i) mean.add(strains[i] + strain(points[i].position, layer), volumes[i]);
  return mean;
}

std::vector<Matrix3> MeshSolution::stress_integrals(const LineField& lines) const {
  const std::vector<Mean> means = means_over_elements(lines);
  std::vector<Matrix3> integrals;
  for (int layer = 0; layer < std::ssize(solids_); ++layer) {
    const double volume = fitted_->shape->volume(layer);
    const Mean mean = means[layer].weight < volume / 2 ? mean_over_thin_layer(layer, lines) : means[layer];
    const Strain strain = mean.weight > 0 ? Strain(mean.sum / mean.weight) : Strain::Zero();
    integrals.emplace_back(volume * (solids_[layer].prestress + solids_[layer].stiffness.stress(strain)));
  }
  return integrals;
}

}  // namespace epidis::tetra

#include "engine/fields/line_field.h"

#include <array>

#include "engine/fields/direct_field.h"

namespace epidis {

LineField::LineField(std::vector<Polyline> lines, const Medium& medium, double cell_size, double refine)
    : lines_(std::move(lines)),
      medium_(&medium),
      cell_size_(cell_size),
      content_(lines_),
      periodic_(lines_, cell_size, summing_tolerance(refine)) {}

std::vector<Strain> LineField::strain(std::span<const FieldPoint> points, FarTables* kept) const {
  std::vector<Strain> strains(points.size(), Strain::Zero());
  if (lines_.empty() || points.empty()) return strains;
  const Stiffness& stiffness = medium_->stiffness();
  const auto free_along_z = [&](int component) {
    return stiffness.strain(stiffness.plane_stress(from_voigt(Voigt::Unit(component))));
  };
  const std::array<Strain, 3> unit{free_along_z(0), free_along_z(1), free_along_z(5)};
  const std::vector<Distortion> periodic = periodic_.distortion(*medium_, points, kept);
  for (std::size_t i = 0; i < points.size(); ++i) {
    const Strain mean = relaxation_strain(content_.below(points[i].position.z()), cell_size_);
    strains[i] = (periodic[i] + periodic[i].transpose()) / 2 + mean(0, 0) * unit[0] + mean(1, 1) * unit[1] +
                 mean(0, 1) * unit[2];
  }
  return strains;
}

}  // namespace epidis

#include "engine/fields/direct_field.h"

#include <algorithm>
#include <array>
#include <map>

#include "engine/fields/virtual_lines.h"

namespace epidis {
namespace {

constexpr double straightening_tolerance = 4e-4;

double floor_under(const Network& network, const Stack& stack, double lowest_point) {
  double lowest = std::min(lowest_point, 0.0);
  for (const Line& line : network) {
    for (const Node& node : line.nodes) lowest = std::min(lowest, node.position.z());
  }
  return lowest - endless_cells * stack.cell_size;
}

/// `Stiffness::plane_stress`, with the work that does not depend on the strain done once.
class PlaneStress {
 public:
  explicit PlaneStress(const Stiffness& stiffness)
      : unit_{stiffness.plane_stress(from_voigt(Voigt::Unit(0))), stiffness.plane_stress(from_voigt(Voigt::Unit(1))),
              stiffness.plane_stress(from_voigt(Voigt::Unit(5)))} {}

  [[nodiscard]] Stress of(const Strain& strain) const {
    return strain(0, 0) * unit_[0] + strain(1, 1) * unit_[1] + strain(0, 1) * unit_[2];
  }

 private:
  std::array<Stress, 3> unit_;
};

}  // namespace

DirectField::DirectField(const Network& network, const Stack& stack, const Media& media, double refine,
                         double lowest_point)
    : cell_size_(stack.cell_size),
      regions_(media.regions(stack)),
      floor_(floor_under(network, stack, lowest_point)),
      lines_(real_lines(network, stack, floor_)),
      content_(lines_),
      periodic_(with_virtual_lines(lines_, stack, floor_), cell_size_, straightening_tolerance / (refine * refine)) {}

std::vector<Stress> DirectField::stress(std::span<const FieldPoint> points, FarTables* kept) const {
  // All the layers of one crystal share a sum, so a superlattice costs no more than two thick layers.
  std::map<const Medium*, std::vector<std::size_t>> by_medium;
  for (std::size_t i = 0; i < points.size(); ++i) {
    by_medium[regions_[region_index(regions_, points[i].position.z())].medium].push_back(i);
  }

  std::vector<Stress> stresses(points.size());
  for (const auto& entry : by_medium) {
    const Medium& medium = *entry.first;
    const std::vector<std::size_t>& members = entry.second;
    std::vector<FieldPoint> inside;
    inside.reserve(members.size());
    for (const std::size_t i : members) inside.push_back(points[i]);
    const std::vector<Distortion> periodic = periodic_.distortion(medium, inside, kept);
    const PlaneStress plane_stress(medium.stiffness());
#pragma omp parallel for if (inside.size() > 1000)
    for (std::size_t k = 0; k < inside.size(); ++k) {
      const Strain uniform = relaxation_strain(content_.below(inside[k].position.z()), cell_size_);
      stresses[members[k]] = medium.stiffness().stress(periodic[k]) + plane_stress.of(uniform);
    }
  }
  return stresses;
}

}  // namespace epidis

#include "engine/fields/direct_field.h"

#include <algorithm>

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

}  // namespace

DirectField::DirectField(const Network& network, const Stack& stack, const Media& media, double refine,
                         double lowest_point)
    : cell_size_(stack.cell_size),
      regions_(media.regions(stack)),
      lines_(real_lines(network, stack, floor_under(network, stack, lowest_point))),
      content_(lines_),
      periodic_(with_virtual_lines(lines_, stack), cell_size_, straightening_tolerance / (refine * refine)) {}

std::vector<Stress> DirectField::stress(std::span<const FieldPoint> points, FarTables* kept) const {
  std::vector<std::vector<std::size_t>> members(regions_.size());
  for (std::size_t i = 0; i < points.size(); ++i) members[region_index(regions_, points[i].position.z())].push_back(i);

  std::vector<Stress> stresses(points.size());
  for (std::size_t index = 0; index < regions_.size(); ++index) {
    std::vector<FieldPoint> inside;
    for (const std::size_t i : members[index]) inside.push_back(points[i]);
    const std::vector<Distortion> periodic = periodic_.distortion(*regions_[index].medium, inside, kept);
    const Stiffness& stiffness = regions_[index].medium->stiffness();
#pragma omp parallel for if (inside.size() > 10000)
    for (std::size_t k = 0; k < inside.size(); ++k) {
      const Strain uniform = relaxation_strain(content_.below(inside[k].position.z()), cell_size_);
      stresses[members[index][k]] = stiffness.stress(periodic[k]) + stiffness.plane_stress(uniform);
    }
  }
  return stresses;
}

}  // namespace epidis

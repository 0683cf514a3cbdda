#include "engine/fields/direct_field.h"

#include <algorithm>
#include <array>

#include "engine/core/parallel.h"
#include "engine/fields/virtual_lines.h"

namespace epidis {
namespace {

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
      floor_(floor_under(network, stack.cell_size, std::min(lowest_point, 0.0))),
      lines_(real_lines(network, stack, floor_)),
      content_(lines_),
      periodic_(with_virtual_lines(lines_, stack, floor_), stack.top() - floor_under(network, 0, 0), cell_size_,
                summing_tolerance(refine)) {}

std::vector<Stress> DirectField::stress(std::span<const FieldPoint> points, StoreyTables* kept) const {
  return stress_by_medium(regions_, points, [&](const Medium& medium, std::span<const FieldPoint> inside) {
    const std::vector<Distortion> periodic = periodic_.distortion(medium, inside, kept);
    const PlaneStress plane_stress(medium.stiffness());
    std::vector<Stress> stresses(inside.size());
    for_each_index(inside.size(), 512, [&](std::size_t i) {
      const Strain uniform = relaxation_strain(content_.below(inside[i].position.z()), cell_size_);
      stresses[i] = medium.stiffness().stress(periodic[i]) + plane_stress.of(uniform);
    });
    return stresses;
  });
}

}  // namespace epidis

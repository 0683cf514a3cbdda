#include "engine/sample/stack.h"

#include <algorithm>
#include <limits>

namespace epidis {
namespace {

/// The strain that fits a film's lattice onto the substrate's (Eq. 10), in cell axes. Only its in-plane part is
/// imposed.
Strain misfit_strain(const Lattice& substrate, const Lattice& film, const Matrix3& rotation) {
  const Vector3 stretch(substrate.a / film.a - 1, substrate.a / film.a - 1, substrate.c / film.c - 1);
  const Strain rotated = rotation * stretch.asDiagonal() * rotation.transpose();
  Strain in_plane = Strain::Zero();
  in_plane.topLeftCorner<2, 2>() = rotated.topLeftCorner<2, 2>();
  return in_plane;
}

class StackBuilder {
 public:
  /// Starts with the substrate and the layers that the sample already has.
  StackBuilder(const Sample& sample, double temperature)
      : sample_(sample),
        lattice_(sample.substrate.lattice(temperature)),
        stack_{sample.cell_size, temperature, sample.rotation, {}} {
    add_slab(sample.substrate, -sample.plate_thickness.value_or(std::numeric_limits<double>::infinity()), 0);
    for (const Layer& layer : sample.layers) grow(layer, 1);
  }

  void grow(const Layer& layer, double fraction) {
    add_slab(layer.material, stack_.top(), stack_.top() + fraction * layer.thickness);
  }

  [[nodiscard]] Stack finish() { return std::move(stack_); }

 private:
  void add_slab(const Material& material, double bottom, double top) {
    const Stiffness stiffness = material.stiffness.rotated(sample_.rotation);
    const Strain misfit = misfit_strain(lattice_, material.lattice(stack_.temperature), sample_.rotation);
    stack_.slabs.push_back({&material, bottom, top, stiffness, misfit, stiffness.plane_stress(misfit) + sample_.load});
  }

  const Sample& sample_;
  Lattice lattice_;
  Stack stack_;
};

}  // namespace

std::size_t Stack::slab_index(double z) const {
  const auto above = std::ranges::upper_bound(slabs.begin() + 1, slabs.end(), z, {}, &Slab::bottom);
  return above - slabs.begin() - 1;
}

Stack starting_stack(const Sample& sample) { return StackBuilder(sample, sample.temperature).finish(); }

Stack stack_during(const Sample& sample, std::span<const Step> steps, std::size_t index, double elapsed) {
  const Step& current = steps[index];
  const double fraction = elapsed / current.duration;
  StackBuilder builder(sample, std::lerp(current.start_temperature, current.end_temperature, fraction));
  for (const Step& step : steps.first(index)) {
    if (step.layer) builder.grow(*step.layer, 1);
  }
  if (current.layer) builder.grow(*current.layer, fraction);
  return builder.finish();
}

Stack final_stack(const Sample& sample, std::span<const Step> steps) {
  return steps.empty() ? starting_stack(sample) : stack_during(sample, steps, steps.size() - 1, steps.back().duration);
}

}  // namespace epidis

#include "engine/fields/media.h"

#include <algorithm>

namespace epidis {

Media::Media(const Problem& problem) {
  const Sample& sample = problem.sample;
  add(sample.substrate, sample.rotation);
  for (const Layer& layer : sample.layers) add(layer.material, sample.rotation);
  for (const Step& step : problem.steps) {
    if (step.layer) add(step.layer->material, sample.rotation);
  }
}

void Media::add(const Material& material, const Matrix3& rotation) {
  const auto twin = std::ranges::find_if(
      by_material_, [&](const auto& known) { return known.first->stiffness.voigt == material.stiffness.voigt; });
  by_material_[&material] = twin != by_material_.end()
                                ? twin->second
                                : &media_.emplace_back(material.structure, material.stiffness, rotation);
}

std::vector<Region> Media::regions(const Stack& stack) const {
  // Flatter elements than this would leave the finite element equations singular to rounding.
  constexpr double least_thickness = 0.02;
  std::vector<Region> regions;
  for (const Slab& slab : stack.slabs) {
    const Medium* medium = &of(*slab.material);
    if (!regions.empty() && (regions.back().medium == medium || slab.top - slab.bottom < least_thickness)) {
      regions.back().top = slab.top;
    } else {
      regions.push_back({slab.bottom, slab.top, medium});
    }
  }
  return regions;
}

std::size_t region_index(std::span<const Region> regions, double z) {
  const auto found = std::ranges::upper_bound(regions, z, {}, &Region::top);
  return std::min<std::size_t>(found - regions.begin(), regions.size() - 1);
}

}  // namespace epidis

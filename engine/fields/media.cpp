#include "engine/fields/media.h"

#include <algorithm>

namespace epidis {

Media::Media(const Problem& problem) {
  const Sample& sample = problem.sample;
  add(sample.substrate, sample.substrate.stiffness, sample.rotation);
  for (const Layer& layer : sample.layers) add(layer, sample.rotation);
  for (const Layer& layer : sample.islands) add(layer, sample.rotation);
  for (const Step& step : problem.steps) {
    if (step.layer) add(*step.layer, sample.rotation);
  }
}

void Media::add(const Layer& layer, const Matrix3& substrate_rotation) {
  const Matrix3& rotation = layer.epitaxy ? layer.epitaxy->rotation : substrate_rotation;
  if (layer.slices.empty()) add(layer.material, layer.material.stiffness, rotation);
  for (const Slice& slice : layer.slices) add(slice.material, slice.shared_stiffness, rotation);
}

void Media::add(const Material& material, const Stiffness& crystal_stiffness, const Matrix3& rotation) {
  const Stiffness in_cell = crystal_stiffness.rotated(rotation);
  const auto twin = std::ranges::find_if(
      media_, [&](const Medium& known) { return known.stiffness().voigt.isApprox(in_cell.voigt, 1e-12); });
  by_material_[&material] =
      twin != media_.end() ? &*twin : &media_.emplace_back(material.structure, crystal_stiffness, rotation);
}

std::size_t Media::index_of(const Medium& medium) const {
  return std::ranges::find(media_, &medium, [](const Medium& known) { return &known; }) - media_.begin();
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

std::vector<Stress> stress_by_medium(std::span<const Region> regions, std::span<const FieldPoint> points,
                                     const StressInMedium& stress) {
  std::map<const Medium*, std::vector<std::size_t>> by_medium;
  for (std::size_t i = 0; i < points.size(); ++i) {
    by_medium[regions[region_index(regions, points[i].position.z())].medium].push_back(i);
  }
  std::vector<Stress> stresses(points.size());
  for (const auto& [medium, members] : by_medium) {
    std::vector<FieldPoint> inside;
    inside.reserve(members.size());
    for (const std::size_t i : members) inside.push_back(points[i]);
    const std::vector<Stress> found = stress(*medium, inside);
    for (std::size_t k = 0; k < members.size(); ++k) stresses[members[k]] = found[k];
  }
  return stresses;
}

}  // namespace epidis

#include "engine/sample/grading.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "engine/core/units.h"
#include "engine/crystal/input_error.h"

namespace epidis {
namespace {

// These three hold at refine = 1.
constexpr double least_slice_count = 20;
constexpr double largest_lattice_step = 0.1 * units::percent;
constexpr double stiffness_tolerance = 3 * units::percent;

/// About one atomic layer, within which a composition cannot vary.
constexpr double thinnest_slice = 0.25;

std::size_t slice_count(const Lattice& bottom, const Lattice& top, double thickness, double refine) {
  const double change = std::max(std::abs(std::log(top.a / bottom.a)), std::abs(std::log(top.c / bottom.c)));
  const double wanted = std::ceil(refine * std::max(least_slice_count, change / largest_lattice_step));
  return static_cast<std::size_t>(std::clamp(std::floor(thickness / thinnest_slice), 1.0, wanted));
}

/// Whether every strain has the same energy in both, to within `tolerance`.
bool agree(const Stiffness& stiffness, const Stiffness& mean, double tolerance) {
  return Stiffness{(1 + tolerance) * mean.voigt - stiffness.voigt}.is_stable() &&
         Stiffness{stiffness.voigt - (1 - tolerance) * mean.voigt}.is_stable();
}

/// Gives each of `count` runs of slices its mean stiffness. Returns whether that is close enough to every slice's own.
bool share_stiffness(std::span<Slice> slices, std::size_t count, double tolerance) {
  for (std::size_t i = 0; i < count; ++i) {
    const std::size_t begin = i * slices.size() / count, end = (i + 1) * slices.size() / count;
    // The stiffness is linear in the height, so the two ends fix the mean and lie farthest from it.
    const Stiffness &first = slices[begin].material.stiffness, &last = slices[end - 1].material.stiffness;
    const Stiffness mean{(first.voigt + last.voigt) / 2};
    if (!agree(first, mean, tolerance)) return false;
    for (Slice& slice : slices.subspan(begin, end - begin)) slice.shared_stiffness = mean;
  }
  return true;
}

/// The materials between two ends. Mixing the ends' own crystals keeps the overrides of each.
class Blend {
 public:
  Blend(std::string name, std::vector<Ingredient> bottom, const std::vector<Ingredient>& top)
      : name_(std::move(name)), parts_(std::move(bottom)), bottom_count_(parts_.size()) {
    parts_.insert(parts_.end(), top.begin(), top.end());
    for (const Ingredient& part : parts_) fractions_.push_back(part.fraction);
  }

  /// From 0 at the bottom to 1 at the top.
  [[nodiscard]] Material at(double height) {
    for (std::size_t i = 0; i < parts_.size(); ++i) {
      parts_[i].fraction = fractions_[i] * (i < bottom_count_ ? 1 - height : height);
    }
    return mix_material(name_, parts_);
  }

 private:
  std::string name_;
  std::vector<Ingredient> parts_;
  std::size_t bottom_count_;
  std::vector<double> fractions_;
};

}  // namespace

Layer graded_layer(std::string_view bottom, std::string_view top, double thickness, double refine,
                   std::span<const Override> overrides) {
  const Material first = make_material(bottom, overrides), last = make_material(top, overrides);
  const Composition from = composition_of(bottom, overrides), to = composition_of(top, overrides);
  if (same_composition(from, to)) return {first, thickness};
  if (first.structure != last.structure) {
    throw InputError(fmt::format("{} cannot be graded into {}, whose structure differs", first.name, last.name),
                     "Grade between materials of one structure, or make them two layers");
  }

  Blend blend(first.name + " to " + last.name, ingredients(from, overrides), ingredients(to, overrides));
  Layer layer{blend.at(0.5), thickness};
  const std::size_t count =
      slice_count(first.lattice(room_temperature), last.lattice(room_temperature), thickness, refine);
  for (std::size_t i = 0; i < count; ++i) {
    layer.slices.push_back({blend.at((static_cast<double>(i) + 0.5) / static_cast<double>(count)), {}});
  }
  // Each change of stiffness is an interface that the finite elements must resolve, so the fewest are used.
  std::size_t runs = 1;
  while (!share_stiffness(layer.slices, runs, stiffness_tolerance / refine)) ++runs;
  return layer;
}

}  // namespace epidis

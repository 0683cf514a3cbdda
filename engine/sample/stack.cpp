#include "engine/sample/stack.h"

#include <algorithm>
#include <limits>

#include "engine/sample/etching.h"
#include "engine/shape/history.h"

namespace epidis {
namespace {

/// The in-plane part, in cell axes, of the strain that stretches lattice `from` into `to` (Eq. 10).
Strain stretch_between(const Lattice& from, const Lattice& to, const Matrix3& rotation) {
  const Vector3 stretch(to.a / from.a - 1, to.a / from.a - 1, to.c / from.c - 1);
  const Strain rotated = rotation * stretch.asDiagonal() * rotation.transpose();
  Strain in_plane = Strain::Zero();
  in_plane.topLeftCorner<2, 2>() = rotated.topLeftCorner<2, 2>();
  return in_plane;
}

/// The strain that gives a film the substrate's spacings along x and y (Eq. 12-13).
Strain matching_strain(const Lattice& film, const Lattice& substrate, const Epitaxy& epitaxy) {
  Strain strain = Strain::Zero();
  for (int i = 0; i < 2; ++i) {
    strain(i, i) = substrate.vector(epitaxy.substrate_periods[i]).norm() / film.vector(epitaxy.periods[i]).norm() - 1;
  }
  return strain;
}

/// One stretch after another.
Strain compose(const Strain& first, const Strain& second) {
  return first + second + (first * second + second * first) / 2;
}

/// The template's elastic strain (Eq. 14-17): that which would undo its own expansion, and then the wafer's expansion.
Strain thermal_strain(const Sample& sample, double temperature) {
  if (!sample.wafer) return Strain::Zero();
  const auto& [wafer, rotation, relaxed_at] = *sample.wafer;
  const Material& substrate = sample.substrate;
  return compose(stretch_between(substrate.lattice(temperature), substrate.lattice(relaxed_at), sample.rotation),
                 stretch_between(wafer.lattice(relaxed_at), wafer.lattice(temperature), rotation));
}

/// Equal biaxial stress over the mean in-plane strain that it causes.
double biaxial_modulus(const Material& material, const Matrix3& rotation) {
  const Strain strain = material.stiffness.rotated(rotation).strain(Vector3(1, 1, 0).asDiagonal());
  return 2 / (strain(0, 0) + strain(1, 1));
}

/// Follows the recipe with bare heights, and works out the stress only of the slabs that are left.
class StackBuilder {
 public:
  /// Starts with the substrate and the layers that the sample already has.
  explicit StackBuilder(const Sample& sample) : sample_(sample) {
    Slab& substrate = slabs_.emplace_back();
    substrate.material = &sample.substrate;
    substrate.bottom = -sample.plate_thickness.value_or(std::numeric_limits<double>::infinity());
    substrate.rotation = sample.rotation;
    for (const Layer& layer : sample.layers) grow(layer, 1);
    for (const Layer& layer : sample.islands) grow(layer, 1);
  }

  void run(const Step& step, double fraction) {
    if (step.layer) grow(*step.layer, fraction);
    if (step.etch_depth > 0 && !sample_.shapes) etch(fraction * step.etch_depth);
  }

  [[nodiscard]] Stack finish(double temperature, std::shared_ptr<const Shape> shape) {
    if (shape) level_out(*shape);
    const Lattice substrate = sample_.substrate.lattice(temperature);
    const Strain thermal = thermal_strain(sample_, temperature);
    for (Slab& slab : slabs_) {
      const Lattice own = slab.material->lattice(temperature);
      slab.stiffness = slab.material->stiffness.rotated(slab.rotation);
      slab.misfit = slab.source && slab.source->epitaxy ? matching_strain(own, substrate, *slab.source->epitaxy)
                                                        : stretch_between(own, substrate, slab.rotation);
      slab.stress = slab.stiffness.plane_stress(compose(slab.misfit, thermal)) + sample_.load;
    }
    const double modulus = sample_.wafer ? biaxial_modulus(sample_.wafer->material, sample_.wafer->rotation)
                                         : biaxial_modulus(sample_.substrate, sample_.rotation);
    return {sample_.cell_size,       temperature, sample_.rotation, std::move(slabs_),
            sample_.wafer_thickness, modulus,     std::move(shape)};
  }

 private:
  void grow(const Layer& layer, double fraction) {
    const double base = slabs_.back().top, top = base + fraction * layer.thickness;
    const std::size_t count = std::max<std::size_t>(layer.slices.size(), 1);
    Slab slab;
    slab.top = base;
    slab.rotation = layer.epitaxy ? layer.epitaxy->rotation : sample_.rotation;
    slab.layer = slabs_.back().layer + 1;
    slab.source = &layer;
    for (std::size_t i = 0; i == 0 || (i < count && slab.top < top); ++i) {
      slab.material = layer.slices.empty() ? &layer.material : &layer.slices[i].material;
      slab.bottom = slab.top;
      slab.top = std::min(top, base + static_cast<double>(i + 1) / static_cast<double>(count) * layer.thickness);
      slabs_.push_back(slab);
    }
  }

  void level_out(const Shape& shape) {
    double height = shape.floor();
    for (Slab& slab : slabs_) {
      if (slab.layer > 0) slab.bottom = height;
      slab.top = height += shape.volume(static_cast<Filling>(slab.layer)) / (shape.cell_size() * shape.cell_size());
    }
  }

  void etch(double depth) {
    const double top = slabs_.back().top - depth;
    while (slabs_.size() > 1 && slabs_.back().bottom > top - etch_tolerance) slabs_.pop_back();
    if (slabs_.back().top > top + etch_tolerance) slabs_.back().top = top;
  }

  const Sample& sample_;
  std::vector<Slab> slabs_;
};

}  // namespace

std::size_t Stack::slab_index(double z) const {
  const auto above = std::ranges::upper_bound(slabs.begin() + 1, slabs.end(), z, {}, &Slab::bottom);
  return above - slabs.begin() - 1;
}

std::size_t Stack::slab_index(const Vector3& point) const {
  if (!shape) return slab_index(point.z());
  const Filling filling = shape->filling_at(point);
  if (is_crystal(filling)) return filling;
  return grows && filling == open_air && point.z() > bottom() ? slabs.size() - 1
                                                              : shape->nearest_surface(point).face->behind;
}

double Stack::share_in_first_slab(const Vector3& start, const Vector3& end) const {
  constexpr int halvings = 24;
  const std::size_t first = slab_index(start);
  double share = 0.5, change = 0.25;
  for (int i = 0; i < halvings; ++i, change /= 2) {
    share += slab_index(Vector3(start + share * (end - start))) == first ? change : -change;
  }
  return share;
}

bool Stack::holds(const Vector3& point) const {
  return shape ? is_crystal(shape->filling_at(point)) : point.z() > bottom() && point.z() < top();
}

double Stack::depth(const Vector3& point) const {
  return shape ? shape->nearest_surface(point).distance : std::min(top() - point.z(), point.z() - bottom());
}

Stack starting_stack(const Sample& sample) {
  return StackBuilder(sample).finish(sample.temperature, sample.shapes ? sample.shapes->start() : nullptr);
}

Stack stack_during(const Sample& sample, std::span<const Step> steps, std::size_t index, double elapsed,
                   std::shared_ptr<const Shape> shape) {
  const Step& current = steps[index];
  const double fraction = elapsed / current.duration;
  StackBuilder builder(sample);
  for (const Step& step : steps.first(index)) builder.run(step, 1);
  builder.run(current, fraction);
  if (sample.shapes && !shape) shape = sample.shapes->during(index, elapsed);
  Stack stack =
      builder.finish(std::lerp(current.start_temperature, current.end_temperature, fraction), std::move(shape));
  stack.grows = current.layer.has_value();
  return stack;
}

Stack final_stack(const Sample& sample, std::span<const Step> steps) {
  return steps.empty() ? starting_stack(sample) : stack_during(sample, steps, steps.size() - 1, steps.back().duration);
}

}  // namespace epidis

#include "engine/job/build_layers.h"

#include <fmt/format.h>

#include "engine/job/build_relief.h"
#include "engine/job/facet_keys.h"
#include "engine/job/orientation_keys.h"
#include "engine/job/schema.h"
#include "engine/sample/etching.h"
#include "engine/sample/grading.h"
#include "engine/sample/matching.h"

namespace epidis {
namespace {

using Formulas = google::protobuf::RepeatedPtrField<std::string>;

/// Makes the layers in the order in which they are laid down, since each takes its orientation from what lies bare.
class LayerMaker {
 public:
  LayerMaker(const v1::JobSpec& spec, std::span<const Override> overrides, Problem& problem)
      : overrides_(overrides), refine_(spec.numerics().refine()), problem_(problem) {
    const Lattice lattice = problem.sample.substrate.lattice(room_temperature);
    const Matrix3 nominal = nominal_rotation(spec.substrate(), "substrate", lattice);
    grains_.push_back({0, {{lattice, nominal}, problem.sample.rotation * nominal.transpose()}});
  }

  /// `spec` is the table at `key`, and `name` that of its list of formulas.
  template <typename Spec>
  Layer grow(const Spec& spec, const std::string& key, const char* name, const Formulas& formulas, double thickness) {
    Layer layer = at_key(child_key(key, name), [&] { return make_layer(formulas, thickness); });
    // The same indices give slightly different axes in two alloys, so they are compared in one lattice.
    if (has_orientation_keys(spec) && !surface().is_continued_by(nominal_rotation(spec, key, surface().lattice()))) {
      const Lattice lattice = layer.material.lattice(room_temperature);
      const OrientedLattice film{lattice, nominal_rotation(spec, key, lattice)};
      const std::string blamed = key + (spec.euler().empty() ? ".orientation" : ".euler");
      grains_.push_back({top_, at_key(blamed, [&] { return surface().covered_by(film); })});
      warn_of_coincidence(key);
    }
    layer.epitaxy = surface().epitaxy();
    top_ += thickness;
    return layer;
  }

  void etch(double depth) {
    top_ -= depth;
    while (grains_.size() > 1 && grains_.back().bottom > top_ - etch_tolerance) grains_.pop_back();
  }

 private:
  /// A run of layers with one orientation.
  struct Grain {
    double bottom = 0;
    GrowthSurface surface;
  };

  [[nodiscard]] const GrowthSurface& surface() const { return grains_.back().surface; }

  Layer make_layer(const Formulas& formulas, double thickness) {
    Layer layer = graded_layer(formulas[0], *formulas.rbegin(), thickness, refine_, overrides_);
    const Material& substrate = problem_.sample.substrate;
    if (is_hexagonal(layer.material.structure) != is_hexagonal(substrate.structure)) {
      throw InputError(
          fmt::format("{} cannot be matched to the {} lattice of {}, with which it shares no Burgers vector",
                      layer.material.name, is_hexagonal(substrate.structure) ? "hexagonal" : "cubic", substrate.name),
          "Make the substrate the layer that the film grows on coherently, such as its buffer, and name "
          "what lies under it in substrate.wafer");
    }
    slab_count_ += std::max<std::size_t>(layer.slices.size(), 1);
    if (slab_count_ > max_slabs) {
      throw InputError(fmt::format("the layers up to here are cut into more than {} slices", max_slabs),
                       "Grade fewer layers, or lower numerics.refine");
    }
    return layer;
  }

  void warn_of_coincidence(const std::string& key) {
    const auto [x, y] = surface().coincidences();
    if (warned_ || (x == Coincidence{} && y == Coincidence{})) return;
    warned_ = true;
    problem_.warnings.push_back(fmt::format(
        "The layer of {} is matched with {} of its periods on {} of the crystal below along x, and {} on {} "
        "along y. The dislocations of such an interface are not simulated; the misfit is what they leave.",
        key, x.layer, x.below, y.layer, y.below));
  }

  std::span<const Override> overrides_;
  double refine_;
  Problem& problem_;
  std::vector<Grain> grains_;
  double top_ = 0;
  std::size_t slab_count_ = 0;
  bool warned_ = false;
};

double grown_thickness(const v1::StepSpec& step, const std::string& key, double rate) {
  if (step.has_thickness()) return step.thickness();
  const double thickness = rate * step.duration();
  try {
    check_range(field_named(step, "thickness"), thickness);
  } catch (const InputError& error) {
    throw JobError(key + ".duration", std::string("for the thickness that it implies, ") + error.what(),
                   "Change the duration or the rate");
  }
  return thickness;
}

Step build_step(const v1::StepSpec& spec, const std::string& key, double rate, LayerMaker& maker) {
  Step step{std::nullopt, spec.duration(), spec.temperature(0), *spec.temperature().rbegin(), spec.etch()};
  if (spec.has_etch()) {
    maker.etch(spec.etch());
    step.duration = spec.etch() / rate;
  } else if (!spec.grow().empty()) {
    step.layer = maker.grow(spec, key, "grow", spec.grow(), grown_thickness(spec, key, rate));
    if (!spec.has_duration()) step.duration = spec.thickness() / rate;
  }
  return step;
}

}  // namespace

void add_layers_and_steps(const v1::JobSpec& spec, std::span<const RecipeStep> recipe,
                          std::span<const Override> overrides, Problem& problem) {
  LayerMaker maker(spec, overrides, problem);
  for (int i = 0; i < spec.layer_size(); ++i) {
    const v1::LayerSpec& layer = spec.layer(i);
    problem.sample.layers.push_back(
        maker.grow(layer, item_key("layer", i), "material", layer.material(), layer.thickness()));
  }
  const FacetFrame frame(spec, problem.sample);
  for (const RecipeStep& step : recipe) {
    problem.steps.push_back(build_step(step.spec, step.key, frame.leading_rate(step, has_relief(spec)), maker));
  }
}

}  // namespace epidis

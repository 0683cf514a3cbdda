#include "engine/job/build_relief.h"

#include <fmt/format.h>

#include <algorithm>

#include "engine/core/units.h"
#include "engine/job/job_error.h"
#include "engine/job/mask_keys.h"
#include "engine/shape/history.h"

namespace epidis {
namespace {

/// Each is a region of the mesh, and a thin one makes it very large.
constexpr std::size_t max_layers = 32;

template <typename Spec>
void resolve_centre(Spec& spec, double cell_size) {
  while (spec.centre_nm_size() < 2) spec.add_centre_nm(cell_size / 2);
}

/// `sign` is -1 for a hollow, whose facets face inward.
template <typename Spec>
Body body_of(const Spec& spec, const std::string& key, const FacetFrame& frame, double ground, double sign) {
  const Vector3 centre(spec.centre_nm(0), spec.centre_nm(1), ground);
  Body body = frame.planes(spec.facets(), key + ".facets");
  for (HalfSpace& plane : body) {
    plane.normal = Vector3::Zero() + sign * plane.normal;
    plane.distance += plane.normal.dot(centre);
  }
  return body;
}

void check_layer(const Layer& layer, const std::string& key, const char* material_key) {
  if (layer.epitaxy) {
    throw JobError(key, "with islands, pits or a mask, every layer must have the substrate's orientation",
                   "Remove the orientation of this one");
  }
  if (!layer.slices.empty()) {
    throw JobError(key + material_key, "with islands, pits or a mask, no layer can be graded",
                   "Use a few uniform layers in its place");
  }
}

/// The number of the layer, which islands of one material share.
int island_layer(const std::string& formula, std::span<const Override> overrides, Sample& sample) {
  Material material = make_material(formula, overrides);
  if (is_hexagonal(material.structure) != is_hexagonal(sample.substrate.structure)) {
    throw InputError(fmt::format("{} cannot be matched to the lattice of {}", material.name, sample.substrate.name),
                     "Make both hexagonal or both cubic");
  }
  const auto same = [&](const Layer& layer) { return layer.material.name == material.name; };
  const auto index = std::ranges::find_if(sample.islands, same) - sample.islands.begin();
  if (index == std::ssize(sample.islands)) sample.islands.push_back({std::move(material)});
  return static_cast<int>(1 + std::ssize(sample.layers) + index);
}

ShapePlan starting_plan(const v1::JobSpec& spec, const FacetFrame& frame, std::span<const Override> overrides,
                        Sample& sample) {
  ShapePlan plan;
  plan.cell_size = sample.cell_size;
  plan.plate_thickness = sample.plate_thickness;
  for (int i = 0; i < spec.layer_size(); ++i) {
    check_layer(sample.layers[i], item_key("layer", i), ".material");
    plan.tops.push_back(plan.tops.back() + sample.layers[i].thickness);
  }
  for (int i = 0; i < spec.island_size(); ++i) {
    const std::string key = item_key("island", i);
    const int layer =
        at_key(key + ".material", [&] { return island_layer(spec.island(i).material(), overrides, sample); });
    plan.islands.push_back({layer, body_of(spec.island(i), key, frame, plan.tops.back(), 1)});
  }
  for (int i = 0; i < spec.pit_size(); ++i) {
    plan.pits.push_back(body_of(spec.pit(i), item_key("pit", i), frame, plan.tops.back(), -1));
  }
  if (spec.has_mask()) plan.mask = build_mask(spec.mask(), frame, sample.cell_size);
  return plan;
}

void add_steps(std::span<const RecipeStep> recipe, const FacetFrame& frame, const Problem& problem, ShapePlan& plan) {
  std::size_t layers = problem.sample.layers.size() + problem.sample.islands.size();
  for (std::size_t i = 0; i < recipe.size(); ++i) {
    const Step& step = problem.steps[i];
    SurfaceStep& added = plan.steps.emplace_back();
    added.duration = step.duration;
    added.rates = frame.rates(recipe[i]);
    added.strips_mask = recipe[i].spec.strip_mask();
    if (recipe[i].spec.has_rate()) added.common_rate = frame.leading_rate(recipe[i], true);
    if (!step.layer) continue;
    check_layer(*step.layer, recipe[i].key, ".grow");
    added.layer = static_cast<int>(++layers);
    if (layers > max_layers) {
      throw JobError(recipe[i].key, fmt::format("with islands, pits or a mask, the limit is {} layers", max_layers),
                     "Replace a fine superlattice by the alloy of its mean composition");
    }
  }
}

std::string key_of(const ShapeError& error, std::span<const RecipeStep> recipe) {
  const int index = static_cast<int>(error.index);
  switch (error.part) {
    case ShapeError::Part::island:
      return item_key("island", index) + ".facets";
    case ShapeError::Part::pit:
      return item_key("pit", index) + ".facets";
    case ShapeError::Part::mask:
      return "mask";
    default:
      return recipe[error.index].key + ".rate";
  }
}

}  // namespace

void resolve_relief(v1::JobSpec& spec, Structure structure) {
  const double cell_size = spec.cell().size();
  for (v1::IslandSpec& island : *spec.mutable_island()) resolve_centre(island, cell_size);
  for (v1::PitSpec& pit : *spec.mutable_pit()) resolve_centre(pit, cell_size);
  if (!spec.has_mask()) return;
  resolve_mask(*spec.mutable_mask(), structure);
  if (spec.mask().pattern() != v1::MaskSpec::PATTERN_GROUND) resolve_centre(*spec.mutable_mask(), cell_size);
}

void add_relief(const v1::JobSpec& spec, std::span<const RecipeStep> recipe, std::span<const Override> overrides,
                Problem& problem) {
  for (const RecipeStep& step : recipe) {
    if (!step.spec.strip_mask() || spec.has_mask()) continue;
    throw JobError(step.key + ".strip_mask", "the job has no mask", "Remove it, or add a [mask]");
  }
  if (!has_relief(spec)) return;
  if (spec.numerics().elastic_solver() == v1::NumericsSpec::ELASTIC_SOLVER_SPECTRAL) {
    throw JobError("numerics.elastic_solver", "the spectral solver serves flat stacks only", "Leave it out");
  }
  const FacetFrame frame(spec, problem.sample);
  ShapePlan plan = starting_plan(spec, frame, overrides, problem.sample);
  add_steps(recipe, frame, problem, plan);
  try {
    problem.sample.shapes = std::make_shared<const ShapeHistory>(std::move(plan));
  } catch (const ShapeError& error) {
    throw JobError(key_of(error, recipe), error.what(), error.suggestion());
  }
}

}  // namespace epidis

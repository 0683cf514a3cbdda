#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "engine/core/units.h"
#include "engine/job/build_problem.h"
#include "engine/job/build_relief.h"
#include "engine/job/check_fields.h"
#include "engine/job/orientation_keys.h"
#include "engine/job/overrides.h"
#include "engine/job/recipe.h"
#include "engine/job/schema.h"
#include "engine/sample/threading.h"

namespace epidis {
namespace {

constexpr double square_centimetre = units::centimetre * units::centimetre;

void resolve_step_orientations(google::protobuf::RepeatedPtrField<v1::StepSpec>& steps, const std::string& key,
                               Structure structure) {
  for (int i = 0; i < steps.size(); ++i) {
    if (has_orientation_keys(steps[i])) resolve_orientation(steps[i], item_key(key, i), structure);
    resolve_step_orientations(*steps[i].mutable_steps(), item_key(key, i) + ".steps", structure);
  }
}

void resolve_orientations(v1::JobSpec& spec, Structure structure) {
  resolve_orientation(*spec.mutable_substrate(), "substrate", structure);
  for (int i = 0; i < spec.layer_size(); ++i) {
    v1::LayerSpec& layer = *spec.mutable_layer(i);
    if (has_orientation_keys(layer)) resolve_orientation(layer, item_key("layer", i), structure);
  }
  resolve_step_orientations(*spec.mutable_step(), "step", structure);
}

/// A step in a group is left as it is, since what it takes from the step before may differ from round to round.
void resolve_temperatures(v1::JobSpec& spec, std::span<const RecipeStep> recipe) {
  if (!spec.has_temperature()) spec.set_temperature(recipe.empty() ? room_temperature : recipe[0].spec.temperature(0));
  for (const RecipeStep& step : recipe) {
    v1::StepSpec& entry = *spec.mutable_step(step.entry);
    if (!is_group(entry)) *entry.mutable_temperature() = step.spec.temperature();
  }
}

void resolve_wafer_thickness(v1::SubstrateSpec& substrate) {
  if (!substrate.has_wafer_thickness()) substrate.set_wafer_thickness(Sample{}.wafer_thickness / units::micrometre);
}

void resolve_wafer_orientation(v1::SubstrateSpec& substrate, Structure wafer, Structure on_top) {
  if (!substrate.has_wafer_orientation()) {
    substrate.set_wafer_orientation(is_hexagonal(wafer) ? "(0001)" : is_hexagonal(on_top) ? "(111)" : "(001)");
  }
  if (!substrate.has_wafer_x_axis()) {
    substrate.set_wafer_x_axis(x_axis_in(substrate.wafer_orientation(), "substrate.wafer_orientation", wafer));
  }
}

/// A template is grown at about the temperature of what follows it, even if the recipe begins by heating up.
void resolve_relaxed_at(v1::JobSpec& spec, std::span<const RecipeStep> recipe) {
  if (spec.substrate().has_relaxed_at()) return;
  const auto growth = std::ranges::find_if(recipe, [](const RecipeStep& step) { return !step.spec.grow().empty(); });
  spec.mutable_substrate()->set_relaxed_at(growth == recipe.end() ? spec.temperature() : growth->spec.temperature(0));
}

void refuse_keys_of_foreign_wafer(const v1::SubstrateSpec& substrate) {
  for (const char* key : {"relaxed_at", "wafer_orientation", "wafer_x_axis"}) {
    if (!v1::SubstrateSpec::GetReflection()->HasField(substrate, &field_named(substrate, key))) continue;
    throw JobError(child_key("substrate", key), "it has no meaning without a foreign wafer",
                   "Name one, as in wafer = \"sapphire\", or remove it");
  }
}

/// Checks a value that the density implies against the rule of the field that it is about to fill.
void check_implied(const Message& message, const char* key, double value, const char* meaning) {
  try {
    check_range(field_named(message, key), value);
  } catch (const InputError& error) {
    throw JobError("threading.density", fmt::format("for the {} that it implies, {}", meaning, error.what()),
                   "Change the density, the cell's size or the number of lines");
  }
}

double lines_at_density(const v1::JobSpec& spec) {
  return std::round(spec.threading().density() / square_centimetre * spec.cell().size() * spec.cell().size());
}

/// Fills in the total and the ratio unless the lines are counted by type. Returns their number.
int resolve_line_count(v1::JobSpec& spec) {
  v1::ThreadingSpec& threading = *spec.mutable_threading();
  if (threading.has_count()) {
    if (threading.has_total() || threading.has_ratio()) {
      throw JobError("threading.count", "the lines are counted twice", "Give either count, or total and ratio");
    }
    const int total = threading.count().a() + threading.count().c() + threading.count().a_plus_c();
    if (total > 0) at_key("threading.count", [&] { check_range(field_named(threading, "total"), total); });
    return total;
  }
  if (!threading.has_total()) {
    if (!threading.has_density() || !spec.cell().has_size()) {
      throw JobError("threading", "the number of lines is not given",
                     "Give count, or two of density, total and the cell's size");
    }
    check_implied(threading, "total", lines_at_density(spec), "number of lines");
    threading.set_total(static_cast<int>(lines_at_density(spec)));
  }
  if (!threading.has_ratio()) threading.mutable_ratio()->set_a(1);
  return threading.total();
}

void resolve_threading(v1::JobSpec& spec) {
  const int total = resolve_line_count(spec);
  v1::ThreadingSpec& threading = *spec.mutable_threading();
  if (threading.has_density() && !spec.cell().has_size()) {
    const double size = std::sqrt(total * square_centimetre / threading.density());
    check_implied(spec.cell(), "size", size, "cell");
    spec.mutable_cell()->set_size(size);
  }
  if (threading.has_density() && lines_at_density(spec) != total) {
    throw JobError(
        "threading.density",
        fmt::format("it puts {:g} lines into the cell, but the job asks for {}", lines_at_density(spec), total),
        "Give only two of the density, the number of lines and the cell's size");
  }
  const bool plate = spec.substrate().has_thickness();
  if (plate && threading.has_depth()) {
    throw JobError("threading.depth", "lines in a plate start on its free bottom and have no anchors", "Remove it");
  }
  if (!plate && !threading.has_depth()) threading.set_depth(Threading{}.depth);
  if (threading.direction() == v1::ThreadingSpec::DIRECTION_UNSPECIFIED) {
    threading.set_direction(v1::ThreadingSpec::DIRECTION_Z);
  }
}

void resolve_physics(v1::PhysicsSpec& physics, Structure structure) {
  const Physics defaults;
  if (!physics.has_elastic()) physics.set_elastic(defaults.elastic);
  if (!physics.has_glide()) physics.set_glide(defaults.glide);
  // The velocity laws measured in cubic crystals already hold the lattice's resistance.
  if (!physics.has_peierls()) physics.set_peierls(is_hexagonal(structure));
  if (!physics.has_pipe_climb()) physics.set_pipe_climb(defaults.pipe_climb);
  if (!physics.has_bulk_climb()) physics.set_bulk_climb(defaults.bulk_climb);
  if (!physics.has_reactions()) physics.set_reactions(defaults.reactions);
  if (!physics.has_extension()) physics.set_extension(defaults.extension);
  if (!physics.has_supersaturation()) physics.set_supersaturation(defaults.supersaturation);
  if (physics.bulk_diffusion() == v1::PhysicsSpec::BULK_DIFFUSION_UNSPECIFIED) {
    physics.set_bulk_diffusion(v1::PhysicsSpec::BULK_DIFFUSION_VACANCY);
  }
}

void resolve_numerics(v1::NumericsSpec& numerics) {
  if (numerics.elastic_solver() == v1::NumericsSpec::ELASTIC_SOLVER_UNSPECIFIED) {
    numerics.set_elastic_solver(v1::NumericsSpec::ELASTIC_SOLVER_AUTO);
  }
  if (numerics.integrator() == v1::NumericsSpec::INTEGRATOR_UNSPECIFIED) {
    numerics.set_integrator(v1::NumericsSpec::INTEGRATOR_IMPLICIT);
  }
  if (numerics.stepping() == v1::NumericsSpec::STEPPING_UNSPECIFIED) {
    numerics.set_stepping(v1::NumericsSpec::STEPPING_LOCAL);
  }
  if (!numerics.has_refine()) numerics.set_refine(Numerics{}.refine);
}

}  // namespace

v1::JobSpec resolve(const v1::JobSpec& spec) {
  check_fields(spec);
  const std::vector<Override> overrides = read_overrides(spec);
  const std::vector<RecipeStep> recipe = written_out_recipe(spec);
  const MaterialsInUse used = materials_in_use(spec, recipe, overrides);
  const Structure structure = structure_of(used.in_cell.at(spec.substrate().material()), overrides);

  v1::JobSpec resolved = spec;
  if (resolved.name().empty()) resolved.set_name("Unnamed job");
  if (!resolved.has_seed()) resolved.set_seed(static_cast<std::int64_t>(Threading{}.seed));
  resolve_temperatures(resolved, recipe);
  resolve_orientations(resolved, structure);
  resolve_wafer_thickness(*resolved.mutable_substrate());
  if (resolved.substrate().has_wafer()) {
    resolve_wafer_orientation(*resolved.mutable_substrate(), structure_of(used.wafer, overrides), structure);
    resolve_relaxed_at(resolved, recipe);
  } else {
    refuse_keys_of_foreign_wafer(resolved.substrate());
  }
  if (resolved.has_threading()) resolve_threading(resolved);
  if (!resolved.cell().has_size()) {
    throw JobError("cell.size", "it is missing", "Give it as in \"400 nm\", or give [threading] a density and a total");
  }
  for (v1::LineSpec& line : *resolved.mutable_line()) {
    line.set_closed(line.closed());
    line.set_pinned(line.pinned());
  }
  resolve_physics(*resolved.mutable_physics(), structure);
  resolve_numerics(*resolved.mutable_numerics());
  resolve_relief(resolved, structure);
  // Each frame of a faceted crystal takes a solve.
  constexpr int faceted_frames = 20;
  if (!resolved.output().has_frames()) {
    resolved.mutable_output()->set_frames(has_relief(spec) ? faceted_frames : OutputRequest{}.frames);
  }
  return resolved;
}

}  // namespace epidis

#include <fmt/format.h>

#include <cmath>

#include "engine/core/units.h"
#include "engine/crystal/miller.h"
#include "engine/crystal/orientation.h"
#include "engine/job/build_problem.h"
#include "engine/job/check_fields.h"
#include "engine/job/schema.h"
#include "engine/materials/alloy.h"
#include "engine/sample/threading.h"

namespace epidis {
namespace {

constexpr double square_centimetre = units::centimetre * units::centimetre;

void resolve_orientation(v1::SubstrateSpec& substrate, Structure structure) {
  if (!substrate.euler().empty()) {
    if (!substrate.has_orientation() && !substrate.has_x_axis()) return;
    throw JobError("substrate.euler", "the orientation is given twice", "Give either euler, or orientation and x_axis");
  }
  if (!substrate.has_orientation()) substrate.set_orientation(is_hexagonal(structure) ? "(0001)" : "(001)");
  if (substrate.has_x_axis()) return;
  const LatticePlane surface =
      at_key("substrate.orientation", [&] { return parse_plane(substrate.orientation(), structure); });
  substrate.set_x_axis(format_direction(default_x_axis(surface), structure));
}

void resolve_temperatures(v1::JobSpec& spec) {
  if (!spec.has_temperature()) {
    const bool from_step = !spec.step().empty() && !spec.step(0).temperature().empty();
    spec.set_temperature(from_step ? spec.step(0).temperature(0) : room_temperature);
  }
  double last = spec.temperature();
  for (v1::StepSpec& step : *spec.mutable_step()) {
    if (step.temperature().empty()) step.add_temperature(last);
    last = *step.temperature().rbegin();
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
  if (!numerics.has_refine()) numerics.set_refine(Numerics{}.refine);
}

}  // namespace

v1::JobSpec resolve(const v1::JobSpec& spec) {
  check_fields(spec);
  const Structure structure =
      at_key("substrate.material", [&] { return make_material(spec.substrate().material()).structure; });

  v1::JobSpec resolved = spec;
  if (resolved.name().empty()) resolved.set_name("Unnamed job");
  if (!resolved.has_seed()) resolved.set_seed(static_cast<std::int64_t>(Threading{}.seed));
  resolve_temperatures(resolved);
  resolve_orientation(*resolved.mutable_substrate(), structure);
  if (!resolved.substrate().has_wafer_thickness()) {
    resolved.mutable_substrate()->set_wafer_thickness(Sample{}.wafer_thickness / units::micrometre);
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
  if (!resolved.output().has_frames()) resolved.mutable_output()->set_frames(OutputRequest{}.frames);
  return resolved;
}

}  // namespace epidis

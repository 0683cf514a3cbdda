#include "engine/job/build_sample.h"

#include <fmt/format.h>

#include "engine/core/units.h"
#include "engine/crystal/miller.h"
#include "engine/crystal/orientation.h"
#include "engine/job/job_error.h"
#include "engine/job/schema.h"

namespace epidis {
namespace {

Matrix3 nominal_rotation(const v1::SubstrateSpec& substrate, const Lattice& lattice) {
  if (!substrate.euler().empty()) {
    return orientation_from_euler(substrate.euler(0) * units::degree, substrate.euler(1) * units::degree,
                                  substrate.euler(2) * units::degree);
  }
  const LatticePlane surface =
      at_key("substrate.orientation", [&] { return parse_plane(substrate.orientation(), lattice.structure); });
  return at_key("substrate.x_axis", [&] {
    return orientation_from_plane(lattice, surface, parse_direction(substrate.x_axis(), lattice.structure));
  });
}

Matrix3 build_rotation(const v1::SubstrateSpec& substrate, const Lattice& lattice) {
  Matrix3 nominal = nominal_rotation(substrate, lattice);
  if (!substrate.has_miscut()) return nominal;
  return at_key("substrate.miscut.toward", [&] {
    const Vector3 toward = lattice.vector(parse_direction(substrate.miscut().toward(), lattice.structure));
    return with_miscut(nominal, substrate.miscut().angle() * units::degree, toward);
  });
}

Stress build_load(const v1::LoadSpec& load) {
  Voigt stress = Voigt::Zero();
  for (int i = 0; i < load.stress_mpa_size(); ++i) stress[i] = load.stress_mpa(i);
  stress.head<3>().array() -= load.pressure();
  stress.head<2>().array() += load.biaxial();
  return from_voigt(stress * units::megapascal);
}

Material film_material(const std::string& key, const std::string& formula, const Material& substrate,
                       std::span<const Override> overrides) {
  Material film = at_key(key, [&] { return make_material(formula, overrides); });
  if (is_hexagonal(film.structure) != is_hexagonal(substrate.structure)) {
    const char* const system = is_hexagonal(substrate.structure) ? "hexagonal" : "cubic";
    throw JobError(key, fmt::format("{} cannot be matched to the {} lattice of {}", film.name, system, substrate.name),
                   "Make the substrate the layer that the film grows on coherently, such as its buffer");
  }
  return film;
}

void check_anneal(const v1::StepSpec& step, const std::string& key) {
  if (step.has_thickness() || step.has_rate()) {
    throw JobError(key + ".grow", "it is missing from a step with a thickness or a rate",
                   "Name the material, or give duration alone for an anneal");
  }
  if (!step.has_duration()) {
    throw JobError(key, "the step does nothing", "Give grow, thickness and rate, or duration alone for an anneal");
  }
}

void check_growth(const v1::StepSpec& step, const std::string& key) {
  if (!step.has_rate()) throw JobError(key + ".rate", "it is missing", example_of(field_named(step, "rate")));
  if (step.has_thickness() && step.has_duration()) {
    throw JobError(key + ".duration", "the thickness and the rate already fix it",
                   "Give thickness or duration, not both");
  }
  if (!step.has_thickness() && !step.has_duration()) {
    throw JobError(key + ".thickness", "it is missing", "Give thickness, as in \"300 nm\", or duration");
  }
}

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

Step build_step(const v1::StepSpec& spec, const std::string& key, const Material& substrate,
                std::span<const Override> overrides) {
  Step step{std::nullopt, spec.duration(), spec.temperature(0), *spec.temperature().rbegin()};
  if (spec.has_etch()) {
    if (!spec.has_rate()) throw JobError(key + ".rate", "it is missing", example_of(field_named(spec, "rate")));
    step.etch_depth = spec.etch();
    step.duration = spec.etch() / (spec.rate() * units::micrometre / units::hour);
    return step;
  }
  if (spec.grow().empty()) {
    check_anneal(spec, key);
    return step;
  }
  check_growth(spec, key);
  const double rate = spec.rate() * units::micrometre / units::hour;
  step.layer = {film_material(key + ".grow", spec.grow(0), substrate, overrides), grown_thickness(spec, key, rate)};
  if (!spec.has_duration()) step.duration = spec.thickness() / rate;
  return step;
}

}  // namespace

Sample build_sample(const v1::JobSpec& spec, std::span<const Override> overrides) {
  const v1::SubstrateSpec& substrate = spec.substrate();
  Sample sample;
  sample.cell_size = spec.cell().size();
  sample.substrate = at_key("substrate.material", [&] { return make_material(substrate.material(), overrides); });
  sample.rotation = build_rotation(substrate, sample.substrate.lattice(room_temperature));
  if (substrate.has_thickness()) sample.plate_thickness = substrate.thickness();
  if (substrate.thickness() > 100 * sample.cell_size) {
    throw JobError("substrate.thickness", "a plate may be at most 100 cells thick",
                   "Leave it out: so far down, the bottom has no effect on the film");
  }
  for (int i = 0; i < spec.layer_size(); ++i) {
    const std::string key = item_key("layer", i) + ".material";
    const v1::LayerSpec& layer = spec.layer(i);
    sample.layers.push_back({film_material(key, layer.material(0), sample.substrate, overrides), layer.thickness()});
  }
  sample.temperature = spec.temperature();
  sample.wafer_thickness = substrate.wafer_thickness() * units::micrometre;
  sample.load = build_load(spec.load());
  return sample;
}

std::vector<Step> build_steps(const v1::JobSpec& spec, const Sample& sample, std::span<const Override> overrides) {
  std::vector<Step> steps;
  steps.reserve(spec.step_size());
  for (int i = 0; i < spec.step_size(); ++i) {
    steps.push_back(build_step(spec.step(i), item_key("step", i), sample.substrate, overrides));
  }
  return steps;
}

}  // namespace epidis

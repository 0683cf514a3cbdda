#include "engine/job/build_sample.h"

#include "engine/job/orientation_keys.h"
#include "engine/materials/names.h"

namespace epidis {
namespace {

Matrix3 build_rotation(const v1::SubstrateSpec& substrate, const Lattice& lattice) {
  Matrix3 nominal = nominal_rotation(substrate, "substrate", lattice);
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

Wafer build_wafer(const v1::SubstrateSpec& substrate, std::span<const Override> overrides) {
  const Material material = at_key("substrate.wafer", [&] {
    const std::optional<std::string> name = built_in_name(substrate.wafer());
    if (!name) return make_material(substrate.wafer(), overrides);
    return mix_material(*name, ingredients({{*name, 1}}, overrides));
  });
  const Matrix3 rotation = rotation_from_indices(substrate.wafer_orientation(), substrate.wafer_x_axis(),
                                                 "substrate.wafer_", material.lattice(room_temperature));
  return {material, rotation, substrate.relaxed_at()};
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
  if (substrate.has_wafer()) sample.wafer = build_wafer(substrate, overrides);
  sample.temperature = spec.temperature();
  sample.wafer_thickness = substrate.wafer_thickness() * units::micrometre;
  sample.load = build_load(spec.load());
  return sample;
}

}  // namespace epidis

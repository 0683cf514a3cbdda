#include "engine/materials/alloy.h"

#include <algorithm>
#include <optional>

#include "engine/crystal/input_error.h"
#include "engine/materials/names.h"

namespace epidis {
namespace {

void apply_overrides(std::span<const Override> overrides, const Composition& target, Crystal& crystal) {
  for (const Override& entry : overrides) {
    if (!same_composition(entry.composition, target)) continue;
    for (const auto& [name, value] : entry.constants) crystal.constants[name] = {value, "", Provenance::given, ""};
  }
}

/// Before any override. A crystal that the job defines has no constants yet.
Crystal crystal_named(const std::string& name, std::span<const Override> overrides) {
  for (const Override& entry : overrides) {
    if (entry.structure && entry.composition.contains(name)) return {name, *entry.structure, {}};
  }
  return (catalogue().contains(name) ? catalogue() : wafer_catalogue()).at(name);
}

void fill_in_atomic_volume(Crystal& crystal) {
  const auto edge = [&](const char* name) { return crystal.constants.at(name).value; };
  const Lattice lattice{crystal.structure, edge("a"), edge(is_hexagonal(crystal.structure) ? "c" : "a")};
  crystal.constants.try_emplace("atomic_volume", Constant{1 / lattice.atoms_per_volume(), "", Provenance::given, ""});
}

std::optional<double> find_constant(const Crystal& crystal, const std::string& name) {
  const auto found = crystal.constants.find(name);
  return found == crystal.constants.end() ? std::nullopt : std::optional(found->second.value);
}

std::optional<double> mix(const std::vector<Ingredient>& parts, const std::string& name) {
  double sum = 0;
  for (const Ingredient& part : parts) {
    const auto value = find_constant(part.crystal, name);
    if (!value) return std::nullopt;
    sum += part.fraction * *value;
  }
  return sum;
}

/// A law made of the mixed constants, in the order of its members, if all are known.
template <typename Law, typename... Names>
std::optional<Law> mix_law(const std::vector<Ingredient>& parts, Names... names) {
  if (!(mix(parts, names) && ...)) return std::nullopt;
  return Law{*mix(parts, names)...};
}

double mix_relaxation_volume(const std::vector<Ingredient>& parts) {
  double sum = 0;
  for (const auto& [fraction, crystal] : parts) {
    const double atomic_volume = crystal.constants.at("atomic_volume").value;
    sum += fraction * find_constant(crystal, "vacancy_relaxation_volume").value_or(atomic_volume);
  }
  return sum;
}

Stiffness mix_stiffness(const std::vector<Ingredient>& parts, Structure structure) {
  const auto c = [&](const char* name) { return mix(parts, name).value(); };
  return is_hexagonal(structure) ? Stiffness::hexagonal(c("c11"), c("c12"), c("c13"), c("c33"), c("c44"))
                                 : Stiffness::cubic(c("c11"), c("c12"), c("c44"));
}

LatticeParameter lattice_parameter(const Crystal& crystal, const std::string& axis) {
  const auto term = [&](const std::string& name) { return find_constant(crystal, name).value_or(0); };
  return {.at_room_temperature = crystal.constants.at(axis).value,
          .plateau = crystal.constants.at("expansion_" + axis).value,
          .debye_temperature = term("expansion_debye_" + axis),
          .slope = term("expansion_slope"),
          .onset = term("expansion_onset"),
          .decay = term("expansion_decay")};
}

Constituent make_constituent(const Ingredient& part) {
  const Crystal& crystal = part.crystal;
  Constituent constituent;
  constituent.fraction = part.fraction;
  constituent.a = lattice_parameter(crystal, "a");
  constituent.c = lattice_parameter(crystal, is_hexagonal(crystal.structure) ? "c" : "a");
  for (const BurgersType type : {BurgersType::a, BurgersType::c, BurgersType::a_plus_c}) {
    const auto [radius, energy] = core_constants(type);
    constituent.core_radius[static_cast<std::size_t>(type)] = find_constant(crystal, radius);
    constituent.core_energy[static_cast<std::size_t>(type)] = find_constant(crystal, energy);
  }
  return constituent;
}

Structures defined_in(std::span<const Override> overrides) {
  Structures defined;
  for (const Override& entry : overrides) {
    if (entry.structure) defined[entry.composition.begin()->first] = *entry.structure;
  }
  return defined;
}

}  // namespace

Composition composition_of(std::string_view formula, std::span<const Override> overrides) {
  return parse_formula(formula, defined_in(overrides));
}

Composition wafer_composition(const std::string& name, std::span<const Override> overrides) {
  if (const auto known = built_in_name(name)) return {{*known, 1}};
  try {
    return composition_of(name, overrides);
  } catch (const InputError& error) {
    std::string wafers;
    for (const auto& [known, crystal] : wafer_catalogue()) wafers += '"' + known + "\", ";
    throw InputError(error.what(), "Use " + wafers + "\"Si\", or any material that a layer could be made of");
  }
}

Structure structure_of(const Composition& composition, std::span<const Override> overrides) {
  return crystal_named(composition.begin()->first, overrides).structure;
}

std::vector<Ingredient> ingredients(const Composition& composition, std::span<const Override> overrides) {
  std::vector<Ingredient> parts;
  for (const auto& [name, fraction] : composition) {
    Crystal crystal = crystal_named(name, overrides);
    apply_overrides(overrides, {{name, 1}}, crystal);
    apply_overrides(overrides, composition, crystal);
    fill_in_atomic_volume(crystal);
    parts.push_back({fraction, std::move(crystal)});
  }
  return parts;
}

Material mix_material(const std::string& name, const std::vector<Ingredient>& parts) {
  Material material;
  material.name = name;
  material.structure = parts.front().crystal.structure;
  material.stiffness = mix_stiffness(parts, material.structure);
  material.atomic_volume = mix(parts, "atomic_volume").value();
  material.glide = mix_law<GlideLaw>(parts, "glide_velocity", "glide_exponent", "glide_activation");
  material.pipe = mix_law<PipeDiffusion>(parts, "debye_temperature", "pipe_activation");
  material.bulk = mix_law<BulkDiffusion>(parts, "bulk_prefactor", "bulk_activation", "vacancy_formation_energy");
  if (material.bulk) material.bulk->relaxation_volume = mix_relaxation_volume(parts);
  for (const Ingredient& part : parts) material.constituents.push_back(make_constituent(part));

  if (!material.stiffness.is_stable()) {
    throw InputError("the stiffness of " + material.name + " is not positive definite",
                     "Check the values of c11 to c44 under [materials]");
  }
  return material;
}

Material make_material(std::string_view formula, std::span<const Override> overrides) {
  const Composition composition = composition_of(formula, overrides);
  return mix_material(material_name(formula, defined_in(overrides)), ingredients(composition, overrides));
}

std::array<std::string, 2> core_constants(BurgersType type) {
  constexpr std::array suffixes{"a", "c", "a_plus_c"};
  const std::string suffix = suffixes[static_cast<std::size_t>(type)];
  return {"core_radius_" + suffix, "core_energy_" + suffix};
}

bool constant_applies(std::string_view constant, Structure structure) {
  return is_hexagonal(structure) ||
         !(constant == "c" || constant == "c13" || constant == "c33" || constant.ends_with("_c"));
}

bool constant_applies_to_wafer(std::string_view constant) {
  const std::vector<std::string> required = required_constants(Structure::wurtzite);
  return constant.starts_with("expansion_") || std::ranges::find(required, constant) != required.end();
}

std::vector<std::string> required_constants(Structure structure) {
  std::vector<std::string> names{"a", "c", "c11", "c12", "c13", "c33", "c44", "expansion_a", "expansion_c"};
  std::erase_if(names, [&](const std::string& name) { return !constant_applies(name, structure); });
  return names;
}

}  // namespace epidis

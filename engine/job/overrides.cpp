#include "engine/job/overrides.h"

#include <fmt/format.h>

#include <algorithm>
#include <optional>

#include "engine/job/job_error.h"
#include "engine/job/schema.h"
#include "engine/materials/names.h"
#include "engine/materials/quantity.h"

namespace epidis {
namespace {

using Tables = std::map<std::string, const v1::MaterialSpec*>;

Tables tables_of(const v1::JobSpec& spec) {
  Tables tables;
  for (const auto& [name, table] : spec.materials()) tables[name] = &table;
  return tables;
}

std::optional<Structure> structure_in(const v1::MaterialSpec& table) {
  switch (table.structure()) {
    case v1::MaterialSpec::STRUCTURE_WURTZITE:
      return Structure::wurtzite;
    case v1::MaterialSpec::STRUCTURE_DIAMOND:
      return Structure::diamond;
    case v1::MaterialSpec::STRUCTURE_ZINC_BLENDE:
      return Structure::zinc_blende;
    default:
      return std::nullopt;
  }
}

/// A table that only repeats the structure of a built-in material overrides it as any other does.
bool defines_crystal(const std::string& name, const v1::MaterialSpec& table) {
  if (!structure_in(table)) return false;
  try {
    return make_material(name).structure != structure_in(table);
  } catch (const InputError&) {
    return true;
  }
}

/// So that `[materials.gan]` redefines GaN, and makes no second crystal beside it.
std::string crystal_name(const std::string& name) { return built_in_name(name).value_or(name); }

/// Still without their constants, which the names of alloys do not depend on.
std::vector<Override> defined_crystals(const Tables& tables) {
  std::vector<Override> defined;
  for (const auto& [name, table] : tables) {
    if (defines_crystal(name, *table)) defined.push_back({{{crystal_name(name), 1}}, {}, structure_in(*table)});
  }
  return defined;
}

Composition overridden_composition(const std::string& name, std::span<const Override> defined) {
  if (const auto known = built_in_name(name)) return {{*known, 1}};
  try {
    return composition_of(name, defined);
  } catch (const InputError& error) {
    throw JobError(child_key("materials", name), error.what(),
                   error.suggestion() + (error.suggestion().ends_with('?') ? "" : ".") +
                       " To define a crystal, add its structure, as in structure = \"wurtzite\"");
  }
}

void check_complete(const Override& entry, const std::string& key) {
  std::vector<std::string> missing = required_constants(*entry.structure);
  std::erase_if(missing, [&](const std::string& name) { return entry.constants.contains(name); });
  if (missing.empty()) return;
  throw JobError(key, fmt::format("the new crystal lacks {}", fmt::join(missing, ", ")),
                 fmt::format("Add {}, as in {} = {}", missing.size() == 1 ? "it" : "them", missing.front(),
                             rule_of(field_named(v1::MaterialSpec(), missing.front())).example()));
}

Override read_override(const std::string& name, const v1::MaterialSpec& table, std::span<const Override> defined) {
  const std::string key = child_key("materials", name);
  Override entry{overridden_composition(name, defined), {}};
  if (defines_crystal(name, table)) entry.structure = structure_in(table);
  const Structure structure = structure_of(entry.composition, defined);
  const bool wafer_only = !entry.structure && wafer_catalogue().contains(crystal_name(name));

  std::vector<const Field*> fields;
  v1::MaterialSpec::GetReflection()->ListFields(table, &fields);
  for (const Field* field : fields) {
    if (field->cpp_type() != Field::CPPTYPE_DOUBLE) continue;
    const std::string& constant = field->name();
    if (!constant_applies(constant, structure)) {
      throw JobError(child_key(key, constant), "a cubic crystal has no such constant", "Remove it");
    }
    if (wafer_only && !constant_applies_to_wafer(constant)) {
      throw JobError(child_key(key, constant), "a wafer has only a lattice, a stiffness and an expansion", "Remove it");
    }
    entry.constants[constant] =
        v1::MaterialSpec::GetReflection()->GetDouble(table, field) * unit_size(rule_of(*field).unit());
  }
  if (entry.structure) check_complete(entry, key);
  return entry;
}

bool affects(const Composition& target, const Composition& material) {
  return target.size() == 1 ? material.contains(target.begin()->first) : same_composition(target, material);
}

}  // namespace

std::vector<Override> read_overrides(const v1::JobSpec& spec) {
  const Tables tables = tables_of(spec);
  const std::vector<Override> defined = defined_crystals(tables);
  std::vector<Override> overrides;
  for (const auto& [name, table] : tables) {
    Override entry = read_override(name, *table, defined);
    const Composition& target = entry.composition;
    if (std::ranges::any_of(overrides,
                            [&](const Override& other) { return same_composition(other.composition, target); })) {
      throw JobError(child_key("materials", name), "another table names the same material", "Merge the two");
    }
    overrides.push_back(std::move(entry));
  }
  return overrides;
}

MaterialsInUse materials_in_use(const v1::JobSpec& spec, std::span<const RecipeStep> recipe,
                                std::span<const Override> overrides) {
  MaterialsInUse used;
  const auto add = [&](const std::string& key, const std::string& name) {
    if (!used.in_cell.contains(name)) used.in_cell[name] = at_key(key, [&] { return composition_of(name, overrides); });
  };
  add("substrate.material", spec.substrate().material());
  for (int i = 0; i < spec.layer_size(); ++i) {
    for (const std::string& name : spec.layer(i).material()) add(item_key("layer", i) + ".material", name);
  }
  for (int i = 0; i < spec.island_size(); ++i) add(item_key("island", i) + ".material", spec.island(i).material());
  for (const RecipeStep& step : recipe) {
    for (const std::string& name : step.spec.grow()) add(step.key + ".grow", name);
  }
  if (spec.substrate().has_wafer()) {
    used.wafer = at_key("substrate.wafer", [&] { return wafer_composition(spec.substrate().wafer(), overrides); });
  }
  return used;
}

std::vector<std::string> unused_override_warnings(const v1::JobSpec& spec, const MaterialsInUse& used,
                                                  std::span<const Override> overrides) {
  std::vector<std::string> warnings;
  auto entry = overrides.begin();
  for (const auto& table : tables_of(spec)) {
    const Composition& target = (entry++)->composition;
    if (affects(target, used.wafer) ||
        std::ranges::any_of(used.in_cell, [&](const auto& material) { return affects(target, material.second); })) {
      continue;
    }
    warnings.push_back("The constants given for " + table.first + " have no effect, because the job does not use it.");
  }
  return warnings;
}

}  // namespace epidis

#include "engine/job/overrides.h"

#include <algorithm>

#include "engine/job/job_error.h"
#include "engine/job/schema.h"
#include "engine/materials/quantity.h"

namespace epidis {
namespace {

std::vector<Composition> compositions_in(const v1::JobSpec& spec) {
  std::vector<Composition> compositions;
  const auto add = [&](const std::string& key, const std::string& formula) {
    compositions.push_back(at_key(key, [&] { return parse_formula(formula); }));
  };
  add("substrate.material", spec.substrate().material());
  for (int i = 0; i < spec.layer_size(); ++i) add(item_key("layer", i) + ".material", spec.layer(i).material(0));
  for (int i = 0; i < spec.step_size(); ++i) {
    for (const std::string& formula : spec.step(i).grow()) add(item_key("step", i) + ".grow", formula);
  }
  return compositions;
}

bool affects(const Composition& target, const Composition& material) {
  return target.size() == 1 ? material.contains(target.begin()->first) : same_composition(target, material);
}

Override read_override(const std::string& name, const Message& table) {
  const std::string key = child_key("materials", name);
  Override entry{at_key(key, [&] { return parse_formula(name); }), {}};
  const Structure structure = catalogue().at(entry.composition.begin()->first).structure;

  std::vector<const Field*> fields;
  table.GetReflection()->ListFields(table, &fields);
  for (const Field* field : fields) {
    if (!constant_applies(field->name(), structure)) {
      throw JobError(child_key(key, field->name()), "a cubic crystal has no such constant", "Remove it");
    }
    entry.constants[field->name()] = table.GetReflection()->GetDouble(table, field) * unit_size(rule_of(*field).unit());
  }
  return entry;
}

}  // namespace

std::vector<Override> read_overrides(const v1::JobSpec& spec, std::vector<std::string>& warnings) {
  const std::vector<Composition> used = compositions_in(spec);
  std::vector<Override> overrides;
  for (const auto& [name, table] : entries_of(spec, field_named(spec, "materials"))) {
    Override entry = read_override(name, *table);
    const Composition& target = entry.composition;
    if (std::ranges::any_of(overrides,
                            [&](const Override& other) { return same_composition(other.composition, target); })) {
      throw JobError(child_key("materials", name), "another table names the same material", "Merge the two");
    }
    // Only a warning, so that a sweep over composition may pass through a job that lacks the material.
    if (std::ranges::none_of(used, [&](const Composition& material) { return affects(target, material); })) {
      warnings.push_back("The constants given for " + name + " have no effect, because the job does not use it.");
    }
    overrides.push_back(std::move(entry));
  }
  return overrides;
}

}  // namespace epidis

#include "engine/job/constants_in_use.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <set>

#include "engine/job/build_problem.h"
#include "engine/job/keys.h"
#include "engine/job/overrides.h"
#include "engine/job/schema.h"
#include "engine/materials/quantity.h"

namespace epidis {
namespace {

std::string with_unit(const std::string& key, double value) {
  const std::string& unit = rule_of(field_named(v1::MaterialSpec(), key)).unit();
  return fmt::format("{:.6g}{}{}", value / unit_size(unit), unit.empty() ? "" : " ", unit);
}

void list_crystal(const std::string& name, std::span<const Override> overrides, std::vector<ListedConstant>& list) {
  constexpr std::array statuses{"quoted", "recalled", "assumed", "given"};
  const Composition pure{{name, 1}};
  const Crystal crystal = ingredients(pure, overrides).front().crystal;
  for (const std::string& key : material_keys()) {
    const auto found = crystal.constants.find(key);
    if (found == crystal.constants.end()) continue;
    const Constant& constant = found->second;
    const auto sets_it = [&](const Override& entry) {
      return same_composition(entry.composition, pure) && entry.constants.contains(key);
    };
    if (!constant.text.empty()) {
      list.push_back(
          {name, key, constant.text, statuses.at(static_cast<std::size_t>(constant.provenance)), constant.source});
    } else if (std::ranges::any_of(overrides, sets_it)) {
      list.push_back({name, key, with_unit(key, constant.value), "given", "The job"});
    } else {
      list.push_back({name, key, with_unit(key, constant.value), "derived", "From the other constants"});
    }
  }
}

}  // namespace

std::vector<ListedConstant> constants_in_use(const v1::JobSpec& spec) {
  const v1::JobSpec job = resolve(spec);
  const std::vector<Override> overrides = read_overrides(job);
  const MaterialsInUse used = materials_in_use(job, written_out_recipe(job), overrides);

  std::vector<ListedConstant> list;
  std::set<std::string> crystals;
  for (const auto& [crystal, fraction] : used.wafer) crystals.insert(crystal);
  for (const auto& [name, composition] : used.in_cell) {
    for (const auto& [crystal, fraction] : composition) crystals.insert(crystal);
    for (const Override& entry : overrides) {
      if (composition.size() == 1 || !same_composition(entry.composition, composition)) continue;
      for (const auto& [key, value] : entry.constants) {
        list.push_back({name, key, with_unit(key, value), "given", "The job"});
      }
    }
  }
  for (const std::string& crystal : crystals) list_crystal(crystal, overrides, list);
  return list;
}

}  // namespace epidis

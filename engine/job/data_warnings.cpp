#include "engine/job/data_warnings.h"

#include <fmt/format.h>

#include <map>
#include <set>

namespace epidis {
namespace {

using Names = std::set<std::string>;
using CrystalsByConstant = std::map<std::string, Names>;

Names materials_in(const Problem& problem) {
  Names names{problem.sample.substrate.name};
  for (const Layer& layer : problem.sample.layers) names.insert(layer.material.name);
  for (const Step& step : problem.steps) {
    if (step.layer) names.insert(step.layer->material.name);
  }
  return names;
}

/// The constants that decide how the lines move. None if no line can move.
Names constants_in_use(const Problem& problem) {
  Names names;
  for (const PlacedLine& line : problem.lines) {
    if (line.pinned) continue;
    const auto core = core_constants(burgers_type(problem.sample.substrate.structure, line.burgers));
    names.insert(core.begin(), core.end());
  }
  const Physics& physics = problem.physics;
  if (names.empty() || problem.steps.empty() || !(physics.glide || physics.pipe_climb || physics.bulk_climb)) return {};

  if (physics.glide) names.insert({"glide_velocity", "glide_exponent", "glide_activation"});
  if (physics.pipe_climb) names.insert({"debye_temperature", "pipe_activation"});
  if (physics.bulk_climb) names.insert({"bulk_prefactor", "bulk_activation", "vacancy_formation_energy"});
  return names;
}

/// "x, y (AlN, GaN); z (InN)".
std::string summarise(const CrystalsByConstant& crystals_by_constant) {
  std::map<Names, Names> constants_by_crystals;
  for (const auto& [constant, crystals] : crystals_by_constant) constants_by_crystals[crystals].insert(constant);
  std::string text;
  for (const auto& [crystals, constants] : constants_by_crystals) {
    text += fmt::format("{}{} ({})", text.empty() ? "" : "; ", fmt::join(constants, ", "), fmt::join(crystals, ", "));
  }
  return text;
}

struct Findings {
  CrystalsByConstant unverified;
  CrystalsByConstant missing;

  void examine(const Crystal& crystal, const std::string& name) {
    const auto found = crystal.constants.find(name);
    if (found == crystal.constants.end()) {
      // A core without data takes an estimate, whereas a mechanism without data does not act.
      (name.starts_with("core_") ? unverified : missing)[name].insert(crystal.name);
    } else if (found->second.provenance == Provenance::recalled || found->second.provenance == Provenance::assumed) {
      unverified[name].insert(crystal.name);
    }
  }
};

}  // namespace

std::vector<std::string> data_warnings(const Problem& problem, std::span<const Override> overrides) {
  const Names constants = constants_in_use(problem);
  Findings findings;
  for (const std::string& material : materials_in(problem)) {
    for (const Ingredient& part : ingredients(parse_formula(material), overrides)) {
      for (const std::string& name : constants) findings.examine(part.crystal, name);
    }
  }
  // Self-diffusion data hold the formation energy already.
  if (problem.physics.bulk_diffusion == BulkDiffusionReading::self)
    findings.unverified.erase("vacancy_formation_energy");

  std::vector<std::string> warnings;
  if (!findings.unverified.empty()) {
    warnings.push_back("The result rests on assumed or recalled constants: " + summarise(findings.unverified) + ".");
  }
  if (!findings.missing.empty()) {
    warnings.push_back("Climb does not act where its constants are unknown: " + summarise(findings.missing) +
                       ". Give them under [materials], or switch it off under [physics].");
  }
  return warnings;
}

}  // namespace epidis

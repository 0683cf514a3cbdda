#include "engine/job/data_warnings.h"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <optional>
#include <set>

namespace epidis {
namespace {

using Names = std::set<std::string>;
using CrystalsByConstant = std::map<std::string, Names>;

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
  if (physics.bulk_climb) {
    names.insert({"bulk_prefactor", "bulk_activation", "vacancy_formation_energy", "vacancy_relaxation_volume"});
  }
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
  CrystalsByConstant missing_for_glide;
  CrystalsByConstant missing_for_climb;

  void examine(const Crystal& crystal, const std::string& name) {
    const auto found = crystal.constants.find(name);
    if (found != crystal.constants.end()) {
      const Provenance provenance = found->second.provenance;
      if (provenance == Provenance::recalled || provenance == Provenance::assumed)
        unverified[name].insert(crystal.name);
    } else if (name == "vacancy_relaxation_volume") {
      if (crystal.constants.contains("bulk_prefactor")) unverified[name].insert(crystal.name);
    } else if (name.starts_with("core_")) {
      // A core without data takes an estimate, whereas a mechanism without data does not act.
      unverified[name].insert(crystal.name);
    } else {
      (name.starts_with("glide_") ? missing_for_glide : missing_for_climb)[name].insert(crystal.name);
    }
  }
};

struct TemperatureRange {
  double low = 0;
  double high = 0;
};

TemperatureRange temperatures_of(const Problem& problem) {
  std::vector<double> temperatures{problem.sample.temperature};
  if (problem.sample.wafer) temperatures.push_back(problem.sample.wafer->relaxed_at);
  for (const Step& step : problem.steps) {
    temperatures.insert(temperatures.end(), {step.start_temperature, step.end_temperature});
  }
  return {std::ranges::min(temperatures), std::ranges::max(temperatures)};
}

/// An end of the range of the expansion data. A data file's says nothing about a coefficient that the job replaces.
std::optional<double> expansion_limit(const Crystal& crystal, const std::string& name) {
  const auto found = crystal.constants.find(name);
  if (found == crystal.constants.end()) return std::nullopt;
  const bool replaced = crystal.constants.at("expansion_a").provenance == Provenance::given;
  return replaced && found->second.provenance != Provenance::given ? std::nullopt : std::optional(found->second.value);
}

std::optional<std::string> extrapolation_warning(const Problem& problem, const MaterialsInUse& used,
                                                 std::span<const Override> overrides) {
  std::vector<Composition> materials;
  materials.reserve(used.in_cell.size() + 1);
  for (const auto& [name, composition] : used.in_cell) materials.push_back(composition);
  if (!used.wafer.empty()) materials.push_back(used.wafer);
  // Expansion causes stress only where two materials meet, and the lattices are tabulated at room temperature.
  const TemperatureRange range = temperatures_of(problem);
  const auto is_first = [&](const Composition& other) { return same_composition(other, materials.front()); };
  if (std::ranges::all_of(materials, is_first) || (range.low == room_temperature && range.high == room_temperature)) {
    return std::nullopt;
  }

  Names beyond;
  for (const Composition& material : materials) {
    for (const auto& [fraction, crystal] : ingredients(material, overrides)) {
      const auto from = expansion_limit(crystal, "expansion_valid_from");
      const auto to = expansion_limit(crystal, "expansion_valid_to");
      if (from && range.low < *from) beyond.insert(fmt::format("{} under {:g} K", crystal.name, *from));
      if (to && range.high > *to) beyond.insert(fmt::format("{} above {:g} K", crystal.name, *to));
    }
  }
  if (beyond.empty()) return std::nullopt;
  return fmt::format(
      "Thermal expansion, which misfit and thermal stress depend on, is extrapolated for {}. The job {}.",
      fmt::join(beyond, ", "),
      range.low == range.high ? fmt::format("is at {:g} K", range.low)
                              : fmt::format("spans {:g} to {:g} K", range.low, range.high));
}

}  // namespace

std::vector<std::string> data_warnings(const Problem& problem, const MaterialsInUse& used,
                                       std::span<const Override> overrides) {
  const Names constants = constants_in_use(problem);
  Findings findings;
  for (const auto& [material, composition] : used.in_cell) {
    for (const Ingredient& part : ingredients(composition, overrides)) {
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
  const auto warn_of_missing = [&](const std::string& mechanism, const CrystalsByConstant& missing) {
    if (missing.empty()) return;
    warnings.push_back(mechanism + " does not act where its constants are unknown: " + summarise(missing) +
                       ". Give them under [materials], or switch it off under [physics].");
  };
  warn_of_missing("Glide", findings.missing_for_glide);
  warn_of_missing("Climb", findings.missing_for_climb);
  if (auto warning = extrapolation_warning(problem, used, overrides)) warnings.push_back(std::move(*warning));
  return warnings;
}

}  // namespace epidis

#pragma once

#include <map>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "engine/materials/catalogue.h"
#include "engine/materials/formula.h"
#include "engine/materials/material.h"

namespace epidis {

/// Constants that a job sets for one crystal or alloy, in the engine's units.
struct Override {
  Composition composition;
  std::map<std::string, double> constants;
  /// With it the entry defines a crystal: it takes nothing from the data files, and has all `required_constants`.
  std::optional<Structure> structure{};
};

/// As `parse_formula`, with the crystals that `overrides` define. Throws `InputError`.
[[nodiscard]] Composition composition_of(std::string_view formula, std::span<const Override> overrides);

/// The same for a wafer, which may also be one of `wafer_catalogue`.
[[nodiscard]] Composition wafer_composition(const std::string& name, std::span<const Override> overrides);

[[nodiscard]] Structure structure_of(const Composition& composition, std::span<const Override> overrides);

struct Ingredient {
  double fraction = 1;
  Crystal crystal;
};

/// The crystals of a material with the overrides applied: first each crystal's own, then those of the alloy. An alloy's
/// go to every one of its crystals, so that their mix has the value asked for.
[[nodiscard]] std::vector<Ingredient> ingredients(const Composition& composition,
                                                  std::span<const Override> overrides = {});

/// Every constant is the linear mix of the crystals', and a mechanism is absent if any of them lacks a constant for it.
/// Throws `InputError`.
[[nodiscard]] Material mix_material(const std::string& name, const std::vector<Ingredient>& parts);

/// The crystal or alloy of a formula. Throws `InputError`.
[[nodiscard]] Material make_material(std::string_view formula, std::span<const Override> overrides = {});

/// The names of the core's radius and energy among a crystal's constants.
[[nodiscard]] std::array<std::string, 2> core_constants(BurgersType type);

/// Whether crystals of this structure have a use for the constant.
[[nodiscard]] bool constant_applies(std::string_view constant, Structure structure);
[[nodiscard]] bool constant_applies_to_wafer(std::string_view constant);

/// The constants without which there is no crystal.
[[nodiscard]] std::vector<std::string> required_constants(Structure structure);

}  // namespace epidis

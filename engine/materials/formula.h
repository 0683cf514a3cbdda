#pragma once

#include <map>
#include <string>
#include <string_view>

#include "engine/crystal/lattice.h"

namespace epidis {

/// The fraction of each crystal in a material. They are positive and sum to one.
using Composition = std::map<std::string, double>;

/// Crystals by name.
using Structures = std::map<std::string, Structure>;

/// Reads "GaN", "Si0.8Ge0.2" or "Al0.2In0.1Ga0.7N", with the elements in any order. The crystals are those of the
/// catalogue and those `defined` by the job, whose names need not be formulas. Throws `InputError`.
[[nodiscard]] Composition parse_formula(std::string_view formula, const Structures& defined = {});

[[nodiscard]] bool same_composition(const Composition& first, const Composition& second);

}  // namespace epidis

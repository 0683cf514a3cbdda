#pragma once

#include <map>
#include <string>
#include <string_view>

namespace epidis {

/// The fraction of each crystal of the catalogue in a material. They are positive and sum to one.
using Composition = std::map<std::string, double>;

/// Reads "GaN", "Si0.8Ge0.2" or "Al0.2In0.1Ga0.7N", with the elements in any order. Throws `InputError`.
[[nodiscard]] Composition parse_formula(std::string_view formula);

[[nodiscard]] bool same_composition(const Composition& first, const Composition& second);

}  // namespace epidis

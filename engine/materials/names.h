#pragma once

/// The proper spelling of a material's name.

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "engine/materials/formula.h"

namespace epidis {

/// "Al0.5Ga0.5N" for "al₀,₅ ga₀,₅ n". The elements keep their order. Throws `InputError`.
[[nodiscard]] std::string material_name(std::string_view formula, const Structures& defined = {});

/// The crystals of the data files, then the wafers.
[[nodiscard]] std::vector<std::string> built_in_names();

/// The one of those that has this name in any letter case.
[[nodiscard]] std::optional<std::string> built_in_name(std::string_view name);

}  // namespace epidis

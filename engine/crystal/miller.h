#pragma once

/// Indices as people write them: three in a cubic crystal and four in a hexagonal one, run together as in "[11-20]" or
/// parted by spaces or commas. The parsers throw `InputError`.

#include <string>
#include <string_view>
#include <vector>

#include "engine/crystal/lattice.h"

namespace epidis {

/// "[2-1-10]" or "1/2[101]". Never zero.
[[nodiscard]] LatticeVector parse_direction(std::string_view text, Structure structure);

/// A direction that is also a translation of the lattice.
[[nodiscard]] LatticeVector parse_burgers(std::string_view text, Structure structure);

/// "(10-10)" or "(1 1 1)". Never zero.
[[nodiscard]] LatticePlane parse_plane(std::string_view text, Structure structure);

/// Whether the text has the braces of a family of planes.
[[nodiscard]] bool is_family(std::string_view text);

/// One plane, or all that "{10-11}" stands for. Wurtzite is polar, so the last index keeps its sign, but "{0001}" is
/// both faces.
[[nodiscard]] std::vector<LatticePlane> parse_planes(std::string_view text, Structure structure);

/// Whether `vector` is a translation of the lattice, which is face-centred in the cubic structures.
[[nodiscard]] bool is_lattice_translation(const LatticeVector& vector, Structure structure);

/// The direction of a vector with whole components, in its lowest indices.
[[nodiscard]] std::string format_direction(const LatticeVector& direction, Structure structure);

}  // namespace epidis

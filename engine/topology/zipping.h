#pragma once

#include <optional>

#include "engine/fields/media.h"
#include "engine/network/neighbours.h"

namespace epidis {

/// The lines that replace two with unlike Burgers vectors when they merge along the stretch around a contact: first
/// the merged line, then what is left of the two, which ends on it in junctions. Where both reach a surface together
/// the merged line emerges in their place, which is fusion. Nothing if merging would not lower the energy.
[[nodiscard]] std::optional<Network> zipped(const Network& network, const Contact& contact, const Stack& stack,
                                            const Media& media);

/// The cores of two lines touch within this distance.
[[nodiscard]] double capture_distance(const Line& first, const Line& second, const Stack& stack);

}  // namespace epidis

#pragma once

#include "engine/analysis/results.h"
#include "engine/network/line.h"

namespace epidis {

struct Inclinations {
  Statistic angle;
  Statistic projected;
};

/// The angles from z of the lines' chords across a layer, as they are and as seen along `view_direction`.
[[nodiscard]] Inclinations inclinations(const Network& network, double bottom, double top,
                                        const Vector3& view_direction);

/// The same for a layer of a faceted crystal, which a line crosses from an earlier layer to a later one or to a facet.
[[nodiscard]] Inclinations inclinations(const Network& network, const Stack& stack, std::size_t layer,
                                        const Vector3& view_direction);

}  // namespace epidis

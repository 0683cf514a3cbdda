#pragma once

/// The table `[mask]`. The functions throw `JobError`.

#include "engine/job/facet_keys.h"

namespace epidis {

/// Fills in the defaults, but for the centre.
void resolve_mask(v1::MaskSpec& mask, Structure structure);

[[nodiscard]] Mask build_mask(const v1::MaskSpec& mask, const FacetFrame& frame, double cell_size);

}  // namespace epidis

#pragma once

#include <optional>

#include "engine/shape/front.h"

namespace epidis::faceted {

/// Just after the front, which starts from `solid`, first seals a void or opens one, if it does within `span`.
[[nodiscard]] std::optional<double> time_voids_change(const Solid& solid, const Front& front, const Drive& drive,
                                                      double span);

}  // namespace epidis::faceted

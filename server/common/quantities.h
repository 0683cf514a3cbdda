#pragma once

/// The numbers of a summary by name, such as "film.stress_MPa" or "layers.2.inclination_deg".

#include <string>
#include <utility>
#include <vector>

#include "epidis/v1/results.pb.h"

namespace epidis {

/// In the order of the schema. An angle gives its mean.
[[nodiscard]] std::vector<std::pair<std::string, double>> quantities_of(const v1::Summary& summary);

/// Spells `typed` as `quantities_of` does, except that "top" stays. Throws `UsageError` if no summary can have it.
[[nodiscard]] std::string quantity_named(const std::string& typed);

}  // namespace epidis

#pragma once

#include <map>
#include <string>

#include "engine/analysis/results.h"

namespace epidis {

/// By name: `lines.pvd`, `surface.pvd` and, with facets, `field.pvd`, each with a file such as `lines_NNNNN.vtp` for
/// each snapshot; and of the final state `surface.vtp` and `stress.vtp`.
[[nodiscard]] std::map<std::string, std::string> paraview_files(const Results& results, double cell_size);

}  // namespace epidis

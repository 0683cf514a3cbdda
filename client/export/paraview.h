#pragma once

#include <map>
#include <string>

#include "engine/analysis/results.h"

namespace epidis {

/// By name: `lines.pvd` with a `lines_NNNNN.vtp` for each snapshot, `surface.vtp` and `stress.vtp`.
[[nodiscard]] std::map<std::string, std::string> paraview_files(const Results& results, double cell_size);

}  // namespace epidis

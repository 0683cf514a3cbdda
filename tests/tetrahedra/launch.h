#pragma once

#include <map>
#include <string>

namespace epidis::testing {

using Figures = std::map<std::string, double>;

/// What `epidis-tetrahedra --once REFINE` prints, on one thread for each rank. More than one rank means `mpirun`.
/// Its working directory has been deleted, and only `mpirun` has a temporary one.
/// Throws `std::runtime_error` if it fails.
[[nodiscard]] Figures solve_once(double refine, int rank_count);

}  // namespace epidis::testing

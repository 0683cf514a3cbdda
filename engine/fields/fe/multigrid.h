#pragma once

#include "engine/fields/fe/element_operator.h"
#include "engine/fields/fe/linear_system.h"

namespace epidis::fe {

/// The displacements under `forces`, zero at unknown 0, by conjugate gradients with a two-level preconditioner.
/// `coarse` holds the equations for the functions that `interpolation` gives. It stops at an estimated error of
/// `tolerance` in the energy norm. A failure throws `std::runtime_error`.
[[nodiscard]] NodalVectors solve_by_multigrid(ElementOperator stiffness, const Weights& interpolation,
                                              LinearSystem& coarse, NodalVectors forces, double tolerance);

/// The part in that of a rank other than the first.
void join_multigrid(std::string_view request);

}  // namespace epidis::fe

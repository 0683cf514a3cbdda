#pragma once

#include "engine/crystal/stiffness.h"
#include "engine/elasticity/segment.h"

namespace epidis {

/// The stress of a segment in an infinite crystal of any symmetry, by the Willis–Steeds–Lothe formula with plain
/// angular integrals (Eq. 3–5). The fast kernels are tested against it. `point` must not lie on the segment.
[[nodiscard]] Stress reference_stress(const Stiffness& stiffness, const Segment& segment, const Vector3& point);

}  // namespace epidis

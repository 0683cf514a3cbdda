#pragma once

#include "engine/crystal/stiffness.h"

namespace epidis {

/// The tensors of Barnett and Lothe's integral formalism, for one direction.
struct AngularTensors {
  Matrix3 q;
  Matrix3 s;
  Matrix3 b;  ///< Eq. 7: b·B·b is the prelogarithmic energy of a straight line.
};

/// By plain quadrature around `direction`. Slow, and exact to rounding for every direction.
[[nodiscard]] AngularTensors angular_integrals(const Stiffness& stiffness, const Vector3& direction);

}  // namespace epidis

#include "engine/elasticity/angular_integrals.h"

#include <cmath>
#include <numbers>

namespace epidis {

AngularTensors angular_integrals(const Stiffness& stiffness, const Vector3& direction) {
  // The integrands are smooth with period π, so the trapezoid rule converges exponentially.
  constexpr int count = 48;
  const Vector3 axis = direction.normalized();
  const Vector3 first = axis.unitOrthogonal();
  const Vector3 second = axis.cross(first);

  AngularTensors sum{Matrix3::Zero(), Matrix3::Zero(), Matrix3::Zero()};
  for (int i = 0; i < count; ++i) {
    const double angle = std::numbers::pi * i / count;
    const Vector3 m = std::cos(angle) * first + std::sin(angle) * second;
    const Vector3 n = axis.cross(m);
    const Matrix3 inverse = stiffness.christoffel(n, n).inverse();
    const Matrix3 nm = stiffness.christoffel(n, m);
    sum.q -= inverse / count;
    sum.s -= inverse * nm / count;
    sum.b += (stiffness.christoffel(m, m) - nm.transpose() * inverse * nm) / (4 * std::numbers::pi * count);
  }
  return sum;
}

}  // namespace epidis

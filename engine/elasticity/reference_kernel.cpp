#include "engine/elasticity/reference_kernel.h"

#include <array>
#include <cmath>
#include <numbers>

#include "engine/core/geometry.h"
#include "engine/elasticity/angular_integrals.h"

namespace epidis {
namespace {

using std::numbers::pi;

/// ∂G/∂x_s for s = x, y, z, integrated along the segment. G is the Green's function.
using GreenGradient = std::array<Matrix3, 3>;

GreenGradient zero_gradient() { return {Matrix3::Zero(), Matrix3::Zero(), Matrix3::Zero()}; }

/// Eq. 3. `offset` runs from the segment's line to the point, at right angles.
GreenGradient general_integral(const Stiffness& stiffness, const Segment& segment, const Vector3& point,
                               const Vector3& offset) {
  const Vector3 n = (segment.end - segment.start).cross(offset).normalized();
  const Matrix3 inverse = stiffness.christoffel(n, n).inverse();
  GreenGradient integral = zero_gradient();
  for (const auto& [node, sign] : {std::pair(segment.end, 1.0), std::pair(segment.start, -1.0)}) {
    const Vector3 tau = (point - node).normalized();
    const Vector3 m = n.cross(tau);
    const AngularTensors tensors = angular_integrals(stiffness, tau);
    const Matrix3 out_of_plane = inverse * (stiffness.christoffel(n, m) * tensors.q + tensors.s.transpose());
    for (int s = 0; s < 3; ++s) {
      integral[s] += sign * (n[s] * out_of_plane - m[s] * tensors.q) / (4 * pi * offset.norm());
    }
  }
  return integral;
}

/// Eq. 4–5, for a point on the segment's extension.
GreenGradient collinear_integral(const Stiffness& stiffness, const Segment& segment, const Vector3& point) {
  constexpr int count = 48;
  const Vector3 tau = (point - segment.start).normalized();
  const Vector3 first = tau.unitOrthogonal();
  const double radial = std::abs(1 / (point - segment.end).norm() - 1 / (point - segment.start).norm());
  GreenGradient integral = zero_gradient();
  for (int i = 0; i < count; ++i) {
    const Vector3 z = Eigen::AngleAxisd(pi * i / count, tau) * first;
    const Matrix3 inverse = stiffness.christoffel(z, z).inverse();
    const Matrix3 change = inverse * (stiffness.christoffel(tau, z) + stiffness.christoffel(z, tau)) * inverse;
    for (int s = 0; s < 3; ++s) integral[s] += radial * (z[s] * change - tau[s] * inverse) / (4 * pi * count);
  }
  return integral;
}

}  // namespace

Stress reference_stress(const Stiffness& stiffness, const Segment& segment, const Vector3& point) {
  const Vector3 tangent = (segment.end - segment.start).normalized();
  const Vector3 offset = normal_part(point - segment.start, tangent);
  // Here the rounding error of Eq. 3 meets the error of taking the point as collinear.
  const bool collinear = offset.norm() < 1e-8 * (point - segment.start).norm();
  const GreenGradient integral =
      collinear ? collinear_integral(stiffness, segment, point) : general_integral(stiffness, segment, point, offset);

  // Mura's formula.
  Distortion distortion = Distortion::Zero();
  for (int l = 0; l < 3; ++l) {
    const Stress source = stiffness.stress(segment.burgers * tangent.cross(Vector3::Unit(l)).transpose());
    for (int s = 0; s < 3; ++s) distortion.col(l) += integral[s] * source.col(s);
  }
  return stiffness.stress(distortion);
}

}  // namespace epidis

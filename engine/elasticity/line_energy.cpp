// The energy of a straight line, and its exact derivatives, from the polynomials for B in `AngularFit`.

#include <array>

#include "engine/elasticity/medium.h"

namespace epidis {
namespace {

/// A quantity with its first and second derivatives along two axes, u and v.
struct Jet {
  double value = 0, u = 0, v = 0, uu = 0, uv = 0, vv = 0;
};

inline Jet operator+(const Jet& a, const Jet& b) {
  return {a.value + b.value, a.u + b.u, a.v + b.v, a.uu + b.uu, a.uv + b.uv, a.vv + b.vv};
}

inline Jet operator+(const Jet& a, double b) { return {a.value + b, a.u, a.v, a.uu, a.uv, a.vv}; }

inline Jet operator*(double s, const Jet& a) { return {s * a.value, s * a.u, s * a.v, s * a.uu, s * a.uv, s * a.vv}; }

inline Jet operator*(const Jet& a, const Jet& b) {
  return {a.value * b.value,
          a.u * b.value + a.value * b.u,
          a.v * b.value + a.value * b.v,
          a.uu * b.value + 2 * a.u * b.u + a.value * b.uu,
          a.uv * b.value + a.u * b.v + a.v * b.u + a.value * b.uv,
          a.vv * b.value + 2 * a.v * b.v + a.value * b.vv};
}

/// f(x), from f and its two derivatives at the value of x.
inline Jet composed(double value, double slope, double curvature, const Jet& x) {
  return {value,
          slope * x.u,
          slope * x.v,
          slope * x.uu + curvature * x.u * x.u,
          slope * x.uv + curvature * x.u * x.v,
          slope * x.vv + curvature * x.v * x.v};
}

using Direction = std::array<Jet, 3>;

Jet hexagonal_energy(const Polynomials& fit, const Vector3& b, const Direction& t) {
  const Jet variable = 2 * (t[2] * t[2]) + -1;
  using Values = Eigen::Vector4d;
  Values value = Values::Zero(), slope = Values::Zero(), half_curvature = Values::Zero();
  for (std::size_t first = 0; first < fit.coefficients.size(); first += 4) {
    half_curvature = half_curvature * variable.value + slope;
    slope = slope * variable.value + value;
    value = value * variable.value + Values::Map(&fit.coefficients[first]);
  }
  const auto part = [&](int i) { return composed(value[i], slope[i], 2 * half_curvature[i], variable); };
  const Jet along = b.x() * t[0] + b.y() * t[1];
  return b.head<2>().squaredNorm() * part(0) + along * (along * part(1) + 2 * b.z() * (t[2] * part(2))) +
         b.z() * b.z() * part(3);
}

Jet cubic_energy(const Polynomials& fit, const Vector3& b, const Direction& t) {
  const Direction a{t[0] * t[0] + -1.0 / 3, t[1] * t[1] + -1.0 / 3, t[2] * t[2] + -1.0 / 3};
  const Jet second = a[0] * a[0] + a[1] * a[1] + a[2] * a[2], third = a[0] * a[1] * a[2];
  std::array<Jet, 6> p;
  auto coefficient = fit.coefficients.begin();
  Jet power{1};
  for (int n = 0; 3 * n <= fit.degree; ++n, power = power * third) {
    Jet term = power;
    for (int m = 0; 2 * m + 3 * n <= fit.degree; ++m, term = term * second) {
      for (Jet& polynomial : p) polynomial = polynomial + *coefficient++ * term;
    }
  }
  Jet energy;
  for (int i = 0; i < 3; ++i) {
    const int j = (i + 1) % 3, k = (i + 2) % 3;
    const Jet diagonal = p[0] + a[i] * (p[1] + a[i] * p[2]), mixed = p[3] + a[i] * (p[4] + a[i] * p[5]);
    energy = energy + b[i] * b[i] * diagonal + 2 * b[j] * b[k] * (t[j] * t[k] * mixed);
  }
  return energy;
}

/// b·B·b as the unit vector `tangent` turns toward the unit vectors `u` and `v` across it. All are in crystal axes.
Jet energy_around(const AngularFit& fit, const Vector3& burgers, const Vector3& tangent, const Vector3& u,
                  const Vector3& v) {
  Direction direction;
  for (int i = 0; i < 3; ++i) direction[i] = {tangent[i], u[i], v[i], -tangent[i], 0, -tangent[i]};
  return (fit.hexagonal ? hexagonal_energy : cubic_energy)(fit.energy, burgers, direction);
}

}  // namespace

double Medium::energy_factor(const Vector3& burgers, const Vector3& direction) const {
  const Vector3 tangent = rotation_.transpose() * direction.normalized();
  return energy_around(fit_, rotation_.transpose() * burgers, tangent, Vector3::Zero(), Vector3::Zero()).value;
}

LineEnergy Medium::line_energy(const Vector3& burgers, const Vector3& tangent) const {
  const Vector3 u = tangent.unitOrthogonal(), v = tangent.cross(u);
  const auto to_crystal = rotation_.transpose();
  const Jet energy = energy_around(fit_, to_crystal * burgers, to_crystal * tangent, to_crystal * u, to_crystal * v);
  const Vector3 on_u = (energy.value + energy.uu) * u + energy.uv * v;
  const Vector3 on_v = (energy.value + energy.vv) * v + energy.uv * u;
  return {energy.value, energy.value * tangent + energy.u * u + energy.v * v,
          on_u * u.transpose() + on_v * v.transpose()};
}

}  // namespace epidis

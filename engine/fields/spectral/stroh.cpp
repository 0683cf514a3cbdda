#include "engine/fields/spectral/stroh.h"

#include <algorithm>
#include <complex>
#include <stdexcept>

#include <lapacke.h>

#include "engine/fields/spectral/bands.h"

namespace epidis::spectral {
namespace {

using Matrix6 = Eigen::Matrix<double, 6, 6>;
using ComplexMatrix3 = Eigen::Matrix3cd;

/// Where roots coincide, as all do in an isotropic crystal, there are fewer than three eigenvectors. Changing one
/// constant by this fraction parts the roots by its square root, which costs three of the sixteen digits.
constexpr double root_splitting = 1e-6;

/// Equilibrium and curl β = α, for one mode: ∂state/∂z = ik `matrix` state + `sources` (α·(z × m), α·z).
struct StateEquation {
  Matrix6 matrix;
  Matrix6 sources;
};

StateEquation state_equation(const Stiffness& stiffness, const Vector3& m) {
  const Vector3 z = Vector3::UnitZ(), n = z.cross(m);
  const Matrix3 compliance = stiffness.christoffel(z, z).inverse();
  const Matrix3 zm = stiffness.christoffel(z, m), zn = stiffness.christoffel(z, n);
  const Matrix3 coupling = zm.transpose() * compliance;
  StateEquation equation;
  equation.matrix << -coupling.transpose(), compliance, coupling * zm - stiffness.christoffel(m, m), -coupling;
  equation.sources << Matrix3::Identity(), -compliance * zn, Matrix3::Zero(),
      coupling * zn - stiffness.christoffel(m, n);
  return equation;
}

void set_lane(Complex& target, int lane, std::complex<double> value) {
  target.re[lane] = value.real();
  target.im[lane] = value.imag();
}

void set_lane(Block& target, int lane, const ComplexMatrix3& value) {
  for (int i = 0; i < 9; ++i) set_lane(target[i / 3][i % 3], lane, value(i / 3, i % 3));
}

/// Returns false if the equation does not have three pairs of complex roots.
bool solve_lane(const Stiffness& stiffness, const Vector3& m, int lane, Waves& waves) {
  auto [matrix, sources] = state_equation(stiffness, m);
  // Columns 2a and 2a + 1 are the real and imaginary part of wave a.
  Matrix6 vectors;
  std::array<double, 6> real{}, imaginary{};
  std::array<double, 64> work{};
  if (LAPACKE_dgeev_work(LAPACK_COL_MAJOR, 'N', 'V', 6, matrix.data(), 6, real.data(), imaginary.data(), nullptr, 1,
                         vectors.data(), 6, work.data(), work.size()) != 0) {
    return false;
  }
  Matrix6 factors = vectors;
  std::array<lapack_int, 6> pivots{};
  if (LAPACKE_dgesv_work(LAPACK_COL_MAJOR, 6, 6, factors.data(), 6, pivots.data(), sources.data(), 6) != 0) {
    return false;
  }

  ComplexMatrix3 slopes, tractions, level, upright;
  for (int a = 0; a < 3; ++a) {
    const int re = 2 * a, im = re + 1;
    if (imaginary[re] <= 0) return false;
    const std::complex<double> root(real[re], imaginary[re]);
    set_lane(waves.roots[a], lane, root);
    for (int i = 0; i < 3; ++i) {
      slopes(i, a) = {vectors(i, re), vectors(i, im)};
      tractions(i, a) = {vectors(i + 3, re), vectors(i + 3, im)};
      level(a, i) = {sources(re, i) / 2, -sources(im, i) / 2};
      upright(a, i) = {sources(re, i + 3) / 2, -sources(im, i + 3) / 2};
    }
    const auto stress_of = [&](const Vector3& along, const Vector3& up) {
      return stiffness.stress(along * m.transpose() + up * Vector3::UnitZ().transpose());
    };
    const Eigen::Vector3cd up = root * slopes.col(a);
    const Stress first = stress_of(slopes.col(a).real(), up.real()),
                 second = stress_of(slopes.col(a).imag(), up.imag());
    set_lane(waves.in_plane[0][a], lane, {first(0, 0), second(0, 0)});
    set_lane(waves.in_plane[1][a], lane, {first(1, 1), second(1, 1)});
    set_lane(waves.in_plane[2][a], lane, {first(0, 1), second(0, 1)});
  }
  const ComplexMatrix3 inverse_slopes = slopes.inverse();
  set_lane(waves.slopes, lane, slopes);
  set_lane(waves.tractions, lane, tractions);
  set_lane(waves.inverse_slopes, lane, inverse_slopes);
  set_lane(waves.impedance, lane, tractions * inverse_slopes);
  set_lane(waves.from_level, lane, level);
  set_lane(waves.from_upright, lane, upright);
  return true;
}

}  // namespace

WaveTable::WaveTable(const Stiffness& stiffness) : batches(mode_lattice().size()) {
  Stiffness split = stiffness;
  split.voigt(2, 2) *= 1 + root_splitting;
  for (std::size_t i = 0; i < batches.size(); ++i) {
    const ModeBatch& modes = mode_lattice()[i];
    for (int lane = 0; lane < lane_count; ++lane) {
      if (!solve_lane(split, Vector3(modes.x[lane], modes.y[lane], 0).normalized(), lane, batches[i])) {
        throw std::runtime_error("a crystal is too close to elastic instability for the spectral solver");
      }
      for (const Complex& root : batches[i].roots) slowest_decay = std::min<double>(slowest_decay, +root.im[lane]);
    }
  }
}

}  // namespace epidis::spectral

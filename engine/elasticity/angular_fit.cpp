#include "engine/elasticity/angular_fit.h"

#include <Eigen/QR>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <stdexcept>

#include "engine/core/quadrature.h"

namespace epidis {
namespace {

constexpr int hexagonal_count = 8;
constexpr int cubic_count = 15;
constexpr int hexagonal_degree_limit = 32;
constexpr int cubic_degree_limit = 16;

// The kernel depends on the fit's slope, and the sides of a small loop nearly cancel, so the values themselves have
// to be much better than the accuracy asked of the stress.
constexpr double hexagonal_tolerance = 2e-8;
constexpr double cubic_tolerance = 4e-6;

using Table = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;
using CubicValues = Eigen::Matrix<double, cubic_count, 1>;

struct FitSample {
  Vector3 direction;
  AngularTensors exact;
};

std::vector<FitSample> sample_directions(bool hexagonal, const Stiffness& stiffness) {
  std::vector<Vector3> directions;
  if (hexagonal) {
    for (const double u : chebyshev_nodes(2 * hexagonal_degree_limit, 0, 1)) {
      directions.emplace_back(std::sqrt(1 - u), 0, std::sqrt(u));
    }
  } else {
    const std::vector<double> squares = chebyshev_nodes(cubic_degree_limit + 6, 0, 1);
    for (const double u : squares) {
      for (const double v : squares) {
        directions.emplace_back(std::sqrt((1 - u) * v), std::sqrt((1 - u) * (1 - v)), std::sqrt(u));
      }
    }
  }
  std::vector<FitSample> samples;
  samples.reserve(directions.size());
  for (const Vector3& direction : directions) samples.push_back({direction, angular_integrals(stiffness, direction)});
  return samples;
}

int term_count(const AngularFit& fit) {
  return fit.hexagonal ? fit.degree + 1 : (fit.degree + 1) * (fit.degree + 2) / 2;
}

/// Calls `visit(index, value)` for each term.
template <class Visitor>
void for_each_term(const AngularFit& fit, const Vector3& t, Visitor visit) {
  double power = 1;
  int index = 0;
  for (int i = 0; i <= fit.degree; ++i) {
    if (fit.hexagonal) {
      visit(fit.degree - i, power);
      power *= 2 * t.z() * t.z() - 1;
      continue;
    }
    double term = power;
    for (int j = 0; i + j <= fit.degree; ++j, term *= t.y() * t.y() - 1.0 / 3) visit(index++, term);
    power *= t.x() * t.x() - 1.0 / 3;
  }
}

template <int Count>
Eigen::Matrix<double, Count, 1> polynomials(const AngularFit& fit, const Vector3& t) {
  using Values = Eigen::Matrix<double, Count, 1>;
  Values values = Values::Zero();
  for_each_term(fit, t, [&](std::size_t index, double term) {
    values += term * Eigen::Map<const Values>(&fit.coefficients[index * Count]);
  });
  return values;
}

CubicValues cubic_parities(const Vector3& t) {
  const double x = t.x(), y = t.y(), z = t.z(), all = x * y * z;
  return (CubicValues() << 1, 1, 1, y * z, x * z, x * y, all, z, y, z, all, x, y, x, all).finished();
}

/// What each polynomial is multiplied by in the tensors, and the value of that product.
std::pair<Eigen::VectorXd, Eigen::VectorXd> factors_and_targets(bool hexagonal, const FitSample& sample) {
  const Matrix3& q = sample.exact.q;
  const Matrix3& s = sample.exact.s;
  Eigen::VectorXd targets(hexagonal ? hexagonal_count : cubic_count);
  if (!hexagonal) {
    targets << to_voigt(q), s.row(0).transpose(), s.row(1).transpose(), s.row(2).transpose();
    return {cubic_parities(sample.direction), targets};
  }
  const double x = sample.direction.x(), z = sample.direction.z();
  Eigen::VectorXd factors(hexagonal_count);
  factors << 1, x * x, x * z, 1, z, z * x * x, x, x;
  targets << q(1, 1), q(0, 0) - q(1, 1), q(0, 2), q(2, 2), (s(1, 0) - s(0, 1)) / 2, (s(1, 0) + s(0, 1)) / 2, s(1, 2),
      s(2, 1);
  return {factors, targets};
}

AngularFit least_squares(bool hexagonal, int degree, const std::vector<FitSample>& samples) {
  AngularFit fit{hexagonal, degree, {}};
  const auto rows = static_cast<Eigen::Index>(samples.size());
  const int count = hexagonal ? hexagonal_count : cubic_count;
  Eigen::MatrixXd terms(rows, term_count(fit));
  Eigen::MatrixXd factors(rows, count);
  Eigen::MatrixXd targets(rows, count);
  for (Eigen::Index row = 0; row < rows; ++row) {
    for_each_term(fit, samples[row].direction, [&](int index, double term) { terms(row, index) = term; });
    const auto [row_factors, row_targets] = factors_and_targets(hexagonal, samples[row]);
    factors.row(row) = row_factors;
    targets.row(row) = row_targets;
  }
  Table table(terms.cols(), count);
  for (int column = 0; column < count; ++column) {
    const Eigen::MatrixXd design = factors.col(column).asDiagonal() * terms;
    table.col(column) = design.householderQr().solve(Eigen::VectorXd(targets.col(column)));
  }
  fit.coefficients.assign(table.data(), table.data() + table.size());
  return fit;
}

double largest_error(const AngularFit& fit, const std::vector<FitSample>& samples) {
  double error = 0;
  for (const auto& [direction, exact] : samples) {
    const AngularTensors fitted = fit.at(direction);
    // S has no unit, and enters the field beside terms of order one.
    error = std::max({error, (fitted.q - exact.q).norm() / exact.q.norm(), (fitted.s - exact.s).norm() / 2});
  }
  return error;
}

}  // namespace

AngularTensors AngularFit::at(const Vector3& direction) const {
  const Vector3 t = direction.normalized();
  AngularTensors tensors;
  if (hexagonal) {
    const auto v = polynomials<hexagonal_count>(*this, t);
    const double x = t.x(), y = t.y(), z = t.z();
    tensors.q << v[0] + v[1] * x * x, v[1] * x * y, v[2] * z * x,  //
        v[1] * x * y, v[0] + v[1] * y * y, v[2] * z * y,           //
        v[2] * z * x, v[2] * z * y, v[3];
    const double twist = z * v[5] * (x * x - y * y), shear = 2 * z * v[5] * x * y;
    tensors.s << -shear, twist - z * v[4], -v[6] * y,  //
        twist + z * v[4], shear, v[6] * x,             //
        -v[7] * y, v[7] * x, 0;
  } else {
    const CubicValues v = polynomials<cubic_count>(*this, t).cwiseProduct(cubic_parities(t));
    tensors.q = from_voigt(v.head<6>());
    tensors.s = Eigen::Map<const Eigen::Matrix<double, 3, 3, Eigen::RowMajor>>(&v[6]);
  }
  // Barnett and Lothe's identity 4π Q B + S S = −I.
  tensors.b = -tensors.q.inverse() * (Matrix3::Identity() + tensors.s * tensors.s) / (4 * std::numbers::pi);
  return tensors;
}

AngularFit fit_angular_tensors(Structure structure, const Stiffness& stiffness) {
  const bool hexagonal = is_hexagonal(structure);
  const std::vector<FitSample> samples = sample_directions(hexagonal, stiffness);
  for (int degree = 2; degree <= (hexagonal ? hexagonal_degree_limit : cubic_degree_limit); ++degree) {
    AngularFit fit = least_squares(hexagonal, degree, samples);
    if (largest_error(fit, samples) < (hexagonal ? hexagonal_tolerance : cubic_tolerance)) return fit;
  }
  throw std::runtime_error("the elastic constants are too anisotropic for the stress kernel to reach its accuracy");
}

}  // namespace epidis

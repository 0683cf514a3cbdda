#include "engine/elasticity/angular_fit.h"

#include <Eigen/QR>

#include <cmath>
#include <stdexcept>

#include "engine/core/quadrature.h"

namespace epidis {
namespace {

constexpr int hexagonal_degree_limit = 32;
constexpr int cubic_degree_limit = 20;

// The kernel depends on the fit's slope, and the sides of a small loop nearly cancel, so the values themselves have
// to be much better than the accuracy asked of the stress.
constexpr double hexagonal_tolerance = 2e-8;
constexpr double cubic_tolerance = 4e-7;

using Table = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

/// In one direction, `factor` times the function that is fitted must give `value`.
struct Condition {
  double factor;
  double value;
  double scale;  ///< The error is judged against this.
};

struct FitSample {
  Vector3 direction;
  std::vector<Condition> conditions;  ///< One for each function.
};

/// In a hexagonal crystal they lie in the plane y = 0. In a cubic one they fix the functions of the z axis, which do
/// not tell x from y.
std::vector<Vector3> sample_directions(bool hexagonal) {
  std::vector<Vector3> directions;
  if (hexagonal) {
    for (const double u : chebyshev_nodes(2 * hexagonal_degree_limit, 0, 1)) {
      directions.emplace_back(std::sqrt(1 - u), 0, std::sqrt(u));
    }
    return directions;
  }
  const std::vector<double> squares = chebyshev_nodes(cubic_degree_limit + 10, 0, 1);
  for (const double u : squares) {
    for (const double v : squares) {
      if (v < 0.5) directions.emplace_back(std::sqrt((1 - u) * v), std::sqrt((1 - u) * (1 - v)), std::sqrt(u));
    }
  }
  return directions;
}

/// For Q or B.
std::vector<Condition> symmetric_conditions(bool hexagonal, const Vector3& t, const Matrix3& q) {
  const double x = t.x(), y = t.y(), z = t.z(), scale = q.norm();
  if (!hexagonal) return {{1, q(2, 2), scale}, {x * y, q(0, 1), scale}};
  return {{1, q(1, 1), scale}, {x * x, q(0, 0) - q(1, 1), scale}, {x * z, q(0, 2), scale}, {1, q(2, 2), scale}};
}

std::vector<Condition> s_conditions(bool hexagonal, const Vector3& t, const Matrix3& s) {
  // S has no unit, and enters the field beside terms of order one.
  constexpr double scale = 2;
  const double x = t.x(), y = t.y(), z = t.z(), even = (s(0, 1) + s(1, 0)) / 2, odd = (s(0, 1) - s(1, 0)) / 2;
  if (hexagonal) return {{z, -odd, scale}, {z * x * x, even, scale}, {x, s(1, 2), scale}, {x, s(2, 1), scale}};
  const double spread = x * x - y * y;
  return {{x * y * z * spread, s(2, 2), scale}, {z * spread, even, scale}, {z, odd, scale}};
}

/// What each coefficient of one function is multiplied by.
std::vector<double> terms_at(bool hexagonal, int degree, const Vector3& t) {
  std::vector<double> terms;
  if (hexagonal) {
    for (int power = degree; power >= 0; --power) terms.push_back(std::pow(2 * t.z() * t.z() - 1, power));
    return terms;
  }
  const Vector3 a = t.array().square() - 1.0 / 3;
  for (int n = 0; 3 * n <= degree; ++n) {
    double term = std::pow(a.prod(), n);
    for (int m = 0; 2 * m + 3 * n <= degree; ++m, term *= a.squaredNorm()) {
      terms.insert(terms.end(), {term, term * a.z(), term * a.z() * a.z()});
    }
  }
  return terms;
}

struct Attempt {
  Polynomials polynomials;
  double largest_error;
};

Attempt least_squares(bool hexagonal, int degree, const std::vector<FitSample>& samples) {
  const Eigen::Index rows = std::ssize(samples), functions = std::ssize(samples.front().conditions);
  const Eigen::Index columns = std::ssize(terms_at(hexagonal, degree, Vector3::UnitZ())), powers = hexagonal ? 1 : 3;
  Eigen::MatrixXd terms(rows, columns);
  for (Eigen::Index row = 0; row < rows; ++row) {
    terms.row(row) = Eigen::RowVectorXd::Map(terms_at(hexagonal, degree, samples[row].direction).data(), columns);
  }
  Table table(columns / powers, functions * powers);
  Eigen::VectorXd squared_errors = Eigen::VectorXd::Zero(rows);
  for (Eigen::Index function = 0; function < functions; ++function) {
    Eigen::MatrixXd design(rows, columns);
    Eigen::VectorXd values(rows);
    for (Eigen::Index row = 0; row < rows; ++row) {
      const Condition& condition = samples[row].conditions[function];
      design.row(row) = condition.factor / condition.scale * terms.row(row);
      values[row] = condition.value / condition.scale;
    }
    const Eigen::VectorXd solution = design.householderQr().solve(values);
    table.middleCols(function * powers, powers) = Table::Map(solution.data(), table.rows(), powers);
    squared_errors += (design * solution - values).cwiseAbs2();
  }
  return {{degree, {table.data(), table.data() + table.size()}}, std::sqrt(squared_errors.maxCoeff())};
}

Polynomials fit_of_least_degree(bool hexagonal, const std::vector<FitSample>& samples) {
  for (int degree = 2; degree <= (hexagonal ? hexagonal_degree_limit : cubic_degree_limit); ++degree) {
    const Attempt attempt = least_squares(hexagonal, degree, samples);
    if (attempt.largest_error < (hexagonal ? hexagonal_tolerance : cubic_tolerance)) return attempt.polynomials;
  }
  throw std::runtime_error("the elastic constants are too anisotropic for the stress kernel to reach its accuracy");
}

}  // namespace

AngularFit fit_angular_tensors(Structure structure, const Stiffness& stiffness) {
  const bool hexagonal = is_hexagonal(structure);
  std::vector<FitSample> field, energy;
  for (const Vector3& direction : sample_directions(hexagonal)) {
    const AngularTensors exact = angular_integrals(stiffness, direction);
    std::vector<Condition> conditions = symmetric_conditions(hexagonal, direction, exact.q);
    for (const Condition& condition : s_conditions(hexagonal, direction, exact.s)) conditions.push_back(condition);
    field.push_back({direction, conditions});
    energy.push_back({direction, symmetric_conditions(hexagonal, direction, exact.b)});
  }
  return {hexagonal, fit_of_least_degree(hexagonal, field), fit_of_least_degree(hexagonal, energy)};
}

}  // namespace epidis

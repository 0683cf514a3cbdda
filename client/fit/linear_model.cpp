#include "client/fit/linear_model.h"

#include <Eigen/Cholesky>
#include <cmath>

namespace epidis::fit {
namespace {

/// χ² changes by step · (2 gradient + curvature step).
struct Quadratic {
  Eigen::MatrixXd curvature;
  Eigen::VectorXd gradient;
};

Quadratic quadratic_of(const LinearModel& model) {
  // Among steps that are equally good, this picks the shortest.
  constexpr double ridge = 1e-12;
  const auto count = std::ssize(model.slopes);
  Quadratic quadratic{Eigen::MatrixXd(count, count), Eigen::VectorXd(count)};
  for (Eigen::Index i = 0; i < count; ++i) {
    quadratic.gradient[i] = (model.slopes[i] * model.residuals).sum();
    for (Eigen::Index j = 0; j < count; ++j) quadratic.curvature(i, j) = (model.slopes[i] * model.slopes[j]).sum();
    quadratic.curvature(i, i) += ridge * (1 + quadratic.curvature(i, i));
  }
  return quadratic;
}

/// A face of the box fixes some coordinates of the step, and leaves the others free.
using Face = std::vector<std::optional<double>>;

Eigen::VectorXd best_step_on(const Face& face, const Quadratic& quadratic) {
  Eigen::MatrixXd matrix = quadratic.curvature;
  Eigen::VectorXd right = -quadratic.gradient;
  for (Eigen::Index i = 0; i < right.size(); ++i) {
    if (!face[i]) continue;
    right -= matrix.col(i) * *face[i];
    matrix.row(i).setZero();
    matrix.col(i).setZero();
    matrix(i, i) = 1;
    right[i] = *face[i];
  }
  return matrix.ldlt().solve(right);
}

std::vector<Face> faces_around(const Point& origin, std::optional<std::size_t> held) {
  std::vector<Face> faces{{}};
  for (std::size_t i = 0; i < origin.size(); ++i) {
    const Face choices = i == held ? Face{0.0} : Face{std::nullopt, -origin[i], 1 - origin[i]};
    std::vector<Face> longer;
    for (const Face& face : faces) {
      for (const std::optional<double>& choice : choices) longer.emplace_back(face).push_back(choice);
    }
    faces = std::move(longer);
  }
  return faces;
}

}  // namespace

LinearModel LinearModel::moved_to(const Point& point) const {
  LinearModel moved{point, residuals, slopes};
  for (std::size_t i = 0; i < point.size(); ++i) moved.residuals += slopes[i] * (point[i] - origin[i]);
  return moved;
}

// The minimum of a convex function in a box is the free minimum of one of its faces, and there are few enough to try.
LinearModel::Minimum LinearModel::minimum(std::optional<std::size_t> held) const {
  const Quadratic quadratic = quadratic_of(*this);
  const Eigen::VectorXd start = Eigen::VectorXd::Map(origin.data(), std::ssize(origin));
  Point best = origin;
  double lowest = 0;
  for (const Face& face : faces_around(origin, held)) {
    const Eigen::VectorXd end = (start + best_step_on(face, quadratic)).cwiseMax(0).cwiseMin(1);
    const Eigen::VectorXd step = end - start;
    const double change = step.dot(2 * quadratic.gradient + quadratic.curvature.lazyProduct(step));
    if (!(change < lowest)) continue;
    lowest = change;
    best.assign(end.begin(), end.end());
  }
  return {snapped(best), squared_norm(moved_to(best).residuals)};
}

}  // namespace epidis::fit

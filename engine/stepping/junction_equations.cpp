#include "engine/stepping/junction_equations.h"

#include <Eigen/Eigenvalues>

#include <algorithm>
#include <cmath>

#include "engine/stepping/node_equations.h"

namespace epidis {

using namespace unknowns;

namespace {

Vector3 tangent_of(const NodeState& arm) { return (arm.before + arm.after).normalized(); }

Matrix3 across(const NodeState& arm) { return Matrix3::Identity() - tangent_of(arm) * tangent_of(arm).transpose(); }

/// Projects on the directions in which some arm would have to climb. The arms are polylines, so their glide planes
/// never share a direction exactly. One that they all hold to within about ten degrees is left out, or no junction
/// could slide.
Matrix3 climb_directions(std::span<const NodeState> arms) {
  constexpr double least_weight = 0.03;
  Matrix3 weights = Matrix3::Zero();
  for (const NodeState& arm : arms) {
    const Vector3 normal = arm.burgers.normalized().cross(tangent_of(arm));
    weights += arm.glide.unit_speed > 0 ? Matrix3(normal * normal.transpose()) : across(arm);
  }
  Eigen::SelfAdjointEigenSolver<Matrix3> axes;
  axes.computeDirect(weights);
  Matrix3 projector = Matrix3::Zero();
  for (int i = 0; i < 3; ++i) {
    const Vector3 axis = axes.eigenvectors().col(i);
    if (axes.eigenvalues()[i] > least_weight * static_cast<double>(arms.size())) projector += axis * axis.transpose();
  }
  return projector;
}

/// Force per speed, for the junction as a whole.
struct Drag {
  Matrix3 glide = Matrix3::Zero();
  double climb = 0;  ///< Infinite if an arm cannot climb.
};

Drag drag_of(std::span<const NodeState> arms) {
  Vector3 force = Vector3::Zero();
  double length = 0;
  for (const NodeState& arm : arms) {
    force += arm.force;
    length += arm.length();
  }
  Drag drag;
  for (const NodeState& arm : arms) {
    const double load = std::max(force.norm() / length, arm.glide.unit_force);
    if (arm.glide.unit_speed > 0) drag.glide += arm.length() / arm.glide.mobility(load) * across(arm);
    // The arms trade volume with each other over about a quarter of a segment.
    const double supply = 4 * (arm.conductance_before + arm.conductance_after) + arm.bulk_rate * arm.length();
    const double climb = arm.burgers.squaredNorm() * arm.length() * arm.length() / supply;
    drag.climb += arm.climb_mobility > 0 ? climb / static_cast<double>(arms.size()) : INFINITY;
  }
  return drag;
}

}  // namespace

JunctionEquations junction_equations(std::span<const NodeState> arms) {
  const double time_step = std::ranges::min(arms, {}, &NodeState::span).span;
  std::vector<Linear<node_unknowns>> shares(arms.size(), Linear<node_unknowns>::Zero());
  const Drag drag = drag_of(arms);
  const bool climbs = std::isfinite(drag.climb);
  const double least_drag = drag.glide.isZero(0) ? drag.climb : std::min(drag.glide.trace() / 2, drag.climb);
  if (!climbs) shares.front().row(3) = potential(own);
  if (!std::isfinite(least_drag)) {
    shares.front().topRows<3>() = displacement(own);
    return {shares};
  }

  const Matrix3 climbing = climb_directions(arms);
  double tension = 0;
  for (std::size_t i = 0; i < arms.size(); ++i) {
    const NodeState& arm = arms[i];
    tension += (arm.tension_before + arm.tension_after).trace() / 2;
    shares[i].topRows<3>() = nodal_force(arm);
    if (!climbs) continue;
    const Vector3 swept = climbing * arm.burgers.cross(arm.before + arm.after) / 2;
    shares[i].topRows<3>() -= swept * potential(own);
    shares[i].row(3) = volume_rate(arm) * time_step - swept.transpose() * displacement(own) - constant(arm.swept);
  }

  // Arms that all lie along one direction would not resist a slide along it at all.
  constexpr double along_arms = 0.05;
  // Beyond this ratio a drag is a constraint, and more would only lose the other directions in rounding.
  constexpr double rigid = 1e8;
  const double soft = tension + least_drag / time_step;
  const double glide_drag = drag.glide.trace() / time_step;
  const Matrix3 against_glide = std::min(1.0, rigid * soft / glide_drag) * drag.glide / time_step;
  const double against_climb = std::min(drag.climb / time_step, rigid * soft);
  const Vector3 so_far =
      against_glide * arms.front().glided + (climbs ? against_climb : 0) * climbing * arms.front().climbed;
  const Matrix3 resistance = along_arms * soft * Matrix3::Identity() + against_glide + against_climb * climbing;
  shares.front().topRows<3>() -= resistance * displacement(own) + so_far * constant(1);
  return {shares, climbing};
}

}  // namespace epidis

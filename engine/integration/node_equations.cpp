#include "engine/integration/node_equations.h"

#include <algorithm>
#include <cmath>

namespace epidis {

using namespace unknowns;

namespace {

enum Row : Eigen::Index { glide_row, climb_row, tangent_row, volume_row };

/// The displacement less the node's slide along the line. A rider slides on the segment ahead of it, as that will be
/// at the end of the step, which is stable for any length of step.
Linear<3> physical_displacement(const NodeState& node, bool implicit) {
  if (node.role != Role::rides_next && node.role != Role::rides_previous) return displacement(own);
  const bool forward = node.role == Role::rides_next;
  const Vector3 ahead = forward ? node.after : -node.before;
  Linear<3> moved_ahead = ahead * constant(1);
  if (implicit) moved_ahead += displacement(forward ? next : previous) - displacement(own);
  return displacement(own) - node.rise / ahead.z() * moved_ahead;
}

/// The direction in which the node really moves to go one unit along `across`. An exit must stay on its surface.
Vector3 path(const NodeState& node, const Vector3& across, const Vector3& tangent) {
  constexpr double least_slope = 0.02;
  if (node.role != Role::exit) return across;
  const double slope = tangent.dot(node.normal);
  return across - tangent * across.dot(node.normal) / std::copysign(std::max(std::abs(slope), least_slope), slope);
}

/// How far the segments on either side glide, in the root mean square, when the node moves a unit along b.
double edge_fraction(const NodeState& node) {
  const Vector3 along = node.burgers.normalized();
  return std::sqrt((along.cross(node.before).squaredNorm() / node.before.norm() +
                    along.cross(node.after).squaredNorm() / node.after.norm()) /
                   (2 * node.length()));
}

/// Gliding nodes slide so that short segments keep their length and long ones take up the stretch. They then travel
/// with a bend and see a steady state, where otherwise the bend would pass through them and need new nodes all the way.
Linear<1> keep_spacing(const NodeState& node, const Vector3& tangent) {
  const Linear<1> stretch_before = node.before.normalized().transpose() * (displacement(own) - displacement(previous));
  const Linear<1> stretch_after = node.after.normalized().transpose() * (displacement(next) - displacement(own));
  // The last term keeps the nodes of a loop from circling round it.
  return (stretch_before - constant(node.growth_before)) / node.before.squaredNorm() -
         (stretch_after - constant(node.growth_after)) / node.after.squaredNorm() +
         node.length() / std::pow(node.line_length, 3) * tangent.transpose() * displacement(own);
}

}  // namespace

Linear<1> volume_rate(const NodeState& node) {
  // The last term fixes the level of the potential on a pure screw, which nothing else does.
  const double leak = node.bulk_rate * node.length() + 1e-12 * (node.conductance_before + node.conductance_after);
  return node.conductance_before * (potential(own) - potential(previous)) +
         node.conductance_after * (potential(own) - potential(next)) + leak * potential(own) -
         constant(node.bulk_rate * node.length() * node.ambient_potential);
}

Linear<3> nodal_force(const NodeState& node) {
  Linear<3> force = Linear<3>::Zero();
  force.middleCols<3>(previous * node_unknowns) = node.tension_before;
  force.middleCols<3>(own * node_unknowns) = -(node.spring + node.tension_before + node.tension_after);
  force.middleCols<3>(next * node_unknowns) = node.tension_after;
  force.rightCols<1>() = node.force;
  return force;
}

NodeEquations::NodeEquations(const NodeState& node, const Stride& stride)
    : glide_(node.glide), time_step_(node.duration) {
  if (node.role == Role::resting) {
    rows_ << displacement(own), potential(own) - constant(node.potential);
    glide_.unit_speed = 0;
    return;
  }
  const bool climbs = node.climb_mobility > 0;
  const bool at_surface = node.role == Role::exit || node.role == Role::carried;
  rows_.row(volume_row) = climbs && !at_surface ? volume_rate(node) * time_step_ : potential(own);
  if (node.role == Role::fixed || node.role == Role::carried) {
    rows_.topRows<3>() = displacement(own) - node.normal * constant(node.rise);
    glide_.unit_speed = 0;
    return;
  }
  const double length = node.length();
  const Vector3 tangent = (node.before + node.after).normalized();
  const Vector3 climb_direction = tangent.cross(glide_.direction);
  const Linear<3> motion = physical_displacement(node, stride.implicit);
  const Linear<3> force = nodal_force(node);

  rows_.row(tangent_row) = node.role == Role::free
                               ? Linear<1>(tangent.transpose() * displacement(own))
                               : Linear<1>(node.normal.transpose() * displacement(own) - constant(node.rise));

  slide_when_stuck_ = rows_.row(tangent_row);
  slide_when_slipping_ =
      node.role == Role::free && glide_.in_slip_plane ? keep_spacing(node, tangent) : slide_when_stuck_;

  Vector3 glide_path = path(node, glide_.direction, tangent);
  glide_distance_ = glide_.direction.transpose() * motion;
  if (glide_.on_fold && node.role == Role::free) {
    const Vector3 along = node.burgers.normalized();
    const double edge_part = edge_fraction(node);
    glide_path = along / edge_part;
    glide_distance_ = edge_part * along.transpose() * motion;
    slide_when_slipping_ = along.cross(climb_direction).normalized().transpose() * motion;
    rows_.row(tangent_row) = slide_when_stuck_ = slide_when_slipping_;
  }
  glide_force_ = (glide_path.transpose() * force - node.glide_spring * glide_distance_) / length;
  rows_.row(glide_row) = glide_distance_;
  update_slip(Stencil::Unit(stencil_size - 1));

  // The volume swept per distance climbed. It vanishes for a screw, which has no climb direction, so climb fades there.
  const double swept = node.burgers.cross(node.before + node.after).dot(climb_direction) / 2;
  const double fade = swept * swept / (swept * swept + std::pow(2 * screw_angle * node.burgers.norm() * length, 2));
  const Linear<1> climb_force =
      (path(node, climb_direction, tangent).transpose() * force - swept * potential(own)) / length;
  rows_.row(climb_row) = climb_direction.transpose() * motion - time_step_ * fade * node.climb_mobility * climb_force;

  if (!climbs || node.role == Role::exit) return;
  Linear<3> sweeping = displacement(own);
  if (node.role != Role::free && stride.implicit) {
    // A rider's slide sweeps no volume only if it follows the tangent as that turns during the step.
    const double slide = node.rise / (node.before + node.after).z();
    sweeping -= slide * (displacement(next) - displacement(previous));
  }
  rows_.row(volume_row) -= swept * climb_direction.transpose() * sweeping;
}

bool NodeEquations::update_slip(const Stencil& unknowns) {
  if (slip_sign_ != 0) {
    if (slip_sign_ * glide_distance_.dot(unknowns) >= -1e-10) return false;
    slip_sign_ = 0;
    ++stops_;
    rows_.row(glide_row) = glide_distance_;
    rows_.row(tangent_row) = slide_when_stuck_;
    return true;
  }
  const double force = glide_force_.dot(unknowns);
  const double excess = std::abs(force) - glide_.threshold;
  // A node that keeps changing its mind is at its threshold, and may as well stand.
  constexpr int most_stops = 3;
  if (glide_.unit_speed == 0 || excess <= 1e-6 * glide_.unit_force || stops_ == most_stops) return false;
  const double sign = std::copysign(1.0, force);
  rows_.row(glide_row) =
      glide_distance_ - time_step_ * glide_.mobility(excess) * (glide_force_ - constant(sign * glide_.threshold));
  rows_.row(tangent_row) = slide_when_slipping_;
  // With no threshold the equation is the same in both directions, and needs no more updates.
  if (glide_.threshold == 0) {
    glide_.unit_speed = 0;
  } else {
    slip_sign_ = sign;
  }
  return true;
}

}  // namespace epidis

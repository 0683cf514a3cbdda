#include "engine/stepping/node_equations.h"

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "engine/core/geometry.h"

namespace epidis {

using namespace unknowns;

namespace {

enum Row : Eigen::Index { glide_row, climb_row, tangent_row, volume_row };

/// How far the line will have moved in this time step, glide so far aside. A rider has also slid along the segment
/// above it, which is taken as it will be after the correction. That is stable for any length of step.
Linear<3> motion_of(const NodeState& node, bool implicit) {
  Linear<3> motion = displacement(own) + node.climbed * constant(1);
  if (node.role != Role::rider) return motion;
  const bool forward = node.after.z() > 0;
  const Vector3 ahead = forward ? node.after : -node.before;
  Linear<3> moved_ahead = ahead * constant(1);
  if (implicit) moved_ahead += displacement(forward ? next : previous) - displacement(own);
  return motion - node.lift / ahead.z() * moved_ahead;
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
  return stretch_before / node.before.squaredNorm() - stretch_after / node.after.squaredNorm() +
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

NodeEquations::NodeEquations(const NodeState& node, bool implicit)
    : node_(&node),
      tangent_((node.before + node.after).normalized()),
      climb_direction_(tangent_.cross(node.glide.direction)) {
  rows_ << displacement(own), potential(own) - constant(node.role == Role::still ? node.potential : 0);
  if (node.role == Role::still || node.role == Role::junction) return;
  if (node.climb_mobility > 0 && !node.surface_fed) rows_.row(volume_row) = volume_rate(node) * node.span;
  if (node.role == Role::fixed) return;
  const Linear<3> motion = motion_of(node, implicit), force = nodal_force(node);
  add_glide(motion, force);
  add_climb(motion, force, implicit);
}

void NodeEquations::add_glide(const Linear<3>& motion, const Linear<3>& force) {
  const NodeState& node = *node_;
  const Glide& glide = node.glide;
  const bool is_free = node.role == Role::free;
  slide_when_stuck_ = (is_free ? tangent_ : node.normal).transpose() * displacement(own);
  slide_when_slipping_ = is_free && glide.in_slip_plane ? keep_spacing(node, tangent_) : slide_when_stuck_;
  Vector3 glide_path = path(node, glide.direction, tangent_);
  glide_distance_ = glide.direction.transpose() * motion;
  if (glide.on_fold && is_free) {
    const Vector3 along = node.burgers.normalized();
    const double edge_part = edge_fraction(node);
    glide_path = along / edge_part;
    glide_distance_ = edge_part * along.transpose() * motion;
    slide_when_stuck_ = slide_when_slipping_ = along.cross(climb_direction_).normalized().transpose() * motion;
  }
  rows_.row(glide_row) = glide_distance_;
  rows_.row(tangent_row) = slide_when_stuck_;
  if (glide.unit_speed * node.span < 1e-30) return;

  const double so_far = glide.direction.dot(node.glided), pull = glide_path.dot(node.force) / node.length();
  // Hundreds of times the speed of light, which only a mistaken law or load gives.
  constexpr double absurd_speed = 1e20;
  if (pull != 0 && glide.mobility(std::abs(pull)) * std::abs(pull) > absurd_speed)
    throw std::runtime_error("the lines move too fast for any time step to follow them");
  const double compliance =
      node.span * glide.mobility(std::max({std::abs(pull) - glide.threshold,
                                           glide.excess_at(std::abs(so_far) / node.span), 1e-3 * glide.unit_force}));
  glide_force_ = glide_path.transpose() * force / node.length() - constant(so_far / compliance);
  const double load = pull - so_far / compliance, excess = std::abs(load) - glide.threshold;
  // More drag, where the node would otherwise outrun what it knows of the forces, as in Levenberg's method.
  compliance_ = excess * compliance > node.leap ? node.leap / excess : compliance;
  // A node that has slipped is at its threshold, and mostly goes on.
  if (excess > 1e-6 * glide.unit_force || (load * so_far > 0 && excess > -glide.threshold / 4)) slip(load);
}

void NodeEquations::add_climb(const Linear<3>& motion, const Linear<3>& force, bool implicit) {
  const NodeState& node = *node_;
  // The volume swept per distance climbed. It vanishes for a screw, which has no climb direction, so climb fades there.
  const double length = node.length(), swept = node.burgers.cross(node.before + node.after).dot(climb_direction_) / 2;
  const double softened = std::pow(swept, 4) + std::pow(2 * screw_angle * node.burgers.norm() * length, 4);
  const double fade_over_swept = swept * swept * swept / softened, fade = fade_over_swept * swept;
  const Linear<1> climb_force =
      (path(node, climb_direction_, tangent_).transpose() * force - swept * potential(own)) / length;
  rows_.row(climb_row) = climb_direction_.transpose() * motion - node.span * fade * node.climb_mobility * climb_force;

  // Sliding along the tangent would amplify any kink that takes a line out of its plane.
  if (node.climb_mobility == 0 && node.role == Role::free && node.glide.in_slip_plane)
    rows_.row(climb_row) = node.glide.plane_normal.transpose() * motion;
  if (node.climb_mobility == 0 || node.surface_fed) return;
  rows_.row(climb_row) += constant(node.swept * fade_over_swept);
  Linear<3> sweeping = displacement(own) + node.climbed * constant(1);
  if (node.role == Role::rider && implicit) {
    // A rider's slide sweeps no volume only if it follows the tangent as that turns.
    sweeping -= node.lift / (node.before + node.after).z() * (displacement(next) - displacement(previous));
  }
  rows_.row(volume_row) -= swept * climb_direction_.transpose() * sweeping + constant(node.swept);
}

void NodeEquations::slip(double sign) {
  slip_sign_ = std::copysign(1.0, sign);
  rows_.row(glide_row) = glide_distance_ - compliance_ * (glide_force_ - constant(slip_sign_ * node_->glide.threshold));
  rows_.row(tangent_row) = slide_when_slipping_;
}

bool NodeEquations::update_slip(const Stencil& unknowns) {
  const Glide& glide = node_->glide;
  if (slip_sign_ != 0) {
    // With no threshold the equation is the same in both directions.
    if (glide.threshold == 0 || slip_sign_ * glide_distance_.dot(unknowns) >= -1e-10) return false;
    slip_sign_ = 0;
    ++stops_;
    rows_.row(glide_row) = glide_distance_;
    rows_.row(tangent_row) = slide_when_stuck_;
    return true;
  }
  // A node that keeps changing its mind is at its threshold, and may as well stand.
  constexpr int most_stops = 3;
  const double force = glide_force_.dot(unknowns);
  if (compliance_ == 0 || std::abs(force) - glide.threshold <= 1e-6 * glide.unit_force || stops_ == most_stops)
    return false;
  slip(force);
  return true;
}

Correction NodeEquations::correction(const Stencil& unknowns) const {
  const NodeState& node = *node_;
  Correction result{.potential = potential(own).dot(unknowns), .leap = node.leap};
  if (node.role == Role::still || node.role == Role::fixed) return result;
  result.displacement = unknowns.segment<3>(node_unknowns);
  result.glided = glide_distance_.dot(unknowns) * node.glide.direction;
  result.climbed = node.role == Role::rider ? Vector3(normal_part(result.displacement, tangent_) - result.glided)
                                            : Vector3(climb_direction_.dot(result.displacement) * climb_direction_);
  if (node.role == Role::free) result.swept = node.burgers.cross(node.before + node.after).dot(result.climbed) / 2;
  // An end that grew off its own course has now made up for that.
  if (node.role == Role::exit) result.climbed -= normal_part(node.climbed, climb_direction_);
  constexpr double unnoticed_megapascals = 10;
  result.slack = node.span * node.glide.unit_speed * std::pow(unnoticed_megapascals, node.glide.exponent);
  return result;
}

}  // namespace epidis

#include "engine/mobility/glide.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <optional>

#include "engine/core/units.h"
#include "engine/mobility/slip_systems.h"

namespace epidis {
namespace {

/// How the nodes of one line can glide.
class Glider {
 public:
  Glider(const Line& line, const Stack& stack, const Physics& physics)
      : line_(line), stack_(stack), physics_(physics) {}

  [[nodiscard]] const std::vector<SlipSystem>& systems(std::size_t node) {
    const Slab& slab = slab_of(node);
    const auto [known, is_new] = systems_.try_emplace(&slab);
    if (is_new && physics_.glide) known->second = slip_systems(line_, slab, stack_);
    return known->second;
  }

  /// Whether two nodes have the same slip planes, in the same order.
  [[nodiscard]] bool share_planes(std::size_t first, std::size_t second) {
    return slab_of(first).rotation == slab_of(second).rotation && systems(first).size() == systems(second).size();
  }

  [[nodiscard]] bool is_screw(std::size_t node) const {
    const auto along_burgers = [&](const Vector3& chord) {
      return line_.burgers.cross(chord).norm() <= screw_angle * line_.burgers.norm() * chord.norm();
    };
    return along_burgers(line_.chord_before(node)) && along_burgers(line_.chord_after(node));
  }

  [[nodiscard]] std::size_t nearest_plane(std::size_t node) {
    const Vector3 spanned = spanned_normal(node);
    const auto nearness = [&](const SlipSystem& system) { return std::abs(system.normal.dot(spanned)); };
    return std::ranges::max_element(systems(node), {}, nearness) - systems(node).begin();
  }

  [[nodiscard]] Glide on_nearest_plane(std::size_t node) {
    return systems(node).empty() ? Glide{conservative_direction(node)} : on_plane(node, nearest_plane(node));
  }

  [[nodiscard]] Glide on_plane(std::size_t node, std::size_t plane) {
    const std::optional<GlideLaw>& law = slab_of(node).material->glide;
    if (!law) return {conservative_direction(node)};
    const SlipSystem& system = systems(node)[plane];
    const Vector3 along = line_.tangent(node);
    const Vector3 in_plane = system.normal.cross(along);
    const double screw_part = std::pow(along.dot(line_.burgers.normalized()), 2);
    // Near the screw direction the least jog swings the conservative direction far from the plane, and would grow.
    const bool keeps_to_plane = std::abs(system.normal.dot(along)) <= screw_angle;
    const Vector3 direction = keeps_to_plane ? in_plane.normalized() : conservative_direction(node);
    const double force_per_stress = line_.burgers.norm() / std::max(std::abs(in_plane.dot(direction)), 1e-6);
    return {direction,
            physics_.peierls ? system.peierls.at(screw_part) * force_per_stress : 0,
            units::megapascal * force_per_stress,
            law->velocity * std::exp(-law->activation / (units::boltzmann * stack_.temperature)),
            law->exponent,
            keeps_to_plane};
  }

 private:
  [[nodiscard]] const Slab& slab_of(std::size_t node) const { return stack_.slab_at(line_.nodes[node].position.z()); }

  [[nodiscard]] Vector3 spanned_normal(std::size_t node) const {
    const Vector3 first = line_.burgers.cross(line_.chord_before(node));
    const Vector3 second = line_.burgers.cross(line_.chord_after(node));
    // Where the line turns through the screw direction the two are opposite, and still span one plane.
    return first.dot(second) < 0 ? Vector3(first - second) : Vector3(first + second);
  }

  /// The direction that sweeps no volume.
  [[nodiscard]] Vector3 conservative_direction(std::size_t node) const {
    const Vector3 direction = spanned_normal(node).cross(line_.tangent(node));
    return direction.norm() > 1e-12 ? direction.normalized() : line_.tangent(node).unitOrthogonal();
  }

  const Line& line_;
  const Stack& stack_;
  const Physics& physics_;
  std::map<const Slab*, std::vector<SlipSystem>> systems_;
};

/// The plane for the screw from node `first` to before `end`, which chooses as one. It leaves the plane of the line
/// next to it only for a force that could bow it out of the screw direction.
std::size_t screw_plane(Glider& glider, const Line& line, std::span<const Vector3> forces, std::size_t first,
                        std::size_t end, double shear_modulus) {
  std::optional<std::size_t> inherited;
  const std::size_t beside = first > 0 ? first - 1 : end;
  if (beside < forces.size() && glider.share_planes(beside, first)) inherited = glider.nearest_plane(beside);
  const double barrier = screw_angle * shear_modulus * line.burgers.squaredNorm();

  std::vector<double> excesses;
  for (std::size_t plane = 0; plane < glider.systems(first).size(); ++plane) {
    double drive = 0, resistance = 0;
    for (std::size_t node = first; node < end; ++node) {
      const double length = line.length_at(node);
      const Glide glide = glider.on_plane(node, plane);
      drive += length * forces[node].dot(glide.direction);
      resistance += length * glide.threshold;
    }
    const double excess = std::abs(drive) - resistance;
    excesses.push_back(plane == inherited ? std::max(excess, 0.0) + barrier : excess);
  }
  return std::ranges::max_element(excesses) - excesses.begin();
}

}  // namespace

double Glide::mobility(double excess) const {
  return unit_speed / unit_force * std::pow(excess / unit_force, exponent - 1);
}

Glide free_glide(const Line& line, std::size_t node, const Stack& stack, const Physics& physics) {
  return Glider(line, stack, physics).on_nearest_plane(node);
}

std::vector<Glide> choose_glide(const Line& line, std::span<const Vector3> forces, const Stack& stack,
                                const Physics& physics) {
  Glider glider(line, stack, physics);
  std::vector<Glide> glides;
  while (glides.size() < forces.size()) {
    const std::size_t first = glides.size();
    if (glider.systems(first).empty() || !glider.is_screw(first)) {
      glides.push_back(glider.on_nearest_plane(first));
      continue;
    }
    std::size_t end = first;
    while (end < forces.size() && glider.is_screw(end) && glider.share_planes(first, end)) ++end;
    const std::size_t plane =
        screw_plane(glider, line, forces, first, end, stack.slabs.back().stiffness.shear_modulus());
    for (std::size_t node = first; node < end; ++node) glides.push_back(glider.on_plane(node, plane));
  }
  return glides;
}

}  // namespace epidis

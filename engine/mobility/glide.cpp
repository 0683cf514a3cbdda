#include "engine/mobility/glide.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <optional>

#include "engine/core/units.h"
#include "engine/mobility/slip_systems.h"
#include "engine/network/fold.h"

namespace epidis {
namespace {

constexpr double least_fold = 0.1;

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
    const auto holds = [&](const Vector3& chord) {
      return std::abs(system.normal.dot(chord)) <= screw_angle * chord.norm();
    };
    const bool keeps_to_plane = holds(line_.chord_before(node)) && holds(line_.chord_after(node));
    const Vector3 direction = keeps_to_plane ? in_plane.normalized() : conservative_direction(node);
    const double force_per_stress = line_.burgers.norm() / std::max(std::abs(in_plane.dot(direction)), 1e-6);
    return {
        direction,
        physics_.peierls ? system.peierls.at(screw_part) * force_per_stress : 0,
        units::megapascal * force_per_stress,
        law->velocity * std::exp(-law->activation / (units::boltzmann * stack_.temperature)),
        law->exponent,
        keeps_to_plane,
        !keeps_to_plane && fold_between(line_.burgers, line_.chord_before(node), line_.chord_after(node)) > least_fold,
        system.normal};
  }

 private:
  [[nodiscard]] const Slab& slab_of(std::size_t node) const { return stack_.slab_at(line_.nodes[node].position); }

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

/// The nodes from `first` to before `end`, which are screws.
struct Stretch {
  std::size_t first;
  std::size_t end;
};

/// The force on a stretch beyond what the lattice withstands, on each plane.
std::vector<double> excesses(Glider& glider, const Line& line, std::span<const Vector3> forces, const Stretch& screw) {
  std::vector<double> result;
  for (std::size_t plane = 0; plane < glider.systems(screw.first).size(); ++plane) {
    double drive = 0, resistance = 0;
    for (std::size_t node = screw.first; node < screw.end; ++node) {
      const Glide glide = glider.on_plane(node, plane);
      drive += line.length_at(node) * forces[node].dot(glide.direction);
      resistance += line.length_at(node) * glide.threshold;
    }
    result.push_back(std::abs(drive) - resistance);
  }
  return result;
}

/// A screw takes the plane with the largest excess, as one. But it leaves the planes of the line on either side only
/// if it is long enough, and pushed hard enough, to bow well out of the screw direction. Without that barrier a line
/// near the screw direction would zigzag from plane to plane at the scale of its segments.
void choose_for_screw(Glider& glider, const Line& line, std::span<const Vector3> forces, const Stretch& screw,
                      double shear_modulus, std::vector<Glide>& glides) {
  constexpr double least_length = 20, least_force = 0.2;  // In |b| and in μb².
  const std::vector<double> excess = excesses(glider, line, forces, screw);
  const std::size_t best = std::ranges::max_element(excess) - excess.begin();
  const auto plane_beside = [&](bool exists, std::size_t node) {
    return exists && glider.share_planes(node, screw.first) ? std::optional(glider.nearest_plane(node)) : std::nullopt;
  };
  const std::optional<std::size_t> before = plane_beside(screw.first > 0, screw.first - 1);
  const std::optional<std::size_t> after = plane_beside(screw.end < forces.size(), screw.end);
  const std::size_t first_plane = before.value_or(after.value_or(best)), last_plane = after.value_or(first_plane);

  double length = 0;
  for (std::size_t node = screw.first; node < screw.end; ++node) length += line.length_at(node);
  const double gain = excess[best] - std::max({excess[first_plane], excess[last_plane], 0.0});
  const bool changes_plane =
      length > least_length * line.burgers.norm() && gain > least_force * shear_modulus * line.burgers.squaredNorm();
  for (std::size_t node = screw.first; node < screw.end; ++node) {
    const std::size_t inherited = 2 * node + 1 < screw.first + screw.end ? first_plane : last_plane;
    glides[node] = glider.on_plane(node, changes_plane ? best : inherited);
  }
  // The nodes beside it become corners, or the segments that lead to them would lie in neither plane.
  const auto make_corner = [&](std::size_t node) {
    glides[node].in_slip_plane = false;
    glides[node].on_fold = true;
  };
  if (changes_plane && before && *before != best) make_corner(screw.first - 1);
  if (changes_plane && after && *after != best) make_corner(screw.end);
}

}  // namespace

double Glide::mobility(double excess) const {
  return unit_speed / unit_force * std::pow(excess / unit_force, exponent - 1);
}

double Glide::excess_at(double speed) const { return unit_force * std::pow(speed / unit_speed, 1 / exponent); }

Glide free_glide(const Line& line, std::size_t node, const Stack& stack, const Physics& physics) {
  return Glider(line, stack, physics).on_nearest_plane(node);
}

std::vector<Glide> choose_glide(const Line& line, std::span<const Vector3> forces, const Stack& stack,
                                const Physics& physics) {
  Glider glider(line, stack, physics);
  std::vector<Glide> glides;
  for (std::size_t node = 0; node < forces.size(); ++node) glides.push_back(glider.on_nearest_plane(node));
  for (std::size_t first = 0; first < forces.size(); ++first) {
    if (glider.systems(first).empty() || !glider.is_screw(first)) continue;
    std::size_t end = first;
    while (end < forces.size() && glider.is_screw(end) && glider.share_planes(first, end)) ++end;
    choose_for_screw(glider, line, forces, {first, end}, stack.slabs.back().stiffness.shear_modulus(), glides);
    first = end - 1;
  }
  return glides;
}

}  // namespace epidis

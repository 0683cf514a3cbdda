#include "engine/mobility/glide.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <optional>

#include "engine/core/units.h"
#include "engine/mobility/peierls.h"

namespace epidis {
namespace {

class SlipSystems {
 public:
  SlipSystems(const Line& line, const Stack& stack, const Physics& physics)
      : line_(line),
        stack_(stack),
        physics_(physics),
        planes_(slip_planes(stack.slabs.front().material->structure, line.indices)) {
    // Planes are measured in the same lattice as b, so that they hold it exactly.
    const Lattice lattice = stack.slabs.front().material->lattice(stack.temperature);
    for (const LatticePlane& plane : planes_)
      normals_.emplace_back(stack.rotation * lattice.reciprocal(plane).normalized());
  }

  [[nodiscard]] std::size_t count() const { return planes_.size(); }

  [[nodiscard]] bool is_screw(std::size_t node) const {
    const auto along_burgers = [&](const Vector3& chord) {
      return line_.burgers.cross(chord).norm() <= screw_angle * line_.burgers.norm() * chord.norm();
    };
    return along_burgers(line_.chord_before(node)) && along_burgers(line_.chord_after(node));
  }

  [[nodiscard]] std::size_t nearest_plane(std::size_t node) const {
    const Vector3 spanned = spanned_normal(node);
    const auto nearness = [&](const Vector3& normal) { return std::abs(normal.dot(spanned)); };
    return std::ranges::max_element(normals_, {}, nearness) - normals_.begin();
  }

  /// The direction that sweeps no volume.
  [[nodiscard]] Vector3 conservative_direction(std::size_t node) const {
    const Vector3 direction = spanned_normal(node).cross(line_.tangent(node));
    return direction.norm() > 1e-12 ? direction.normalized() : line_.tangent(node).unitOrthogonal();
  }

  [[nodiscard]] Glide on_plane(std::size_t node, std::size_t plane) {
    const Material& material = *stack_.slab_at(line_.nodes[node].position.z()).material;
    if (!material.glide) return {conservative_direction(node)};
    const Vector3 along = line_.tangent(node);
    const Vector3 in_plane = normals_[plane].cross(along);
    const double screw_part = std::pow(along.dot(line_.burgers.normalized()), 2);
    // Near the screw direction the least jog swings the conservative direction far from the plane, and would grow.
    const bool keeps_to_plane = std::abs(normals_[plane].dot(along)) <= screw_angle;
    const Vector3 direction = keeps_to_plane ? in_plane.normalized() : conservative_direction(node);
    const double force_per_stress = line_.burgers.norm() / std::max(std::abs(in_plane.dot(direction)), 1e-6);
    const GlideLaw& law = *material.glide;
    return {direction, physics_.peierls ? peierls(material, plane).at(screw_part) * force_per_stress : 0,
            units::megapascal * force_per_stress,
            law.velocity * std::exp(-law.activation / (units::boltzmann * stack_.temperature)), law.exponent};
  }

 private:
  [[nodiscard]] Vector3 spanned_normal(std::size_t node) const {
    const Vector3 first = line_.burgers.cross(line_.chord_before(node));
    const Vector3 second = line_.burgers.cross(line_.chord_after(node));
    // Where the line turns through the screw direction the two are opposite, and still span one plane.
    return first.dot(second) < 0 ? Vector3(first - second) : Vector3(first + second);
  }

  const PeierlsStress& peierls(const Material& material, std::size_t plane) {
    return peierls_.try_emplace({&material, plane}, material, line_.indices, planes_[plane], stack_.temperature)
        .first->second;
  }

  const Line& line_;
  const Stack& stack_;
  const Physics& physics_;
  std::vector<LatticePlane> planes_;
  std::vector<Vector3> normals_;
  std::map<std::pair<const Material*, std::size_t>, PeierlsStress> peierls_;
};

/// The plane for the screw from node `first` to before `end`, which chooses as one. It leaves the plane of the line
/// next to it only for a force that could bow it out of the screw direction.
std::size_t screw_plane(SlipSystems& systems, const Line& line, std::span<const Vector3> forces, std::size_t first,
                        std::size_t end, double shear_modulus) {
  std::optional<std::size_t> inherited;
  if (first > 0 || end < forces.size()) inherited = systems.nearest_plane(first > 0 ? first - 1 : end);
  const double barrier = screw_angle * shear_modulus * line.burgers.squaredNorm();

  std::vector<double> excesses;
  for (std::size_t plane = 0; plane < systems.count(); ++plane) {
    double drive = 0, resistance = 0;
    for (std::size_t node = first; node < end; ++node) {
      const double length = line.length_at(node);
      const Glide glide = systems.on_plane(node, plane);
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

std::vector<Glide> choose_glide(const Line& line, std::span<const Vector3> forces, const Stack& stack,
                                const Physics& physics) {
  SlipSystems systems(line, stack, physics);
  std::vector<Glide> glides;
  while (glides.size() < forces.size()) {
    const std::size_t first = glides.size();
    if (!physics.glide || systems.count() == 0) {
      glides.push_back({systems.conservative_direction(first)});
    } else if (!systems.is_screw(first)) {
      glides.push_back(systems.on_plane(first, systems.nearest_plane(first)));
    } else {
      std::size_t end = first;
      while (end < forces.size() && systems.is_screw(end)) ++end;
      const std::size_t plane =
          screw_plane(systems, line, forces, first, end, stack.slabs.back().stiffness.shear_modulus());
      for (std::size_t node = first; node < end; ++node) glides.push_back(systems.on_plane(node, plane));
    }
  }
  return glides;
}

}  // namespace epidis

#pragma once

#include <span>
#include <vector>

#include "engine/network/line.h"

namespace epidis {

/// How one node can glide.
struct Glide {
  Vector3 direction;      ///< A unit vector normal to the line.
  double threshold = 0;   ///< The force per length along `direction` that the lattice withstands.
  double unit_force = 1;  ///< The excess over the threshold that resolves to 1 MPa.
  double unit_speed = 0;  ///< The speed at that excess. Zero if the node cannot glide.
  double exponent = 1;
  bool in_slip_plane = false;  ///< If not, the line glides as if it were full of jogs.
  /// The segments on either side lie in different planes, so the node can glide only along b, which both hold.
  bool on_fold = false;
  Vector3 plane_normal = Vector3::Zero();  ///< Of the slip plane.

  /// Speed over excess force per length (Eq. 22).
  [[nodiscard]] double mobility(double excess) const;
  [[nodiscard]] double excess_at(double speed) const;
};

/// Chooses a slip system for each node that has an entry in `forces`, which are per length.
/// A stretch of screw takes the plane with the largest excess over its Peierls stress. Any other line can glide only in
/// the surface that it spans with b, and does so by the slip plane nearest to that.
[[nodiscard]] std::vector<Glide> choose_glide(const Line& line, std::span<const Vector3> forces, const Stack& stack,
                                              const Physics& physics);

/// How a node glides by the slip plane that it lies nearest to.
[[nodiscard]] Glide free_glide(const Line& line, std::size_t node, const Stack& stack, const Physics& physics);

/// A segment within this angle of b counts as a screw.
inline constexpr double screw_angle = 0.05;

}  // namespace epidis

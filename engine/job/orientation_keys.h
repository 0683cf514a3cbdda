#pragma once

/// The keys `orientation`, `x_axis` and `euler`, which the substrate, a layer and a growth step all have.
/// `key` is that of their table. The functions throw `JobError`.

#include <string>

#include "engine/core/units.h"
#include "engine/crystal/miller.h"
#include "engine/crystal/orientation.h"
#include "engine/job/job_error.h"

namespace epidis {

template <typename Spec>
[[nodiscard]] bool has_orientation_keys(const Spec& spec) {
  return spec.has_orientation() || spec.has_x_axis() || !spec.euler().empty();
}

/// The default for `x_axis` in the plane that `plane_key` gives as `plane`.
[[nodiscard]] inline std::string x_axis_in(const std::string& plane, const std::string& plane_key,
                                           Structure structure) {
  return format_direction(default_x_axis(at_key(plane_key, [&] { return parse_plane(plane, structure); })), structure);
}

template <typename Spec>
void resolve_orientation(Spec& spec, const std::string& key, Structure structure) {
  if (!spec.euler().empty()) {
    if (!spec.has_orientation() && !spec.has_x_axis()) return;
    throw JobError(key + ".euler", "the orientation is given twice", "Give either euler, or orientation and x_axis");
  }
  if (!spec.has_orientation()) spec.set_orientation(is_hexagonal(structure) ? "(0001)" : "(001)");
  if (!spec.has_x_axis()) spec.set_x_axis(x_axis_in(spec.orientation(), key + ".orientation", structure));
}

/// From the keys `prefix`orientation and `prefix`x_axis.
[[nodiscard]] inline Matrix3 rotation_from_indices(const std::string& plane, const std::string& x_axis,
                                                   const std::string& prefix, const Lattice& lattice) {
  const LatticePlane surface = at_key(prefix + "orientation", [&] { return parse_plane(plane, lattice.structure); });
  return at_key(prefix + "x_axis",
                [&] { return orientation_from_plane(lattice, surface, parse_direction(x_axis, lattice.structure)); });
}

/// From crystal axes to the cell's, without miscut. `spec` must be resolved.
template <typename Spec>
[[nodiscard]] Matrix3 nominal_rotation(const Spec& spec, const std::string& key, const Lattice& lattice) {
  if (spec.euler().empty()) return rotation_from_indices(spec.orientation(), spec.x_axis(), key + ".", lattice);
  return orientation_from_euler(spec.euler(0) * units::degree, spec.euler(1) * units::degree,
                                spec.euler(2) * units::degree);
}

}  // namespace epidis

#pragma once

#include <span>
#include <vector>

#include "engine/fields/direct_field.h"

namespace epidis::fe {

/// Something that the mesh must be fine near: a piece of line as a surface or interface reflects it, or a probe.
struct Focus {
  double plane = 0;  ///< The height of the reflecting plane.
  Vector3 start;     ///< With the distance from that plane for z.
  Vector3 end;
  double finest = 0;  ///< No element has to be smaller than this for its sake.

  /// From `point` to the piece's image behind the plane. The correction varies on this scale.
  [[nodiscard]] double distance(const Vector3& point, double cell_size) const;
};

/// The foci of every line in every surface and interface. `finest` holds for free surfaces; an interface asks for
/// less, the more alike its sides are.
[[nodiscard]] std::vector<Focus> line_foci(const DirectField& field, double finest);

/// One for each point where stress is wanted, which asks for elements of `fraction` times the scale of the correction
/// there, but no smaller than the lines that set that scale ask for.
[[nodiscard]] std::vector<Focus> probe_foci(std::span<const Vector3> probes, std::span<const Focus> lines,
                                            double cell_size, double fraction);

}  // namespace epidis::fe

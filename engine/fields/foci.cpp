#include "engine/fields/foci.h"

#include <algorithm>

#include "engine/network/pieces.h"

namespace epidis {
namespace {

/// The image field of a stretch of line varies over the depth of that stretch. Elements a third as wide as that give
/// its force to about 3 %, and twice as wide ones to 20 %.
void add_line_foci(const Line& line, const Shape& shape, double finest, std::vector<tetra::Focus>& foci) {
  const MeasuredLine path(line);
  for (const Exit& exit : exits_of(line)) foci.push_back({line.nodes[exit.node].position, finest});
  for (double arc = finest; arc < path.length();) {
    const SurfacePoint nearest = shape.nearest_surface(path.node_at(arc).position);
    const double width = std::max(finest, 0.35 * nearest.distance);
    // A line that has stopped at the mask needs no image force there.
    const bool stopped = nearest.face->ahead == mask_material &&
                         ((line.start == LineEnd::mask && arc < 3 * nearest.distance) ||
                          (line.end == LineEnd::mask && path.length() - arc < 3 * nearest.distance));
    if (!stopped && width < shape.cell_size() / 8) foci.push_back({nearest.position, width});
    arc += 2 * width;
  }
}

}  // namespace

double finest_width(double cell_size) { return std::clamp(cell_size / 100, 1.5, 10.0); }

std::vector<tetra::Focus> foci_of(const Network& network, std::span<const Vector3> probes, const Stack& stack) {
  const double finest = finest_width(stack.cell_size);
  std::vector<tetra::Focus> foci;
  for (const Line& line : network) add_line_foci(line, *stack.shape, finest, foci);
  for (const Vector3& probe : probes) foci.push_back({probe, std::max(2 * finest, stack.depth(probe) / 2)});
  return foci;
}

}  // namespace epidis

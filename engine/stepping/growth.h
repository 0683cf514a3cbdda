#pragma once

#include "engine/network/line.h"
#include "engine/stepping/moment.h"

namespace epidis {

/// That of the fastest part of the surface, whether it grows or is etched.
[[nodiscard]] double surface_speed(const Moment& moment);

/// The first guess at a time step from `start`: it carries each end up with the growing surface, and with it the nodes
/// of its boundary layer, all along the line's course below them. That is exact for a line that leans steadily.
/// It returns each node's displacement and notes it in its `NodeStep`, but moves nothing.
[[nodiscard]] std::vector<Vector3> guess_growth(Line& line, const Moment& start, double time_step,
                                                std::size_t line_count);

/// Puts the ends of lines in a flat stack exactly on their surfaces, but for those that an etch has laid bare.
void level_ends(Line& line, const Moment& now);

/// Whether a node can keep its depth by sliding along these segments. It would have to slide too far on flatter ones.
[[nodiscard]] bool is_steep(const Vector3& before, const Vector3& after);

}  // namespace epidis

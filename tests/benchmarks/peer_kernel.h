#pragma once

/// What a shared library must export for `epidis-kernel --peer` to time another code's kernel beside ours.

extern "C" {

/// Writes the summed stress of all segments at each point of an infinite crystal. All arrays are plain doubles:
///   stiffness  6 × 6 in GPa, in the order xx, yy, zz, yz, xz, xy, and in the crystal's own axes
///   segments   9 for each: the start, the end and the Burgers vector, in nm
///   points     3 for each, in nm
///   stresses   6 for each point, in GPa and in the order of the stiffness
/// The first call for a crystal is not timed, so it may build tables. Use one thread.
void epidis_peer_stress(const double* stiffness, const double* segments, long segment_count, const double* points,
                        long point_count, double* stresses);
}

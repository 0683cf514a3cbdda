#include "engine/elasticity/medium.h"

#include <algorithm>
#include <vector>

#include "engine/elasticity/simd_kernel.h"

namespace epidis {
namespace {

simd::Triple triple(const Vector3& v) { return {v.x(), v.y(), v.z()}; }

void pack_sources(std::span<const Segment> segments, const Matrix3& to_crystal, std::vector<simd::Source>& sources) {
  sources.clear();
  const Segment* previous = nullptr;
  for (const Segment& segment : segments) {
    const Vector3 chord = to_crystal * (segment.end - segment.start);
    const double length = chord.norm();
    if (length == 0) continue;
    const Vector3 tangent = chord / length;
    const bool continues =
        previous != nullptr && previous->end == segment.start && previous->burgers == segment.burgers;
    sources.push_back({triple(to_crystal * segment.start), triple(tangent), triple(tangent.unitOrthogonal()),
                       triple(to_crystal * segment.burgers), length, continues});
    previous = &segment;
  }
}

/// The last batch is filled up with copies of the last point.
void pack_points(std::span<const FieldPoint> points, const Matrix3& to_crystal, std::vector<simd::Batch>& batches) {
  batches.resize((points.size() + simd::batch_size - 1) / simd::batch_size);
  for (std::size_t i = 0; i < batches.size() * simd::batch_size; ++i) {
    const FieldPoint& point = points[std::min(i, points.size() - 1)];
    const Vector3 position = to_crystal * point.position;
    simd::Batch& batch = batches[i / simd::batch_size];
    for (int axis = 0; axis < 3; ++axis) batch.position[axis][i % simd::batch_size] = position[axis];
    batch.cutoff[i % simd::batch_size] = point.cutoff;
  }
}

}  // namespace

Medium::Medium(Structure structure, const Stiffness& crystal_stiffness, const Matrix3& rotation)
    : structure_(structure),
      crystal_stiffness_(crystal_stiffness),
      stiffness_(crystal_stiffness.rotated(rotation)),
      rotation_(rotation),
      fit_(fit_angular_tensors(structure, crystal_stiffness)) {}

void Medium::distortion(std::span<const Segment> segments, std::span<const FieldPoint> points,
                        std::span<Distortion> result) const {
  thread_local std::vector<simd::Source> sources;
  thread_local std::vector<simd::Batch> batches;
  pack_sources(segments, rotation_.transpose(), sources);
  pack_points(points, rotation_.transpose(), batches);

  const auto& c = crystal_stiffness_.voigt;
  const auto& [degree, coefficients] = fit_.field;
  const simd::Crystal crystal{
      c(0, 0), c(0, 1), c(0, 2), c(2, 2), c(3, 3), c(5, 5), fit_.hexagonal, degree, coefficients.data()};
  simd::sum_distortion(crystal, sources, batches);

  for (std::size_t i = 0; i < points.size(); ++i) {
    const simd::Batch& batch = batches[i / simd::batch_size];
    Distortion in_crystal;
    for (int k = 0; k < 9; ++k) in_crystal(k / 3, k % 3) = batch.distortion[k][i % simd::batch_size];
    result[i] = rotation_ * in_crystal * rotation_.transpose();
  }
}

}  // namespace epidis

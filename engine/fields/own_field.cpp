#include "engine/fields/own_field.h"

#include <numeric>

#include "engine/elasticity/near_field.h"
#include "engine/fields/direct_field.h"
#include "engine/fields/line_field.h"
#include "engine/fields/virtual_lines.h"
#include "engine/fields/ways_out.h"

namespace epidis {
namespace {

/// Without periodic images the field of a line's end falls slowly, so the ends are put this many times further off.
constexpr double further = 100;

std::vector<Stress> stress_without_images(const Network& network, const Stack& stack, const Media& media, double refine,
                                          const Vector3& centre, std::span<const FieldPoint> points) {
  const double cell_size = stack.cell_size, floor = floor_under(network, further * cell_size, stack.slabs[0].top);
  // To the cell at the origin, with the centre in its middle.
  const Vector3 corner(centre.x() - cell_size / 2, centre.y() - cell_size / 2, 0);
  const auto shift_of = [&](const Vector3& point) -> Vector3 {
    return corner + cell_origin(point - corner, cell_size);
  };

  std::vector<Polyline> lines = real_lines(network, stack, floor);
  for (Polyline& line : lines) {
    const Vector3 shift = shift_of(line.points.front());
    for (Vector3& point : line.points) point -= shift;
  }
  std::vector<FieldPoint> folded(points.begin(), points.end());
  for (FieldPoint& point : folded) point.position -= shift_of(point.position);

  const double tolerance = summing_tolerance(refine);
  const SourceTree tree(with_virtual_lines(std::move(lines), stack, floor), cell_size, 1, tolerance);
  std::vector<SourceTree::Source> sources;
  tree.add_patch(0, 0, sources);
  const FieldTable nothing(Box(Vector3::Zero()), {1, 1, 1});
  return stress_by_medium(media.regions(stack), folded, [&](const Medium& medium, std::span<const FieldPoint> inside) {
    std::vector<std::size_t> all(inside.size());
    std::iota(all.begin(), all.end(), 0);
    std::vector<Distortion> sums(inside.size());
    NearField{medium, tree, tolerance, inside, sums}.sum(all, sources, nothing);
    for (Distortion& sum : sums) sum = medium.stiffness().stress(sum);
    return sums;
  });
}

/// Each layer takes the strain that the lines have in the substrate's crystal. The finite elements mend that.
std::vector<Stress> stress_in_shape(const Network& network, const Stack& stack, const Media& media, double refine,
                                    std::span<const FieldPoint> points, FarTables& kept) {
  const LineField field(lines_with_mirrored_tips(network, stack), media.of(*stack.slabs.front().material),
                        stack.cell_size, refine);
  std::vector<Stress> stresses = field.strain(points, &kept);
  for (std::size_t i = 0; i < points.size(); ++i)
    stresses[i] = stack.slab_at(points[i].position).stiffness.stress(stresses[i]);
  return stresses;
}

}  // namespace

std::vector<Stress> OwnField::stress(const Network& lines, const Stack& stack, const Media& media, double refine,
                                     std::span<const FieldPoint> points) {
  if (centre_) return stress_without_images(lines, stack, media, refine, *centre_, points);
  const double unnoticed = stack.cell_size / (100 * refine * refine);
  far_tables_.note_motion(
      !(travel_ < unnoticed && std::max(last_travel_, std::abs(stack.top() - top_)) < unnoticed / 4));
  if (!far_tables_.settled) std::tie(travel_, top_) = std::pair(0.0, stack.top());
  if (stack.shape) return stress_in_shape(lines, stack, media, refine, points, far_tables_.of(0));
  return DirectField(lines, stack, media, refine).stress(points, &far_tables_);
}

}  // namespace epidis

#include "engine/elasticity/far_field.h"

#include <algorithm>
#include <cstdlib>

namespace epidis {
namespace {

using Sources = std::vector<SourceTree::Source>;

/// The lines that are near a block's parent, but not near the block.
struct Ring {
  const Medium& medium;
  std::span<const Segment> segments;

  void fill(FieldTable& table) const { medium.distortion(segments, table.nodes(), table.values); }

  [[nodiscard]] std::vector<Distortion> samples(const Box& box) const {
    std::vector<FieldPoint> corners(8);
    for (int i = 0; i < 8; ++i) corners[i].position = box.corner(static_cast<Box::CornerType>(i));
    std::vector<Distortion> values(corners.size());
    medium.distortion(segments, corners, values);
    return values;
  }
};

void add_column(const SourceTree& tree, long count, long x, long y, Sources& sources) {
  const long patches = tree.patch_count() / count;
  for (long j = 0; j < patches; ++j) {
    for (long i = 0; i < patches; ++i) tree.add_patch(x * patches + i, y * patches + j, sources);
  }
}

/// What a block's own table is made from: the lines of its ring, or those of the cell, for their images.
Sources far_sources(const SourceTree& tree, const Block& block) {
  Sources sources;
  if (block.count == 1) {
    add_column(tree, 1, 0, 0, sources);
    return sources;
  }
  const long first_x = block.x - block.x % 2 - 2, first_y = block.y - block.y % 2 - 2;
  for (long y = first_y; y < first_y + 6; ++y) {
    for (long x = first_x; x < first_x + 6; ++x) {
      if (std::abs(x - block.x) > 1 || std::abs(y - block.y) > 1) add_column(tree, block.count, x, y, sources);
    }
  }
  return sources;
}

template <class Sum>
FieldTable fresh_table(const Sum& sum, const Box& box, double tolerance) {
  FieldTable table(box, FieldTable::counts_for(box, box.sizes().x(), tolerance));
  sum.fill(table);
  return table;
}

template <class Sum>
bool still_holds(const FarTable& known, const Sum& sum, const Box& box, double tolerance) {
  if (!known.field || !known.field->box().contains(box)) return false;
  // At the default tolerance this is 2 % of the strain that one line has a whole block away.
  const double burgers = sum.segments.empty() ? 0 : sum.segments.front().burgers.norm();
  const double allowed = 8 * tolerance * burgers / box.sizes().x();
  return std::ranges::equal(
      sum.samples(known.field->box()), known.samples,
      [&](const Distortion& now, const Distortion& then) { return (now - then).cwiseAbs().maxCoeff() <= allowed; });
}

template <class Sum>
FieldTable own_table(const FarField& field, const Block& block, const Sum& sum, const Box& box) {
  if (field.kept == nullptr) return fresh_table(sum, box, field.tolerance);
  FarTable* known = nullptr;
#pragma omp critical(far_tables)
  known = &(*field.kept)[{&field.medium, block.count, block.x, block.y, block.z}];
  if (!still_holds(*known, sum, box, field.tolerance)) {
    // The margin lets the film grow for a while.
    const Vector3 margin(0, 0, box.sizes().x() / 25);
    const Box taller(box.min() - margin, box.max() + margin);
    *known = {fresh_table(sum, taller, field.tolerance), sum.samples(taller)};
  }
  return *known->field;
}

}  // namespace

FieldTable FarField::table(const Block& block, double bottom, double top, const FieldTable* parent) const {
  const double width = cell_size / static_cast<double>(block.count);
  const double x = static_cast<double>(block.x) * width, y = static_cast<double>(block.y) * width;
  const Box box(Vector3(x, y, bottom), Vector3(x + width, y + width, top));
  std::vector<Segment> segments;
  for (const SourceTree::Source& source : far_sources(tree, block)) tree.collect(source, box, width, segments);
  if (parent == nullptr) return own_table(*this, block, FarImages{medium, segments, cell_size}, box);

  FieldTable sum = own_table(*this, block, Ring{medium, segments}, box);
  const std::vector<FieldPoint> nodes = sum.nodes();
  for (std::size_t i = 0; i < nodes.size(); ++i) sum.values[i] += parent->at(nodes[i].position);
  return sum;
}

Sources FarField::near_sources(const Block& block) const {
  Sources sources;
  for (long y = block.y - 1; y <= block.y + 1; ++y) {
    for (long x = block.x - 1; x <= block.x + 1; ++x) add_column(tree, block.count, x, y, sources);
  }
  return sources;
}

}  // namespace epidis

#include "engine/shape/start.h"

#include <algorithm>

#include "engine/shape/cover.h"
#include "engine/shape/faces.h"
#include "engine/shape/history.h"

namespace epidis::faceted {
namespace {

using Part = ShapeError::Part;

Paint replace(Filling old, Filling fresh) {
  return [=](Filling filling) { return filling == old ? fresh : filling; };
}

void paint_levels(Partition& partition, const Range& levels, const Paint& paint) {
  partition.paint(partition.box(), std::array{level(levels.high), level(levels.low).flipped()}, paint);
}

void paint_mask(Partition& partition, const Layout& layout) {
  if (!layout.pattern_covers) paint_levels(partition, *layout.mask_levels, replace(open_air, mask_material));
  const Paint paint = layout.pattern_covers ? replace(open_air, mask_material) : replace(mask_material, open_air);
  for (const Piece& prism : layout.pattern) partition.paint(prism.frame, prism.planes, paint);
}

Range starting_levels(const Layout& layout) {
  Range levels{layout.tops.front(), layout.tops.back()};
  for (const Piece& island : layout.islands) levels.include(island.frame.max().z());
  for (const Piece& pit : layout.pits) levels.include(pit.frame.min().z());
  if (layout.mask_levels) levels.include(layout.mask_levels->low);
  return {std::max(layout.lowest(), levels.low - layout.cell_size), levels.high + layout.cell_size};
}

/// Paints the layers from the middle outward, which keeps the tree shallow.
void paint_stack(Partition& partition, const std::vector<double>& tops, int first, int last) {
  if (first > last) return;
  const int layer = (first + last) / 2;
  paint_levels(partition, {layer == 0 ? partition.box().min().z() : tops[layer - 1], tops[layer]},
               replace(open_air, layer));
  paint_stack(partition, tops, first, layer - 1);
  paint_stack(partition, tops, layer + 1, last);
}

void paint_island(Partition& partition, const Layout& layout, std::size_t index) {
  const Piece& island = layout.islands[index];
  const Filling layer = layout.island_layers[index];
  constexpr Filling overlap = mask_material - 1;
  partition.paint(island.frame, island.planes,
                  [&](Filling old) { return old == open_air || old == layer ? layer : overlap; });
  if (partition.volume(overlap) > 0) {
    throw ShapeError(Part::island, index, "the island overlaps one of another material, or a periodic image of it",
                     "Move them apart or make them smaller");
  }
}

bool holds(const Piece& piece, const Vector3& point, double cell_size) {
  return std::ranges::any_of(image_shifts(piece.frame, Box(point), cell_size, 0), [&](const Vector3& shift) {
    return std::ranges::all_of(piece.planes, [&](const Plane& plane) { return plane.height(point - shift) <= 0; });
  });
}

void check_held(const Solid& solid, const Layout& layout) {
  const std::optional<Vector3> loose = solid.loose_crystal();
  if (!loose) return;
  if (loose->z() < layout.tops.back()) {
    throw ShapeError(Part::pit, 0, "the pits cut some of the crystal loose", "Make them smaller");
  }
  const auto island =
      std::ranges::find_if(layout.islands, [&](const Piece& piece) { return holds(piece, *loose, layout.cell_size); });
  throw ShapeError(
      Part::island, island == layout.islands.end() ? 0 : island - layout.islands.begin(),
      layout.mask_levels ? "the island stands on the mask alone" : "the island does not stand on the crystal",
      layout.mask_levels ? "Put it on a window" : "Let its facets enclose some of the top of the stack");
}

}  // namespace

Solid starting_solid(const Layout& layout) {
  Partition partition(layout.cell_size, starting_levels(layout));
  if (layout.mask_levels) paint_mask(partition, layout);
  paint_stack(partition, layout.tops, 0, static_cast<int>(layout.tops.size()) - 1);
  for (const Piece& pit : layout.pits) {
    partition.paint(pit.frame, pit.planes, [](Filling old) { return is_crystal(old) ? open_air : old; });
  }
  for (std::size_t i = 0; i < layout.islands.size(); ++i) paint_island(partition, layout, i);
  const Solid solid(std::move(partition));
  check_held(solid, layout);
  return Solid(solid.compacted(layout.lowest()));
}

MaskRooms mask_rooms(const Layout& layout) {
  const Range& levels = *layout.mask_levels;
  Partition slab(layout.cell_size, levels);
  paint_mask(slab, layout);
  Region open{layout.cell_size, levels, {}};
  for (const Face& wall : faces_between(slab, slab.portals())) open.boundary.push_back(flipped(wall));
  std::vector<Face> sections;
  for (const int cell : slab.cells()) {
    if (slab.filling(cell) != open_air) continue;
    const Polyhedron lower = slab.body(cell).cut(level((levels.low + levels.high) / 2));
    sections.push_back({lower.sides().back().corners, Vector3::UnitZ(), open_air, open_air});
  }
  if (sections.empty()) throw ShapeError(Part::mask, 0, "the mask has no window", "Make its patches smaller");
  return {levels, cover(open, merged(std::move(sections))), open.boundary, !layout.pattern_covers};
}

}  // namespace epidis::faceted

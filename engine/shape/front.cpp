#include "engine/shape/front.h"

#include <algorithm>

#include "engine/shape/faces.h"

namespace epidis::faceted {
namespace {

/// The air in an etch. In growth, the crystal with its voids.
Region advancing_region(const Solid& solid, const Drive& drive) {
  const Range levels = levels_of(solid.faces());
  const double size = solid.partition().cell_size();
  Region region{size, {levels.low - 2 * size, levels.high + 2 * size}, {}};
  const auto is_inside = [&](Filling filling) {
    return filling != mask_material && (filling == open_air) == (drive.filling == open_air);
  };
  for (const Face& face : solid.faces()) {
    if (is_inside(face.behind) == is_inside(face.ahead)) continue;
    region.boundary.push_back(is_inside(face.behind) ? face : flipped(face));
  }
  return region;
}

Range consumed_levels(const Partition& partition, const Drive& drive) {
  Range levels;
  for (const int cell : partition.cells()) {
    if (!drive.consumes(partition.filling(cell))) continue;
    levels.include(partition.bounds_of(cell).min().z());
    levels.include(partition.bounds_of(cell).max().z());
  }
  return levels;
}

/// Those in which there is something to consume.
std::vector<Piece> rooms_in_use(const Region& region, const MaskRooms* mask, const Range& consumed) {
  const Box frame(Vector3(0, 0, region.levels.low), Vector3(0, 0, region.levels.high));
  if (mask == nullptr) return {make_piece({}, frame, region.cell_size)};
  const auto [low, high] = mask->levels;
  std::vector<Piece> rooms;
  if (consumed.high > high + resolution) rooms.push_back(make_piece({level(high).flipped()}, frame, region.cell_size));
  if (consumed.low < low - resolution) rooms.push_back(make_piece({level(low)}, frame, region.cell_size));
  if (consumed.high > low + resolution && consumed.low < high - resolution) {
    rooms.insert(rooms.end(), mask->windows.begin(), mask->windows.end());
  }
  return rooms;
}

}  // namespace

std::vector<Face> Drive::front_faces(const Solid& solid) const {
  std::vector<Face> faces;
  for (const Face& face : solid.faces()) {
    if (is_crystal(face.behind) && face.ahead == open_air) faces.push_back(filling == open_air ? flipped(face) : face);
  }
  return faces;
}

Front::Front(const Solid& solid, Partition start, const Drive& drive)
    : start_(std::move(start)), drive_(&drive), consumed_levels_(consumed_levels(start_, drive)) {
  const std::vector<Face> faces = drive.front_faces(solid);
  for (const Face& face : faces) speed_ = std::max(speed_, drive.rates.of(face.normal));
  if (speed_ == 0) return;
  const Region region = advancing_region(solid, drive);
  const Motion motion{drive.rates, drive.rates.facets(faces), region.cell_size, drive.mask};
  pieces_ = set_moving(cover(region, faces), rooms_in_use(region, drive.mask, consumed_levels_), motion);
}

Partition Front::after(double time) const {
  Partition partition = start_;
  if (time <= 0) return partition;
  const Paint paint = [&](Filling old) { return drive_->consumes(old) ? drive_->filling : old; };
  for (const MovingPiece& piece : pieces_) {
    Box frame = piece.frame;
    frame.min().z() = consumed_levels_.low;
    frame.max().z() = consumed_levels_.high;
    partition.paint(frame, piece.planes_after(time), paint);
  }
  return partition;
}

double Front::time_to_mask_edge(const Solid& solid, double limit) const {
  for (const Face& face : solid.faces()) {
    const bool is_in_the_way = (face.behind == mask_material && drive_->consumes(face.ahead)) ||
                               (face.ahead == mask_material && drive_->consumes(face.behind));
    if (!is_in_the_way || face.normal.z() != 0) continue;
    for (std::size_t i = 0; i < face.corners.size(); ++i) {
      const std::array edge{face.corners[i], face.corners[(i + 1) % face.corners.size()]};
      double time = limit;
      for (const MovingPiece& piece : pieces_) time = piece.time_to_reach(edge, start_.cell_size(), time);
      if (time * speed_ > resolution / 2) limit = time;
    }
  }
  return limit;
}

}  // namespace epidis::faceted

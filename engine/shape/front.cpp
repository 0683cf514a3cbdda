#include "engine/shape/front.h"

#include <algorithm>

#include "engine/shape/cover.h"
#include "engine/shape/faces.h"

namespace epidis::faceted {
namespace {

constexpr double least_notch = 10 * resolution;
constexpr int most_mending_rounds = 8;

Region advancing_region(const Solid& solid, const Drive& drive) {
  const Range levels = levels_of(solid.faces());
  const double size = solid.partition().cell_size();
  Region region{size, {levels.low - 2 * size, levels.high + 2 * size}, {}};
  for (const Face& face : solid.faces()) {
    if (drive.advances(face.behind) == drive.advances(face.ahead)) continue;
    region.boundary.push_back(drive.advances(face.behind) ? face : flipped(face));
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
    : start_(std::move(start)),
      drive_(&drive),
      consumed_levels_(consumed_levels(start_, drive)),
      faces_(drive.front_faces(solid)) {
  for (const Face& face : faces_) speed_ = std::max(speed_, drive.rates.of(face.normal));
  if (speed_ == 0) return;
  region_ = advancing_region(solid, drive);
  rooms_ = rooms_in_use(region_, drive.mask, consumed_levels_);
  pieces_ = moving(cover(region_, faces_));
}

std::vector<MovingPiece> Front::moving(const std::vector<Piece>& pieces) const {
  return set_moving(pieces, rooms_, {drive_->rates, drive_->rates.facets(faces_), region_.cell_size, drive_->mask});
}

bool Front::has_forerunner(const Vector3& point, const Vector3& normal, double time) const {
  const Vector3 origin = point - drive_->rates.of(normal) * time * normal;
  return std::ranges::any_of(faces_, [&](const Face& face) {
    return face.normal == normal && std::abs(plane_of(face).height(origin)) < least_notch &&
           (nearest_point(face.corners, normal, origin) - origin).norm() < least_notch;
  });
}

void Front::try_to_bury(const Vector3& point, double time) {
  const auto passes = [&](const Plane& plane) {
    return plane.height(point) < drive_->rates.of(plane.normal) * time - least_notch;
  };
  const std::optional<Piece> piece = piece_near(region_, point, passes);
  const std::vector<Vector3> corners = piece ? piece->body().corners() : Polygon();
  if (corners.empty() || !drive_->advances(start_.filling(start_.cell_at(middle(corners))))) return;
  for (MovingPiece& part : moving({*piece})) {
    if (part.holds(point, time, region_.cell_size, least_notch)) pieces_.push_back(std::move(part));
  }
}

Solid Front::mend(double time) {
  for (int round = 0;; ++round) {
    Solid solid(after(time));
    if (round == most_mending_rounds || pieces_.empty()) return solid;
    const auto known = std::ssize(pieces_);
    for (const Face& face : drive_->front_faces(solid)) {
      const Vector3 point = middle(face.corners);
      const auto buries = [&](const MovingPiece& piece) { return piece.holds(point, time, region_.cell_size, 0); };
      if (has_forerunner(point, face.normal, time) || std::any_of(pieces_.begin() + known, pieces_.end(), buries))
        continue;
      try_to_bury(point, time);
    }
    if (std::ssize(pieces_) == known) return solid;
  }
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

double Front::time_to_mask_edge(double limit) const {
  if (drive_->mask == nullptr) return limit;
  for (const Face& face : drive_->mask->walls) {
    for (std::size_t i = 0; i < face.corners.size(); ++i) {
      const std::array edge{face.corners[i], face.corners[(i + 1) % face.corners.size()]};
      double time = limit;
      for (const MovingPiece& piece : pieces_) time = piece.time_to_reach(edge, start_.cell_size(), time);
      if (time > 0) limit = time;
    }
  }
  return limit;
}

}  // namespace epidis::faceted

#include "engine/fields/spectral/tiles.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <optional>

#include "engine/core/geometry.h"

namespace epidis::spectral {
namespace {

/// The heights of the surfaces and interfaces, bottom first. Under a half space the first is minus infinity.
class Planes {
 public:
  Planes(std::span<const Region> regions, double reach) : heights_{regions.front().bottom}, reach_(reach) {
    for (const Region& region : regions) heights_.push_back(region.top);
  }

  [[nodiscard]] double operator[](std::size_t plane) const { return heights_[plane]; }

  /// The first plane in reach of the heights between `a` and `b`, and one past the last.
  [[nodiscard]] std::pair<std::size_t, std::size_t> near(double a, double b) const {
    return {std::ranges::lower_bound(heights_, std::min(a, b) - reach_) - heights_.begin(),
            std::ranges::upper_bound(heights_, std::max(a, b) + reach_) - heights_.begin()};
  }

  [[nodiscard]] bool any_near(double a, double b) const {
    const auto [first, end] = near(a, b);
    return first < end;
  }

 private:
  std::vector<double> heights_;
  double reach_;
};

/// The part of a segment whose coordinate `axis` lies between two values.
std::optional<Segment> clipped(const Segment& segment, int axis, double low, double high) {
  const Vector3 chord = segment.end - segment.start;
  const double start = segment.start[axis];
  if (chord[axis] == 0) return low <= start && start <= high ? std::optional(segment) : std::nullopt;
  const double at_low = (low - start) / chord[axis], at_high = (high - start) / chord[axis];
  const double from = std::max(std::min(at_low, at_high), 0.0), to = std::min(std::max(at_low, at_high), 1.0);
  if (from >= to) return std::nullopt;
  return Segment{segment.start + from * chord, segment.start + to * chord, segment.burgers};
}

/// Squares that tile the cell. Only those that hold targets exist.
class Grid {
 public:
  Grid(const Band& band, double cell_size)
      : count_(std::lround(std::ceil(cell_size / (band.period - 2 * band.range)))),
        width_(cell_size / static_cast<double>(count_)),
        range_(band.range) {}

  void add_target(const Target& target) {
    const auto place = [&](int axis) { return std::clamp(index_at(target.position[axis]), 0L, count_ - 1); };
    Square& square = squares_[{place(0), place(1)}];
    square.tile.targets.push_back(target);
    square.bounds.extend(target.position);
  }

  /// Gives each tile the parts of the segment, and of its periodic copies, that are in range of its targets.
  void add_source(const Segment& segment, const Planes& planes) {
    const auto [first_column, last_column] = indices_in_range(segment, 0);
    for (long column = first_column; column <= last_column; ++column) {
      const double left = static_cast<double>(column) * width_;
      const std::optional<Segment> strip = clipped(segment, 0, left - range_, left + width_ + range_);
      if (!strip || !planes.any_near(strip->start.z(), strip->end.z())) continue;
      const auto [first_row, last_row] = indices_in_range(*strip, 1);
      for (long row = first_row; row <= last_row; ++row) add_to_square(*strip, column, row);
    }
  }

  [[nodiscard]] std::vector<Tile> tiles() && {
    std::vector<Tile> tiles;
    tiles.reserve(squares_.size());
    for (auto& [place, square] : squares_) tiles.push_back(std::move(square.tile));
    return tiles;
  }

 private:
  struct Square {
    Tile tile;
    Box bounds;
  };

  [[nodiscard]] long index_at(double coordinate) const { return std::lround(std::floor(coordinate / width_)); }

  [[nodiscard]] std::pair<long, long> indices_in_range(const Segment& segment, int axis) const {
    return {index_at(std::min(segment.start[axis], segment.end[axis]) - range_),
            index_at(std::max(segment.start[axis], segment.end[axis]) + range_)};
  }

  void add_to_square(const Segment& segment, long column, long row) {
    const auto folded = [&](long index) { return (index % count_ + count_) % count_; };
    const auto found = squares_.find({folded(column), folded(row)});
    if (found == squares_.end()) return;
    auto& [tile, bounds] = found->second;
    const Vector3 shift =
        width_ * Vector3(static_cast<double>(folded(column) - column), static_cast<double>(folded(row) - row), 0);
    std::optional<Segment> part = Segment{segment.start + shift, segment.end + shift, segment.burgers};
    for (int axis = 0; axis < 2 && part; ++axis) {
      part = clipped(*part, axis, bounds.min()[axis] - range_, bounds.max()[axis] + range_);
    }
    if (part) tile.sources.push_back(*part);
  }

  long count_;
  double width_;
  double range_;
  std::map<std::pair<long, long>, Square> squares_;
};

double height_of(const Target& target) { return target.position.z(); }

/// From a plane to the nearest of `targets`, which are in order of height.
double clearance(std::span<const Target> targets, double plane) {
  const auto above = std::ranges::lower_bound(targets, plane, {}, height_of);
  return std::min(above == targets.end() ? HUGE_VAL : height_of(*above) - plane,
                  above == targets.begin() ? HUGE_VAL : plane - height_of(*(above - 1)));
}

void list_approaches(Tile& tile, const Planes& planes) {
  std::ranges::stable_sort(tile.targets, {}, height_of);
  const auto [first, end] = planes.near(height_of(tile.targets.front()), height_of(tile.targets.back()));
  tile.first_plane = first;
  tile.approaches.resize(end - first);
  tile.shortest_path = HUGE_VAL;
  for (std::size_t source = 0; source < tile.sources.size(); ++source) {
    const double a = tile.sources[source].start.z(), b = tile.sources[source].end.z();
    const auto [from, to] = planes.near(a, b);
    for (std::size_t plane = std::max(from, first); plane < std::min(to, end); ++plane) {
      const double height = planes[plane];
      const double path =
          std::max({std::min(a, b) - height, height - std::max(a, b), 0.0}) + clearance(tile.targets, height);
      tile.approaches[plane - first].push_back({path, source});
      tile.shortest_path = std::min(tile.shortest_path, path);
    }
  }
  for (std::vector<Approach>& list : tile.approaches) std::ranges::stable_sort(list, {}, &Approach::path);
}

}  // namespace

std::vector<Tile> make_tiles(const Band& band, double reach, double cell_size, std::span<const Region> regions,
                             std::span<const Polyline> lines, std::span<const Target> targets) {
  const Planes planes(regions, reach);
  Tile whole;
  for (const Target& target : targets) {
    if (planes.any_near(height_of(target), height_of(target))) whole.targets.push_back(target);
  }
  if (whole.targets.empty()) return {};
  for (const auto& [burgers, points] : lines) {
    for (std::size_t i = 0; i + 1 < points.size(); ++i) {
      if (planes.any_near(points[i].z(), points[i + 1].z())) {
        whole.sources.push_back({points[i], points[i + 1], burgers});
      }
    }
  }

  std::vector<Tile> tiles;
  if (std::isfinite(band.range)) {
    Grid grid(band, cell_size);
    for (const Target& target : whole.targets) grid.add_target(target);
    for (const Segment& source : whole.sources) grid.add_source(source, planes);
    tiles = std::move(grid).tiles();
  } else {
    tiles.push_back(std::move(whole));
  }
  for (Tile& tile : tiles) list_approaches(tile, planes);
  std::erase_if(tiles, [&](const Tile& tile) { return tile.shortest_path > reach; });
  return tiles;
}

}  // namespace epidis::spectral

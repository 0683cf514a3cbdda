#include "engine/fields/spectral/solver.h"

#include <algorithm>
#include <stdexcept>

#include "engine/core/geometry.h"
#include "engine/fields/spectral/layered.h"
#include "engine/fields/virtual_lines.h"

namespace epidis::spectral {
namespace {

/// A band cannot tell a line from a chord that strays from it by this fraction of the blur.
constexpr double straightening_tolerance = 0.01;

/// The modes are summed in this many parts, whatever the number of threads, so that rounding does not depend on it.
constexpr std::size_t part_count = 32;

/// Keeps only the points that matter, as Douglas and Peucker do.
Polyline straightened(const Polyline& line, double tolerance) {
  const std::vector<Vector3>& points = line.points;
  Polyline result{line.burgers, {points.front()}};
  std::size_t from = 0;
  for (std::vector<std::size_t> ends{points.size() - 1}; !ends.empty();) {
    const std::size_t to = ends.back();
    std::size_t farthest = to;
    double deviation = tolerance;
    for (std::size_t i = from + 1; i < to; ++i) {
      const double distance = distance_to_segment(points[i], points[from], points[to]);
      if (distance > deviation) std::tie(farthest, deviation) = std::pair(i, distance);
    }
    if (farthest != to) {
      ends.push_back(farthest);
    } else {
      result.points.push_back(points[to]);
      from = to;
      ends.pop_back();
    }
  }
  return result;
}

/// So far down that the end of a line there has no effect.
double floor_under(const Network& network, const Stack& stack) {
  double lowest = stack.slabs.front().top;
  for (const Line& line : network) {
    for (const Node& node : line.nodes) lowest = std::min(lowest, node.position.z());
  }
  return lowest - endless_cells * stack.cell_size;
}

class Solution final : public ImageField {
 public:
  Solution(const Network& network, const Stack& stack, std::vector<Region> regions,
           std::vector<const WaveTable*> tables, double refine)
      : stack_(stack),
        floor_(floor_under(network, stack)),
        lines_(real_lines(network, stack, floor_)),
        regions_(std::move(regions)),
        tables_(std::move(tables)),
        refine_(refine) {
    for (const WaveTable* table : tables_) slowest_decay_ = std::min(slowest_decay_, table->slowest_decay);
  }

  [[nodiscard]] std::vector<Stress> stress(std::span<const Spot> spots) const override {
    std::vector<Stress> stresses(spots.size(), Stress::Zero());
    for (const Band& band : make_bands(stack_.cell_size, resolved_beyond())) {
      add_band(band, tiles_for(band, targets_for(band, spots)), stresses);
    }
    return stresses;
  }

  [[nodiscard]] double resolved_beyond() const override {
    return wanted_resolution(stack_.cell_size, stack_.top() - stack_.bottom()) / refine_;
  }
  [[nodiscard]] bool coarsened() const override { return false; }

 private:
  [[nodiscard]] std::vector<Target> targets_for(const Band& band, std::span<const Spot> spots) const {
    std::vector<Target> targets;
    for (std::size_t i = 0; i < spots.size(); ++i) {
      const double z = std::clamp(spots[i].centre.z(), stack_.bottom(), stack_.top());
      const int count = std::min(band.samples_around(spots[i].radius), Spot::most_samples);
      for (int k = 0; k < count; ++k) {
        Vector3 position = spots[i].sample(k, count);
        position -= cell_origin(position, stack_.cell_size);
        targets.push_back({{position.x(), position.y(), z}, region_index(regions_, z), i, 1.0 / count});
      }
    }
    return targets;
  }

  [[nodiscard]] std::vector<Tile> tiles_for(const Band& band, std::span<const Target> targets) const {
    std::vector<Polyline> lines;
    lines.reserve(lines_.size());
    for (const Polyline& line : lines_) {
      lines.push_back(straightened(line, straightening_tolerance * band.blur));
    }
    const double reach = std::min(band.range, spent_exponent * band.period / (2 * std::numbers::pi)) / slowest_decay_;
    return make_tiles(band, reach, stack_.cell_size, regions_, with_virtual_lines(std::move(lines), stack_, floor_),
                      targets);
  }

  /// Every `part_count`th batch of modes from `part` on, at the targets of each tile in turn.
  [[nodiscard]] std::vector<StressSum> sum_part(const Band& band, std::size_t part, std::span<const Tile> tiles,
                                                std::size_t target_count) const {
    std::vector<LayeredModes> batches;
    for (std::size_t batch = part; batch < mode_lattice().size(); batch += part_count) {
      batches.emplace_back(regions_, tables_, slowest_decay_, band, batch);
    }
    std::vector<StressSum> sums(target_count);
    std::span<StressSum> rest = sums;
    for (const Tile& tile : tiles) {
      for (LayeredModes& modes : batches) modes.add_stress(tile, rest);
      rest = rest.subspan(tile.targets.size());
    }
    return sums;
  }

  void add_band(const Band& band, std::span<const Tile> tiles, std::span<Stress> stresses) const {
    if (tiles.empty()) return;
    std::size_t target_count = 0;
    for (const Tile& tile : tiles) target_count += tile.targets.size();
    std::vector<Voigt> totals(target_count, Voigt::Zero());
#pragma omp parallel for ordered schedule(dynamic)
    for (std::size_t part = 0; part < part_count; ++part) {
      const std::vector<StressSum> sums = sum_part(band, part, tiles, target_count);
#pragma omp ordered
      for (std::size_t i = 0; i < sums.size(); ++i) {
        for (int k = 0; k < 6; ++k) totals[i][k] += sums[i].voigt[k];
      }
    }
    auto total = totals.begin();
    for (const Tile& tile : tiles) {
      for (const Target& target : tile.targets) stresses[target.spot] += target.weight * from_voigt(*total++);
    }
  }

  const Stack& stack_;
  double floor_;
  std::vector<Polyline> lines_;
  std::vector<Region> regions_;
  std::vector<const WaveTable*> tables_;  ///< By region.
  double refine_;
  double slowest_decay_ = 1;
};

}  // namespace

std::unique_ptr<ImageField> Solver::image_field(const Network& network, const Stack& stack, const Media& media,
                                                double refine) {
  std::vector<Region> regions = media.regions(stack);
  std::vector<const WaveTable*> tables;
  for (const Region& region : regions) {
    std::shared_ptr<const WaveTable>& table = tables_[region.medium];
    if (!table) table = std::make_shared<const WaveTable>(region.medium->stiffness());
    tables.push_back(table.get());
  }
  return std::make_unique<Solution>(network, stack, std::move(regions), std::move(tables), refine);
}

}  // namespace epidis::spectral

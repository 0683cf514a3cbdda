#include "engine/fields/spectral/solver.h"

#include <algorithm>
#include <array>

#include "engine/core/geometry.h"
#include "engine/core/interruption.h"
#include "engine/core/parallel.h"
#include "engine/fields/spectral/layered.h"
#include "engine/fields/virtual_lines.h"

namespace epidis::spectral {
namespace {

/// The modes are summed in this many parts, whatever the number of threads, so that rounding does not depend on it.
constexpr std::size_t part_count = 16;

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

/// Leaves out most of the lines that are beyond `range` of every spot, as seen from above.
std::vector<const Polyline*> lines_near(std::span<const Polyline> lines, std::span<const Spot> spots, double range,
                                        double cell_size) {
  const long count = std::clamp(std::lround(2 * cell_size / range), 1L, 256L);
  const auto index = [&](double along) {
    return std::lround(std::floor(along / cell_size * static_cast<double>(count)));
  };
  const auto square = [&](long x, long y) { return (y % count + count) % count * count + (x % count + count) % count; };
  std::vector<bool> occupied(count * count, false);
  double widest = 0;
  for (const Spot& spot : spots) {
    occupied[square(index(spot.centre.x()), index(spot.centre.y()))] = true;
    widest = std::max(widest, spot.radius);
  }
  const double margin = std::min(range + widest, cell_size);
  std::vector<const Polyline*> near;
  for (const Polyline& line : lines) {
    Box bounds;
    for (const Vector3& point : line.points) bounds.extend(point);
    bool found = false;
    for (long y = index(bounds.min().y() - margin); y <= index(bounds.max().y() + margin) && !found; ++y) {
      for (long x = index(bounds.min().x() - margin); x <= index(bounds.max().x() + margin); ++x)
        found |= occupied[square(x, y)];
    }
    if (found) near.push_back(&line);
  }
  return near;
}

class Solution final : public ImageField {
 public:
  Solution(const Network& network, const Stack& stack, std::vector<Region> regions,
           std::vector<const WaveTable*> tables, double refine, const Precision& precision)
      : stack_(stack),
        floor_(floor_under(network, stack.cell_size, stack.slabs.front().top)),
        lines_(real_lines(network, stack, floor_)),
        regions_(std::move(regions)),
        tables_(std::move(tables)),
        refine_(refine),
        precision_(precision) {
    for (const WaveTable* table : tables_) slowest_decay_ = std::min(slowest_decay_, table->slowest_decay);
  }

  [[nodiscard]] std::vector<Stress> stress(std::span<const Spot> spots) const override {
    const std::vector<Band> bands = make_bands(stack_.cell_size, resolved_beyond(), precision_);
    const std::vector<const Polyline*> lines = lines_near(lines_, spots, bands.front().range, stack_.cell_size);
    std::vector<std::vector<Stress>> by_band(bands.size(), std::vector<Stress>(spots.size(), Stress::Zero()));
    for_each_index(bands.size(), [&](std::size_t i) {
      add_band(bands[i], tiles_for(bands[i], lines, targets_for(bands[i], spots)), by_band[i]);
    });
    std::vector<Stress> stresses = by_band.front();
    for (std::size_t band = 1; band < bands.size(); ++band) {
      for (std::size_t i = 0; i < spots.size(); ++i) stresses[i] += by_band[band][i];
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

  [[nodiscard]] std::vector<Tile> tiles_for(const Band& band, std::span<const Polyline* const> whole_lines,
                                            std::span<const Target> targets) const {
    std::vector<Polyline> lines;
    lines.reserve(whole_lines.size());
    for (const Polyline* line : whole_lines)
      lines.push_back(straightened(*line, band.precision.straightening * band.blur));
    const double reach =
        std::min(band.range, precision_.spent_exponent * band.period / (2 * std::numbers::pi)) / slowest_decay_;
    return make_tiles(band, reach, stack_.cell_size, regions_, with_virtual_lines(std::move(lines), stack_, floor_),
                      targets);
  }

  /// Every `part_count`th batch of modes from `part` on, at the targets of each tile in turn.
  [[nodiscard]] std::vector<StressSum> sum_part(const Band& band, std::size_t part, std::span<const Tile> tiles,
                                                std::size_t target_count) const {
    std::vector<LayeredModes> batches;
    for (std::size_t batch = part; batch < precision_.batch_count(); batch += part_count) {
      check_interruption();
      batches.emplace_back(regions_, tables_, slowest_decay_, band, batch);
    }
    std::vector<StressSum> sums(target_count);
    std::span<StressSum> rest = sums;
    for (const Tile& tile : tiles) {
      for (LayeredModes& modes : batches) {
        check_interruption();
        modes.add_stress(tile, rest);
      }
      rest = rest.subspan(tile.targets.size());
    }
    return sums;
  }

  void add_band(const Band& band, std::span<const Tile> tiles, std::span<Stress> stresses) const {
    if (tiles.empty()) return;
    std::size_t target_count = 0;
    for (const Tile& tile : tiles) target_count += tile.targets.size();
    std::array<std::vector<StressSum>, part_count> parts;
    for_each_index(part_count, [&](std::size_t part) { parts[part] = sum_part(band, part, tiles, target_count); });
    std::size_t index = 0;
    for (const Tile& tile : tiles) {
      for (const Target& target : tile.targets) {
        Voigt total = Voigt::Zero();
        for (const std::vector<StressSum>& sums : parts) {
          for (int k = 0; k < 6; ++k) total[k] += sums[index].voigt[k];
        }
        stresses[target.spot] += target.weight * from_voigt(total);
        ++index;
      }
    }
  }

  const Stack& stack_;
  double floor_;
  std::vector<Polyline> lines_;
  std::vector<Region> regions_;
  std::vector<const WaveTable*> tables_;  ///< By region.
  double refine_;
  Precision precision_;
  double slowest_decay_ = 1;
};

}  // namespace

std::unique_ptr<ImageField> Solver::image_field(const Network& network, const Stack& stack, const Media& media,
                                                double refine, const Precision& precision) {
  std::vector<Region> regions = media.regions(stack);
  std::vector<const WaveTable*> tables;
  for (const Region& region : regions) {
    check_interruption();
    std::shared_ptr<const WaveTable>& table = tables_[region.medium];
    if (!table) table = std::make_shared<const WaveTable>(region.medium->stiffness());
    tables.push_back(table.get());
  }
  return std::make_unique<Solution>(network, stack, std::move(regions), std::move(tables), refine, precision);
}

}  // namespace epidis::spectral

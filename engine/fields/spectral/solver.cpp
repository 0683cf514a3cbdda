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

class Solution final : public ImageField {
 public:
  Solution(const DirectField& field, const Stack& stack, double refine, std::vector<const WaveTable*> tables)
      : field_(field), stack_(stack), refine_(refine), tables_(std::move(tables)) {
    for (const WaveTable* table : tables_) slowest_decay_ = std::min(slowest_decay_, table->slowest_decay);
  }

  [[nodiscard]] std::vector<Stress> stress(std::span<const Vector3> points) const override {
    std::vector<Target> targets;
    targets.reserve(points.size());
    for (const Vector3& point : points) {
      Vector3 position = point - cell_origin(point, stack_.cell_size);
      position.z() = std::clamp(point.z(), stack_.bottom(), stack_.top());
      targets.push_back({position, region_index(field_.regions(), position.z()), targets.size()});
    }
    std::vector<Stress> stresses(points.size(), Stress::Zero());
    for (const Band& band : make_bands(stack_.cell_size, resolved_beyond())) {
      add_band(band, tiles_for(band, targets), stresses);
    }
    return stresses;
  }

  [[nodiscard]] double resolved_beyond() const override { return wanted_resolution(field_) / refine_; }
  [[nodiscard]] bool coarsened() const override { return false; }

 private:
  [[nodiscard]] std::vector<Tile> tiles_for(const Band& band, std::span<const Target> targets) const {
    std::vector<Polyline> lines;
    for (const Polyline& line : field_.lines()) {
      lines.push_back(straightened(line, straightening_tolerance * band.blur));
    }
    const double reach = std::min(band.range, spent_exponent * band.period / (2 * std::numbers::pi)) / slowest_decay_;
    return make_tiles(band, reach, stack_.cell_size, field_.regions(),
                      with_virtual_lines(std::move(lines), stack_, stack_.bottom()), targets);
  }

  void add_band(const Band& band, std::span<const Tile> tiles, std::span<Stress> stresses) const {
    if (tiles.empty()) return;
    std::vector<std::size_t> starts{0};
    for (const Tile& tile : tiles) starts.push_back(starts.back() + tile.targets.size());
    std::vector<Voigt> totals(starts.back(), Voigt::Zero());
#pragma omp parallel for ordered schedule(dynamic)
    for (std::size_t part = 0; part < part_count; ++part) {
      LayeredModes modes(field_.regions(), tables_, slowest_decay_);
      std::vector<StressSum> sums(totals.size());
      for (std::size_t batch = part; batch < mode_lattice().size(); batch += part_count) {
        modes.select(band, batch);
        for (std::size_t i = 0; i < tiles.size(); ++i) modes.add_stress(tiles[i], std::span(sums).subspan(starts[i]));
      }
#pragma omp ordered
      for (std::size_t i = 0; i < sums.size(); ++i) {
        for (int k = 0; k < 6; ++k) totals[i][k] += sums[i].voigt[k];
      }
    }
    auto total = totals.begin();
    for (const Tile& tile : tiles) {
      for (const Target& target : tile.targets) stresses[target.index] += from_voigt(*total++);
    }
  }

  const DirectField& field_;
  const Stack& stack_;
  double refine_;
  std::vector<const WaveTable*> tables_;  ///< By region.
  double slowest_decay_ = 1;
};

}  // namespace

std::unique_ptr<ImageField> Solver::image_field(const DirectField& field, const Stack& stack, double refine) {
  std::vector<const WaveTable*> tables;
  for (const Region& region : field.regions()) {
    std::shared_ptr<const WaveTable>& table = tables_[region.medium];
    if (!table) table = std::make_shared<const WaveTable>(region.medium->stiffness());
    tables.push_back(table.get());
  }
  return std::make_unique<Solution>(field, stack, refine, std::move(tables));
}

}  // namespace epidis::spectral

#include "engine/fields/spectral/bands.h"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace epidis::spectral {
namespace {

constexpr double resolved_in_blurs = 6;

/// Flat to sixth order at k = 0, and Gaussian both here and in real space.
double low_pass(double wavenumber_times_blur, double filter_end) {
  const auto uncut = [](double x) { return std::exp(-x * x) * (1 + x * x + x * x * x * x / 2); };
  if (wavenumber_times_blur >= filter_end) return 0;
  return (uncut(wavenumber_times_blur) - uncut(filter_end)) / (1 - uncut(filter_end));
}

std::vector<ModeBatch> make_lattice() {
  constexpr int lattice_radius = fine_precision.lattice_radius;
  std::vector<std::array<int, 3>> modes;
  for (int y = 0; y <= lattice_radius; ++y) {
    for (int x = y == 0 ? 1 : -lattice_radius; x <= lattice_radius; ++x) modes.push_back({x * x + y * y, x, y});
  }
  std::ranges::sort(modes);
  // The last batch is filled up with modes that have no weight.
  std::vector<ModeBatch> batches;
  for (std::size_t first = 0; modes[first][0] < lattice_radius * lattice_radius; first += lane_count) {
    ModeBatch& batch = batches.emplace_back();
    for (int lane = 0; lane < lane_count; ++lane) {
      const auto [square, x, y] = modes[first + lane];
      batch.x[lane] = x;
      batch.y[lane] = y;
      batch.length[lane] = std::sqrt(square);
    }
  }
  return batches;
}

}  // namespace

const std::vector<ModeBatch>& mode_lattice() {
  static const std::vector<ModeBatch> lattice = make_lattice();
  return lattice;
}

std::size_t Precision::batch_count() const {
  return std::ranges::count_if(mode_lattice(),
                               [&](const ModeBatch& batch) { return batch.length[0] < lattice_radius; });
}

double Band::weight(double wavenumber) const {
  return low_pass(wavenumber * blur, precision.filter_end) - low_pass(wavenumber * coarser_blur, precision.filter_end);
}

int Band::samples_around(double radius) const {
  // With n points a mode is off by the Bessel function J_n(k radius), which dies quickly once n exceeds its argument.
  return radius > 0 ? 3 + static_cast<int>(std::ceil(precision.filter_end * radius / blur)) : 1;
}

std::vector<Band> make_bands(double cell_size, double resolved, const Precision& precision) {
  const double widest = cell_size * precision.filter_end / (2 * std::numbers::pi * precision.lattice_radius);
  const double octaves = std::log2(widest * resolved_in_blurs / resolved);
  const int count = static_cast<int>(std::ceil(octaves));
  std::vector<Band> bands{{cell_size, widest, INFINITY, INFINITY, precision}};
  for (int i = 0; i < count; ++i) {
    const double ratio = std::exp2(octaves / count);
    const Band last = bands.back();
    bands.push_back(
        {last.period / ratio, last.blur / ratio, last.blur, precision.range_in_blurs * last.blur, precision});
  }
  return bands;
}

}  // namespace epidis::spectral

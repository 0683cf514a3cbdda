#pragma once

#include <array>
#include <cstddef>
#include <utility>
#include <vector>

#include "engine/network/line.h"

namespace epidis {

/// The least c/c₀, and the least c₀. It keeps their logarithms and squares finite in a very cold crystal.
inline constexpr double least_vacancy_fraction = 1e-100;

/// The share of sites that are vacant in equilibrium under `stress`: the paper's c₀.
[[nodiscard]] double equilibrium_fraction(const BulkDiffusion& data, const Stress& stress, double temperature);

/// A range of heights within one slab, across the whole periodic cell. Vacancies are counted by their volume.
struct VacancyCell {
  double bottom = 0;
  double top = 0;
  const Material* material = nullptr;
  double capacity = 0;     ///< The vacancies that it holds in equilibrium.
  double conductance = 0;  ///< The flow to the next cell up, per difference in c/c₀. Zero if they do not touch.
  double to_surface = 0;   ///< The same for a free surface.
  double content = 0;      ///< Positive.
  double owed = 0;         ///< Negative if lines took more than its content. The next steps make that good.

  [[nodiscard]] double height() const { return top - bottom; }
  [[nodiscard]] double saturation() const { return content / capacity; }
};

/// A point's share in one cell.
struct CellShare {
  std::size_t cell = 0;
  double weight = 0;
};

/// The cells of those slabs that have bulk diffusion data, bottom first. They are fine at free surfaces and where there
/// are lines. Their faces are fixed in the crystal, so a moving surface splits and joins cells but never smears them.
class VacancyGrid {
 public:
  /// In equilibrium with `stack`. The conductances are those at `diffusion_temperature`.
  VacancyGrid(const Problem& problem, const Network& network, const Stack& stack, double diffusion_temperature);
  VacancyGrid(std::vector<VacancyCell> of_cells, double surface) : cells(std::move(of_cells)), surface_(surface) {}

  /// Takes over the vacancies of an earlier grid; crystal grown since stays in equilibrium.
  /// Returns those gained by growth, less those lost by etching.
  double inherit(const VacancyGrid& earlier);

  /// The weights that interpolate at height `z` within one crystal, or at the nearest cell. The grid must not be empty.
  [[nodiscard]] std::array<CellShare, 2> shares(double z) const;
  [[nodiscard]] double saturation_at(double z) const;
  [[nodiscard]] double surface() const { return surface_; }

  std::vector<VacancyCell> cells;

 private:
  double surface_;
};

}  // namespace epidis

#include "engine/mobility/vacancy_grid.h"

#include <algorithm>
#include <cmath>

#include "engine/core/units.h"
#include "engine/elasticity/line_content.h"
#include "engine/mobility/climb.h"

namespace epidis {
namespace {

/// The grid of a half space ends about as deep as a wafer is thick, and nothing flows there.
constexpr double deepest = -1024 * 1024;

/// How tall a cell may be at each height.
class Grading {
 public:
  Grading(const Network& network, const Stack& stack, double refine)
      : bottom_(stack.bottom()), top_(stack.top()), refine_(refine) {
    for (const Line& line : network) {
      for (const Node& node : line.nodes) {
        lowest_ = std::min(lowest_, node.position.z());
        highest_ = std::max(highest_, node.position.z());
      }
    }
    if (!network.empty()) at_lines_ = std::max(line_spacing(stack, network.size()) / 16, (highest_ - lowest_) / 256);
  }

  /// The next face above `z`. It is a multiple of a power of two, so that successive grids share their faces.
  [[nodiscard]] double face_above(double z, double limit) const {
    constexpr double at_surface = 0.5, growth = 0.2;
    const double wanted = std::min(at_surface + growth * std::min(top_ - z, z - bottom_),
                                   at_lines_ + growth * std::max({lowest_ - z, z - highest_, 0.0}));
    const double size = std::ldexp(1.0, std::ilogb(wanted / refine_));
    const double face = (std::floor(z / size + 0.25) + 1) * size;
    return face < limit - size / 4 ? face : limit;
  }

 private:
  double bottom_, top_, refine_;
  double lowest_ = HUGE_VAL, highest_ = -HUGE_VAL, at_lines_ = HUGE_VAL;
};

double share_above(const VacancyCell& cell, double z) { return std::clamp((cell.top - z) / cell.height(), 0.0, 1.0); }

double centre(const VacancyCell& cell) { return (cell.bottom + cell.top) / 2; }

}  // namespace

double equilibrium_fraction(const BulkDiffusion& data, const Stress& stress, double temperature) {
  const double enthalpy = data.vacancy_formation_energy - stress.trace() / 3 * data.relaxation_volume;
  return std::clamp(std::exp(-enthalpy / (units::boltzmann * temperature)), least_vacancy_fraction, 1.0);
}

VacancyGrid::VacancyGrid(const Problem& problem, const Network& network, const Stack& stack,
                         double diffusion_temperature)
    : surface_(stack.top()) {
  const double area = stack.cell_size * stack.cell_size;
  const Grading grading(network, stack, problem.numerics.refine);
  const LineContent lines(problem.physics.elastic ? polylines(network) : std::vector<Polyline>());
  double resistance_below = 0;
  for (const Slab& slab : stack.slabs) {
    if (!slab.material->bulk) continue;
    const BulkDiffusion& data = *slab.material->bulk;
    const double diffusivity = self_diffusivity(data, problem.physics.bulk_diffusion, diffusion_temperature);
    for (double z = std::isfinite(slab.bottom) ? slab.bottom : deepest; z < slab.top; z = cells.back().top) {
      VacancyCell cell{z, grading.face_above(z, slab.top), slab.material};
      const Strain relief = relaxation_strain(lines.below(centre(cell)), stack.cell_size);
      const Stress stress = relief.isZero(0) ? slab.stress : slab.stress + slab.stiffness.plane_stress(relief);
      cell.capacity = cell.content = area * cell.height() * equilibrium_fraction(data, stress, stack.temperature);
      const double resistance = cell.height() / (2 * area * diffusivity);
      if (!cells.empty() && cells.back().top == z) cells.back().conductance = 1 / (resistance_below + resistance);
      cell.to_surface = ((z == stack.bottom() ? 1 : 0) + (cell.top == stack.top() ? 1 : 0)) / resistance;
      resistance_below = resistance;
      cells.push_back(cell);
    }
  }
}

double VacancyGrid::inherit(const VacancyGrid& earlier) {
  double gained = 0;
  for (VacancyCell& cell : cells) {
    cell.content = cell.capacity * share_above(cell, earlier.surface_);
    gained += cell.content;
  }
  std::size_t first = 0;
  for (const VacancyCell& old : earlier.cells) {
    gained -= (old.content + old.owed) * share_above(old, surface_);
    while (first + 1 < cells.size() && cells[first].top <= old.bottom) ++first;
    for (std::size_t i = first; i < cells.size() && cells[i].bottom < old.top; ++i) {
      const double overlap = std::min(cells[i].top, old.top) - std::max(cells[i].bottom, old.bottom);
      const double share = std::max(overlap, 0.0) / old.height();
      cells[i].content += share * old.content;
      cells[i].owed += share * old.owed;
    }
  }
  return gained;
}

std::array<CellShare, 2> VacancyGrid::shares(double z) const {
  const auto holder = std::ranges::upper_bound(cells.begin(), cells.end() - 1, z, {}, &VacancyCell::top);
  std::size_t own = holder - cells.begin();
  if (own > 0 && z - cells[own - 1].top < cells[own].bottom - z) --own;
  const std::size_t other = z < centre(cells[own]) ? own - 1 : own + 1;
  if (other >= cells.size() || cells[other].material != cells[own].material) return {{{own, 1}, {own, 0}}};
  const double weight = (z - centre(cells[own])) / (centre(cells[other]) - centre(cells[own]));
  return {{{own, 1 - weight}, {other, weight}}};
}

double VacancyGrid::saturation_at(double z) const {
  const auto [first, second] = shares(z);
  return first.weight * cells[first.cell].saturation() + second.weight * cells[second.cell].saturation();
}

}  // namespace epidis

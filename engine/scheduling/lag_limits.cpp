#include "engine/scheduling/lag_limits.h"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace epidis {
namespace {

// The error may be the larger of these shares: of misfit and load, and of the background itself, or of one
// neighbour's part in it where those cancel.
constexpr double of_driving = 0.01, of_background = 0.02;

/// Of the gap. Two lines that each overstep it by half still do not meet.
constexpr double most_leeway = 0.25;

constexpr double least_leeway = 1;

double typical_burgers(const Network& network) {
  double sum = 0;
  for (const Line& line : network) sum += line.burgers.squaredNorm();
  return std::sqrt(sum / static_cast<double>(network.size()));
}

}  // namespace

LagLimits::LagLimits(const Network& network, const Stack& stack, double refine)
    : strength_(stack.slabs.back().stiffness.shear_modulus() * typical_burgers(network) / (2 * std::numbers::pi)),
      typical_stress_(strength_ * std::sqrt(network.size()) / stack.cell_size),
      cell_size_(stack.cell_size),
      refine_(refine) {
  for (const Slab& slab : stack.slabs) driving_stress_ = std::max(driving_stress_, slab.stress.cwiseAbs().maxCoeff());
}

double LagLimits::tolerance(double background) const {
  return std::max(of_driving * driving_stress_, of_background * std::max(background, typical_stress_)) / refine_;
}

double LagLimits::leeway(double gap) const {
  const double stress = strength_ / gap;
  return gap * std::min(tolerance(stress) / stress, most_leeway);
}

double LagLimits::unnoticed_travel() const {
  // A length ℓ of new line changes the mean stress by μbℓ over the area of the cell.
  return tolerance(0) / 4 * cell_size_ * cell_size_ / (2 * std::numbers::pi * strength_);
}

double LagLimits::reach() const {
  const double wanted = least_leeway * refine_;
  return std::max(least_leeway / most_leeway,
                  std::min(wanted / of_background, std::sqrt(wanted * strength_ / (of_driving * driving_stress_))));
}

bool has_leeway(const Network& lines) {
  // A step may take a whole leeway, so half of one is all that can be spent before it.
  return std::ranges::all_of(lines, [](const Line& line) {
    return std::ranges::all_of(
        line.nodes, [](const Node& node) { return node.background.drift.norm() < node.background.leeway / 2; });
  });
}

}  // namespace epidis

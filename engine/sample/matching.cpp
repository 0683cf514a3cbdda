#include "engine/sample/matching.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "engine/core/units.h"
#include "engine/crystal/input_error.h"
#include "engine/crystal/miller.h"

namespace epidis {
namespace {

/// Directions this close are the same, which leaves room for Euler angles that were rounded.
constexpr double angle_tolerance = 0.25 * units::degree;
constexpr int largest_index = 8;

/// Enough for InN to lie one to one on AlN.
constexpr double largest_mismatch = 12.5 * units::percent;
/// With more periods than this to choose from, any two lattices would seem to fit.
constexpr int most_periods = 5;

constexpr std::array axis_names{'x', 'y'};

bool parallel(const Vector3& first, const Vector3& second) {
  return first.normalized().dot(second.normalized()) > std::cos(angle_tolerance);
}

/// The shortest translation along an axis of the cell. The planes that cross the axis repeat after it.
LatticeVector period_along(int axis, const OrientedLattice& crystal, const char* owner) {
  const Vector3 direction = crystal.rotation.row(axis);
  Vector3 indices;
  for (int i = 0; i < 3; ++i) indices[i] = direction.dot(crystal.lattice.reciprocal({Vector3::Unit(i)}));
  indices /= indices.cwiseAbs().maxCoeff();
  // In halves, for the face-centred lattices.
  for (int halves = 1; halves <= 2 * largest_index; ++halves) {
    LatticeVector candidate{(halves * indices).array().round() / 2};
    if (is_lattice_translation(candidate, crystal.lattice.structure) &&
        parallel(crystal.lattice.vector(candidate), direction)) {
      return candidate;
    }
  }
  throw InputError(fmt::format("no row of atoms in {} runs along {}, so it has no plane spacing to match", owner,
                               axis_names.at(axis)),
                   "Orient both crystals with low indices along x and y");
}

Coincidence coincidence_along(int axis, double layer_period, double below_period) {
  const auto mismatch = [&](const Coincidence& fit) {
    return std::abs(fit.below * below_period / (fit.layer * layer_period) - 1);
  };
  Coincidence best;
  if (mismatch(best) <= largest_mismatch) return best;
  for (int layer = 1; layer <= most_periods; ++layer) {
    for (int below = 1; below <= most_periods; ++below) {
      // The margin keeps rounding from preferring 2:4 to 1:2.
      if (mismatch({layer, below}) < mismatch(best) - 1e-12) best = {layer, below};
    }
  }
  if (mismatch(best) <= largest_mismatch) return best;
  throw InputError(
      fmt::format(
          "along {} the layer repeats after {:.3f} nm and the crystal below after {:.3f} nm, and no ratio of up "
          "to {} periods fits within {:g} %",
          axis_names.at(axis), layer_period, below_period, most_periods, largest_mismatch / units::percent),
      "Choose another x_axis or orientation, or make this layer the substrate");
}

}  // namespace

GrowthSurface::GrowthSurface(const OrientedLattice& substrate, Matrix3 miscut)
    : substrate_(substrate.lattice), miscut_(std::move(miscut)), crystal_(substrate) {}

bool GrowthSurface::is_continued_by(const Matrix3& rotation) const {
  // A rotation is a symmetry of either lattice just if it permutes the shortest translations.
  const std::vector<LatticeVector> shortest = burgers_variants(lattice().structure, BurgersType::a);
  return std::ranges::all_of(shortest, [&](const LatticeVector& turned) {
    return std::ranges::any_of(shortest, [&](const LatticeVector& present) {
      return parallel(rotation * lattice().vector(turned), crystal_.rotation * lattice().vector(present));
    });
  });
}

GrowthSurface GrowthSurface::covered_by(const OrientedLattice& film) const {
  GrowthSurface next = *this;
  next.crystal_ = film;
  Epitaxy& epitaxy = next.epitaxy_.emplace();
  epitaxy.rotation = miscut_ * film.rotation;
  for (int axis = 0; axis < 2; ++axis) {
    // The crystal below is itself strained to the substrate, so its period is measured in the substrate's lattice.
    const LatticeVector below =
        epitaxy_ ? epitaxy_->substrate_periods[axis] : period_along(axis, crystal_, "the crystal below");
    const LatticeVector own = period_along(axis, film, "the layer");
    const Coincidence fit = coincidence_along(axis, film.lattice.vector(own).norm(), substrate_.vector(below).norm());
    epitaxy.periods[axis] = own;
    epitaxy.substrate_periods[axis] = {below.uvw * fit.below / fit.layer};
    next.coincidences_[axis] = fit;
  }
  return next;
}

}  // namespace epidis

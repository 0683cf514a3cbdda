#pragma once

#include <deque>
#include <functional>
#include <map>
#include <vector>

#include "engine/elasticity/medium.h"
#include "engine/sample/problem.h"
#include "engine/sample/stack.h"

namespace epidis {

/// A range of heights with one stiffness.
struct Region {
  double bottom = 0;  ///< Minus infinity for a half space.
  double top = 0;
  const Medium* medium = nullptr;
};

/// The `Medium` of each material of a problem, which must outlive it. Equal stiffnesses share one, and so do
/// neighbouring slices of a graded layer.
class Media {
 public:
  explicit Media(const Problem& problem);
  Media(const Media&) = delete;
  Media& operator=(const Media&) = delete;

  [[nodiscard]] const Medium& of(const Material& material) const { return *by_material_.at(&material); }
  /// Numbers the media, in a way that depends on the problem alone.
  [[nodiscard]] std::size_t index_of(const Medium& medium) const;
  [[nodiscard]] const Medium& at(std::size_t index) const { return media_.at(index); }

  /// Bottom first. A layer much thinner than an atomic plane counts as part of the region below.
  [[nodiscard]] std::vector<Region> regions(const Stack& stack) const;

 private:
  void add(const Layer& layer, const Matrix3& substrate_rotation);
  void add(const Material& material, const Stiffness& crystal_stiffness, const Matrix3& rotation);

  std::deque<Medium> media_;
  std::map<const Material*, const Medium*> by_material_;
};

/// An interface belongs to the region above it, and a height outside the crystal to the nearest region.
[[nodiscard]] std::size_t region_index(std::span<const Region> regions, double z);

using StressInMedium = std::function<std::vector<Stress>(const Medium& medium, std::span<const FieldPoint> points)>;

/// Calls `stress` once for all the points that lie in one crystal, so that a superlattice costs no more than two thick
/// layers.
[[nodiscard]] std::vector<Stress> stress_by_medium(std::span<const Region> regions, std::span<const FieldPoint> points,
                                                   const StressInMedium& stress);

}  // namespace epidis

#pragma once

#include <algorithm>

#include "engine/fields/media.h"
#include "engine/fields/spectral/solver.h"
#include "engine/network/line.h"

namespace epidis {

/// Keeps the image stress that the nodes carry up to date, and solves for it only as often as its error calls for.
class ImageStress {
 public:
  ImageStress(const Media& media, double refine, ElasticSolver solver = ElasticSolver::spectral)
      : media_(media), refine_(refine), solver_(solver) {}

  /// Notes that the lines or the surface have moved by up to `distance`.
  void add_travel(double distance) { travel_ += distance; }
  /// Asks for a solve at the next `update`, and for short intervals after it.
  void restart() { interval_ = 0; }

  void update(Network& network, const Stack& stack);

  /// Within this distance of an exit point the nodes carry only the smooth part of the image stress, and beyond twice
  /// this distance all of it. See `exit_weight`.
  [[nodiscard]] double exit_radius() const { return exit_radius_; }
  [[nodiscard]] bool coarsened() const { return coarsened_; }

 private:
  const Media& media_;
  double refine_;
  ElasticSolver solver_;
  spectral::Solver spectral_;
  double travel_ = 0;
  double interval_ = 0;  ///< The travel allowed between solves.
  double exit_radius_ = 0;
  bool coarsened_ = false;
};

/// The share of the image force at `distance` from an exit point that comes from the closed form, not from the solver.
[[nodiscard]] inline double exit_weight(double distance, double exit_radius) {
  return std::clamp(2 - distance / exit_radius, 0.0, 1.0);
}

}  // namespace epidis

#pragma once

#include <algorithm>

#include "engine/fields/media.h"
#include "engine/fields/spectral/solver.h"
#include "engine/network/line.h"

namespace epidis {

/// Keeps the image stress that the nodes carry up to date, and solves for it only where and when its error calls for.
class ImageStress {
 public:
  ImageStress(const Media& media, double refine, ElasticSolver solver = ElasticSolver::spectral)
      : media_(media), refine_(refine), solver_(solver) {}

  /// Asks for short intervals between solves, as under a new layer.
  void restart() { interval_ = 0; }
  /// Notes a time step, in which the surface moves by `rise`.
  void age(Network& network, const Stack& stack, double rise);
  /// If the stress of any active node is out of date, solves for all whose stress soon will be.
  void update(Network& network, const Stack& stack);

  /// Within this distance of an exit point the nodes carry only the smooth part of the image stress, and beyond twice
  /// this distance all of it. See `exit_weight`.
  [[nodiscard]] double exit_radius() const { return exit_radius_; }
  [[nodiscard]] bool coarsened() const { return coarsened_; }

  template <class Archive>
  void serialize(Archive& archive) {
    archive(interval_, reach_, exit_radius_);
  }

 private:
  /// One when it is out of date.
  [[nodiscard]] double staleness(const Node& node, std::span<const Region> regions) const;
  [[nodiscard]] std::vector<std::vector<Stress>> solve(const Network& network, const Network& wanted,
                                                       const Stack& stack);

  const Media& media_;
  double refine_;
  ElasticSolver solver_;
  spectral::Solver spectral_;
  double interval_ = 0;  ///< How far the surface may move between solves for the nodes under it.
  double reach_ = 0;  ///< How far a node near it, or near an interface, may move. Zero until this step's first solve.
  double exit_radius_ = 0;
  bool coarsened_ = false;
};

/// The share of the image force at `distance` from an exit point that comes from the closed form, not from the solver.
[[nodiscard]] inline double exit_weight(double distance, double exit_radius) {
  return std::clamp(2 - distance / exit_radius, 0.0, 1.0);
}

}  // namespace epidis

#pragma once

#include <memory>
#include <span>
#include <vector>

#include "engine/fields/media.h"
#include "engine/fields/tetra/solver.h"
#include "engine/network/line.h"

namespace epidis {

/// The whole stress in a faceted crystal at one moment: that of the misfit, the wafer, the load and the lines.
class ShapeStress {
 public:
  /// Solves for it. The ends of the lines must have their `Footing`. It is finer around the `probes`.
  ShapeStress(const Network& network, const Stack& stack, const Media& media, const Problem& problem,
              tetra::Solver& solver, std::span<const Vector3> probes = {});

  /// The points must be in the crystal.
  [[nodiscard]] std::vector<Stress> at(std::span<const Vector3> points) const;
  /// By layer. One that has no volume has the stress of a flat film.
  [[nodiscard]] std::vector<Stress> layer_means() const;

  /// Gives each node the slowly changing part of the stress: all that the forces do not work out at each time step.
  /// Within `exit_radius` of an end on the surface that is the value at that distance, since no mesh resolves more.
  /// Returns the root mean square of what that did to the force per length, over |b|.
  double hand_to_nodes(Network& network, double exit_radius) const;

  [[nodiscard]] bool coarsened() const { return solution_ && solution_->coarsened(); }

 private:
  [[nodiscard]] std::vector<Stress> with_field(const LineField& field, std::span<const Vector3> points) const;

  Stack stack_;
  Matrix3 ambient_;  ///< The part of the load that the surroundings bear.
  std::vector<tetra::Solid> solids_;
  LineField ways_out_;
  LineField all_lines_;
  double cutoff_;
  std::shared_ptr<const tetra::Solution> solution_;  ///< Null if there is nothing to relax.
};

}  // namespace epidis

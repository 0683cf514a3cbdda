#include "engine/fields/probes.h"

#include <algorithm>

#include "engine/fields/fe/solver.h"
#include "engine/fields/spectral/solver.h"

namespace epidis {

ProbeStresses dislocation_stress(const Network& network, const Stack& stack, const Media& media, double refine,
                                 std::span<const Vector3> points, ElasticSolver solver) {
  if (network.empty() || points.empty()) return {std::vector<Stress>(points.size(), Stress::Zero())};
  std::vector<FieldPoint> field_points;
  std::vector<Spot> spots;
  double lowest = 0;
  for (const Vector3& point : points) {
    double cutoff = INFINITY;
    for (const Line& line : network)
      cutoff = std::min(cutoff, core_of(line, *stack.slab_at(point.z()).material).radius);
    field_points.push_back({point, cutoff});
    spots.push_back({point});
    lowest = std::min(lowest, point.z());
  }
  const DirectField direct(network, stack, media, refine, lowest);
  // This solve is made once, so it can afford to be finer than those during growth.
  spectral::Solver spectral;
  const std::unique_ptr<ImageField> image = solver == ElasticSolver::spectral
                                                ? spectral.image_field(network, stack, media, 4 * refine)
                                                : fe::solve_image_field(direct, 1.4 * refine, points);
  ProbeStresses result{direct.stress(field_points), image->coarsened()};
  const std::vector<Stress> images = image->stress(spots);
  for (std::size_t i = 0; i < points.size(); ++i) result.stresses[i] += images[i];
  return result;
}

}  // namespace epidis

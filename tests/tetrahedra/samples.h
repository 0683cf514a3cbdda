#pragma once

#include "engine/fields/tetra/solver.h"
#include "engine/shape/history.h"

namespace epidis::testing {

/// Close to GaN, with c along z.
[[nodiscard]] const Medium& nitride();
/// The same crystal unstrained, and one close to AlN that is stretched by `misfit` to lie on it.
[[nodiscard]] tetra::Solid substrate();
[[nodiscard]] tetra::Solid strained_layer(double misfit = 0.02);

/// Along y.
[[nodiscard]] Body ridge(double middle, double width, double height);
/// With `sides` facets that lean inward by `lean` radians. `radius` is to the middle of each at z = 0.
[[nodiscard]] Body pillar(const Vector2& middle, double radius, double height, int sides, double lean = 0);

[[nodiscard]] ShapePlan plan_with(double cell_size, std::vector<Island> islands);
[[nodiscard]] std::shared_ptr<const Shape> shape_of(const ShapePlan& plan);

/// From far under the crystal, through `points`, and on straight up.
[[nodiscard]] Polyline threading(const Vector3& burgers, std::vector<Vector3> points, double cell_size);

/// The whole stress.
[[nodiscard]] std::vector<Stress> stresses_at(const tetra::ElasticProblem& problem, const tetra::Solution& solution,
                                              std::span<const Vector3> points, int layer);
[[nodiscard]] Stress stress_at(const tetra::ElasticProblem& problem, const tetra::Solution& solution,
                               const Vector3& point, int layer);

/// A stripe that has grown out of the window of a mask in a cell of 500 nm, with twelve lines that bend to its facets.
struct Overgrowth {
  Overgrowth(double refine, bool strained);
  Overgrowth(const Overgrowth&) = delete;
  Overgrowth& operator=(const Overgrowth&) = delete;

  std::optional<LineField> lines;
  tetra::ElasticProblem problem;
  std::vector<Vector3> probes;  ///< On each line, 10 nm from where it emerges.
};

}  // namespace epidis::testing

#pragma once

#include <optional>
#include <span>
#include <vector>

#include "engine/integration/node_state.h"

namespace epidis {

/// What a step does to a node.
struct NodeChange {
  Vector3 displacement = Vector3::Zero();
  double emitted = 0;
  double potential = 0;  ///< Its new value, not a change.
};

/// By line, then by node.
using Changes = std::vector<std::vector<NodeChange>>;

/// Line tension, the Peierls threshold and diffusion along the core are implicit if the stride is, and the rest of
/// `forces` is held. Returns nothing if the step is too long to solve.
[[nodiscard]] std::optional<Changes> euler_step(const Network& network, const StepPlan& plan,
                                                std::span<const LineForces> forces, const Stride& stride);

/// `sum` plus `weight` times `term`. The potentials stay those of `sum`.
[[nodiscard]] Changes add_scaled(Changes sum, double weight, const Changes& term);

/// One, unless a segment would turn round or lose most of its length.
[[nodiscard]] double share_that_keeps_segments(const Network& network, const Changes& changes);

/// The lines at the moment `to`. Nothing if the changes do not keep the segments.
[[nodiscard]] std::optional<Network> moved(Network network, const Changes& changes, const Moment& to);

}  // namespace epidis

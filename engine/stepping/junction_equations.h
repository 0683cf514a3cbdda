#pragma once

#include "engine/stepping/chain_system.h"
#include "engine/stepping/node_state.h"

namespace epidis {

struct JunctionEquations {
  std::vector<Linear<node_unknowns>> shares;  ///< Of each arm.
  Matrix3 climbing = Matrix3::Zero();         ///< Projects on the directions in which some arm would have to climb.
};

/// The balance of forces against the drag of all arms, and of volume.
/// A junction has no Peierls threshold of its own. The nodes next to it hold it.
[[nodiscard]] JunctionEquations junction_equations(std::span<const NodeState> arms);

}  // namespace epidis

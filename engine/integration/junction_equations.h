#pragma once

#include "engine/integration/chain_system.h"
#include "engine/integration/node_state.h"

namespace epidis {

/// Each arm's share of a junction's equations: the balance of forces against the drag of all arms, and of volume.
/// A junction has no Peierls threshold of its own. The nodes next to it hold it.
[[nodiscard]] std::vector<Linear<node_unknowns>> junction_rows(std::span<const NodeState> arms);

}  // namespace epidis

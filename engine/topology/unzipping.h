#pragma once

#include <vector>

#include "engine/network/line.h"

namespace epidis {

/// A line that a junction has used up.
struct Unzipped {
  Vector3 position;
  LatticeVector indices;
};

/// Removes each line that ends on a junction and has shrunk inside its core. The junction's other arms take over the
/// line's far end: they emerge, are anchored, or meet the arms of the next junction there.
std::vector<Unzipped> remove_spent_arms(Network& network, const Stack& stack);

}  // namespace epidis

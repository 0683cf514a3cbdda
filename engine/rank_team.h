#pragma once

#include <functional>

namespace epidis {

/// Calls `lead`. In a program that was started under `mpirun` only the first rank does, and the others help it with
/// finite element solves and large sums until that returns or throws. `lead` must run the engine on this thread.
void lead_or_help(const std::function<void()>& lead);

}  // namespace epidis

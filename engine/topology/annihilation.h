#pragma once

#include <optional>

#include "engine/network/neighbours.h"

namespace epidis {

/// What two lines with equal or opposite Burgers vectors, or one that touches itself, become when they are joined
/// crosswise at a contact. Nothing if that would not leave less line. What is left near the contact then shrinks away.
[[nodiscard]] std::optional<Network> annihilated(const Network& network, const Contact& contact, double cell_size);

}  // namespace epidis

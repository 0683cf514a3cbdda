#pragma once

#include <string_view>

namespace epidis {

/// A hash of the engine's source and material data.
[[nodiscard]] std::string_view engine_fingerprint();

}  // namespace epidis

#pragma once

#include "engine/analysis/results.h"
#include "epidis/v1/results.pb.h"

namespace epidis {

/// Both convert from the engine's units to those of the API.
[[nodiscard]] v1::Frame to_message(const Frame& frame);
[[nodiscard]] v1::Summary summarise(const Results& results);

}  // namespace epidis

#pragma once

/// From what was typed to the API's messages. Each function throws `UsageError`, naming the option.

#include "client/cli/settings.h"
#include "epidis/v1/sweep_service.pb.h"

namespace epidis {

[[nodiscard]] v1::JobOptions options_of(const JobSettings& settings);
[[nodiscard]] v1::OptionsChange change_of(const JobSettings& settings);
[[nodiscard]] v1::Filter filter_of(const ListSettings& settings);
/// A request with only its axes and seeds.
[[nodiscard]] v1::SubmitSweepRequest grid_of(const GridSettings& settings);

}  // namespace epidis

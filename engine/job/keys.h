#pragma once

/// The keys of job.proto, for callers that need no Protocol Buffers.

#include <string>
#include <vector>

namespace epidis {

/// Those of every value outside `materials`, as `--set` takes them. A list appears by its first entry: `step.1.rate`.
[[nodiscard]] std::vector<std::string> settable_keys();

/// Those of a `[materials.NAME]`, in the order of the schema.
[[nodiscard]] std::vector<std::string> material_keys();

}  // namespace epidis

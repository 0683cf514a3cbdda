#pragma once

#include <optional>
#include <stop_token>

#include "server/common/endpoint.h"
#include "server/worker/restart.h"

namespace epidis {

/// All are in seconds.
struct WorkerOptions {
  std::optional<double> checkpoint_interval;  ///< Without it, the pause grows with the run and with the checkpoint.
  std::optional<int> exit_when_idle;
  std::optional<int> stop_after;
  double stall_after = 20;
};

/// Runs jobs one after another on the calling thread until `stop` is requested or an option says so, then hands back
/// the one in hand. Waits for a server that is unreachable. Throws `ServiceError` if the server denies access.
void run_worker(const Endpoint& endpoint, const WorkerOptions& options, const Restart& restart,
                const std::stop_token& stop);

}  // namespace epidis

#pragma once

#include <stop_token>

#include "server/worker/queue_client.h"
#include "server/worker/worker.h"

namespace epidis {

/// The two stages in which a worker stops.
struct Shutdown {
  std::stop_token requested;  ///< Hand the job back where a checkpoint can next be taken.
  std::stop_token overdue;    ///< Wait no longer, for the engine or for an unreachable server.
};

/// Does what is assigned, and tells the server how that ended.
/// If the engine cannot be interrupted when it must be, this tells the server and then restarts or ends the process.
/// Throws `UsageError`, after handing the job back, if its checkpoint needs a newer worker.
void run_attempt(QueueClient& client, const worker::v1::Assignment& assignment, const WorkerOptions& options,
                 const Shutdown& shutdown, const Restart& restart);

}  // namespace epidis

#pragma once

#include <functional>
#include <stop_token>

#include "server/metrics.h"
#include "server/store/queue.h"

namespace epidis {

/// Takes jobs back from silent workers until a stop is requested.
/// Calls `on_health` each time that the database stops or starts answering.
void monitor_leases(Database& database, Queue& queue, Metrics& metrics,
                    const std::function<void(bool healthy)>& on_health, const std::stop_token& stop);

}  // namespace epidis

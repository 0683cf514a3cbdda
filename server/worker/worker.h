#pragma once

#include <stop_token>

#include "server/common/endpoint.h"

namespace epidis {

/// Runs jobs one after another on the calling thread until `shutdown` is requested, then hands back the one in hand.
/// Waits for a server that is unreachable. Throws `ServiceError` if the server denies access.
void run_worker(const Endpoint& endpoint, const std::stop_token& shutdown);

}  // namespace epidis

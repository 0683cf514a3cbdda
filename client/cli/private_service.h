#pragma once

#include <functional>
#include <stop_token>
#include <string>

#include "server/common/endpoint.h"

namespace epidis {

/// `first_step` is what the user must do before a later command can reach the same service, worded to stand before
/// "run `epidis ...`". It is empty for a configured server.
using ServiceUse = std::function<void(const Endpoint& endpoint, const std::string& first_step)>;

/// Hands `use` the configured server, or else a private service with that many workers. If a part of that keeps
/// crashing, it requests the stop and finally throws `ServiceError`. Call it on the main thread.
void with_service(int workers, std::stop_source stop, const ServiceUse& use);

}  // namespace epidis

#pragma once

#include <stop_token>
#include <string>

#include "server/config.h"

namespace epidis {

/// Brings the database up to date, then answers calls until a stop is requested.
void run_server(const ServerOptions& options, const std::stop_token& stop);

/// Brings the database up to date, and returns the secret of a new admin's token.
[[nodiscard]] std::string create_admin(const ServerOptions& options, const std::string& name);

}  // namespace epidis

#pragma once

#include <filesystem>
#include <optional>
#include <stop_token>
#include <string>

#include "server/api/tokens.h"
#include "server/common/address.h"
#include "server/common/lease_policy.h"

namespace epidis {

struct ServerOptions {
  std::string database;  ///< A libpq connection string.
  Tokens tokens;
  LoopbackAddress address;
  LoopbackAddress metrics_address;
  LeasePolicy lease_policy;
  std::optional<std::filesystem::path> ready_file;  ///< Gets the addresses once the server answers.
};

/// Brings the database up to date, then answers calls until a stop is requested.
void run_server(const ServerOptions& options, const std::stop_token& stop);

}  // namespace epidis

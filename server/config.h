#pragma once

#include <filesystem>
#include <optional>
#include <string>

#include "server/api/limits.h"
#include "server/api/tokens.h"
#include "server/common/address.h"
#include "server/common/lease_policy.h"
#include "server/common/log.h"
#include "server/tls.h"

namespace epidis {

struct ServerOptions {
  std::string database;  ///< A libpq connection string.
  EnvironmentTokens tokens;
  std::optional<Address> address;
  std::optional<LoopbackAddress> local_address;  ///< A second way in, for the parts of `epidis serve`.
  Address metrics_address{"127.0.0.1", 7401};
  std::optional<Address> web_address;
  std::optional<TlsIdentity> tls;
  LeasePolicy lease_policy;
  Limits limits;
  v1::Quota quota;  ///< Of each user, unless an admin sets another.
  std::optional<double> retention_seconds;
  LogLevel log_level = LogLevel::info;
  std::optional<bool> logs_json;
  std::optional<std::filesystem::path> ready_file;  ///< Gets the addresses once the server answers.
};

/// Reads a TOML file over the defaults. Throws `UsageError`, naming the file, the line and the key.
[[nodiscard]] ServerOptions read_config(const std::filesystem::path& path);

/// Both throw `UsageError`, naming `source`, for an address that would be plain beyond loopback without saying so.
/// With a certificate the address speaks TLS, on loopback too, unless it starts with "plain://".
[[nodiscard]] Address listening_address(std::string_view text, bool has_certificate, std::string_view source);
[[nodiscard]] Address metrics_address(std::string_view text, std::string_view source);

}  // namespace epidis

#pragma once

#include <optional>
#include <string>

#include "server/common/address.h"

namespace epidis {

/// A server, and the token to show it.
struct Endpoint {
  Address address;
  std::string token;
  std::string authorities{};  ///< Certificates in PEM that vouch for a server with TLS. Empty means the system's.
};

/// From EPIDIS_SERVER, EPIDIS_TOKEN and EPIDIS_CA. Nothing if no server is named.
[[nodiscard]] std::optional<Endpoint> configured_endpoint();

/// The same, but throws `ServiceError` if no server is named.
[[nodiscard]] Endpoint required_endpoint();

}  // namespace epidis

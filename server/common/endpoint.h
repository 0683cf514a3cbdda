#pragma once

#include <optional>
#include <string>

#include "server/common/address.h"

namespace epidis {

/// A server, and the token to show it.
struct Endpoint {
  LoopbackAddress address;
  std::string token;
};

/// From EPIDIS_SERVER and EPIDIS_TOKEN. Nothing if no server is named.
[[nodiscard]] std::optional<Endpoint> configured_endpoint();

/// The same, but throws `ServiceError` if no server is named.
[[nodiscard]] Endpoint required_endpoint();

}  // namespace epidis

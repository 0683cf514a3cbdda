#include "server/common/endpoint.h"

#include "server/common/environment.h"
#include "server/common/errors.h"
#include "server/common/text.h"

namespace epidis {

std::optional<Endpoint> configured_endpoint() {
  const auto server = environment_variable("EPIDIS_SERVER");
  if (!server) return std::nullopt;
  const std::string token = environment_variable("EPIDIS_TOKEN").value_or("");
  // gRPC aborts the process on other bytes in a header.
  if (!is_printable_ascii(token)) throw ServiceError("EPIDIS_TOKEN holds characters that no token has. Copy it again.");
  return Endpoint{LoopbackAddress::parse(*server, "EPIDIS_SERVER"), token};
}

Endpoint required_endpoint() {
  if (auto endpoint = configured_endpoint()) return *endpoint;
  throw ServiceError(
      "no server is configured. Start one with `epidis serve --data DIR`, then set EPIDIS_SERVER and EPIDIS_TOKEN "
      "from DIR/client.env, or DIR/worker.env for a worker.");
}

}  // namespace epidis

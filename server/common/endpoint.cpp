#include "server/common/endpoint.h"

#include "engine/crystal/notation.h"
#include "server/common/environment.h"
#include "server/common/errors.h"
#include "server/common/files.h"
#include "server/common/text.h"

namespace epidis {
namespace {

std::string configured_authorities() {
  const auto path = environment_variable("EPIDIS_CA");
  if (!path) return "";
  try {
    std::string certificates = read_file(*path);
    if (certificates.find("-----BEGIN CERTIFICATE-----") != std::string::npos) return certificates;
  } catch (const std::system_error& error) {
    throw ServiceError(std::string("EPIDIS_CA: ") + error.what());
  }
  throw ServiceError("EPIDIS_CA: " + *path + " holds no certificate in PEM.");
}

}  // namespace

std::optional<Endpoint> configured_endpoint() {
  const auto server = environment_variable("EPIDIS_SERVER");
  if (!server) return std::nullopt;
  const std::string token(trimmed(environment_variable("EPIDIS_TOKEN").value_or("")));
  // gRPC aborts the process on other bytes in a header.
  if (!is_printable_ascii(token)) throw ServiceError("EPIDIS_TOKEN holds characters that no token has. Copy it again.");
  const Address address = Address::parse(*server, "EPIDIS_SERVER");
  return Endpoint{address, token, address.tls ? configured_authorities() : ""};
}

Endpoint required_endpoint() {
  if (auto endpoint = configured_endpoint()) return *endpoint;
  throw ServiceError(
      "no server is configured. Start one with `epidis serve --data DIR`, then set EPIDIS_SERVER and EPIDIS_TOKEN "
      "from DIR/client.env, or DIR/worker.env for a worker.");
}

}  // namespace epidis

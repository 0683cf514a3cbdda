#include "server/common/address.h"

#include <arpa/inet.h>
#include <fmt/core.h>

#include "server/common/errors.h"
#include "server/common/text.h"

namespace epidis {
namespace {

bool is_loopback(const std::string& host) {
  in_addr address{};
  if (inet_pton(AF_INET, host.c_str(), &address) != 1) return host == "[::1]";
  return ntohl(address.s_addr) >> IN_CLASSA_NSHIFT == IN_LOOPBACKNET;
}

}  // namespace

LoopbackAddress LoopbackAddress::parse(std::string_view text, std::string_view source) {
  const std::size_t colon = text.rfind(':');
  const auto port =
      colon == std::string_view::npos ? std::nullopt : parse_integer<std::uint16_t>(text.substr(colon + 1));
  if (!port)
    throw UsageError(fmt::format("{}: \"{}\" is not a host and a port. Write it as 127.0.0.1:7400.", source, text));
  std::string host(text.substr(0, colon));
  if (host == "localhost") host = "127.0.0.1";
  if (!is_loopback(host)) {
    throw UsageError(
        fmt::format("{}: \"{}\" is not a loopback address, and EpiDiS does not encrypt its traffic. "
                    "Use 127.0.0.1, and an SSH tunnel between machines.",
                    source, text));
  }
  return {host, *port};
}

}  // namespace epidis

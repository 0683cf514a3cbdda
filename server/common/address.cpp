#include "server/common/address.h"

#include <arpa/inet.h>
#include <fmt/core.h>

#include <algorithm>

#include "engine/crystal/notation.h"
#include "server/common/errors.h"
#include "server/common/text.h"

namespace epidis {
namespace {

bool is_host(const std::string& host) {
  in6_addr address{};
  if (host.starts_with('[') && host.ends_with(']')) {
    return inet_pton(AF_INET6, host.substr(1, host.size() - 2).c_str(), &address) == 1;
  }
  const auto allowed = [](char c) { return is_letter(c) || is_digit(c) || c == '.' || c == '-' || c == '_'; };
  return !host.empty() && std::ranges::all_of(host, allowed);
}

}  // namespace

Address Address::parse(std::string_view text, std::string_view source) {
  std::string_view rest = trimmed(text);
  const bool says_tls = consume(rest, "tls://");
  const bool says_plain = !says_tls && consume(rest, "plain://");
  const std::size_t colon = rest.rfind(':');
  const auto port =
      colon == std::string_view::npos ? std::nullopt : parse_integer<std::uint16_t>(rest.substr(colon + 1));
  Address address{lower_case(rest.substr(0, colon)), port.value_or(0)};
  if (!port || !is_host(address.host)) {
    throw UsageError(fmt::format("{}: \"{}\" is not a host and a port. Write it as 127.0.0.1:7400.", source, text));
  }
  address.tls = says_tls || (!says_plain && !address.is_loopback());
  // A certificate is checked against the name. Without one, no resolver gets to say where the token goes.
  if (address.host == "localhost" && !address.tls) address.host = "127.0.0.1";
  return address;
}

bool Address::is_loopback() const {
  in_addr address{};
  if (inet_pton(AF_INET, host.c_str(), &address) != 1) return host == "[::1]" || host == "localhost";
  return ntohl(address.s_addr) >> IN_CLASSA_NSHIFT == IN_LOOPBACKNET;
}

std::string Address::to_string() const {
  if (tls != is_loopback()) return host_and_port();
  return (tls ? "tls://" : "plain://") + host_and_port();
}

LoopbackAddress LoopbackAddress::parse(std::string_view text, std::string_view source) {
  const Address address = Address::parse(text, source);
  if (address.is_loopback() && !address.tls) return {address};
  throw UsageError(fmt::format(
      "{}: \"{}\" is not a loopback address without TLS. Give other addresses as `listen` in the file of --config.",
      source, text));
}

}  // namespace epidis

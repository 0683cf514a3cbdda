#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace epidis {

/// Where a server listens, and whether it speaks TLS there.
struct Address {
  std::string host = "127.0.0.1";  ///< An IPv6 address keeps its brackets.
  std::uint16_t port = 0;          ///< Zero asks a server to choose.
  bool tls = false;

  /// Reads "HOST:PORT", which is plain on loopback and TLS anywhere else, or "tls://HOST:PORT" or "plain://HOST:PORT".
  /// Throws `UsageError`, naming `source`.
  [[nodiscard]] static Address parse(std::string_view text, std::string_view source);

  [[nodiscard]] bool is_loopback() const;
  [[nodiscard]] std::string host_and_port() const { return host + ":" + std::to_string(port); }
  /// The shortest text that `parse` reads back.
  [[nodiscard]] std::string to_string() const;
};

/// A plain port on this machine, by which the parts of a local service reach each other.
struct LoopbackAddress : Address {
  /// Reads "127.0.0.1:7400", "localhost:7400" or "[::1]:7400". Throws `UsageError`, naming `source`, for the rest.
  [[nodiscard]] static LoopbackAddress parse(std::string_view text, std::string_view source);
};

}  // namespace epidis

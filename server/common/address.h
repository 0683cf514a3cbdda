#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace epidis {

/// A port on this machine. Traffic is not encrypted, so no other address is allowed.
struct LoopbackAddress {
  std::string host = "127.0.0.1";  ///< Numeric. An IPv6 address keeps its brackets.
  std::uint16_t port = 0;          ///< Zero asks a server to choose.

  /// Reads "127.0.0.1:7400", "localhost:7400" or "[::1]:7400". Throws `UsageError`, naming `source`, for the rest.
  [[nodiscard]] static LoopbackAddress parse(std::string_view text, std::string_view source);

  [[nodiscard]] std::string to_string() const { return host + ":" + std::to_string(port); }
};

}  // namespace epidis

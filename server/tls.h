#pragma once

#include <filesystem>
#include <string>

namespace epidis {

/// What a server proves its name with. Both are in PEM.
struct TlsIdentity {
  std::string certificate;  ///< The server's own, and then any intermediate ones.
  std::string key;
  double expire_time = 0;  ///< In seconds since 1970.

  /// Throws `UsageError` for what gRPC would only report as a port that it cannot use, or clients as a failed
  /// handshake.
  [[nodiscard]] static TlsIdentity read(const std::filesystem::path& certificate, const std::filesystem::path& key);
};

}  // namespace epidis

#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace epidis {

enum class TokenRole { client, worker };

/// The secret that callers in each role must show.
struct Tokens {
  std::string client;
  std::string worker;

  /// From EPIDIS_CLIENT_TOKEN and EPIDIS_WORKER_TOKEN. Throws `UsageError` unless they are fit to be secrets.
  [[nodiscard]] static Tokens from_environment();

  [[nodiscard]] std::optional<TokenRole> role_of(std::string_view token) const;
};

}  // namespace epidis

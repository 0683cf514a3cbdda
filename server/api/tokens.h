#pragma once

#include <chrono>
#include <map>
#include <mutex>
#include <optional>
#include <string>
#include <string_view>

#include "server/store/account_store.h"

namespace epidis {

/// Whoever makes a call.
struct Caller {
  v1::TokenRole role = v1::TOKEN_ROLE_UNSPECIFIED;
  std::string user;      ///< Empty for a worker.
  std::string token_id;  ///< Empty for a token from the environment.
  v1::Quota quota;

  [[nodiscard]] bool is_admin() const { return role == v1::TOKEN_ROLE_ADMIN; }
  /// The user whose things the caller is confined to. None for an admin.
  [[nodiscard]] std::optional<std::string> scope() const { return is_admin() ? std::nullopt : std::optional(user); }
};

/// Secrets that the server is given and does not store. An empty one admits nobody.
struct EnvironmentTokens {
  std::string admin;
  std::string worker;

  /// From EPIDIS_CLIENT_TOKEN and EPIDIS_WORKER_TOKEN. Throws `UsageError` for one that is unfit to be a secret.
  [[nodiscard]] static EnvironmentTokens read();
};

[[nodiscard]] std::string sha256(std::string_view bytes);

/// Stores the hash of a new secret. Throws `Refusal` for a bad request.
[[nodiscard]] v1::CreateTokenResponse create_token(AccountStore& accounts, const v1::CreateTokenRequest& request);

/// Tells callers by their secrets, and believes what it has read for a second. Safe for any number of threads.
class Tokens {
 public:
  Tokens(AccountStore& accounts, const EnvironmentTokens& given);

  /// Throws `Refusal` unless the secret is in force.
  [[nodiscard]] Caller caller_with(std::string_view secret);
  /// Makes a change of a token or a quota take effect at once.
  void forget();

 private:
  using Clock = std::chrono::steady_clock;

  struct Entry {
    v1::Token token;
    v1::Quota quota;
    Clock::time_point read_time;
  };

  [[nodiscard]] Entry entry_for(const std::string& hash);
  [[nodiscard]] Entry read(const std::string& hash);

  AccountStore& accounts_;
  std::map<std::string, v1::Token> given_;  ///< By hash, as are the entries.
  std::mutex stranger_mutex_;
  std::mutex mutex_;
  std::map<std::string, Entry> entries_;
  Clock::time_point forget_time_;
};

}  // namespace epidis

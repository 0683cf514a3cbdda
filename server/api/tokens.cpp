#include "server/api/tokens.h"

#include <fmt/core.h>
#include <openssl/crypto.h>

#include "server/common/environment.h"
#include "server/common/errors.h"
#include "server/common/text.h"

namespace epidis {
namespace {

std::string read_token(const char* variable) {
  constexpr std::size_t min_length = 16;
  std::string token = environment_variable(variable).value_or("");
  if (token.size() < min_length || !is_printable_ascii(token)) {
    throw UsageError(fmt::format("set {} to a secret of at least {} ASCII characters.", variable, min_length));
  }
  return token;
}

/// Takes the same time wherever the two differ.
bool matches(std::string_view token, std::string_view secret) {
  return token.size() == secret.size() && CRYPTO_memcmp(token.data(), secret.data(), secret.size()) == 0;
}

}  // namespace

Tokens Tokens::from_environment() {
  Tokens tokens{read_token("EPIDIS_CLIENT_TOKEN"), read_token("EPIDIS_WORKER_TOKEN")};
  if (tokens.client == tokens.worker) throw UsageError("EPIDIS_CLIENT_TOKEN and EPIDIS_WORKER_TOKEN must differ.");
  return tokens;
}

std::optional<TokenRole> Tokens::role_of(std::string_view token) const {
  if (matches(token, client)) return TokenRole::client;
  if (matches(token, worker)) return TokenRole::worker;
  return std::nullopt;
}

}  // namespace epidis

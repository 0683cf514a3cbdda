#include "server/api/tokens.h"

#include <fmt/core.h>
#include <google/protobuf/util/time_util.h>
#include <openssl/sha.h>

#include "server/api/refusal.h"
#include "server/api/requests.h"
#include "server/common/environment.h"
#include "server/common/errors.h"
#include "server/common/roles.h"
#include "server/common/text.h"

namespace epidis {
namespace {

using google::protobuf::util::TimeUtil;

std::string read_secret(const char* variable) {
  constexpr std::size_t min_length = 16;
  std::string secret(trimmed(environment_variable(variable).value_or("")));
  if (secret.empty() || (secret.size() >= min_length && is_printable_ascii(secret))) return secret;
  throw UsageError(fmt::format("set {} to a secret of at least {} ASCII characters.", variable, min_length));
}

v1::Token unstored_token(v1::TokenRole role, const std::string& user) {
  v1::Token token;
  token.set_role(role);
  token.set_user(user);
  return token;
}

void check_token_request(const v1::CreateTokenRequest& request) {
  constexpr double century = 36500 * 86400.0;
  const bool has_role = v1::TokenRole_IsValid(request.role()) && request.role() != v1::TOKEN_ROLE_UNSPECIFIED;
  require_argument(has_role, "the role must be user, admin or worker");
  if (request.role() == v1::TOKEN_ROLE_WORKER) {
    require_argument(request.user().empty(), "a worker's token belongs to no user");
  } else {
    check_user_name(request.user());
  }
  check_line(request.note(), "a token's note");
  require_argument(request.lifetime_s() >= 0 && request.lifetime_s() <= century,
                   "a token's lifetime must lie between 0 and a century");
}

}  // namespace

EnvironmentTokens EnvironmentTokens::read() {
  EnvironmentTokens tokens{read_secret("EPIDIS_CLIENT_TOKEN"), read_secret("EPIDIS_WORKER_TOKEN")};
  if (tokens.admin.empty() || tokens.admin != tokens.worker) return tokens;
  throw UsageError("EPIDIS_CLIENT_TOKEN and EPIDIS_WORKER_TOKEN must differ.");
}

std::string sha256(std::string_view bytes) {
  std::string hash(SHA256_DIGEST_LENGTH, '\0');
  SHA256(reinterpret_cast<const unsigned char*>(bytes.data()), bytes.size(),
         reinterpret_cast<unsigned char*>(hash.data()));
  return hash;
}

v1::CreateTokenResponse create_token(AccountStore& accounts, const v1::CreateTokenRequest& request) {
  check_token_request(request);
  v1::CreateTokenResponse created;
  // The prefix lets a search find one that has leaked. 256 random bits need neither salt nor a slow hash.
  created.set_secret("epidis_" + random_token() + random_token());
  *created.mutable_token() = accounts.add_token(request, sha256(created.secret()));
  return created;
}

Tokens::Tokens(AccountStore& accounts, const EnvironmentTokens& given) : accounts_(accounts) {
  if (!given.admin.empty()) given_[sha256(given.admin)] = unstored_token(v1::TOKEN_ROLE_ADMIN, "admin");
  if (!given.worker.empty()) given_[sha256(given.worker)] = unstored_token(v1::TOKEN_ROLE_WORKER, "");
}

// Only hashes are compared, so the time that it takes says nothing of a secret.
Caller Tokens::caller_with(std::string_view secret) {
  const auto [token, quota, read_time] = entry_for(sha256(secret));
  if (token.has_revoke_time()) throw Refusal(grpc::UNAUTHENTICATED, "the token has been revoked");
  const auto now =
      std::chrono::duration_cast<std::chrono::microseconds>(std::chrono::system_clock::now().time_since_epoch());
  if (token.has_expire_time() && TimeUtil::TimestampToMicroseconds(token.expire_time()) <= now.count()) {
    throw Refusal(grpc::UNAUTHENTICATED, "the token has expired");
  }
  return {token.role(), token.user(), token.id(), quota};
}

void Tokens::forget() {
  const std::lock_guard lock(mutex_);
  forget_time_ = Clock::now();
}

Tokens::Entry Tokens::entry_for(const std::string& hash) {
  std::unique_lock lock(mutex_);
  const auto known = entries_.find(hash);
  const bool is_stranger = known == entries_.end() && !given_.contains(hash);
  const Clock::time_point oldest = std::max(forget_time_, Clock::now() - std::chrono::seconds(1));
  if (known != entries_.end() && known->second.read_time > oldest) return known->second;
  lock.unlock();
  // Wrong tokens, however many, take up one connection to the database.
  const auto turn = is_stranger ? std::unique_lock(stranger_mutex_) : std::unique_lock<std::mutex>();
  Entry entry = read(hash);
  lock.lock();
  return entries_[hash] = std::move(entry);
}

Tokens::Entry Tokens::read(const std::string& hash) {
  const Clock::time_point start = Clock::now();
  const auto token = given_.contains(hash) ? std::optional(given_.at(hash)) : accounts_.find_token(hash);
  if (!token) throw Refusal(grpc::UNAUTHENTICATED, "the token is unknown");
  if (token->user().empty()) return {*token, {}, start};
  return {*token, accounts_.find_user(token->user()).value().quota(), start};
}

}  // namespace epidis

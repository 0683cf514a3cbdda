#pragma once

#include <optional>
#include <string>
#include <vector>

#include "epidis/v1/account_service.pb.h"
#include "server/store/database.h"

namespace epidis {

/// Users and their tokens. It never sees a secret. A member that returns nothing has found no such thing.
class AccountStore {
 public:
  /// Each user's own quota is laid over `usual_quota`.
  AccountStore(Database& database, v1::Quota usual_quota) : database_(database), usual_quota_(std::move(usual_quota)) {}

  /// Makes the user too, if need be.
  [[nodiscard]] v1::Token add_token(const v1::CreateTokenRequest& request, const std::string& hash);
  [[nodiscard]] std::optional<v1::Token> find_token(const std::string& hash);
  /// These two keep to the tokens of `user`, if there is one.
  [[nodiscard]] std::vector<v1::Token> tokens(const std::optional<std::string>& user);
  [[nodiscard]] std::optional<v1::Token> revoke_token(std::int64_t id, const std::optional<std::string>& user);

  [[nodiscard]] std::optional<v1::User> find_user(const std::string& name);
  [[nodiscard]] std::vector<v1::User> users();
  /// One of `names` that no user has.
  [[nodiscard]] std::optional<std::string> unknown_user(const std::vector<std::string>& names);
  [[nodiscard]] std::optional<v1::User> update_user(const v1::UpdateUserRequest& request);

 private:
  [[nodiscard]] v1::User to_user(const Row& row) const;

  Database& database_;
  v1::Quota usual_quota_;
};

}  // namespace epidis

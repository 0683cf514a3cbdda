#pragma once

#include <memory>
#include <string>

#include "epidis/v1/account_service.pb.h"
#include "server/common/endpoint.h"

namespace epidis {

class ApiConnection;

/// AccountService, for one thread. It retries and throws as `JobClient` does.
class AccountClient {
 public:
  explicit AccountClient(Endpoint endpoint);
  ~AccountClient();

  [[nodiscard]] v1::Caller caller();
  /// It is never repeated, since that could leave a token that nobody holds.
  [[nodiscard]] v1::CreateTokenResponse create_token(const v1::CreateTokenRequest& request);
  [[nodiscard]] v1::ListTokensResponse tokens();
  v1::Token revoke_token(const std::string& id);
  [[nodiscard]] v1::ListUsersResponse users();
  v1::User update_user(const v1::UpdateUserRequest& request);

 private:
  std::unique_ptr<ApiConnection> connection_;
};

}  // namespace epidis

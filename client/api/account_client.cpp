#include "client/api/account_client.h"

#include "client/api/connection.h"
#include "epidis/v1/account_service.grpc.pb.h"

namespace epidis {
namespace {

using Accounts = v1::AccountService::Stub;

}  // namespace

AccountClient::AccountClient(Endpoint endpoint) : connection_(std::make_unique<ApiConnection>(std::move(endpoint))) {}

AccountClient::~AccountClient() = default;

v1::Caller AccountClient::caller() { return connection_->call(&Accounts::GetCaller, v1::GetCallerRequest{}); }

v1::CreateTokenResponse AccountClient::create_token(const v1::CreateTokenRequest& request) {
  // A call that may be repeated waits for the connection in its place.
  static_cast<void>(caller());
  return connection_->call_once(&Accounts::CreateToken, request);
}

v1::ListTokensResponse AccountClient::tokens() {
  return connection_->call(&Accounts::ListTokens, v1::ListTokensRequest{});
}

v1::Token AccountClient::revoke_token(const std::string& id) {
  v1::RevokeTokenRequest request;
  request.set_token_id(id);
  return connection_->call(&Accounts::RevokeToken, request);
}

v1::ListUsersResponse AccountClient::users() { return connection_->call(&Accounts::ListUsers, v1::ListUsersRequest{}); }

v1::User AccountClient::update_user(const v1::UpdateUserRequest& request) {
  return connection_->call(&Accounts::UpdateUser, request);
}

}  // namespace epidis

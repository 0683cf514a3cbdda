#include <cmath>

#include "epidis/v1/account_service.grpc.pb.h"
#include "server/api/access.h"
#include "server/api/requests.h"
#include "server/api/services.h"
#include "server/common/log.h"
#include "server/common/roles.h"
#include "server/common/text.h"

namespace epidis {
namespace {

using grpc::ServerContext;
using grpc::Status;

v1::ServerLimits limits_of(const Backend& backend) {
  const Limits& limits = backend.gate.limits();
  v1::ServerLimits stated;
  stated.set_max_job_bytes(max_job_bytes);
  stated.set_max_sweep_jobs(limits.max_sweep_jobs);
  stated.set_max_streams(limits.max_streams);
  stated.set_max_streams_per_user(limits.max_streams_per_user);
  stated.set_max_calls_per_second(limits.max_calls_per_second);
  if (backend.retention_seconds) stated.set_retention_s(*backend.retention_seconds);
  return stated;
}

void check_update(const v1::UpdateUserRequest& request) {
  const v1::Quota& quota = request.quota();
  check_user_name(request.name());
  require_argument(!request.has_share() || (request.share() >= 1e-3 && request.share() <= 1e3),
                   "a share must lie between 0.001 and 1000");
  require_argument(quota.max_queued_jobs() >= 0 && quota.max_running_jobs() >= 0 && quota.max_stored_bytes() >= 0,
                   "a quota cannot be negative");
  // Zero would mean no limit on a job.
  require_argument(!quota.has_max_time_s() || (std::isnormal(quota.max_time_s()) && quota.max_time_s() > 0),
                   "the quota of a job's time must be above zero");
  require_argument(!quota.has_max_memory_bytes() || quota.max_memory_bytes() > 0,
                   "the quota of a job's memory must be above zero");
}

class AccountService final : public v1::AccountService::Service {
 public:
  explicit AccountService(const Backend& backend) : backend_(backend), accounts_(backend.accounts) {}

  Status GetCaller(ServerContext* context, const v1::GetCallerRequest* /*request*/, v1::Caller* reply) override {
    return answer(backend_, *context, Allowed::anyone, "GetCaller", [&](const Caller& caller) {
      reply->set_role(caller.role);
      if (!caller.user.empty()) *reply->mutable_user() = accounts_.find_user(caller.user).value();
      reply->set_token_id(caller.token_id);
      *reply->mutable_limits() = limits_of(backend_);
      reply->set_version(EPIDIS_VERSION);
    });
  }

  Status CreateToken(ServerContext* context, const v1::CreateTokenRequest* request,
                     v1::CreateTokenResponse* reply) override {
    return answer(backend_, *context, Allowed::admins, "CreateToken", [&](const Caller& caller) {
      *reply = create_token(accounts_, *request);
      log_info("token created", {{"token", reply->token().id()},
                                 {"role", role_name(request->role())},
                                 {"holder", request->user()},
                                 {"user", caller.user}});
    });
  }

  Status ListTokens(ServerContext* context, const v1::ListTokensRequest* /*request*/,
                    v1::ListTokensResponse* reply) override {
    return answer(backend_, *context, Allowed::users, "ListTokens", [&](const Caller& caller) {
      for (v1::Token& token : accounts_.tokens(caller.scope())) *reply->add_tokens() = std::move(token);
    });
  }

  Status RevokeToken(ServerContext* context, const v1::RevokeTokenRequest* request, v1::Token* reply) override {
    return answer(backend_, *context, Allowed::users, "RevokeToken", [&](const Caller& caller) {
      const auto id = parse_integer<std::int64_t>(request->token_id());
      const auto token = id ? accounts_.revoke_token(*id, caller.scope()) : std::nullopt;
      // The id is not repeated, since someone may have sent the secret in its place.
      if (!token) throw Refusal(grpc::NOT_FOUND, "there is no token with that id");
      backend_.tokens.forget();
      log_info("token revoked", {{"token", token->id()}, {"user", caller.user}});
      *reply = *token;
    });
  }

  Status ListUsers(ServerContext* context, const v1::ListUsersRequest* /*request*/,
                   v1::ListUsersResponse* reply) override {
    return answer(backend_, *context, Allowed::users, "ListUsers", [&](const Caller& caller) {
      for (const v1::User& user : accounts_.users()) {
        v1::User& listed = *reply->add_users();
        listed.set_name(user.name());
        if (caller.is_admin() || user.name() == caller.user) listed = user;
      }
    });
  }

  Status UpdateUser(ServerContext* context, const v1::UpdateUserRequest* request, v1::User* reply) override {
    return answer(backend_, *context, Allowed::admins, "UpdateUser", [&](const Caller& caller) {
      check_update(*request);
      const auto user = accounts_.update_user(*request);
      if (!user) throw not_found("user", request->name());
      backend_.tokens.forget();
      log_info("user changed", {{"change", request->ShortDebugString()}, {"user", caller.user}});
      *reply = *user;
    });
  }

 private:
  const Backend& backend_;
  AccountStore& accounts_;
};

}  // namespace

std::unique_ptr<grpc::Service> make_account_service(const Backend& backend) {
  return std::make_unique<AccountService>(backend);
}

}  // namespace epidis

#include <fmt/core.h>

#include <ctime>
#include <iostream>

#include "client/api/account_client.h"
#include "client/cli/commands.h"
#include "client/cli/format.h"
#include "client/cli/message_json.h"
#include "client/cli/status.h"
#include "server/common/amounts.h"
#include "server/common/errors.h"
#include "server/common/roles.h"
#include "server/common/text.h"

namespace epidis {
namespace {

std::string standing_of(const v1::Token& token) {
  if (token.has_revoke_time()) return "revoked " + local_time(token.revoke_time());
  if (!token.has_expire_time()) return "valid";
  return (token.expire_time().seconds() < std::time(nullptr) ? "expired " : "until ") + local_time(token.expire_time());
}

std::string within(const std::string& used, bool bounded, const std::string& bound) {
  return bounded ? used + " of " + bound : used;
}

const std::vector<std::string> user_headings{"User",   "Share",      "Queued",     "Running",
                                             "Stored", "Recent use", "Time a job", "Memory a job"};

std::vector<std::string> user_cells(const v1::User& user) {
  const v1::Quota& quota = user.quota();
  // Of the others, a user learns only the names.
  if (!user.has_quota()) return {user.name()};
  return {
      user.name(),
      fmt::format("{:g}", user.share()),
      within(std::to_string(user.queued_jobs()), quota.has_max_queued_jobs(), std::to_string(quota.max_queued_jobs())),
      within(std::to_string(user.running_jobs()), quota.has_max_running_jobs(),
             std::to_string(quota.max_running_jobs())),
      within(format_size(user.stored_bytes()), quota.has_max_stored_bytes(), format_size(quota.max_stored_bytes())),
      format_duration(user.recent_use_s()),
      quota.has_max_time_s() ? format_duration(quota.max_time_s()) : "any",
      quota.has_max_memory_bytes() ? format_size(quota.max_memory_bytes()) : "any"};
}

Table caller_rows(const v1::Caller& caller) {
  Table rows{{"Role", role_name(caller.role())},
             {"Token", caller.token_id().empty() ? "the server's own" : caller.token_id()}};
  const std::vector<std::string> cells = caller.has_user() ? user_cells(caller.user()) : std::vector<std::string>();
  for (std::size_t index = 0; index < cells.size(); ++index) rows.push_back({user_headings[index], cells[index]});
  const v1::ServerLimits& limits = caller.limits();
  rows.push_back({"Jobs a sweep", std::to_string(limits.max_sweep_jobs())});
  rows.push_back({"Open watches", std::to_string(limits.max_streams_per_user())});
  rows.push_back({"Calls a second", fmt::format("{:g}", limits.max_calls_per_second())});
  rows.push_back(
      {"Jobs are kept", limits.has_retention_s() ? "for " + format_duration(limits.retention_s()) : "until deleted"});
  rows.push_back({"Server release", caller.version()});
  return rows;
}

v1::Quota quota_of(const QuotaSettings& settings) {
  v1::Quota quota;
  if (settings.max_queued_jobs) quota.set_max_queued_jobs(*settings.max_queued_jobs);
  if (settings.max_running_jobs) quota.set_max_running_jobs(*settings.max_running_jobs);
  if (settings.max_stored) quota.set_max_stored_bytes(parse_size(*settings.max_stored, "--max-stored"));
  if (settings.max_time) quota.set_max_time_s(parse_duration(*settings.max_time, "--max-time"));
  if (settings.max_memory) quota.set_max_memory_bytes(parse_size(*settings.max_memory, "--max-memory"));
  return quota;
}

v1::CreateTokenRequest token_request(const TokenSettings& settings) {
  const auto role = parse_role(settings.role);
  if (!role) throw UsageError(fmt::format("--role: \"{}\" is no role. Use user, admin or worker.", settings.role));
  if (settings.user.empty() && role != v1::TOKEN_ROLE_WORKER)
    throw UsageError("say whose token it is, as in `epidis token create alice`.");
  v1::CreateTokenRequest request;
  request.set_role(*role);
  request.set_user(settings.user);
  request.set_note(settings.note);
  if (settings.lifetime) request.set_lifetime_s(parse_duration(*settings.lifetime, "--expires-in"));
  return request;
}

}  // namespace

void create_token_command(const TokenSettings& settings, Format format) {
  const v1::CreateTokenRequest request = token_request(settings);
  const v1::CreateTokenResponse created = AccountClient(required_endpoint()).create_token(request);
  if (format == Format::json) {
    Json json = message_json(created.token());
    json["secret"] = created.secret();
    return print_json(json);
  }
  print_note(fmt::format("Made token {}. Its secret, for EPIDIS_TOKEN, cannot be shown again.", created.token().id()));
  std::cout << escaped(created.secret()) << '\n';
}

void list_tokens_command(Format format) {
  const v1::ListTokensResponse listed = AccountClient(required_endpoint()).tokens();
  if (format == Format::json) return print_json(message_json(listed).at("tokens"));
  Table rows{{"ID", "Role", "User", "Made", "Standing", "Note"}};
  for (const v1::Token& token : listed.tokens()) {
    rows.push_back({token.id(), role_name(token.role()), token.user(), local_time(token.create_time()),
                    standing_of(token), token.note()});
  }
  std::cout << format_table(rows);
}

void revoke_token_command(const std::string& id, Format format) {
  const v1::Token token = AccountClient(required_endpoint()).revoke_token(id);
  if (format == Format::json) return print_json(message_json(token));
  std::cout << fmt::format("Token {} is revoked.\n", id);
}

void whoami_command(Format format) {
  const v1::Caller caller = AccountClient(required_endpoint()).caller();
  if (format == Format::json) return print_json(message_json(caller));
  std::cout << format_table(caller_rows(caller));
}

void users_command(Format format) {
  const v1::ListUsersResponse listed = AccountClient(required_endpoint()).users();
  Json users = Json::array();
  Table rows{user_headings};
  for (const v1::User& user : listed.users()) {
    users.push_back(user.has_quota() ? message_json(user) : Json{{"name", user.name()}});
    rows.push_back(user_cells(user));
  }
  if (format == Format::json) return print_json(users);
  std::cout << format_table(rows);
}

void quota_command(const std::string& name, const QuotaSettings& settings, Format format) {
  v1::UpdateUserRequest request;
  request.set_name(name);
  if (settings.share) request.set_share(*settings.share);
  *request.mutable_quota() = quota_of(settings);
  request.set_reset_quota(settings.reset);
  const v1::User user = AccountClient(required_endpoint()).update_user(request);
  if (format == Format::json) return print_json(message_json(user));
  std::cout << format_table({user_headings, user_cells(user)});
}

}  // namespace epidis

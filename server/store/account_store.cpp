#include "server/store/account_store.h"

#include "server/common/roles.h"
#include "server/store/stored_time.h"

namespace epidis {
namespace {

const std::string token_columns = "id, role, user_name, note, " + microseconds("create_time") + ", " +
                                  microseconds("expire_time") + ", " + microseconds("revoke_time");

const std::string user_columns = R"(
  name, share, max_queued_jobs, max_running_jobs, max_stored_bytes, max_time_seconds, max_memory_bytes, queued_jobs,
  running_jobs, stored_bytes, recent_use(users) AS recent_use)";

const std::string add_token_statement = R"(
  WITH owner AS (INSERT INTO users (name) SELECT $3::text WHERE $3 <> '' ON CONFLICT DO NOTHING)
  INSERT INTO tokens (hash, role, user_name, note, expire_time)
  VALUES ($1, $2, nullif($3, ''), $4, now() + make_interval(secs => nullif($5::double precision, 0)))
  RETURNING )" + token_columns;

const std::string update_user_statement = R"(
  UPDATE users
  SET share = coalesce($3, share),
      max_queued_jobs = coalesce($4, CASE WHEN NOT $2 THEN max_queued_jobs END),
      max_running_jobs = coalesce($5, CASE WHEN NOT $2 THEN max_running_jobs END),
      max_stored_bytes = coalesce($6, CASE WHEN NOT $2 THEN max_stored_bytes END),
      max_time_seconds = coalesce($7, CASE WHEN NOT $2 THEN max_time_seconds END),
      max_memory_bytes = coalesce($8, CASE WHEN NOT $2 THEN max_memory_bytes END)
  WHERE name = $1 RETURNING )" + user_columns;

v1::Token to_token(const Row& row) {
  v1::Token token;
  token.set_id(row.text("id"));
  token.set_role(parse_role(row.text("role")).value());
  if (row.has("user_name")) token.set_user(row.text("user_name"));
  token.set_note(row.text("note"));
  *token.mutable_create_time() = timestamp(row, "create_time");
  if (row.has("expire_time")) *token.mutable_expire_time() = timestamp(row, "expire_time");
  if (row.has("revoke_time")) *token.mutable_revoke_time() = timestamp(row, "revoke_time");
  return token;
}

std::optional<v1::Token> only_token(const Rows& rows) {
  if (rows.empty()) return std::nullopt;
  return to_token(rows[0]);
}

Parameter name_or_null(const std::optional<std::string>& user) { return user ? Parameter(*user) : Parameter(Null{}); }

v1::Quota laid_over(v1::Quota quota, const Row& row) {
  if (row.has("max_queued_jobs")) quota.set_max_queued_jobs(row.integer("max_queued_jobs"));
  if (row.has("max_running_jobs")) quota.set_max_running_jobs(row.integer("max_running_jobs"));
  if (row.has("max_stored_bytes")) quota.set_max_stored_bytes(row.integer("max_stored_bytes"));
  if (row.has("max_time_seconds")) quota.set_max_time_s(row.real("max_time_seconds"));
  if (row.has("max_memory_bytes")) quota.set_max_memory_bytes(row.integer("max_memory_bytes"));
  return quota;
}

}  // namespace

v1::Token AccountStore::add_token(const v1::CreateTokenRequest& request, const std::string& hash) {
  const std::string role = role_name(request.role());
  return to_token(
      database_.query(add_token_statement, {Bytes{hash}, role, request.user(), request.note(), request.lifetime_s()})
          .at(0));
}

std::optional<v1::Token> AccountStore::find_token(const std::string& hash) {
  return only_token(database_.query("SELECT " + token_columns + " FROM tokens WHERE hash = $1", {Bytes{hash}}));
}

std::vector<v1::Token> AccountStore::tokens(const std::optional<std::string>& user) {
  const std::string statement =
      "SELECT " + token_columns + " FROM tokens WHERE $1::text IS NULL OR user_name = $1 ORDER BY id";
  std::vector<v1::Token> tokens;
  for (const Row& row : database_.query(statement, {name_or_null(user)})) tokens.push_back(to_token(row));
  return tokens;
}

std::optional<v1::Token> AccountStore::revoke_token(std::int64_t id, const std::optional<std::string>& user) {
  const std::string statement = R"(
    UPDATE tokens SET revoke_time = coalesce(revoke_time, now())
    WHERE id = $1 AND ($2::text IS NULL OR user_name = $2) RETURNING )" +
                                token_columns;
  return only_token(database_.query(statement, {id, name_or_null(user)}));
}

std::optional<v1::User> AccountStore::find_user(const std::string& name) {
  const Rows rows = database_.query("SELECT " + user_columns + " FROM users WHERE name = $1", {name});
  if (rows.empty()) return std::nullopt;
  return to_user(rows[0]);
}

std::vector<v1::User> AccountStore::users() {
  std::vector<v1::User> users;
  for (const Row& row : database_.query("SELECT " + user_columns + " FROM users ORDER BY name"))
    users.push_back(to_user(row));
  return users;
}

std::optional<std::string> AccountStore::unknown_user(const std::vector<std::string>& names) {
  const Rows rows = database_.query(
      "SELECT given FROM unnest($1::text[]) given WHERE NOT EXISTS (SELECT FROM users WHERE name = given)",
      {Texts{names}});
  if (rows.empty()) return std::nullopt;
  return rows[0].text("given");
}

std::optional<v1::User> AccountStore::update_user(const v1::UpdateUserRequest& request) {
  const v1::Quota& quota = request.quota();
  const Rows rows =
      database_.query(update_user_statement,
                      {request.name(), request.reset_quota(), value_or_null(request.has_share(), request.share()),
                       value_or_null(quota.has_max_queued_jobs(), quota.max_queued_jobs()),
                       value_or_null(quota.has_max_running_jobs(), quota.max_running_jobs()),
                       value_or_null(quota.has_max_stored_bytes(), quota.max_stored_bytes()),
                       value_or_null(quota.has_max_time_s(), quota.max_time_s()),
                       value_or_null(quota.has_max_memory_bytes(), quota.max_memory_bytes())});
  if (rows.empty()) return std::nullopt;
  return to_user(rows[0]);
}

v1::User AccountStore::to_user(const Row& row) const {
  v1::User user;
  user.set_name(row.text("name"));
  user.set_share(row.real("share"));
  *user.mutable_quota() = laid_over(usual_quota_, row);
  user.set_queued_jobs(row.integer("queued_jobs"));
  user.set_running_jobs(row.integer("running_jobs"));
  user.set_stored_bytes(row.integer("stored_bytes"));
  user.set_recent_use_s(row.real("recent_use"));
  return user;
}

}  // namespace epidis

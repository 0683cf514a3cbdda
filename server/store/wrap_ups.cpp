#include "server/store/wrap_ups.h"

#include "server/store/result_chunks.h"
#include "server/store/stored_message.h"

namespace epidis {
namespace {

constexpr const char* claim_statement = R"(
  WITH next AS MATERIALIZED (
    SELECT job_id FROM wrap_ups WHERE attempt_token IS NULL ORDER BY job_id LIMIT 1 FOR UPDATE SKIP LOCKED)
  UPDATE wrap_ups
  SET attempt_token = gen_random_uuid()::text, lease_expiry = now() + make_interval(secs => $1), claims = claims + 1
  FROM next JOIN jobs ON jobs.id = next.job_id JOIN job_specs USING (job_id) JOIN checkpoints USING (job_id)
  WHERE wrap_ups.job_id = next.job_id
  RETURNING jobs.id, wrap_ups.attempt_token, continued_job, spec, info)";

constexpr const char* expire_statement = R"(
  WITH expired AS MATERIALIZED (
    SELECT job_id, claims < $1 AND EXISTS (SELECT FROM checkpoints WHERE job_id = wrap_ups.job_id) AS again
    FROM wrap_ups WHERE lease_expiry < now() FOR UPDATE SKIP LOCKED),
  dropped AS (DELETE FROM wrap_ups WHERE job_id IN (SELECT job_id FROM expired WHERE NOT again))
  UPDATE wrap_ups SET attempt_token = NULL, lease_expiry = NULL
  WHERE job_id IN (SELECT job_id FROM expired WHERE again))";

}  // namespace

std::optional<Claim> WrapUps::claim() {
  const Rows rows = database_.query(claim_statement, {policy_.seconds});
  if (rows.empty()) return std::nullopt;
  const Row& row = rows[0];
  Claim claim;
  claim.attempt = {row.integer("id"), row.text("attempt_token")};
  claim.spec = stored_message<v1::JobSpec>(row, "spec");
  claim.checkpoint = stored_message<worker::v1::CheckpointInfo>(row, "info");
  if (row.has("continued_job")) claim.continued_job = row.integer("continued_job");
  claim.wrap_up = true;
  return claim;
}

bool WrapUps::renew(const Attempt& attempt) {
  constexpr const char* statement = R"(
    UPDATE wrap_ups SET lease_expiry = now() + make_interval(secs => $3)
    WHERE job_id = $1 AND attempt_token = $2 RETURNING job_id)";
  return !database_.query(statement, {attempt.job, attempt.token, policy_.seconds}).empty();
}

bool WrapUps::finish(const Attempt& attempt, const std::optional<UploadedResults>& results) {
  constexpr const char* statement = "DELETE FROM wrap_ups WHERE job_id = $1 AND attempt_token = $2 RETURNING job_id";
  bool held = false;
  database_.transact([&](Transaction& transaction) {
    held = !transaction.query(statement, {attempt.job, attempt.token}).empty();
    if (!held || !results) return;
    transaction.query("INSERT INTO job_results (job_id, summary) VALUES ($1, $2)",
                      {attempt.job, Bytes{results->summary.SerializeAsString()}});
    store_files(transaction, attempt.job, results->files);
  });
  return held;
}

void WrapUps::expire_leases() { database_.query(expire_statement, {policy_.max_lost_attempts}); }

WrapUpState WrapUps::state_of(JobId job) {
  const Rows rows = database_.query("SELECT attempt_token FROM wrap_ups WHERE job_id = $1", {job});
  if (rows.empty()) return WrapUpState::none;
  return rows[0].has("attempt_token") ? WrapUpState::held : WrapUpState::waiting;
}

}  // namespace epidis

#include "server/store/queue.h"

#include "server/common/text.h"
#include "server/store/checkpoints.h"
#include "server/store/result_chunks.h"
#include "server/store/stored_frame.h"
#include "server/store/stored_message.h"

namespace epidis {
namespace {

// Users take turns: first one with an urgent job, then whoever has the fewest workers for their share, then whoever has
// used the least of late. The lateral joins go down that list until one yields a job that nobody else is taking. They
// lock its owner too, so that claims at the same moment cannot together exceed a quota.
// Materialised, because the planner may otherwise run the subquery again and lock more rows than its limit.
constexpr const char* claim_statement = R"(
  WITH turns AS MATERIALIZED (
    SELECT name FROM users, LATERAL (
      SELECT id, priority FROM jobs WHERE owner = users.name AND state = 'queued' ORDER BY priority DESC, id LIMIT 1) first
    WHERE queued_jobs > 0 AND (running_jobs >= coalesce(max_running_jobs, $3)) IS NOT TRUE
    ORDER BY greatest(first.priority, 100) DESC, running_jobs / share, recent_use(users) / share, first.id),
  next AS MATERIALIZED (
    SELECT free.id FROM turns, LATERAL (
      SELECT id, owner FROM jobs WHERE owner = turns.name AND state = 'queued' ORDER BY priority DESC, id LIMIT 1
      FOR UPDATE SKIP LOCKED) free, LATERAL (
      SELECT FROM users WHERE name = free.owner AND (running_jobs >= coalesce(max_running_jobs, $3)) IS NOT TRUE
      FOR NO KEY UPDATE) room
    LIMIT 1)
  UPDATE jobs
  SET state = 'running', attempts = attempts + 1, reason = '', start_time = now(), worker = $1,
      attempt_token = gen_random_uuid()::text, lease_expiry = now() + make_interval(secs => $2)
  FROM next JOIN job_specs ON job_id = next.id
  WHERE jobs.id = next.id
  RETURNING jobs.id, attempt_token, attempts, extract(epoch FROM now() - create_time) AS age, time_limit_seconds,
            run_seconds, memory_limit_bytes, spec, continued_job,
            (SELECT info FROM checkpoints WHERE checkpoints.job_id = jobs.id) AS checkpoint)";

constexpr const char* status_statement = R"(
  SELECT coalesce(sum(queued_jobs), 0) AS queued, coalesce(sum(running_jobs), 0) AS running,
         coalesce(sum(greatest(0, least(queued_jobs, coalesce(max_running_jobs, $1) - running_jobs))), 0) AS startable,
         (SELECT coalesce(extract(epoch FROM now() - min(queue_time)), 0) FROM jobs WHERE state = 'queued') AS wait
  FROM users)";

constexpr const char* expire_statement = R"(
  WITH expired AS MATERIALIZED (
    SELECT id, lost_attempts + 1 >= $1 AS give_up FROM jobs
    WHERE state = 'running' AND lease_expiry < now() FOR UPDATE SKIP LOCKED)
  UPDATE jobs
  SET lost_attempts = lost_attempts + 1,
      state = CASE WHEN give_up THEN 'failed' ELSE 'queued' END::job_state,
      reason = format('worker %s stopped answering', worker) || CASE WHEN give_up THEN format(
        ', and the job has lost %s of %s allowed attempts. It may crash the engine or need more memory than there is',
        lost_attempts + 1, $1) ELSE '' END
  FROM expired WHERE jobs.id = expired.id
  RETURNING jobs.id, reason)";

constexpr const char* report_statement = R"(
  WITH held AS (
    UPDATE jobs SET lease_expiry = now() + make_interval(secs => $3), progress = $4, frame = $5
    WHERE id = $1 AND attempt_token = $2 RETURNING id),
  preview AS (
    INSERT INTO job_previews (job_id, preview) SELECT id, $6 FROM held WHERE length($6::bytea) > 0
    ON CONFLICT (job_id) DO UPDATE SET preview = excluded.preview)
  SELECT id FROM held)";

constexpr const char* crash_assignments = R"(
  crashes = crashes + 1, state = CASE WHEN crashes + 1 >= $4 THEN 'failed' ELSE 'queued' END::job_state,
  reason = format('the engine crashed on worker %s (%s), which makes %s of %s allowed crashes',
                  worker, $3::text, crashes + 1, $4))";

/// The job is $1, and the token $2.
std::string update_held_job(const std::string& assignments) {
  return "UPDATE jobs SET " + assignments + " WHERE id = $1 AND attempt_token = $2 RETURNING id";
}

/// Locks the job, so that the attempt holds it until the commit.
bool store_results(Transaction& transaction, const Attempt& attempt, const UploadedResults& results) {
  constexpr const char* statement = R"(
    INSERT INTO job_results (job_id, summary)
    SELECT id, $3 FROM jobs WHERE id = $1 AND attempt_token = $2 FOR NO KEY UPDATE RETURNING job_id)";
  const std::string summary = results.summary.SerializeAsString();
  if (transaction.query(statement, {attempt.job, attempt.token, Bytes{summary}}).empty()) return false;
  store_files(transaction, attempt.job, results.files);
  return true;
}

}  // namespace

std::optional<Claim> Queue::claim(const std::string& worker) {
  const Rows rows = database_.query(claim_statement, {worker, policy_.seconds, usual_max_running_jobs()});
  if (rows.empty()) return std::nullopt;
  const Row& row = rows[0];
  Claim claim;
  claim.attempt = {row.integer("id"), row.text("attempt_token")};
  claim.number = row.integer("attempts");
  claim.job_age_seconds = row.real("age");
  claim.time_limit_seconds = row.real("time_limit_seconds");
  claim.run_seconds = row.real("run_seconds");
  claim.memory_limit_bytes = row.integer("memory_limit_bytes");
  claim.spec = stored_message<v1::JobSpec>(row, "spec");
  if (row.has("checkpoint")) claim.checkpoint = stored_message<worker::v1::CheckpointInfo>(row, "checkpoint");
  if (row.has("continued_job")) claim.continued_job = row.integer("continued_job");
  return claim;
}

bool Queue::renew(const Attempt& attempt) {
  const std::string statement = update_held_job("lease_expiry = now() + make_interval(secs => $3)");
  return !database_.query(statement, {attempt.job, attempt.token, policy_.seconds}).empty();
}

bool Queue::report(const Attempt& attempt, double progress, const v1::Frame& frame, const worker::v1::Outlook& outlook,
                   std::string_view preview) {
  const std::string bytes = frame_bytes(frame, outlook);
  return !database_
              .query(report_statement,
                     {attempt.job, attempt.token, policy_.seconds, progress, Bytes{bytes}, Bytes{preview}})
              .empty();
}

bool Queue::succeed(const Attempt& attempt, const Upload& upload) {
  const std::string frame = upload.results.value().last_frame.SerializeAsString();
  return end_attempt(attempt, upload, "state = 'succeeded', progress = 1, frame = $3", {Bytes{frame}});
}

bool Queue::fail(const Attempt& attempt, const std::string& reason, const Upload& upload) {
  return end_attempt(attempt, upload, "state = 'failed', reason = $3", {escaped_lines(reason)});
}

bool Queue::hand_back(const Attempt& attempt, const Upload& upload) {
  return end_attempt(attempt, upload,
                     "state = 'queued', reason = format('worker %s stopped and handed the job back', worker)", {});
}

bool Queue::crash(const Attempt& attempt, const std::string& cause) {
  return end_attempt(attempt, {}, crash_assignments, {cause, policy_.max_lost_attempts});
}

bool Queue::end_attempt(const Attempt& attempt, const Upload& upload, const std::string& assignments,
                        std::vector<Parameter> values) {
  values.insert(values.begin(), {attempt.job, attempt.token});
  bool held = false;
  // The state goes last, since its change locks the job's owner, and its triggers look at what has been stored.
  database_.transact([&](Transaction& transaction) {
    held = (!upload.results || store_results(transaction, attempt, *upload.results)) &&
           (!upload.checkpoint || replace_checkpoint(transaction, attempt, *upload.checkpoint)) &&
           !transaction.query(update_held_job(assignments), values).empty();
  });
  return held;
}

std::vector<LostAttempt> Queue::expire_leases() {
  std::vector<LostAttempt> lost;
  for (const Row& row : database_.query(expire_statement, {policy_.max_lost_attempts})) {
    lost.push_back({row.integer("id"), row.text("reason")});
  }
  return lost;
}

v1::QueueStatus Queue::status() {
  const Row row = database_.query(status_statement, {usual_max_running_jobs()}).at(0);
  v1::QueueStatus status;
  status.set_queued_jobs(row.integer("queued"));
  status.set_startable_jobs(row.integer("startable"));
  status.set_running_jobs(row.integer("running"));
  status.set_longest_wait_s(row.real("wait"));
  return status;
}

Parameter Queue::usual_max_running_jobs() const {
  return value_or_null(max_running_jobs_.has_value(), max_running_jobs_.value_or(0));
}

}  // namespace epidis

#include "server/store/queue.h"

#include "server/common/text.h"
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
            run_seconds, memory_limit_bytes, spec)";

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

/// Every write of a worker goes through this test of its token. The job is $1, and the token $2.
std::string update_held_job(const std::string& assignments) {
  return "UPDATE jobs SET " + assignments + " WHERE id = $1 AND attempt_token = $2 RETURNING id";
}

void store_file(Transaction& transaction, JobId job, const std::string& name, std::string_view content) {
  for (const std::string_view chunk : split_into_chunks(content)) {
    transaction.query("INSERT INTO result_chunks (job_id, name, first_byte, data) VALUES ($1, $2, $3, $4)",
                      {job, name, chunk.data() - content.data(), Bytes{chunk}});
  }
}

}  // namespace

std::optional<Claim> Queue::claim(const std::string& worker) {
  const Rows rows = database_.query(claim_statement, {worker, policy_.seconds, usual_max_running_jobs()});
  if (rows.empty()) return std::nullopt;
  const Row& row = rows[0];
  return Claim{.attempt = {row.integer("id"), row.text("attempt_token")},
               .number = row.integer("attempts"),
               .job_age_seconds = row.real("age"),
               .time_limit_seconds = row.real("time_limit_seconds"),
               .run_seconds = row.real("run_seconds"),
               .memory_limit_bytes = row.integer("memory_limit_bytes"),
               .spec = stored_message<v1::JobSpec>(row, "spec")};
}

bool Queue::renew(const Attempt& attempt) {
  const std::string statement = update_held_job("lease_expiry = now() + make_interval(secs => $3)");
  return !database_.query(statement, {attempt.job, attempt.token, policy_.seconds}).empty();
}

bool Queue::report(const Attempt& attempt, double progress, const v1::Frame& frame) {
  const std::string statement =
      update_held_job("lease_expiry = now() + make_interval(secs => $3), progress = $4, frame = $5");
  const std::string bytes = frame.SerializeAsString();
  return !database_.query(statement, {attempt.job, attempt.token, policy_.seconds, progress, Bytes{bytes}}).empty();
}

bool Queue::succeed(const Attempt& attempt, const v1::Summary& summary, const v1::Frame& final_frame,
                    const ResultFiles& files) {
  const std::string statement = update_held_job("state = 'succeeded', progress = 1, frame = $3");
  bool held = false;
  database_.transact([&](Transaction& transaction) {
    held = !transaction.query(statement, {attempt.job, attempt.token, Bytes{final_frame.SerializeAsString()}}).empty();
    if (!held) return;
    transaction.query("INSERT INTO job_results (job_id, summary) VALUES ($1, $2)",
                      {attempt.job, Bytes{summary.SerializeAsString()}});
    for (const auto& [name, content] : files) store_file(transaction, attempt.job, name, content);
  });
  return held;
}

bool Queue::fail(const Attempt& attempt, const std::string& reason) {
  const std::string statement = update_held_job("state = 'failed', reason = $3");
  return !database_.query(statement, {attempt.job, attempt.token, escaped_lines(reason)}).empty();
}

bool Queue::hand_back(const Attempt& attempt) {
  const std::string statement =
      update_held_job("state = 'queued', reason = format('worker %s stopped and handed the job back', worker)");
  return !database_.query(statement, {attempt.job, attempt.token}).empty();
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

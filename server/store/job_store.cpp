#include "server/store/job_store.h"

#include "server/common/protocol.h"
#include "server/store/stored_frame.h"
#include "server/store/stored_message.h"
#include "server/store/stored_options.h"
#include "server/store/stored_time.h"

namespace epidis {
namespace {

const std::string job_columns = R"(
  id, name, state, progress, attempts, reason, frame, last_event, owner, sweep_id, continued_job, stored_bytes,
  run_seconds + CASE WHEN state = 'running' THEN greatest(0, extract(epoch FROM now() - start_time)) ELSE 0 END
    AS run_time, )" + options_selection() +
                                ", " + microseconds("create_time") + ", " + microseconds("start_time") + ", " +
                                microseconds("end_time");

const std::string select_jobs = "SELECT " + job_columns + " FROM jobs ";

// The lock on the owner makes submissions at the same moment count each other.
const std::string submit_statement = R"(
  WITH job AS (
    INSERT INTO jobs (labels, shared_with, priority, time_limit_seconds, memory_limit_bytes, keep, owner, request_id,
                      name, stored_bytes, continued_job)
    SELECT $1, $2, $3, $4, $5, $6, name, nullif($8, ''), $9, length($10::bytea), $13 FROM users
    WHERE name = $7 AND (queued_jobs >= $11 OR stored_bytes >= $12) IS NOT TRUE FOR NO KEY UPDATE
    ON CONFLICT (owner, request_id) WHERE request_id IS NOT NULL DO NOTHING RETURNING *),
  spec AS (INSERT INTO job_specs (job_id, spec) SELECT id, $10 FROM job)
  SELECT )" + job_columns + " FROM job";

/// Reads the fields that a job and an event share.
template <typename Message>
Message with_status(const Row& row) {
  Message message;
  message.set_state(parse_state(row.text("state")).value());
  message.set_progress(row.real("progress"));
  message.set_attempts(static_cast<int>(row.integer("attempts")));
  message.set_reason(row.text("reason"));
  const auto [frame, outlook] = stored_frame(row);
  if (frame) *message.mutable_frame() = *frame;
  if (message.state() == v1::JOB_STATE_RUNNING) {
    if (outlook.has_time_left_s()) message.set_time_left_s(outlook.time_left_s());
    message.set_stall(outlook.stall());
  }
  return message;
}

v1::Job to_job(const Row& row) {
  auto job = with_status<v1::Job>(row);
  job.set_id(row.text("id"));
  job.set_name(row.text("name"));
  job.set_last_event(row.integer("last_event"));
  job.set_owner(row.text("owner"));
  *job.mutable_options() = stored_options(row);
  if (row.has("sweep_id")) job.set_sweep_id(row.text("sweep_id"));
  if (row.has("continued_job")) job.set_continued_job_id(row.text("continued_job"));
  job.set_run_time_s(row.real("run_time"));
  job.set_stored_bytes(row.integer("stored_bytes"));
  *job.mutable_create_time() = timestamp(row, "create_time");
  if (row.has("start_time")) *job.mutable_start_time() = timestamp(row, "start_time");
  if (row.has("end_time")) *job.mutable_end_time() = timestamp(row, "end_time");
  return job;
}

v1::JobEvent to_event(const Row& row) {
  auto event = with_status<v1::JobEvent>(row);
  event.set_number(row.integer("number"));
  *event.mutable_time() = timestamp(row, "time");
  return event;
}

std::optional<v1::Job> only_job(const Rows& rows) {
  if (rows.empty()) return std::nullopt;
  return to_job(rows[0]);
}

void add_states(Conditions& conditions, const std::vector<v1::JobState>& states) {
  Texts names;
  for (const v1::JobState state : states) names.items.push_back(state_name(state));
  // Only an equality lets the index of states give the order too.
  if (states.size() == 1) conditions.add("state = (?::job_state[])[1]", names);
  if (states.size() > 1) conditions.add("state = ANY(?::job_state[])", names);
}

}  // namespace

std::optional<v1::Job> JobStore::submit(const NewJob& job, const std::string& owner, const v1::Quota& quota) {
  const std::string spec = job.spec.SerializeAsString();
  const std::vector<Parameter> parameters =
      after_options(job.options, {owner, job.request_id, job.spec.name(), Bytes{spec},
                                  value_or_null(quota.has_max_queued_jobs(), quota.max_queued_jobs()),
                                  value_or_null(quota.has_max_stored_bytes(), quota.max_stored_bytes()),
                                  value_or_null(job.continued_job.has_value(), job.continued_job.value_or(0))});
  return only_job(database_.query(submit_statement, parameters));
}

void JobStore::update(JobId id, const v1::OptionsChange& change) {
  database_.transact([&](Transaction& transaction) { change_options(transaction, "jobs", "id", id, change); });
}

void JobStore::cancel(JobId id) {
  database_.query(R"(
    UPDATE jobs SET state = 'cancelled', reason = 'cancelled on request'
    WHERE id = $1 AND state IN ('queued', 'running'))",
                  {id});
}

bool JobStore::remove(JobId id) {
  return !database_.query("DELETE FROM jobs WHERE id = $1 AND end_time IS NOT NULL AND NOT keep RETURNING id", {id})
              .empty();
}

std::optional<v1::Job> JobStore::find(JobId id) {
  return only_job(database_.query(select_jobs + "WHERE id = $1", {id}));
}

std::optional<v1::Job> JobStore::find_request(const std::string& owner, const std::string& request_id) {
  return only_job(database_.query(select_jobs + "WHERE owner = $1 AND request_id = $2", {owner, request_id}));
}

std::optional<v1::JobSpec> JobStore::spec(JobId id) {
  const Rows rows = database_.query("SELECT spec FROM job_specs WHERE job_id = $1", {id});
  if (rows.empty()) return std::nullopt;
  return stored_message<v1::JobSpec>(rows[0], "spec");
}

std::vector<v1::Job> JobStore::list(const Page& page, const std::vector<v1::JobState>& states,
                                    std::optional<SweepId> sweep) {
  Conditions conditions;
  add_states(conditions, states);
  if (sweep) conditions.add("sweep_id = ?", *sweep);
  std::vector<v1::Job> jobs;
  for (const Row& row : read_page(database_, {"jobs", "job_readers", job_columns}, page, conditions))
    jobs.push_back(to_job(row));
  return jobs;
}

std::vector<v1::JobEvent> JobStore::events(JobId id, std::int64_t after) {
  const std::string statement = "SELECT number, state, progress, attempts, reason, frame, " + microseconds("time") +
                                " FROM job_events WHERE job_id = $1 AND number > $2 ORDER BY number LIMIT 500";
  std::vector<v1::JobEvent> events;
  for (const Row& row : database_.query(statement, {id, after})) events.push_back(to_event(row));
  return events;
}

std::map<std::string, std::int64_t> JobStore::count_by_state() {
  const Rows rows = database_.query(R"(
    SELECT state, count(id) FROM unnest(enum_range(NULL::job_state)) AS state LEFT JOIN jobs USING (state)
    GROUP BY state)");
  std::map<std::string, std::int64_t> counts;
  for (const Row& row : rows) counts[row.text("state")] = row.integer("count");
  return counts;
}

std::optional<v1::JobResults> JobStore::results(JobId id) {
  const Rows summaries = database_.query("SELECT summary FROM job_results WHERE job_id = $1", {id});
  if (summaries.empty()) return std::nullopt;
  v1::JobResults results;
  *results.mutable_summary() = stored_message<v1::Summary>(summaries[0], "summary");
  const Rows files = database_.query(
      "SELECT name, sum(length(data)) AS size FROM result_chunks WHERE job_id = $1 GROUP BY name ORDER BY name", {id});
  for (const Row& row : files) {
    v1::ResultFile& file = *results.add_files();
    file.set_name(row.text("name"));
    file.set_size_bytes(row.integer("size"));
  }
  return results;
}

std::optional<std::string> JobStore::read_chunk(JobId id, const std::string& name, std::int64_t offset) {
  const Rows rows = database_.query(R"(
    SELECT first_byte, data FROM result_chunks WHERE job_id = $1 AND name = $2 AND first_byte <= $3
    ORDER BY first_byte DESC LIMIT 1)",
                                    {id, name, offset});
  if (rows.empty()) return std::nullopt;
  return rows[0].bytes("data").substr(offset - rows[0].integer("first_byte"));
}

}  // namespace epidis

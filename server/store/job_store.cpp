#include "server/store/job_store.h"

#include <google/protobuf/util/time_util.h>

#include "server/common/protocol.h"
#include "server/store/stored_message.h"

namespace epidis {
namespace {

std::string microseconds(const std::string& column) {
  return "(extract(epoch FROM " + column + ") * 1000000)::bigint AS " + column;
}

google::protobuf::Timestamp timestamp(const Row& row, const char* column) {
  return google::protobuf::util::TimeUtil::MicrosecondsToTimestamp(row.integer(column));
}

const std::string select_jobs = "SELECT id, name, state, progress, attempts, reason, frame, last_event, " +
                                microseconds("create_time") + ", " + microseconds("start_time") + ", " +
                                microseconds("end_time") + " FROM jobs ";

/// Reads the fields that a job and an event share.
template <typename Message>
Message with_status(const Row& row) {
  Message message;
  message.set_state(parse_state(row.text("state")).value());
  message.set_progress(row.real("progress"));
  message.set_attempts(static_cast<int>(row.integer("attempts")));
  message.set_reason(row.text("reason"));
  if (row.has("frame")) *message.mutable_frame() = stored_message<v1::Frame>(row, "frame");
  return message;
}

v1::Job to_job(const Row& row) {
  auto job = with_status<v1::Job>(row);
  job.set_id(row.text("id"));
  job.set_name(row.text("name"));
  job.set_last_event(row.integer("last_event"));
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

std::string array_literal(const std::vector<v1::JobState>& states) {
  std::string names;
  for (const v1::JobState state : states) names += (names.empty() ? "" : ",") + state_name(state);
  return "{" + names + "}";
}

}  // namespace

Submission JobStore::submit(const v1::JobSpec& spec, const std::string& request_id) {
  const Rows made = database_.query(R"(
    WITH job AS (
      INSERT INTO jobs (request_id, name) VALUES (nullif($1, ''), $2) ON CONFLICT (request_id) DO NOTHING RETURNING id)
    INSERT INTO job_specs (job_id, spec) SELECT id, $3 FROM job RETURNING job_id)",
                                    {request_id, spec.name(), Bytes{spec.SerializeAsString()}});
  if (!made.empty()) return {made[0].integer("job_id"), true};
  return {database_.query("SELECT id FROM jobs WHERE request_id = $1", {request_id}).at(0).integer("id"), false};
}

void JobStore::cancel(JobId id) {
  database_.query(R"(
    UPDATE jobs SET state = 'cancelled', reason = 'cancelled on request'
    WHERE id = $1 AND state IN ('queued', 'running'))",
                  {id});
}

std::optional<v1::Job> JobStore::find(JobId id) {
  const Rows rows = database_.query(select_jobs + "WHERE id = $1", {id});
  if (rows.empty()) return std::nullopt;
  return to_job(rows[0]);
}

v1::JobSpec JobStore::spec(JobId id) {
  const Rows rows = database_.query("SELECT spec FROM job_specs WHERE job_id = $1", {id});
  return stored_message<v1::JobSpec>(rows.at(0), "spec");
}

std::vector<v1::Job> JobStore::list(JobId before, const std::vector<v1::JobState>& states, int limit) {
  const std::string statement =
      select_jobs + "WHERE id < $1 AND (cardinality($2::job_state[]) = 0 OR state = ANY($2)) ORDER BY id DESC LIMIT $3";
  std::vector<v1::Job> jobs;
  for (const Row& row : database_.query(statement, {before, array_literal(states), limit})) jobs.push_back(to_job(row));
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

std::string JobStore::read_chunk(JobId id, const std::string& name, std::int64_t offset) {
  const Rows rows = database_.query(R"(
    SELECT first_byte, data FROM result_chunks WHERE job_id = $1 AND name = $2 AND first_byte <= $3
    ORDER BY first_byte DESC LIMIT 1)",
                                    {id, name, offset});
  return rows.at(0).bytes("data").substr(offset - rows[0].integer("first_byte"));
}

}  // namespace epidis

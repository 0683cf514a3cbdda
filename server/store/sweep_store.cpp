#include "server/store/sweep_store.h"

#include <algorithm>

#include "server/common/protocol.h"
#include "server/store/stored_message.h"
#include "server/store/stored_options.h"
#include "server/store/stored_time.h"

namespace epidis {
namespace {

const std::string sweep_columns = "id, name, owner, grid, " + options_selection() + ", " + microseconds("create_time");

// The lock on the owner makes submissions at the same moment count each other.
constexpr const char* insert_sweep = R"(
  INSERT INTO sweeps (labels, shared_with, priority, time_limit_seconds, memory_limit_bytes, keep, owner, request_id,
                      request_hash, name, grid)
  SELECT $1, $2, $3, $4, $5, $6, name, nullif($8, ''), $9, $10, $11 FROM users
  WHERE name = $7 AND (queued_jobs + $12 > $13 OR stored_bytes >= $14) IS NOT TRUE FOR NO KEY UPDATE
  ON CONFLICT (owner, request_id) DO NOTHING RETURNING id)";

constexpr const char* insert_jobs = R"(
  WITH given AS (
    SELECT $2 + place - 1 AS sweep_index, name, spec
    FROM unnest($3::text[], $4::bytea[]) WITH ORDINALITY AS given (name, spec, place)),
  made AS (
    INSERT INTO jobs (labels, shared_with, priority, time_limit_seconds, memory_limit_bytes, keep, owner, sweep_id,
                      sweep_index, name, stored_bytes)
    SELECT labels, shared_with, priority, time_limit_seconds, memory_limit_bytes, keep, owner, id, sweep_index,
           given.name, length(spec)
    FROM sweeps, given WHERE id = $1 ORDER BY sweep_index RETURNING id, sweep_index)
  INSERT INTO job_specs (job_id, spec) SELECT id, spec FROM made JOIN given USING (sweep_index))";

constexpr const char* count_statement = R"(
  SELECT sweep_id, state, count(*), sum(CASE WHEN end_time IS NULL THEN progress ELSE 1 END) AS progress
  FROM jobs WHERE sweep_id = ANY($1::bigint[]) GROUP BY sweep_id, state)";

constexpr const char* members_statement = R"(
  SELECT id, sweep_index, state, (SELECT summary FROM job_results WHERE job_id = id AND state = 'succeeded')
  FROM jobs WHERE sweep_id = $1 AND id > $2 ORDER BY id LIMIT 200)";

void store_jobs(Transaction& transaction, SweepId id, const SweepJobs& jobs) {
  for (std::size_t next = 0; next < jobs.specs.size();) {
    const auto first = static_cast<std::int64_t>(next);
    Texts names;
    ByteStrings specs;
    for (std::size_t bytes = 0; next < jobs.specs.size() && bytes < max_chunk_bytes; ++next) {
      names.items.push_back(jobs.names[next]);
      bytes += specs.items.emplace_back(jobs.specs[next]).size();
    }
    transaction.query(insert_jobs, {id, first, std::move(names), std::move(specs)});
  }
}

std::string grid_of(const v1::Sweep& sweep) {
  v1::Sweep grid;
  *grid.mutable_axes() = sweep.axes();
  *grid.mutable_seeds() = sweep.seeds();
  return grid.SerializeAsString();
}

v1::Sweep to_sweep(const Row& row) {
  auto sweep = stored_message<v1::Sweep>(row, "grid");
  sweep.set_id(row.text("id"));
  sweep.set_name(row.text("name"));
  sweep.set_owner(row.text("owner"));
  *sweep.mutable_options() = stored_options(row);
  *sweep.mutable_create_time() = timestamp(row, "create_time");
  return sweep;
}

/// The progress of `sweep` is still the sum over its jobs.
void settle(v1::Sweep& sweep) {
  const v1::JobCounts& jobs = sweep.jobs();
  const int ended = jobs.succeeded() + jobs.failed() + jobs.cancelled();
  const int all = jobs.queued() + jobs.running() + ended;
  sweep.set_progress(all == 0 ? 1 : sweep.progress() / all);
  if (ended < all) return sweep.set_state(jobs.queued() == all ? v1::JOB_STATE_QUEUED : v1::JOB_STATE_RUNNING);
  if (jobs.failed() > 0) return sweep.set_state(v1::JOB_STATE_FAILED);
  sweep.set_state(jobs.cancelled() > 0 ? v1::JOB_STATE_CANCELLED : v1::JOB_STATE_SUCCEEDED);
}

std::vector<v1::Sweep> with_jobs(Database& database, const Rows& rows) {
  std::vector<v1::Sweep> sweeps;
  Texts ids;
  for (const Row& row : rows) ids.items.push_back(sweeps.emplace_back(to_sweep(row)).id());
  for (const Row& row : database.query(count_statement, {ids})) {
    v1::Sweep& sweep = *std::ranges::find(sweeps, row.text("sweep_id"), &v1::Sweep::id);
    add_jobs(*sweep.mutable_jobs(), parse_state(row.text("state")).value(), static_cast<int>(row.integer("count")));
    sweep.set_progress(sweep.progress() + row.real("progress"));
  }
  std::ranges::for_each(sweeps, settle);
  return sweeps;
}

}  // namespace

void add_jobs(v1::JobCounts& counts, v1::JobState state, int count) {
  const auto& reflection = *v1::JobCounts::GetReflection();
  const auto* field = v1::JobCounts::descriptor()->FindFieldByName(state_name(state));
  reflection.SetInt32(&counts, field, reflection.GetInt32(counts, field) + count);
}

std::optional<SweepId> SweepStore::submit(const NewSweep& sweep, const SweepJobs& jobs) {
  const std::string grid = grid_of(sweep.sweep);
  const v1::Quota& quota = sweep.quota;
  const std::vector<Parameter> parameters =
      after_options(sweep.sweep.options(),
                    {sweep.sweep.owner(), sweep.request_id, Bytes{sweep.request_hash}, sweep.sweep.name(), Bytes{grid},
                     std::ssize(jobs.specs), value_or_null(quota.has_max_queued_jobs(), quota.max_queued_jobs()),
                     value_or_null(quota.has_max_stored_bytes(), quota.max_stored_bytes())});
  std::optional<SweepId> id;
  database_.transact([&](Transaction& transaction) {
    const Rows made = transaction.query(insert_sweep, parameters);
    id = made.empty() ? std::nullopt : std::optional(made[0].integer("id"));
    if (id) store_jobs(transaction, *id, jobs);
  });
  return id;
}

void SweepStore::update(SweepId id, const v1::OptionsChange& change) {
  database_.transact([&](Transaction& transaction) {
    change_options(transaction, "sweeps", "id", id, change);
    change_options(transaction, "jobs", "sweep_id", id, change);
  });
}

void SweepStore::cancel(SweepId id) {
  database_.query(R"(
    UPDATE jobs SET state = 'cancelled', reason = 'its sweep was cancelled'
    WHERE sweep_id = $1 AND state IN ('queued', 'running'))",
                  {id});
}

bool SweepStore::remove(SweepId id) {
  bool removed = false;
  database_.transact([&](Transaction& transaction) {
    // Locked, so that no job gains `keep` between the look and the deletion.
    transaction.query("SELECT FROM sweeps WHERE id = $1 FOR UPDATE", {id});
    transaction.query("SELECT FROM jobs WHERE sweep_id = $1 FOR UPDATE", {id});
    removed = !transaction
                   .query(R"(
      DELETE FROM sweeps
      WHERE id = $1 AND NOT EXISTS (SELECT FROM jobs WHERE sweep_id = $1 AND (end_time IS NULL OR keep)) RETURNING id)",
                          {id})
                   .empty();
  });
  return removed;
}

std::optional<v1::Sweep> SweepStore::find(SweepId id) {
  const Rows rows = database_.query("SELECT " + sweep_columns + " FROM sweeps WHERE id = $1", {id});
  if (rows.empty()) return std::nullopt;
  return with_jobs(database_, rows).front();
}

std::optional<EarlierSweep> SweepStore::find_request(const std::string& owner, const std::string& request_id) {
  const Rows rows =
      database_.query("SELECT id, request_hash FROM sweeps WHERE owner = $1 AND request_id = $2", {owner, request_id});
  if (rows.empty()) return std::nullopt;
  return EarlierSweep{rows[0].integer("id"), rows[0].bytes("request_hash")};
}

std::vector<v1::Sweep> SweepStore::list(const Page& page) {
  return with_jobs(database_, read_page(database_, {"sweeps", "sweep_readers", sweep_columns}, page, {}));
}

void SweepStore::for_each_job(SweepId id, const std::function<void(const SweepMember&)>& visit) {
  JobId last = 0;
  for (Rows rows; !(rows = database_.query(members_statement, {id, last})).empty();) {
    for (const Row& row : rows) {
      last = row.integer("id");
      SweepMember member{
          last, static_cast<int>(row.integer("sweep_index")), parse_state(row.text("state")).value(), {}};
      if (row.has("summary")) member.summary = stored_message<v1::Summary>(row, "summary");
      visit(member);
    }
  }
}

}  // namespace epidis

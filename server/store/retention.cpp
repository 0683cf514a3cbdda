#include "server/store/retention.h"

#include <algorithm>

#include "server/common/errors.h"
#include "server/common/log.h"
#include "server/common/stop.h"
#include "server/store/sweep_store.h"

namespace epidis {
namespace {

constexpr const char* delete_jobs = R"(
  WITH expired AS MATERIALIZED (
    SELECT id FROM jobs WHERE end_time < now() - make_interval(secs => $1) AND NOT keep AND sweep_id IS NULL
    LIMIT 100 FOR UPDATE SKIP LOCKED)
  DELETE FROM jobs USING expired WHERE jobs.id = expired.id RETURNING jobs.id)";

constexpr const char* find_sweep = R"(
  SELECT id FROM sweeps
  WHERE create_time < now() - make_interval(secs => $1) AND NOT keep AND NOT EXISTS (
    SELECT FROM jobs WHERE sweep_id = sweeps.id AND (keep OR coalesce(end_time, now()) > now() - make_interval(secs => $1)))
  LIMIT 1)";

/// In short transactions. Returns false if there was nothing to delete.
bool delete_some(Database& database, double retention_seconds) {
  const Rows sweeps = database.query(find_sweep, {retention_seconds});
  const bool sweep_went = !sweeps.empty() && SweepStore(database).remove(sweeps[0].integer("id"));
  if (sweep_went) log_info("sweep deleted by retention", {{"sweep", sweeps[0].text("id")}});
  const Rows jobs = database.query(delete_jobs, {retention_seconds});
  for (const Row& job : jobs) log_info("job deleted by retention", {{"job", job.text("id")}});
  return sweep_went || !jobs.empty();
}

}  // namespace

void enforce_retention(Database& database, double retention_seconds, const std::stop_token& stop) {
  const std::chrono::seconds interval(static_cast<int>(std::clamp(retention_seconds / 10, 1.0, 600.0)));
  do {
    try {
      while (!stop.stop_requested() && delete_some(database, retention_seconds)) continue;
    } catch (const Unavailable&) {
      // The lease monitor logs the outage.
    } catch (const std::exception& error) {
      log_error(std::string("retention failed: ") + error.what());
    }
  } while (sleep_for(interval, stop));
}

}  // namespace epidis

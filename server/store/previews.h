#pragma once

#include <optional>
#include <string>

#include "server/store/database.h"
#include "server/store/job_id.h"

namespace epidis {

/// The latest picture that a worker has sent of a job, as JSON. Nothing before the first, or once the job has ended.
[[nodiscard]] inline std::optional<std::string> read_preview(Database& database, JobId job) {
  const Rows rows = database.query("SELECT preview FROM job_previews WHERE job_id = $1", {job});
  if (rows.empty()) return std::nullopt;
  return rows[0].bytes("preview");
}

}  // namespace epidis

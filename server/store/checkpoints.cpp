#include "server/store/checkpoints.h"

namespace epidis {

bool replace_checkpoint(Transaction& transaction, const Attempt& attempt, const UploadedCheckpoint& checkpoint) {
  const auto& [info, bytes] = checkpoint;
  const Rows made = transaction.query(R"(
    INSERT INTO checkpoints (job_id, info, size, progress, frame)
    SELECT id, $3, $4, $5, $6 FROM jobs WHERE id = $1 AND attempt_token = $2 RETURNING id)",
                                      {attempt.job, attempt.token, Bytes{info.SerializeAsString()}, info.size_bytes(),
                                       info.progress(), Bytes{info.frame().SerializeAsString()}});
  if (made.empty()) return false;
  const std::int64_t id = made[0].integer("id");
  for (const std::string_view chunk : split_into_chunks(bytes)) {
    transaction.query("INSERT INTO checkpoint_chunks (checkpoint_id, first_byte, data) VALUES ($1, $2, $3)",
                      {id, chunk.data() - bytes.data(), Bytes{chunk}});
  }
  // A job that gets ahead is not to blame for the workers that it lost before.
  const bool held = !transaction
                         .query("UPDATE jobs SET lost_attempts = 0 WHERE id = $1 AND attempt_token = $2 RETURNING id",
                                {attempt.job, attempt.token})
                         .empty();
  transaction.query("DELETE FROM checkpoints WHERE job_id = $1 AND (id <> $2) = $3", {attempt.job, id, held});
  return held;
}

std::optional<std::string> read_checkpoint_chunk(Database& database, const Attempt& attempt, std::int64_t offset) {
  const Rows rows = database.query(R"(
    SELECT (SELECT data FROM checkpoints JOIN checkpoint_chunks ON checkpoint_id = id
            WHERE job_id = $1 AND first_byte = $3) AS data
    WHERE EXISTS (SELECT FROM jobs WHERE id = $1 AND attempt_token = $2) OR
          EXISTS (SELECT FROM wrap_ups WHERE job_id = $1 AND attempt_token = $2))",
                                   {attempt.job, attempt.token, offset});
  if (rows.empty()) return std::nullopt;
  return rows[0].has("data") ? rows[0].bytes("data") : "";
}

bool has_checkpoint(Database& database, JobId job) {
  return !database.query("SELECT id FROM checkpoints WHERE job_id = $1", {job}).empty();
}

}  // namespace epidis

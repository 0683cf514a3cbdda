#include "server/store/result_chunks.h"

#include <utility>

namespace epidis {
namespace {

/// A job has a file for each frame, and most are small, so they share a statement.
struct Batch {
  Texts names;
  Texts offsets;
  ByteStrings chunks;
  std::size_t bytes = 0;
};

void insert(Transaction& transaction, JobId job, Batch batch) {
  if (batch.names.items.empty()) return;
  transaction.query(R"(
    INSERT INTO result_chunks (job_id, name, first_byte, data)
    SELECT $1, * FROM unnest($2::text[], $3::bigint[], $4::bytea[]))",
                    {job, std::move(batch.names), std::move(batch.offsets), std::move(batch.chunks)});
}

}  // namespace

void store_files(Transaction& transaction, JobId job, const ResultFiles& files) {
  Batch batch;
  for (const auto& [name, content] : files) {
    for (const std::string_view chunk : split_into_chunks(content)) {
      batch.names.items.push_back(name);
      batch.offsets.items.push_back(std::to_string(chunk.data() - content.data()));
      batch.chunks.items.emplace_back(chunk);
      batch.bytes += chunk.size();
      if (batch.bytes >= max_chunk_bytes) insert(transaction, job, std::exchange(batch, {}));
    }
  }
  insert(transaction, job, std::move(batch));
}

}  // namespace epidis

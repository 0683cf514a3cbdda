#pragma once

#include <google/protobuf/timestamp.pb.h>

#include <string>

#include "server/store/database.h"

namespace epidis {

/// Selects a column of times in the form that `timestamp` reads.
[[nodiscard]] inline std::string microseconds(const std::string& column) {
  return "(extract(epoch FROM " + column + ") * 1000000)::bigint AS " + column;
}

[[nodiscard]] inline google::protobuf::Timestamp timestamp(const Row& row, const char* column) {
  constexpr std::int64_t million = 1'000'000;
  const std::int64_t count = row.integer(column);
  google::protobuf::Timestamp time;
  time.set_seconds(count / million);
  time.set_nanos(static_cast<int>(count % million * 1000));
  return time;
}

}  // namespace epidis

#pragma once

#include <stdexcept>

#include "server/store/database.h"

namespace epidis {

/// Decodes a column that holds a Protocol Buffers message.
template <typename Message>
[[nodiscard]] Message stored_message(const Row& row, const char* column) {
  Message message;
  if (!message.ParseFromString(row.bytes(column))) {
    throw std::runtime_error("the database holds a damaged " + message.GetTypeName());
  }
  return message;
}

}  // namespace epidis

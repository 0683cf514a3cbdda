#pragma once

#include <google/protobuf/message.h>

#include "client/cli/json.h"

namespace epidis {

/// Every field under its name in the API. An absent one is null, a time is RFC 3339, and an enumerator is its last
/// word in lower case. Unlike in Protocol Buffers' own JSON, a count is a number and a zero is not left out.
[[nodiscard]] Json message_json(const google::protobuf::Message& message);

}  // namespace epidis

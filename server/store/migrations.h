#pragma once

#include <span>
#include <string_view>

namespace epidis {

struct Migration {
  int version = 0;
  std::string_view sql;
};

/// The files of server/store/migrations, in order. The build embeds them.
[[nodiscard]] std::span<const Migration> migrations();

}  // namespace epidis

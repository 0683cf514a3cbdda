#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "engine/crystal/notation.h"
#include "epidis/v1/account_service.pb.h"

namespace epidis {

/// "user", "admin" or "worker", as the database and the commands spell them.
[[nodiscard]] inline std::string role_name(v1::TokenRole role) {
  const std::string& name = v1::TokenRole_Name(role);
  return lower_case(name.substr(name.rfind('_') + 1));
}

[[nodiscard]] inline std::optional<v1::TokenRole> parse_role(std::string_view name) {
  for (const v1::TokenRole role : {v1::TOKEN_ROLE_USER, v1::TOKEN_ROLE_ADMIN, v1::TOKEN_ROLE_WORKER}) {
    if (role_name(role) == name) return role;
  }
  return std::nullopt;
}

}  // namespace epidis

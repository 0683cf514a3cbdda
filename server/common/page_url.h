#pragma once

#include <unistd.h>

#include <array>
#include <string>

#include "server/common/address.h"

namespace epidis {

/// What to type into a browser for a page that is served at `address`.
[[nodiscard]] inline std::string page_url(Address address) {
  std::array<char, 256> name{};
  const bool is_any = address.host == "0.0.0.0" || address.host == "[::]";
  if (is_any && gethostname(name.data(), name.size() - 1) == 0) address.host = name.data();
  return (address.tls ? "https://" : "http://") + address.host_and_port() + "/";
}

}  // namespace epidis

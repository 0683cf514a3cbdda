#pragma once

#include <iostream>
#include <nlohmann/json.hpp>

namespace epidis {

using Json = nlohmann::ordered_json;

/// In ASCII alone, so that no character of a name can act on a terminal. A stray byte, as in a path, becomes U+FFFD.
inline void print_json(const Json& json) {
  std::cout << json.dump(2, ' ', true, Json::error_handler_t::replace) << '\n' << std::flush;
}

}  // namespace epidis

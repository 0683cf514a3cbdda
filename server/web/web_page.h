#pragma once

#include <string_view>

namespace epidis {

/// The files of client/web, which the build joins and embeds.
[[nodiscard]] std::string_view web_page();
[[nodiscard]] std::string_view web_script();
[[nodiscard]] std::string_view web_style();

}  // namespace epidis

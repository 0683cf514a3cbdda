#pragma once

#include <string_view>

namespace epidis {

/// client/viewer/report.html with its style and script in place, and `{{data}}` where the results go.
[[nodiscard]] std::string_view report_page();

}  // namespace epidis

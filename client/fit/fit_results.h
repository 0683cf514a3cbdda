#pragma once

#include "client/fit/report.h"
#include "client/fit/session.h"

namespace epidis::fit {

[[nodiscard]] std::string report_text(const Report& report, const Experiment& experiment);
[[nodiscard]] Json report_json(const Report& report, const Experiment& experiment);
/// Each measurement beside the simulation. It holds no text of the user's, which a spreadsheet might take for a
/// formula.
[[nodiscard]] std::string comparison_csv(const Report& report);

}  // namespace epidis::fit

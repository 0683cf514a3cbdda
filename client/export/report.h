#pragma once

#include <string>
#include <vector>

#include "engine/analysis/results.h"
#include "engine/materials/listed_constant.h"
#include "engine/sample/problem.h"

namespace epidis {

/// What a report takes from the job and the other result files, so that it cannot disagree with them.
struct ReportTexts {
  std::string summary_json;
  std::string history_csv;
  std::string job_toml;
  std::string foil_plane;  ///< `output.project_on`, or empty.
  std::vector<ListedConstant> constants;
};

/// A page that needs no other file and no network.
[[nodiscard]] std::string report_html(const Problem& problem, const Results& results, const ReportTexts& texts);

/// What the web page needs to draw a running job at one moment, as JSON: a `Preview` of client/viewer/model.d.ts.
[[nodiscard]] std::string preview_json(const Problem& problem, const Snapshot& snapshot);

}  // namespace epidis

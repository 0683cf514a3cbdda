#pragma once

#include <map>
#include <string>
#include <vector>

#include "engine/sample/problem.h"

namespace epidis::testing {

/// One row of a CSV table, by column name.
struct Row {
  std::map<std::string, std::string> cells;

  [[nodiscard]] double number(const std::string& column) const { return std::stod(cells.at(column)); }
  /// From the columns `prefix` x `suffix`, and so on.
  [[nodiscard]] Vector3 vector(const std::string& prefix, const std::string& suffix) const;
  [[nodiscard]] Stress stress(const std::string& prefix = "") const;
};

/// `name` is relative to tests/reference.
[[nodiscard]] std::vector<Row> read_table(const std::string& name);

/// `path` is relative to the top of the source tree.
[[nodiscard]] Problem load_job(const std::string& path, const std::vector<std::string>& overrides = {});

[[nodiscard]] Problem job_from(const std::string& text, const std::vector<std::string>& overrides = {});

}  // namespace epidis::testing

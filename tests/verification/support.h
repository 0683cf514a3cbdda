#pragma once

#include <functional>
#include <map>
#include <string>
#include <vector>

#include "engine/simulation.h"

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

/// A job with no lines and no steps, on a half space.
[[nodiscard]] Problem bare_substrate(const std::string& material, double cell_size,
                                     const std::vector<std::string>& overrides = {});

/// A step that holds the temperature.
[[nodiscard]] inline Step anneal(double duration, double temperature) {
  return {{}, duration, temperature, temperature};
}

/// A joined line through `curve(t)` for t from 0 to 1, which must end where it starts or whole cells away.
[[nodiscard]] PlacedLine joined_line(const std::string& burgers, int segments,
                                     const std::function<Vector3(double)>& curve,
                                     Structure structure = Structure::wurtzite);

[[nodiscard]] inline Results run(const Problem& problem) { return simulate(problem).value(); }

/// Where a line first crosses height `z`.
[[nodiscard]] Vector3 crossing(const LineResult& line, double z);

/// The area that a closed line encloses, as a vector.
[[nodiscard]] Vector3 vector_area(const std::vector<Vector3>& points);

}  // namespace epidis::testing

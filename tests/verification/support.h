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

/// Prints a result beside the exact one, and returns the size of its relative error.
double report(const std::string& name, double found, double exact);

/// From a point to the nearest of the lines or their periodic images.
[[nodiscard]] double distance_to_lines(const Vector3& point, const std::vector<LineResult>& lines, double cell_size);

/// Of lines in the substrate at the starting temperature, from the plain angular integrals.
[[nodiscard]] double core_energy(const std::vector<LineResult>& lines, const Problem& problem);

/// The largest net Burgers vector that leaves any point inside the crystal, counting what each anchor of the problem
/// supplies from below.
[[nodiscard]] double unbalanced_burgers(const Results& results, const Problem& problem);

}  // namespace epidis::testing

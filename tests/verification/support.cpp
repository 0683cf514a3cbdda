#include "tests/verification/support.h"

#include <algorithm>
#include <fstream>
#include <iostream>
#include <numbers>
#include <sstream>
#include <stdexcept>

#include "engine/core/geometry.h"
#include "engine/core/units.h"
#include "engine/crystal/miller.h"
#include "engine/elasticity/angular_integrals.h"
#include "engine/job/build_problem.h"
#include "engine/job/job_file.h"
#include "engine/sample/stack.h"

namespace epidis::testing {
namespace {

std::vector<std::string> split(const std::string& line) {
  std::vector<std::string> cells;
  std::istringstream stream(line);
  for (std::string cell; std::getline(stream, cell, ',');) cells.push_back(cell);
  return cells;
}

}  // namespace

Vector3 Row::vector(const std::string& prefix, const std::string& suffix) const {
  return {number(prefix + "x" + suffix), number(prefix + "y" + suffix), number(prefix + "z" + suffix)};
}

Stress Row::stress(const std::string& prefix) const {
  Voigt values;
  Eigen::Index k = 0;
  for (const char* name : {"sxx", "syy", "szz", "syz", "sxz", "sxy"}) values[k++] = number(prefix + name + "_MPa");
  return from_voigt(values * units::megapascal);
}

std::vector<Row> read_table(const std::string& name) {
  std::ifstream file(EPIDIS_SOURCE_DIR "/tests/reference/" + name);
  std::string line;
  std::getline(file, line);
  const std::vector<std::string> columns = split(line);
  std::vector<Row> rows;
  while (std::getline(file, line)) {
    const std::vector<std::string> cells = split(line);
    Row& row = rows.emplace_back();
    for (std::size_t i = 0; i < columns.size(); ++i) row.cells[columns[i]] = cells.at(i);
  }
  if (rows.empty()) throw std::runtime_error("no rows in " + name);
  return rows;
}

Problem load_job(const std::string& path, const std::vector<std::string>& overrides) {
  return build_problem(read_job_file(EPIDIS_SOURCE_DIR "/" + path, overrides).spec);
}

Problem job_from(const std::string& text, const std::vector<std::string>& overrides) {
  return build_problem(parse_job(text, "test.toml", overrides).spec);
}

Problem bare_substrate(const std::string& material, double cell_size, const std::vector<std::string>& overrides) {
  return job_from("cell.size = '" + std::to_string(cell_size) + " nm'\nsubstrate.material = '" + material + "'",
                  overrides);
}

PlacedLine joined_line(const std::string& burgers, int segments, const std::function<Vector3(double)>& curve,
                       Structure structure) {
  PlacedLine line{parse_burgers(burgers, structure), {}, LineEnd::joined, LineEnd::joined};
  for (int i = 0; i < segments; ++i) line.points.push_back(curve(static_cast<double>(i) / segments));
  line.points.emplace_back(curve(0) + (curve(1) - curve(0)).array().round().matrix());
  return line;
}

Vector3 crossing(const LineResult& line, double z) {
  for (std::size_t i = 0; i + 1 < line.points.size(); ++i) {
    const Vector3 &from = line.points[i], &to = line.points[i + 1];
    if ((from.z() - z) * (to.z() - z) <= 0 && from.z() != to.z()) return point_at_height(from, to, z);
  }
  throw std::runtime_error("the line does not reach z = " + std::to_string(z));
}

Vector3 vector_area(const std::vector<Vector3>& points) {
  Vector3 area = Vector3::Zero();
  for (std::size_t i = 1; i + 1 < points.size(); ++i)
    area += (points[i] - points[0]).cross(points[i + 1] - points[0]) / 2;
  return area;
}

double report(const std::string& name, double found, double exact) {
  std::cout << name << ": " << found << " for " << exact << ", error " << 100 * (found / exact - 1) << " %\n";
  return std::abs(found / exact - 1);
}

double distance_to_lines(const Vector3& point, const std::vector<LineResult>& lines, double cell_size) {
  double distance = INFINITY;
  for (const LineResult& line : lines) {
    for (std::size_t i = 0; i + 1 < line.points.size(); ++i) {
      const Vector3 image = line.points[i] + nearest_image(point - line.points[i], cell_size);
      distance = std::min(distance, distance_to_segment(image, line.points[i], line.points[i + 1]));
    }
  }
  return distance;
}

double core_energy(const std::vector<LineResult>& lines, const Problem& problem) {
  const Material& material = problem.sample.substrate;
  const Stiffness stiffness = material.stiffness.rotated(problem.sample.rotation);
  // These tests use lines of type a, and their sums.
  const double shortest =
      problem.sample.burgers(burgers_variants(material.structure, BurgersType::a)[0], problem.sample.temperature)
          .norm();
  const double scale = 4 * std::numbers::pi * material.core(BurgersType::a, shortest).energy /
                       (material.stiffness.shear_modulus() * shortest * shortest);
  double energy = 0;
  for (const LineResult& line : lines) {
    for (std::size_t i = 0; i + 1 < line.points.size(); ++i) {
      const Vector3 chord = line.points[i + 1] - line.points[i];
      energy +=
          scale * chord.norm() * line.burgers.dot(angular_integrals(stiffness, chord.normalized()).b * line.burgers);
    }
  }
  return energy;
}

double unbalanced_burgers(const Results& results, const Problem& problem) {
  const Stack stack = final_stack(problem.sample, problem.steps);
  std::vector<std::pair<Vector3, Vector3>> ends;
  for (const LineResult& line : results.lines) {
    ends.insert(ends.end(), {{line.points.front(), line.burgers}, {line.points.back(), -line.burgers}});
  }
  for (const PlacedLine& line : problem.lines) {
    const Vector3 burgers = problem.sample.burgers(line.burgers, stack.temperature);
    if (line.start == LineEnd::anchor) ends.emplace_back(line.points.front(), -burgers);
    if (line.end == LineEnd::anchor) ends.emplace_back(line.points.back(), burgers);
  }
  double worst = 0;
  for (const auto& end : ends) {
    if (end.first.z() == stack.top() || end.first.z() == stack.bottom()) continue;
    Vector3 net = Vector3::Zero();
    for (const auto& [point, burgers] : ends) {
      if (nearest_image(point - end.first, stack.cell_size).norm() < 1e-6) net += burgers;
    }
    worst = std::max(worst, net.norm());
  }
  return worst;
}

}  // namespace epidis::testing

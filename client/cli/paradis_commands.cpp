#include <fmt/format.h>

#include <algorithm>
#include <sstream>

#include "client/cli/checked_job.h"
#include "client/cli/format.h"
#include "client/cli/json.h"
#include "client/export/paradis.h"
#include "engine/crystal/input_error.h"
#include "engine/crystal/miller.h"
#include "engine/job/suggestion.h"
#include "engine/materials/quantity.h"
#include "engine/sample/placement.h"
#include "server/common/errors.h"
#include "server/common/files.h"

namespace epidis {
namespace {

namespace fs = std::filesystem;

/// Turns an `InputError` into a mistake of the user's at `place`.
template <typename Action>
auto blaming(const std::string& place, Action action) {
  try {
    return action();
  } catch (const InputError& error) {
    throw UsageError(with_suggestion(place + ": " + error.what(), error.suggestion()));
  }
}

double unit_length(const std::string& text) {
  return blaming("--b", [&] {
    const double length = parse_quantity(text, "nm");
    if (length >= 0.01 && length <= 10) return length;
    throw InputError("it must be from 0.01 to 10 nm", "Give burgMag of the ParaDiS control file, as in 0.3112nm");
  });
}

std::string content_of(const fs::path& path) {
  constexpr std::uintmax_t max_bytes = 256 << 20;
  if (!fs::is_regular_file(path)) throw UsageError(fmt::format("there is no file {}.", path.string()));
  if (fs::file_size(path) > max_bytes) throw UsageError(fmt::format("{} is larger than 256 MiB.", path.string()));
  return read_file(path);
}

std::vector<LineResult> parse_lines_csv(const std::string& table) {
  std::istringstream rows(table);
  std::vector<LineResult> lines;
  std::string row;
  std::getline(rows, row);
  for (int place = 2, last = 0; std::getline(rows, row); ++place) {
    std::ranges::replace(row, ',', ' ');
    int number = 0;
    Vector3 point, b;
    std::istringstream cells(row);
    cells >> number >> point.x() >> point.y() >> point.z() >> b.x() >> b.y() >> b.z();
    if (!cells || point.norm() > 1e8) {
      throw InputError(fmt::format("line {} is not a node", place), "Give the results as EpiDiS wrote them");
    }
    if (lines.empty() || number != last) lines.push_back({b, {}});
    lines.back().points.push_back(point);
    last = number;
  }
  return lines;
}

/// The lattice vector within 5 % of `burgers`, which leaves room for another temperature or lattice parameter.
LatticeVector indices_of(const Vector3& burgers, const Sample& sample) {
  Matrix3 basis;
  for (int axis = 0; axis < 3; ++axis) basis.col(axis) = sample.burgers({Vector3::Unit(axis)}, sample.temperature);
  LatticeVector indices{(2 * basis.inverse() * burgers).array().round() / 2};
  if (is_lattice_translation(indices, sample.substrate.structure) && indices.uvw.norm() < 100 &&
      (basis * indices.uvw - burgers).norm() < 0.05 * burgers.norm()) {
    return indices;
  }
  throw InputError(
      fmt::format("b = ({:.4g}) nm is no lattice vector of {}", fmt::join(burgers, ", "), sample.substrate.name),
      "Check --b, and that the substrate's orientation and x_axis give the axes of the file");
}

std::string burgers_text(const LatticeVector& burgers, Structure structure) {
  const Eigen::Vector3i n = (2 * burgers.uvw).cast<int>();
  if (!is_hexagonal(structure)) return fmt::format("1/2[{} {} {}]", n.x(), n.y(), n.z());
  const int u = n.x() / 2, v = n.y() / 2, w = n.z() / 2;
  return fmt::format("1/3[{} {} {} {}]", 2 * u - v, 2 * v - u, -u - v, 3 * w);
}

/// `line` and `period` are in nm, in the cell's axes.
std::string line_table(const LineResult& line, const Vector3& period, const Sample& sample, const Stack& stack) {
  const Vector3 span = line.points.back() - line.points.front();
  const Vector3 boxes = span.cwiseQuotient(period).array().round();
  const bool circuit = (span - boxes.cwiseProduct(period)).norm() < placement_tolerance;
  if (circuit && boxes.z() != 0) throw InputError("it repeats along z, which a film does not", "Remove it");
  if (circuit && nearest_image(span, sample.cell_size).norm() > placement_tolerance) {
    throw InputError("it repeats with the box, which is not as wide as the job's cell",
                     fmt::format("Set cell.size to {:.9g} nm", boxes.x() != 0 ? period.x() : period.y()));
  }

  const LatticeVector burgers = indices_of(line.burgers, sample);
  std::vector<Vector3> points;
  points.reserve(line.points.size());
  for (const Vector3& point : line.points) points.push_back(place_point(stack, point));
  std::string table =
      fmt::format("\n[[line]]\nburgers = \"{}\"\npoints_nm = [\n", burgers_text(burgers, sample.substrate.structure));
  for (const Vector3& point : place_line(stack, burgers, points, false).points) {
    table += fmt::format("  [{:.10g}],\n", fmt::join(point, ", "));
  }
  return table + "]\n";
}

void print_text(const std::string& text, std::size_t line_count, Format format) {
  if (format == Format::json) return print_json({{"lines", line_count}, {"text", text}});
  std::cout << text;
}

}  // namespace

void export_command(const fs::path& results, const std::string& unit, Format format) {
  const double b = unit_length(unit);
  const fs::path table = results / "lines.csv";
  std::vector<LineResult> lines = blaming(table.string(), [&] { return parse_lines_csv(content_of(table)); });
  for (LineResult& line : lines) {
    line.burgers /= b;
    for (Vector3& point : line.points) point /= b;
  }
  const double cell_size = CheckedJob({results / "job.toml", {}}).problem().sample.cell_size;
  const std::string comment = fmt::format("# Lengths are in units of burgMag = {:.12g} m\n", b * 1e-9);
  print_text(comment + write_paradis(lines, cell_size / b), lines.size(), format);
}

void import_command(const fs::path& file, const JobSource& source, const std::string& unit, const std::string& raise,
                    Format format) {
  const double b = unit_length(unit), height = blaming("--raise", [&] { return parse_quantity(raise, "nm"); });
  const CheckedJob job(source);
  const Sample& sample = job.problem().sample;
  const Stack stack = starting_stack(sample);
  ParadisNetwork network = blaming(file.string(), [&] { return read_paradis(content_of(file)); });
  const Vector3 period = b * network.box.sizes();
  const Vector3 shift(-b * network.box.min().x(), -b * network.box.min().y(), height);

  std::string tables;
  for (LineResult& line : network.lines) {
    const std::string place =
        fmt::format("{}: the dislocation from ({:g})", file.string(), fmt::join(line.points.front(), ", "));
    line.burgers *= b;
    for (Vector3& point : line.points) point = b * point + shift;
    tables += blaming(place, [&] { return line_table(line, period, sample, stack); });
  }
  if ((period.head<2>().array() - sample.cell_size).abs().maxCoeff() > placement_tolerance) {
    print_note(fmt::format("The box is {:.9g} by {:.9g} nm, but the lines will repeat with the job's cell of {:g} nm.",
                           period.x(), period.y(), sample.cell_size));
  }
  if (network.junction_count > 0) {
    print_note(fmt::format("A job cannot start with junctions, so the lines are anchored at {}.",
                           count_of(network.junction_count, "junction")));
  }
  if (network.inner_pin_count > 0) {
    print_note(fmt::format("A job cannot pin a point within a line, so {} will be free.",
                           count_of(network.inner_pin_count, "pinned node")));
  }
  print_text(tables, network.lines.size(), format);
}

}  // namespace epidis

#include "client/export/paraview.h"

#include <absl/strings/escaping.h>
#include <fmt/core.h>

#include <bit>
#include <cstdint>
#include <numeric>
#include <type_traits>

#include "engine/core/units.h"

namespace epidis {
namespace {

using Reals = std::vector<double>;
using Integers = std::vector<std::int64_t>;

void append(Reals& values, const Vector3& vector) { values.insert(values.end(), vector.begin(), vector.end()); }

/// VTK's inline binary form: base64 of the size in bytes, then the values.
template <typename Value>
std::string data_array(std::string_view name, std::size_t components, const std::vector<Value>& values) {
  const std::uint64_t size = values.size() * sizeof(Value);
  std::string bytes(reinterpret_cast<const char*>(&size), sizeof(size));
  if (size > 0) bytes.append(reinterpret_cast<const char*>(values.data()), size);
  return fmt::format(
      R"(<DataArray Name="{}" type="{}" NumberOfComponents="{}" NumberOfTuples="{}" format="binary">{}</DataArray>)"
      "\n",
      name, std::is_integral_v<Value> ? "Int64" : "Float64", components, values.size() / components,
      absl::Base64Escape(bytes));
}

std::string vtk_file(std::string_view type, std::string_view content) {
  return fmt::format(R"(<?xml version="1.0"?>
<VTKFile type="{0}" version="1.0" byte_order="{1}Endian" header_type="UInt64">
<{0}>
{2}</{0}>
</VTKFile>
)",
                     type, std::endian::native == std::endian::little ? "Little" : "Big", content);
}

/// Cells of one kind, each with points of its own.
struct PolyData {
  std::string kind;  ///< "Verts", "Lines" or "Polys".
  Reals points{};
  Integers ends{};  ///< The number of points up to the end of each cell.
  std::string point_arrays{};
  std::string cell_arrays{};
  std::string field_arrays{};

  void add_cell(const std::vector<Vector3>& corners) {
    for (const Vector3& corner : corners) append(points, corner);
    ends.push_back(std::ssize(points) / 3);
  }

  [[nodiscard]] std::string file() const {
    Integers connectivity(points.size() / 3);
    std::iota(connectivity.begin(), connectivity.end(), 0);
    return vtk_file("PolyData",
                    fmt::format(R"(<FieldData>
{0}</FieldData>
<Piece NumberOfPoints="{1}" NumberOf{2}="{3}">
<PointData>
{4}</PointData>
<CellData>
{5}</CellData>
<Points>
{6}</Points>
<{2}>
{7}{8}</{2}>
</Piece>
)",
                                field_arrays, connectivity.size(), kind, ends.size(), point_arrays, cell_arrays,
                                data_array("position_nm", 3, points), data_array("connectivity", 1, connectivity),
                                data_array("offsets", 1, ends)));
  }
};

std::string lines_file(const Snapshot& snapshot, const Frame& state) {
  PolyData data{"Lines"};
  Reals burgers;
  Integers numbers;
  for (const Snapshot::Dislocation& line : snapshot.lines) {
    data.add_cell(line.points);
    append(burgers, line.burgers);
    numbers.push_back(std::ssize(numbers) + 1);
  }
  data.cell_arrays = data_array("burgers_nm", 3, burgers) + data_array("line", 1, numbers);
  data.field_arrays = data_array("TimeValue", 1, Reals{state.time}) +
                      data_array("thickness_nm", 1, Reals{state.thickness}) +
                      data_array("temperature_K", 1, Reals{state.temperature});
  return data.file();
}

/// The top face of the substrate and of each layer. The last of them is the free surface.
std::string surface_file(const Results& results, double cell_size) {
  PolyData data{"Polys"};
  Integers numbers;
  Reals stresses;
  for (const Snapshot::Stratum& layer : results.snapshots.back().layers) {
    const double z = layer.top;
    data.add_cell({{0, 0, z}, {cell_size, 0, z}, {cell_size, cell_size, z}, {0, cell_size, z}});
    stresses.push_back(numbers.empty() ? NAN : results.layers.at(numbers.size() - 1).stress / units::megapascal);
    numbers.push_back(std::ssize(numbers));
  }
  data.cell_arrays = data_array("layer", 1, numbers) + data_array("layer_stress_MPa", 1, stresses);
  return data.file();
}

std::string stress_file(const std::vector<ProbeResult>& probes) {
  PolyData data{"Verts"};
  Reals tensors;
  for (const auto& [point, stress] : probes) {
    data.add_cell({point});
    const Stress s = stress / units::megapascal;
    // VTK's order for a symmetric tensor, which is not Voigt's.
    tensors.insert(tensors.end(), {s(0, 0), s(1, 1), s(2, 2), s(0, 1), s(1, 2), s(0, 2)});
  }
  data.point_arrays = data_array("stress_MPa", 6, tensors);
  return data.file();
}

}  // namespace

std::map<std::string, std::string> paraview_files(const Results& results, double cell_size) {
  std::map<std::string, std::string> files;
  std::string collection;
  for (const Snapshot& snapshot : results.snapshots) {
    const Frame& state = results.history.at(snapshot.frame);
    const std::string name = fmt::format("lines_{:05}.vtp", snapshot.frame);
    files[name] = lines_file(snapshot, state);
    collection += fmt::format("<DataSet timestep=\"{}\" part=\"0\" file=\"{}\"/>\n", state.time, name);
  }
  files["lines.pvd"] = vtk_file("Collection", collection);
  files["surface.vtp"] = surface_file(results, cell_size);
  files["stress.vtp"] = stress_file(results.probes);
  return files;
}

}  // namespace epidis

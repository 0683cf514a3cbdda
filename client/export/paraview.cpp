#include "client/export/paraview.h"

#include <absl/strings/escaping.h>
#include <fmt/core.h>

#include <array>
#include <bit>
#include <cstdint>
#include <numeric>
#include <type_traits>

#include "engine/core/units.h"

namespace epidis {
namespace {

using Reals = std::vector<double>;
using Integers = std::vector<std::int64_t>;
using Kind = Snapshot::Facet::Kind;

/// VTK orders a symmetric tensor as xx, yy, zz, xy, yz, xz.
constexpr std::array<int, 6> voigt_places{0, 1, 2, 5, 3, 4};

void append(Reals& values, const Vector3& vector) { values.insert(values.end(), vector.begin(), vector.end()); }

template <typename Value>
constexpr const char* type_name = std::is_integral_v<Value>      ? "Int64"
                                  : std::is_same_v<Value, float> ? "Float32"
                                                                 : "Float64";

/// VTK's inline binary form: base64 of the size in bytes, then the values.
template <typename Value>
std::string data_array(std::string_view name, std::size_t components, const std::vector<Value>& values) {
  const std::uint64_t size = values.size() * sizeof(Value);
  std::string bytes(reinterpret_cast<const char*>(&size), sizeof(size));
  if (size > 0) bytes.append(reinterpret_cast<const char*>(values.data()), size);
  return fmt::format(
      R"(<DataArray Name="{}" type="{}" NumberOfComponents="{}" NumberOfTuples="{}" format="binary">{}</DataArray>)"
      "\n",
      name, type_name<Value>, components, values.size() / components, absl::Base64Escape(bytes));
}

std::string vtk_file(std::string_view type, std::string_view content, std::string_view attributes = "") {
  return fmt::format(R"(<?xml version="1.0"?>
<VTKFile type="{0}" version="1.0" byte_order="{1}Endian" header_type="UInt64">
<{0}{3}>
{2}</{0}>
</VTKFile>
)",
                     type, std::endian::native == std::endian::little ? "Little" : "Big", content, attributes);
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

std::string moment_arrays(const Frame& state) {
  return data_array("TimeValue", 1, Reals{state.time}) + data_array("thickness_nm", 1, Reals{state.thickness}) +
         data_array("temperature_K", 1, Reals{state.temperature});
}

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
  data.field_arrays = moment_arrays(state);
  return data.file();
}

/// Of a flat stack, they are the top face of the substrate and of each layer.
std::vector<Snapshot::Facet> facets_of(const Snapshot& snapshot, double cell_size) {
  if (!snapshot.facets.empty()) return snapshot.facets;
  std::vector<Snapshot::Facet> faces;
  for (const Snapshot::Stratum& layer : snapshot.layers) {
    const double z = layer.top;
    faces.push_back({{{0, 0, z}, {cell_size, 0, z}, {cell_size, cell_size, z}, {0, cell_size, z}},
                     &layer == &snapshot.layers.back() ? Kind::open : Kind::interface,
                     static_cast<int>(faces.size())});
  }
  return faces;
}

std::int64_t layer_of(const Snapshot::Facet& facet) { return facet.kind == Kind::bare_mask ? -1 : facet.layer; }

PolyData surface_of(const std::vector<Snapshot::Facet>& facets) {
  PolyData data{"Polys"};
  Integers layers, kinds;
  for (const Snapshot::Facet& facet : facets) {
    data.add_cell(facet.corners);
    layers.push_back(layer_of(facet));
    kinds.push_back(static_cast<int>(facet.kind));
  }
  data.cell_arrays = data_array("layer", 1, layers) + data_array("kind", 1, kinds);
  return data;
}

std::string surface_file(const Snapshot& snapshot, const Frame& state, double cell_size) {
  PolyData data = surface_of(facets_of(snapshot, cell_size));
  data.field_arrays = moment_arrays(state);
  return data.file();
}

std::string final_surface_file(const Results& results, double cell_size) {
  const std::vector<Snapshot::Facet> facets = facets_of(results.snapshots.back(), cell_size);
  // A layer that was etched away has a number, but neither a face nor a result.
  std::map<std::int64_t, double> layer_stresses;
  for (const Snapshot::Facet& facet : facets) layer_stresses[layer_of(facet)] = NAN;
  auto entry = layer_stresses.upper_bound(0);
  if (std::distance(entry, layer_stresses.end()) == std::ssize(results.layers)) {
    for (const LayerResult& layer : results.layers) (entry++)->second = layer.stress / units::megapascal;
  }
  Reals stresses;
  for (const Snapshot::Facet& facet : facets) stresses.push_back(layer_stresses[layer_of(facet)]);
  PolyData data = surface_of(facets);
  data.cell_arrays += data_array("layer_stress_MPa", 1, stresses);
  return data.file();
}

std::string field_file(const Snapshot::StressGrid& grid, const Frame& state) {
  std::vector<float> tensors;
  for (const std::array<float, 6>& stress : grid.values) {
    for (const int part : voigt_places) tensors.push_back(static_cast<float>(stress[part] / units::megapascal));
  }
  const auto words = [](const Vector3& vector) { return fmt::format("{} {} {}", vector.x(), vector.y(), vector.z()); };
  const std::string extent = fmt::format("0 {} 0 {} 0 {}", grid.counts[0] - 1, grid.counts[1] - 1, grid.counts[2] - 1);
  return vtk_file(
      "ImageData",
      fmt::format("<FieldData>\n{}</FieldData>\n<Piece Extent=\"{}\">\n<PointData>\n{}</PointData>\n</Piece>\n",
                  moment_arrays(state), extent, data_array("stress_MPa", 6, tensors)),
      fmt::format(R"( WholeExtent="{}" Origin="{}" Spacing="{}")", extent, words(grid.origin), words(grid.spacing)));
}

std::string stress_file(const std::vector<ProbeResult>& probes) {
  PolyData data{"Verts"};
  Reals tensors;
  for (const auto& [point, stress] : probes) {
    data.add_cell({point});
    const Voigt parts = to_voigt(stress) / units::megapascal;
    for (const int part : voigt_places) tensors.push_back(parts[part]);
  }
  data.point_arrays = data_array("stress_MPa", 6, tensors);
  return data.file();
}

}  // namespace

std::map<std::string, std::string> paraview_files(const Results& results, double cell_size) {
  std::map<std::string, std::string> files;
  std::map<std::string, std::string> collections;
  for (const Snapshot& snapshot : results.snapshots) {
    const Frame& state = results.history.at(snapshot.frame);
    const auto add = [&](const std::string& series, std::string_view extension, std::string content) {
      const std::string name = fmt::format("{}_{:05}.{}", series, snapshot.frame, extension);
      files[name] = std::move(content);
      collections[series] += fmt::format("<DataSet timestep=\"{}\" part=\"0\" file=\"{}\"/>\n", state.time, name);
    };
    add("lines", "vtp", lines_file(snapshot, state));
    add("surface", "vtp", surface_file(snapshot, state, cell_size));
    if (!snapshot.stress.values.empty()) add("field", "vti", field_file(snapshot.stress, state));
  }
  for (const auto& [series, entries] : collections) files[series + ".pvd"] = vtk_file("Collection", entries);
  files["surface.vtp"] = final_surface_file(results, cell_size);
  files["stress.vtp"] = stress_file(results.probes);
  return files;
}

}  // namespace epidis

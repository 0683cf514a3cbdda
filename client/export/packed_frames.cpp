#include "client/export/packed_frames.h"

#include <absl/strings/escaping.h>
#include <zlib.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <stdexcept>
#include <utility>

#include "engine/core/units.h"

namespace epidis {
namespace {

void put(std::string& bytes, std::int64_t value) {
  auto rest = static_cast<std::uint64_t>(value < 0 ? -2 * value - 1 : 2 * value);
  for (; rest >= 0x80; rest >>= 7) bytes += static_cast<char>(0x80 | (rest & 0x7f));
  bytes += static_cast<char>(rest);
}

std::string deflated(const std::string& bytes) {
  uLongf size = compressBound(bytes.size());
  std::string result(size, '\0');
  if (compress(reinterpret_cast<Bytef*>(result.data()), &size, reinterpret_cast<const Bytef*>(bytes.data()),
               bytes.size()) != Z_OK) {
    throw std::runtime_error("cannot compress the frames of the report");
  }
  result.resize(size);
  return result;
}

/// Of the first entry that matches. `entry` is added if none does.
template <typename Entry, typename Matches>
std::int64_t place_in(std::vector<Entry>& table, const Entry& entry, Matches matches) {
  const std::int64_t place = std::ranges::find_if(table, matches) - table.begin();
  if (place == std::ssize(table)) table.push_back(entry);
  return place;
}

void put_points(std::string& bytes, const std::vector<Vector3>& points, double quantum) {
  put(bytes, std::ssize(points));
  std::array<std::int64_t, 3> before{};
  for (const Vector3& point : points) {
    for (int axis = 0; axis < 3; ++axis) {
      const std::int64_t rounded = std::llround(point[axis] / quantum);
      put(bytes, rounded - std::exchange(before[axis], rounded));
    }
  }
}

/// The steps along each axis that leave few enough points.
std::array<int, 3> grid_strides(const std::array<int, 3>& counts) {
  constexpr double max_points = 16'384;
  std::array<int, 3> strides{1, 1, 1};
  const auto kept = [&](int axis) { return std::ceil(static_cast<double>(counts[axis]) / strides[axis]); };
  while (kept(0) * kept(1) * kept(2) > max_points) ++strides[std::ranges::max({0, 1, 2}, {}, kept)];
  return strides;
}

void put_stress(std::string& bytes, const std::array<float, 6>& stress, std::array<std::int64_t, 6>& before) {
  const bool inside = std::ranges::all_of(stress, [](float part) { return std::isfinite(part); });
  put(bytes, inside ? 1 : 0);
  for (std::size_t part = 0; inside && part < stress.size(); ++part) {
    const std::int64_t rounded = std::llround(stress[part] / units::megapascal);
    put(bytes, rounded - std::exchange(before[part], rounded));
  }
}

void put_grid(std::string& bytes, const Snapshot::StressGrid& grid, double quantum) {
  const std::array<int, 3>& counts = grid.counts;
  const std::array<int, 3> strides = grid_strides(counts);
  for (int axis = 0; axis < 3; ++axis) {
    put(bytes, std::llround(grid.origin[axis] / quantum));
    put(bytes, std::llround(strides[axis] * grid.spacing[axis] / quantum));
    put(bytes, (counts[axis] + strides[axis] - 1) / strides[axis]);
  }
  std::array<std::int64_t, 6> before{};
  for (int z = 0; z < counts[2]; z += strides[2]) {
    for (int y = 0; y < counts[1]; y += strides[1]) {
      for (int x = 0; x < counts[0]; x += strides[0]) {
        put_stress(bytes, grid.values.at((z * counts[1] + y) * counts[0] + x), before);
      }
    }
  }
}

void add_frame(const Snapshot& snapshot, double quantum, PackedFrames& packed) {
  std::string bytes;
  put(bytes, std::ssize(snapshot.layers));
  for (const Snapshot::Stratum& layer : snapshot.layers) {
    put(bytes, place_in(packed.materials, layer.material, [&](const auto& name) { return name == layer.material; }));
    put(bytes, std::llround(layer.top / quantum));
  }
  put(bytes, std::ssize(snapshot.lines));
  for (const Snapshot::Dislocation& line : snapshot.lines) {
    put(bytes, place_in(packed.burgers, {line.indices, line.burgers},
                        [&](const auto& known) { return known.indices.uvw == line.indices.uvw; }));
    put(bytes, (line.starts_at_anchor ? 1 : 0) + (line.ends_at_anchor ? 2 : 0));
    put_points(bytes, line.points, quantum);
  }
  put(bytes, std::ssize(snapshot.facets));
  for (const Snapshot::Facet& facet : snapshot.facets) {
    put(bytes, static_cast<int>(facet.kind));
    put(bytes, facet.layer);
    put_points(bytes, facet.corners, quantum);
  }
  put(bytes, snapshot.stress.values.empty() ? 0 : 1);
  if (!snapshot.stress.values.empty()) put_grid(bytes, snapshot.stress, quantum);
  packed.entries.push_back({snapshot.frame, quantum, absl::Base64Escape(deflated(bytes))});
}

/// Every `stride`th entry, and the last.
bool is_kept(std::size_t index, std::size_t count, std::size_t stride) {
  return index % stride == 0 || index + 1 == count;
}

std::size_t bytes_kept(const std::vector<PackedFrames::Entry>& entries, std::size_t stride) {
  std::size_t total = 0;
  for (std::size_t i = 0; i < entries.size(); ++i) {
    if (is_kept(i, entries.size(), stride)) total += entries[i].data.size();
  }
  return total;
}

}  // namespace

PackedFrames pack_frames(std::span<const Snapshot> snapshots, std::size_t max_bytes) {
  PackedFrames packed;
  for (const Snapshot& snapshot : snapshots) add_frame(snapshot, &snapshot == &snapshots.back() ? 1e-5 : 0.01, packed);

  std::vector<PackedFrames::Entry> all;
  all.swap(packed.entries);
  std::size_t stride = 1;
  while (stride < all.size() && bytes_kept(all, stride) > max_bytes) ++stride;
  for (std::size_t i = 0; i < all.size(); ++i) {
    if (is_kept(i, all.size(), stride)) packed.entries.push_back(std::move(all[i]));
  }
  return packed;
}

}  // namespace epidis

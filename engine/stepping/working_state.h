// Stores what a run needs beyond the `Record` to go on bit for bit. Only the same version of the engine reads it, so
// its layout is free to change. A class lists its members in its own `serialize`. Plain structs are listed here, by
// bindings that stop compiling when a member is added.

#pragma once

#include <cereal/archives/adapters.hpp>
#include <cereal/types/map.hpp>
#include <sstream>
#include <string>

#include "engine/checkpoint/archive.h"
#include "engine/fields/network_field.h"
#include "engine/topology/unzipping.h"

namespace epidis {

template <class... Parts>
[[nodiscard]] std::string write_working_state(const Media& media, const Parts&... parts) {
  std::ostringstream stream;
  cereal::UserDataAdapter<const Media, OutputArchive> archive(media, stream);
  archive(parts...);
  return std::move(stream).str();
}

template <class... Parts>
void read_working_state(const std::string& bytes, const Media& media, Parts&... parts) {
  std::istringstream stream(bytes);
  cereal::UserDataAdapter<const Media, InputArchive> archive(media, stream);
  archive(parts...);
}

template <class Archive>
void serialize(Archive& archive, NodeStep& step) {
  auto& [unrest, owed, span, lift, climbed, glided, swept, slack, headway, path, last_length, climb_velocity,
         glide_velocity, sweep_rate, patience] = step;
  archive(unrest, owed, span, lift, climbed, glided, swept, slack, headway, path);
  archive(last_length, climb_velocity, glide_velocity, sweep_rate, patience);
}

template <class Archive>
void serialize(Archive& archive, Node& node) {
  auto& [position, active, step, clearance, potential, ambient_potential, image_stress, image_drift, image_age,
         footing] = node;
  auto& [normal, rate, room, in_groove] = footing;
  archive(position, active, step, clearance, potential, ambient_potential, image_stress, image_drift, image_age);
  archive(normal, rate, room, in_groove);
}

template <class Archive>
void serialize(Archive& archive, Line& line) {
  auto& [indices, burgers, nodes, start, end, pinned, active] = line;
  archive(indices.uvw, burgers, nodes, start, end, pinned, active);
}

template <class Archive>
void serialize(Archive& archive, Polyline& line) {
  auto& [burgers, points] = line;
  archive(burgers, points);
}

template <class Archive>
void serialize(Archive& archive, Unzipped& unzipped) {
  auto& [position, indices] = unzipped;
  archive(position, indices.uvw);
}

template <class Archive>
void transfer(Archive& archive, std::optional<FieldTable>& table) {
  bool present = table.has_value();
  archive(present);
  if (!present) return;
  Box box = table ? table->box() : Box();
  FieldTable::Counts counts = table ? table->counts() : FieldTable::Counts{};
  archive(box.min(), box.max(), counts);
  if (!table) table.emplace(box, counts);
  archive(table->values);
}

/// Each table was made from the lines of a different time, which would take more room than it does. Its latest
/// correction is for a snapshot that the run has forgotten.
template <class Archive>
void serialize(Archive& archive, FarTable& table) {
  auto& [field, sketch, latest, serial] = table;
  transfer(archive, field);
  archive(sketch);
}

inline void save(OutputArchive& archive, const FarTables& kept) {
  const Media& media = cereal::get_user_data<const Media>(archive);
  const auto& [tables, lowest] = kept;
  archive(tables.size(), lowest.size());
  for (const auto& [key, table] : tables) {
    const auto& [medium, count, x, y, z] = key;
    archive(media.index_of(*medium), count, x, y, z, table);
  }
  for (const auto& [medium, height] : lowest) archive(media.index_of(*medium), height);
}

inline void load(InputArchive& archive, FarTables& kept) {
  const Media& media = cereal::get_user_data<const Media>(archive);
  std::size_t table_count = 0, medium_count = 0, medium = 0;
  archive(table_count, medium_count);
  for (long count = 0, x = 0, y = 0, z = 0; kept.tables.size() < table_count;) {
    archive(medium, count, x, y, z);
    archive(kept.tables[{&media.at(medium), count, x, y, z}]);
  }
  while (kept.lowest.size() < medium_count) {
    archive(medium);
    archive(kept.lowest[&media.at(medium)]);
  }
}

}  // namespace epidis

// The lasting part of a checkpoint. To store a new member: raise its struct's CEREAL_CLASS_VERSION (0 where none is
// stated), transfer it only from that version on, and raise `checkpoint_format`. Never reorder or remove one.

#include "engine/checkpoint/checkpoint.h"

#include <sstream>

#include "engine/checkpoint/archive.h"
#include "engine/checkpoint/envelope.h"
#include "engine/checkpoint/fingerprint.h"

namespace epidis {
namespace {

static_assert(static_cast<int>(LineEnd::top) == 0 && static_cast<int>(LineEnd::bottom) == 1 &&
                  static_cast<int>(LineEnd::anchor) == 2 && static_cast<int>(LineEnd::joined) == 3 &&
                  static_cast<int>(LineEnd::junction) == 4 && static_cast<int>(LineEnd::mask) == 5,
              "checkpoints hold these numbers");

/// A line without the stresses that its nodes carry, which can be worked out again.
struct BareLine {
  Line* line;

  template <class Archive>
  void serialize(Archive& archive, std::uint32_t /*version*/) {
    std::uint64_t count = line->nodes.size();
    archive(line->indices.uvw, line->burgers, line->start, line->end, line->pinned, count);
    line->nodes.resize(count, {Vector3::Zero()});
    for (Node& node : line->nodes) archive(node.position, node.potential);
  }
};

}  // namespace

template <class Archive>
void serialize(Archive& archive, Frame& frame, std::uint32_t /*version*/) {
  ThreadingTypes& types = frame.threading_types;
  archive(frame.time, frame.thickness, frame.temperature, frame.threading_count, frame.surface_stress, frame.relaxation,
          frame.inclination, frame.node_count, frame.steps, frame.cell_area, types.a, types.c, types.a_plus_c,
          types.other, frame.film_stress, frame.stress_thickness, frame.misfit_length, frame.curvature,
          frame.supersaturation);
}

template <class Archive>
void serialize(Archive& archive, Snapshot::Dislocation& line, std::uint32_t /*version*/) {
  archive(line.indices.uvw, line.burgers, line.points, line.starts_at_anchor, line.ends_at_anchor);
}

template <class Archive>
void serialize(Archive& archive, Snapshot::Stratum& layer, std::uint32_t /*version*/) {
  archive(layer.material, layer.top);
}

template <class Archive>
void serialize(Archive& archive, Snapshot::Facet& facet, std::uint32_t /*version*/) {
  archive(facet.corners, facet.kind, facet.layer);
}

template <class Archive>
void serialize(Archive& archive, Snapshot::StressGrid& grid, std::uint32_t /*version*/) {
  archive(grid.origin, grid.spacing, grid.counts, grid.values);
}

template <class Archive>
void serialize(Archive& archive, Snapshot& snapshot, std::uint32_t /*version*/) {
  archive(snapshot.frame, snapshot.lines, snapshot.layers, snapshot.facets, snapshot.stress);
}

template <class Archive>
void serialize(Archive& archive, Survey& survey, std::uint32_t /*version*/) {
  archive(survey.layer_means, survey.surface_stress, survey.grid);
}

template <class Archive>
void serialize(Archive& archive, VacancyCell& cell, std::uint32_t /*version*/) {
  archive(cell.bottom, cell.top, cell.capacity, cell.content, cell.owed);
}

template <class Archive>
void serialize(Archive& archive, VacancyState& state, std::uint32_t /*version*/) {
  archive(state.cells, state.surface, state.time, state.from_lines, state.from_surfaces, state.lag_integral);
}

template <class Archive>
void serialize(Archive& archive, Tally& tally, std::uint32_t /*version*/) {
  StageSeconds& seconds = tally.seconds;
  archive(tally.steps, tally.node_moves, tally.held, tally.cut_through, tally.coarsened, seconds.segments,
          seconds.image_stress, seconds.background, seconds.motion);
}

template <class Archive>
void serialize(Archive& archive, Record& record, std::uint32_t /*version*/) {
  std::uint64_t line_count = record.lines.size();
  archive(record.step_durations, record.step, record.elapsed, line_count);
  record.lines.resize(line_count);
  for (Line& line : record.lines) archive(BareLine{&line});
  archive(record.vacancies, record.latest, record.history, record.snapshots, record.origin_row, record.tally,
          record.wall_time, record.warnings, record.survey);
}

std::string write_checkpoint(const Record& record, const std::string& working_state) {
  std::ostringstream stream;
  OutputArchive archive(stream);
  archive(record, std::string(engine_fingerprint()), working_state);
  return seal(stream.view());
}

Checkpoint read_checkpoint(std::string_view bytes) {
  std::istringstream stream(unseal(bytes));
  Checkpoint checkpoint;
  std::string writer;
  try {
    InputArchive archive(stream);
    archive(checkpoint.record, writer, checkpoint.working_state);
  } catch (const cereal::Exception& error) {
    throw CheckpointError(std::string("the checkpoint is damaged: ") + error.what());
  }
  if (writer != engine_fingerprint()) checkpoint.working_state.clear();
  return checkpoint;
}

}  // namespace epidis

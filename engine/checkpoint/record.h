#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "engine/analysis/snapshots.h"
#include "engine/checkpoint/tally.h"
#include "engine/mobility/vacancy_field.h"

namespace epidis {

/// A run as it was at the end of a time step. Any later release can go on from it.
struct Record {
  std::vector<double> step_durations;  ///< Of the recipe that it follows.
  std::size_t step = 0;                ///< The one to go on with. At the end it is their number.
  double elapsed = 0;                  ///< In that step.

  Network lines;  ///< Of a node, only the position and the potential are stored.
  VacancyState vacancies;
  Frame latest;
  Survey survey;

  std::vector<Frame> history;
  SnapshotLog snapshots;
  /// Frames are evenly spaced from this row of the history on. It is not the first if the run was continued.
  std::size_t origin_row = 0;

  Tally tally;
  double wall_time = 0;
  std::vector<std::string> warnings;  ///< About how it was resumed.
};

}  // namespace epidis

#pragma once

namespace epidis {

/// Wall time.
struct StageSeconds {
  double segments = 0;
  double image_stress = 0;
  double background = 0;  ///< The forces, with the direct field.
  double motion = 0;
};

/// What a run has come across so far.
struct Tally {
  int steps = 0;
  long node_moves = 0;  ///< The corrections of each node, added up.
  bool held = false;    ///< Whether an earlier release stopped some glide before this one took the run over.
  bool cut_through = false;
  bool coarsened = false;  ///< Whether a mesh has reached its size limit.
  StageSeconds seconds;
};

}  // namespace epidis

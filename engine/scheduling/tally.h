#pragma once

namespace epidis {

/// Wall time.
struct StageSeconds {
  double segments = 0;
  double image_stress = 0;
  double background = 0;
  double motion = 0;
};

/// What a run has come across so far.
struct Tally {
  int steps = 0;        ///< In each round, those of the party that took the most.
  long line_steps = 0;  ///< Those of each line, added up.
  bool held = false;
  bool cut_through = false;
  bool coarsened = false;  ///< Whether a mesh has reached its size limit.
  StageSeconds seconds;
};

}  // namespace epidis

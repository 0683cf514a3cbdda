#pragma once

#include <cmath>
#include <string>
#include <vector>

#include "engine/job/build_problem.h"
#include "engine/job/job_file.h"

namespace epidis {

/// The main example with `line_count` lines, a multiple of ten, in a cell that keeps their density.
[[nodiscard]] inline Problem main_example(int line_count, std::vector<std::string> overrides) {
  const int tens = line_count / 10;
  overrides.insert(overrides.begin(), {"cell.size=" + std::to_string(396 * std::sqrt(tens)) + " nm",
                                       "threading.count={ a = " + std::to_string(9 * tens) +
                                           ", \"a+c\" = " + std::to_string(tens) + " }"});
  return build_problem(read_job_file(EPIDIS_SOURCE_DIR "/examples/algan-on-aln.toml", overrides).spec);
}

}  // namespace epidis

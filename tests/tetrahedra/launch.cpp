#include "tests/tetrahedra/launch.h"

#include <array>
#include <cstdio>
#include <sstream>
#include <stdexcept>

namespace epidis::testing {

Figures solve_once(double refine, int rank_count) {
  // A process that has started MPI leaves settings in the environment that `mpirun` would trip over.
  const std::string clean = R"(env -i PATH="$PATH" HOME="$HOME" OMP_NUM_THREADS=1 TMPDIR=)";
  const std::string launcher =
      rank_count == 1 ? R"(rmdir "$scratch" && )" + clean + "/dev/null/nowhere"
                      : clean + "\"$scratch\" mpirun --allow-run-as-root --oversubscribe --bind-to none -n " +
                            std::to_string(rank_count);
  const std::string command = R"(scratch=$(mktemp -d) && trap 'rm -rf "$scratch"' EXIT && cd "$scratch" && )" +
                              launcher + " '" EPIDIS_BIN_DIR "/epidis-tetrahedra' --once " + std::to_string(refine);
  FILE* output = popen(command.c_str(), "r");
  if (output == nullptr) throw std::runtime_error("could not run " + command);
  Figures figures;
  for (std::array<char, 200> line{}; std::fgets(line.data(), line.size(), output) != nullptr;) {
    std::istringstream words(line.data());
    std::string name;
    words >> name;
    words >> figures[name];
  }
  if (pclose(output) != 0) throw std::runtime_error("this failed: " + command);
  return figures;
}

}  // namespace epidis::testing

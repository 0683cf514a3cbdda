#pragma once

#include <map>
#include <string>

#include "engine/crystal/lattice.h"

namespace epidis {

/// How far a constant can be trusted.
enum class Provenance {
  quoted,    ///< Read in a secondary source that cites the work named.
  recalled,  ///< Not checked against a source.
  assumed,   ///< No measurement is known.
  given,     ///< Set by the job.
};

struct Constant {
  double value = 0;  ///< In the engine's units.
  std::string text;  ///< As the data file writes it, with its unit.
  Provenance provenance = Provenance::given;
  std::string source;
  std::string uncertainty{};  ///< With its unit, as the source states it. Empty unless a source does.
  std::string uncertainty_source{};
};

/// An element or a binary compound.
struct Crystal {
  std::string name;
  Structure structure = Structure::wurtzite;
  std::map<std::string, Constant> constants;  ///< By their keys in a job's `[materials.NAME]`.
};

/// The crystals of the data files, which are built into the program, by name.
[[nodiscard]] const std::map<std::string, Crystal>& catalogue();

/// The crystals that serve only as wafers. Their `structure` tells their symmetry and no more.
[[nodiscard]] const std::map<std::string, Crystal>& wafer_catalogue();

}  // namespace epidis

#pragma once

#include <optional>
#include <string>
#include <vector>

#include "engine/sample/sample.h"

namespace epidis {

enum class LineEnd {
  top,       ///< Slides on the growing surface, or on any of its facets.
  bottom,    ///< Slides on the free bottom of a plate.
  anchor,    ///< Fixed. The line continues from it straight down, and that part never moves.
  joined,    ///< Both ends are one: the line is a loop, or crosses the cell to meet its own image.
  junction,  ///< Shared with the other lines that end at the same point. Only reactions make one.
  mask,      ///< Fixed. The line stops there.
};

/// A dislocation as the job places it, running from its first point to its last.
struct PlacedLine {
  LatticeVector burgers;
  /// At least two, no two in a row equal. A joined line repeats its first point, moved by whole cells or not at all.
  std::vector<Vector3> points;
  LineEnd start = LineEnd::anchor;
  LineEnd end = LineEnd::top;
  bool pinned = false;
};

/// How to read the tabulated bulk diffusion coefficient.
enum class BulkDiffusionReading { vacancy, self };

struct Physics {
  bool elastic = true;  ///< All stress from dislocations. Core forces act regardless.
  bool glide = true;
  bool peierls = true;
  bool pipe_climb = true;
  bool bulk_climb = true;
  bool reactions = true;
  BulkDiffusionReading bulk_diffusion = BulkDiffusionReading::vacancy;
  /// A line's end turns to the direction of lowest energy per thickness grown, where climb does not set its direction.
  bool extension = true;
  double supersaturation = 1;  ///< The starting vacancy concentration over its equilibrium value.
};

enum class Integrator { implicit, abm };

/// `plain` is the reference: all nodes take every step, under fresh stress.
enum class Stepping { local, plain };

/// How the stress of surfaces and interfaces is found.
enum class ElasticSolver { fe, spectral };

struct Numerics {
  double refine = 1;  ///< Divides every length of the discretisation, and tightens the tolerances to match.
  Integrator integrator = Integrator::implicit;
  ElasticSolver elastic_solver = ElasticSolver::spectral;
  Stepping stepping = Stepping::local;
};

struct OutputRequest {
  std::vector<Vector3> probes;
  Vector3 view_direction = Vector3::UnitY();  ///< Unit normal of the plane that angles are projected on; not along z.
  int frames = 50;                            ///< Rows of history after the first, evenly spaced in time.
};

/// A checked job: everything that the simulation needs.
struct Problem {
  Sample sample;
  std::vector<PlacedLine> lines;  ///< Those placed by hand, then the random ones.
  std::vector<Step> steps;        ///< None for a static calculation.
  Physics physics;
  Numerics numerics;
  OutputRequest output;
  std::vector<std::string> warnings;  ///< Found while checking; the results repeat them.
};

}  // namespace epidis

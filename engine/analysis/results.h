#pragma once

#include <array>
#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "engine/core/algebra.h"
#include "engine/crystal/lattice.h"

namespace epidis {

/// The mean of `count` values. The mean needs one value, and its standard error two.
struct Statistic {
  int count = 0;
  std::optional<double> mean;
  std::optional<double> standard_error;
};

struct LayerResult {
  std::string material;
  double thickness = 0;
  double misfit = 0;                 ///< Mean of the xx and yy misfit strains. Negative is compressive.
  std::optional<double> relaxation;  ///< The fraction of the misfit relieved, over the thickness. None without misfit.
  Statistic inclination;
  Statistic projected_inclination;
  double stress = 0;  ///< Mean of (σxx + σyy) / 2.
};

/// Line ends on the top surface, by Burgers vector. Every ½⟨110⟩ of a cubic crystal is of type a.
struct ThreadingTypes {
  int a = 0;
  int c = 0;
  int a_plus_c = 0;
  int other = 0;  ///< Not the shortest of its type, as a junction can be.
};

/// One row of the history.
struct Frame {
  double time = 0;
  double thickness = 0;  ///< Height of the surface above the substrate.
  double temperature = 0;
  int threading_count = 0;            ///< Line ends on the top surface.
  double surface_stress = 0;          ///< Lateral mean of (σxx + σyy) / 2 just under the surface.
  std::optional<double> relaxation;   ///< Of the top layer.
  std::optional<double> inclination;  ///< Mean in the top layer.
  int node_count = 0;
  int steps = 0;         ///< Time steps taken so far.
  double cell_area = 0;  ///< Turns counts and lengths into densities.
  ThreadingTypes threading_types;
  std::optional<double> film_stress;  ///< Mean of (σxx + σyy) / 2 over all layers. None without a film.
  double stress_thickness = 0;        ///< That times the film's thickness.
  double misfit_length = 0;           ///< Of the lines that run along the wafer's plane, in one cell.
  /// Of the wafer, along x and y. Positive is concave seen from the film, which a film in tension makes it.
  Vector2 curvature = Vector2::Zero();
  std::optional<double> supersaturation;  ///< Mean of the vacancies' c/c₀. None without a vacancy field.
};

/// A final line, node by node along ξ and not wrapped into the cell. A joined line repeats its first node.
struct LineResult {
  Vector3 burgers;
  std::vector<Vector3> points;
};

/// What there is to see at one frame.
struct Snapshot {
  struct Dislocation {
    LatticeVector indices;  ///< Of the Burgers vector, in the substrate's lattice.
    Vector3 burgers;
    std::vector<Vector3> points;  ///< As in `LineResult`.
    bool starts_at_anchor = false;
    bool ends_at_anchor = false;
  };
  struct Stratum {
    std::string material;
    double top = 0;
  };

  /// A convex part of the surface or of an interface, within the cell.
  struct Facet {
    enum class Kind { open, in_void, on_mask, interface, bare_mask };
    std::vector<Vector3> corners;  ///< Anticlockwise as seen from outside, or from the later layer.
    Kind kind = Kind::open;
    int layer = 0;  ///< The one behind it, in `layers`. A bare mask has none.
  };
  /// The whole stress at the points of a regular grid, with x running fastest. It is NaN outside the crystal.
  struct StressGrid {
    Vector3 origin = Vector3::Zero();
    Vector3 spacing = Vector3::Zero();
    std::array<int, 3> counts{};
    std::vector<std::array<float, 6>> values;  ///< In Voigt order.
  };

  std::size_t frame = 0;  ///< Its row in the history.
  std::vector<Dislocation> lines;
  std::vector<Stratum> layers;  ///< The substrate first. A graded layer is one entry.
  /// These two are empty for a flat stack. With them, the top of a layer is its highest point.
  std::vector<Facet> facets{};
  StressGrid stress{};
};

struct ProbeResult {
  Vector3 point;
  Stress stress;
};

struct StageTime {
  std::string stage;
  double seconds = 0;
};

/// In the engine's units.
struct Results {
  std::vector<LineResult> lines;
  std::vector<ProbeResult> probes;
  std::vector<Frame> history;       ///< Never empty. The last frame is the final state.
  std::vector<LayerResult> layers;  ///< Bottom first, without the substrate.
  /// Of evenly spaced frames, which are all of them unless they are many or large, and always of the last.
  std::vector<Snapshot> snapshots;
  std::vector<std::string> warnings;
  std::vector<StageTime> stage_times;
  double wall_time = 0;
};

}  // namespace epidis

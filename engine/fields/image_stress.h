#pragma once

#include <algorithm>

#include "engine/fields/media.h"
#include "engine/fields/spectral/solver.h"
#include "engine/network/line.h"

namespace epidis {

/// What a solve did to the force on some nodes. That is the error that their carried values had just before it.
struct ImageChange {
  double squared = 0;
  double squared_last = 0;  ///< At the solve before.
  double overlap = 0;       ///< Of the two.
  double count = 0;

  void operator+=(const ImageChange& other) {
    *this = {squared + other.squared, squared_last + other.squared_last, overlap + other.overlap, count + other.count};
  }
};

/// How far lines or the surface have moved since the last solve, and how far they may.
struct ImagePace {
  double travel = 0;
  double interval = 0;

  [[nodiscard]] bool due() const { return travel >= interval; }
};

/// Keeps the image stress that the nodes carry up to date, and solves for it only as often as its error calls for.
class ImageStress {
 public:
  ImageStress(const Media& media, double refine, ElasticSolver solver = ElasticSolver::spectral)
      : media_(media), refine_(refine), solver_(solver) {}

  /// Notes that the surface, or the lines on the whole, have moved by `distance`.
  void add_travel(double distance) {
    pace_.travel += distance;
    long_pace_.travel += distance;
  }
  /// Asks for a solve at the next `update`, and for short intervals after it.
  void restart() { pace_.interval = long_pace_.interval = 0; }

  /// For the `wanted` lines. Returns the change on each line of the network, or an empty list if no solve was due.
  std::vector<ImageChange> update(Network& network, std::span<const std::size_t> wanted, const Stack& stack);
  void update(Network& network, const Stack& stack);
  /// Solves now, for lines that keep a pace of their own because they move further than the others.
  std::vector<ImageChange> update_some(Network& network, std::span<const std::size_t> wanted, const Stack& stack);
  /// Starts such a pace again, after a solve.
  void adapt(ImagePace& pace, const ImageChange& change, const Stack& stack) const;

  /// How far the surface may move from one solve to the next.
  [[nodiscard]] double longest_rise() const { return pace_.interval > 0 ? pace_.interval : INFINITY; }

  /// Within this distance of an exit point the nodes carry only the smooth part of the image stress, and beyond twice
  /// this distance all of it. See `exit_weight`.
  [[nodiscard]] double exit_radius() const { return exit_radius_; }
  [[nodiscard]] bool coarsened() const { return coarsened_; }

  template <class Archive>
  void serialize(Archive& archive) {
    archive(pace_, long_pace_, exit_radius_);
  }

 private:
  using NodeStresses = std::vector<std::vector<Stress>>;

  /// The waves that are longer than this blur need all lines, but change slowly. Finite elements know no waves.
  [[nodiscard]] double long_blur() const { return 16 * refine_; }
  [[nodiscard]] NodeStresses solve(const Network& network, std::span<const std::size_t> wanted, const Stack& stack,
                                   bool long_waves);

  const Media& media_;
  double refine_;
  ElasticSolver solver_;
  spectral::Solver spectral_;
  ImagePace pace_;
  ImagePace long_pace_;
  double exit_radius_ = 0;
  bool coarsened_ = false;
};

/// The share of the image force at `distance` from an exit point that comes from the closed form, not from the solver.
[[nodiscard]] inline double exit_weight(double distance, double exit_radius) {
  return std::clamp(2 - distance / exit_radius, 0.0, 1.0);
}

}  // namespace epidis

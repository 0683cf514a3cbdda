#pragma once

#include <span>
#include <vector>

#include "engine/elasticity/far_field.h"
#include "engine/elasticity/line_content.h"
#include "engine/elasticity/medium.h"
#include "engine/elasticity/source_tree.h"

namespace epidis {

/// What is left of a sum once the far field is tabulated.
struct NearWork {
  struct Patch {
    Block block;
    FieldTable far;
    std::vector<std::size_t> members{};  ///< Among the points.
  };
  std::vector<FieldPoint> points;  ///< Folded into the cell.
  std::vector<Patch> patches;
};

/// The field of lines that repeat in x and y in an infinite crystal, less its lateral mean at each height.
/// Leaving out the mean is what makes the sum converge: it cancels a net Burgers vector with a uniform background.
/// The field of a line's free end falls exponentially, so a line that ends three cells away counts as endless.
class PeriodicSum {
 public:
  /// `tolerance` is the relative error allowed in straightening distant lines, and in interpolating their field.
  PeriodicSum(std::span<const Polyline> lines, double cell_size, double tolerance);

  /// Uses every thread. The result does not depend on how many there are. One call for many points costs much less
  /// than many calls for few. `kept` carries the tables of the far field from one sum to the next.
  [[nodiscard]] std::vector<Distortion> distortion(const Medium& medium, std::span<const FieldPoint> points,
                                                   FarTables* kept = nullptr) const;

  [[nodiscard]] bool empty() const { return tree_.empty(); }

  /// The same sum in three stages, of which several processes can share the second. It must not be empty.
  [[nodiscard]] NearWork far_part(const Medium& medium, std::span<const FieldPoint> points, FarTables* kept) const;
  /// Each point has its value in one share, and zero in the others.
  [[nodiscard]] std::vector<Distortion> near_share(const Medium& medium, NearWork& work, int share,
                                                   int share_count) const;
  void remove_lateral_mean(const Medium& medium, std::span<const FieldPoint> points, std::span<Distortion> sums) const;

 private:
  double cell_size_;
  double tolerance_;
  SourceTree tree_;
  LineContent content_;
};

}  // namespace epidis
